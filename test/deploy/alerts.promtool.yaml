# promtool's unit tests of the alert rules. In each, the job "bad" must alert and the job "good" must not.
rule_files: [../../deploy/helm/braid/monitoring/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a job that loses every gateway, and one that loses one of two
    interval: 1m
    input_series:
      - { series: 'braid_requests_in_flight{job="bad", instance="a"}', values: 0x4 stale }
      - { series: 'braid_requests_in_flight{job="good", instance="a"}', values: 0x4 stale }
      - { series: 'braid_requests_in_flight{job="good", instance="b"}', values: 0x60 }
    alert_rule_test:
      - { eval_time: 6m, alertname: BraidGatewayDown, exp_alerts: [] }
      - eval_time: 60m
        alertname: BraidGatewayDown
        exp_alerts:
          - exp_labels: { severity: critical, job: bad }
            exp_annotations:
              summary: No gateway of bad can be scraped.
              description: Read the gateways' logs. A new gateway does not listen until it has a supergraph.

  - name: rejections that are the gateway's fault, and those that are the client's
    interval: 1m
    input_series:
      - { series: 'braid_rejections_total{job="bad", code="OVERLOADED"}', values: 0+60x20 }
      - { series: 'braid_rejections_total{job="good", code="RATE_LIMITED"}', values: 0+600x20 }
      - { series: 'braid_rejections_total{job="good", code="INTERNAL_SERVER_ERROR"}', values: 0x5 1x15 }
    alert_rule_test:
      - { eval_time: 4m, alertname: BraidGatewayFailing, exp_alerts: [] }
      - eval_time: 10m
        alertname: BraidGatewayFailing
        exp_alerts:
          - exp_labels: { severity: critical, job: bad, code: OVERLOADED }
            exp_annotations:
              summary: bad rejects operations with OVERLOADED.
              description: For OVERLOADED, add gateways or find the slow subgraph. For AUTH_UNAVAILABLE, check the JWKS URL. Otherwise read the log.

  - name: many errors, few errors, and errors with almost no traffic
    interval: 1m
    input_series:
      - { series: 'braid_operations_total{job="bad", name="A", outcome="ok"}', values: 0+90x20 }
      - { series: 'braid_operations_total{job="bad", name="B", outcome="errors"}', values: 0+10x20 }
      - { series: 'braid_operations_total{job="good", name="A", outcome="ok"}', values: 0+96x20 }
      - { series: 'braid_operations_total{job="good", name="A", outcome="errors"}', values: 0+4x20 }
      - { series: 'braid_operations_total{job="quiet", name="A", outcome="errors"}', values: 0+1x20 }
    alert_rule_test:
      - { eval_time: 9m, alertname: BraidOperationErrors, exp_alerts: [] }
      - eval_time: 20m
        alertname: BraidOperationErrors
        exp_alerts:
          - exp_labels: { severity: warning, job: bad }
            exp_annotations:
              summary: 10% of the operations of bad have errors.
              description: The console's Operations page shows which operations fail, and with which codes.

  - name: slow queries, fast queries, and slow uploads
    interval: 1m
    input_series:
      - { series: 'braid_operation_duration_seconds_bucket{job="bad", kind="query", le="1"}', values: 0+90x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="bad", kind="query", le="2.5"}', values: 0+100x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="bad", kind="query", le="+Inf"}', values: 0+100x20 }
      - { series: 'braid_operation_duration_seconds_count{job="bad", kind="query"}', values: 0+100x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="good", kind="query", le="1"}', values: 0+97x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="good", kind="query", le="2.5"}', values: 0+100x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="good", kind="query", le="+Inf"}', values: 0+100x20 }
      - { series: 'braid_operation_duration_seconds_count{job="good", kind="query"}', values: 0+100x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="good", kind="mutation", le="1"}', values: 0x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="good", kind="mutation", le="2.5"}', values: 0+50x20 }
      - { series: 'braid_operation_duration_seconds_bucket{job="good", kind="mutation", le="+Inf"}', values: 0+50x20 }
    alert_rule_test:
      - eval_time: 20m
        alertname: BraidOperationsSlow
        exp_alerts:
          - exp_labels: { severity: warning, job: bad }
            exp_annotations:
              summary: One query in 20 takes over a second at bad.
              description: The console's Operations page shows which operations are slow, and in which subgraph.

  - name: a subgraph that fails, and one that answers with errors or loses its clients
    interval: 1m
    input_series:
      - { series: 'braid_subgraph_requests_total{job="bad", subgraph="posts", outcome="ok"}', values: 0+50x20 }
      - series: 'braid_subgraph_requests_total{job="bad", subgraph="posts", outcome="SUBGRAPH_TIMEOUT"}'
        values: 0+50x20
      - { series: 'braid_subgraph_requests_total{job="good", subgraph="posts", outcome="errors"}', values: 0+50x20 }
      - series: 'braid_subgraph_requests_total{job="good", subgraph="posts", outcome="REQUEST_CANCELLED"}'
        values: 0+50x20
    alert_rule_test:
      - eval_time: 10m
        alertname: BraidSubgraphFetchesFailing
        exp_alerts:
          - exp_labels: { severity: critical, job: bad, subgraph: posts }
            exp_annotations:
              summary: 50% of the fetches from posts fail at bad.
              description: The subgraph is unreachable, too slow, or does not answer with GraphQL. Its fields are null.

  - name: a breaker and a Redis that stay down, and ones that come back
    interval: 1m
    input_series:
      - { series: 'braid_breakers_open{job="bad", instance="a", subgraph="posts"}', values: 1x10 }
      - { series: 'braid_breakers_open{job="bad", instance="b", subgraph="posts"}', values: 0x10 }
      - { series: 'braid_breakers_open{job="good", subgraph="posts"}', values: 1x3 0x3 1x2 }
      - { series: 'braid_redis_up{job="bad", instance="a"}', values: 0x10 }
      - { series: 'braid_redis_up{job="bad", instance="b"}', values: 1x10 }
      - { series: 'braid_redis_up{job="good"}', values: 0x3 1x3 0x2 }
    alert_rule_test:
      - eval_time: 10m
        alertname: BraidCircuitBreakerOpen
        exp_alerts:
          - exp_labels: { severity: warning, job: bad, subgraph: posts }
            exp_annotations:
              summary: bad has stopped sending requests to a replica of posts.
              description: The replica kept failing. The breaker closes when a trial request succeeds.
      - eval_time: 10m
        alertname: BraidRedisDown
        exp_alerts:
          - exp_labels: { severity: warning, job: bad }
            exp_annotations:
              summary: A gateway of bad cannot use Redis.
              description: It goes on without the shared cache and rate limits, so subgraphs get more requests.

  - name: a service that is gone, one without its database, and one whose replica is replaced
    interval: 1m
    input_series:
      - { series: 'braid_service_database_up{job="bad", subgraph="posts"}', values: 1x4 stale }
      - { series: 'braid_service_database_up{job="bad", subgraph="users"}', values: 1x4 0x5 }
      - { series: 'braid_service_database_up{job="good", instance="a", subgraph="posts"}', values: 1x4 stale }
      - { series: 'braid_service_database_up{job="good", instance="b", subgraph="posts"}', values: _x6 1x4 }
    alert_rule_test:
      - eval_time: 10m
        alertname: BraidSubgraphDown
        exp_alerts:
          - exp_labels: { severity: critical, job: bad, subgraph: posts }
            exp_annotations:
              summary: No replica of posts can be scraped.
              description: Read its log. It does not start without PostgreSQL.
      - eval_time: 10m
        alertname: BraidDatabaseDown
        exp_alerts:
          - exp_labels: { severity: critical, job: bad, subgraph: users }
            exp_annotations:
              summary: A replica of users cannot reach PostgreSQL.
              description: Its requests fail with SERVICE_UNAVAILABLE. It reconnects without a restart.

  - name: events that wait, counted once although each replica reports them
    interval: 1m
    input_series:
      - { series: 'braid_outbox_lag_seconds{job="bad", subgraph="posts"}', values: 0+60x20 }
      - { series: 'braid_outbox_lag_seconds{job="good", subgraph="posts"}', values: 2x20 }
      - { series: 'braid_inbox_events{job="bad", subgraph="posts"}', values: 1500x20 }
      - { series: 'braid_inbox_events{job="good", instance="a", subgraph="posts"}', values: 600x20 }
      - { series: 'braid_inbox_events{job="good", instance="b", subgraph="posts"}', values: 600x20 }
      - { series: 'braid_inbox_set_aside_events{job="bad", subgraph="posts"}', values: 0x19 1 }
      - { series: 'braid_inbox_set_aside_events{job="good", subgraph="posts"}', values: 1x10 0x9 }
    alert_rule_test:
      - eval_time: 20m
        alertname: BraidEventsNotPublished
        exp_alerts:
          - exp_labels: { severity: warning, job: bad, subgraph: posts }
            exp_annotations:
              summary: An event has waited 20m 0s in the outbox of posts.
              description: Check NATS. No event is lost, but deletes and subscriptions wait.
      - eval_time: 20m
        alertname: BraidEventsNotHandled
        exp_alerts:
          - exp_labels: { severity: warning, job: bad, subgraph: posts }
            exp_annotations:
              summary: 1500 events wait in the inbox of posts.
              description: Its handlers are slow or failing. Read its log.
      - eval_time: 20m
        alertname: BraidEventsSetAside
        exp_alerts:
          - exp_labels: { severity: warning, job: bad, subgraph: posts }
            exp_annotations:
              summary: posts has set aside events that kept failing.
              description: They are not tried again until you retry them. docs/events.md says how.
