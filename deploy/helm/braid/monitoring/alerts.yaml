# Prometheus alert rules for Braid. Use this file under rule_files, or through the chart's monitoring.alerts.
# Gateways are told apart by "job", so give each graph's gateways a job of their own. The chart narrows each
# selector's job to its own release.
groups:
  - name: braid-gateway
    rules:
      # Pods that are gone leave no "up" series behind, so this looks for a job that had metrics and now has none.
      - alert: BraidGatewayDown
        expr: |
          group by (job) (last_over_time(braid_requests_in_flight{job=~".+"}[6h]))
          unless group by (job) (braid_requests_in_flight{job=~".+"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No gateway of {{ $labels.job }} can be scraped.
          description: Read the gateways' logs. A new gateway does not listen until it has a supergraph.

      - alert: BraidGatewayFailing
        expr: |
          sum by (job, code) (rate(braid_rejections_total{job=~".+", code=~"OVERLOADED|AUTH_UNAVAILABLE|INTERNAL_SERVER_ERROR"}[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.job }} rejects operations with {{ $labels.code }}.'
          description: For OVERLOADED, add gateways or find the slow subgraph. For AUTH_UNAVAILABLE, check the JWKS URL. Otherwise read the log.

      # A client can cause errors by itself, as by selecting a field that it may not read, so this is only a warning.
      - alert: BraidOperationErrors
        expr: |
          sum by (job) (rate(braid_operations_total{job=~".+", outcome="errors"}[5m]))
            / sum by (job) (rate(braid_operations_total{job=~".+"}[5m])) > 0.05
          and sum by (job) (rate(braid_operations_total{job=~".+"}[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value | humanizePercentage }} of the operations of {{ $labels.job }} have errors.'
          description: The console's Operations page shows which operations fail, and with which codes.

      - alert: BraidOperationsSlow
        expr: |
          histogram_quantile(0.95, sum by (job, le) (rate(braid_operation_duration_seconds_bucket{job=~".+", kind="query"}[5m]))) > 1
          and sum by (job) (rate(braid_operation_duration_seconds_count{job=~".+", kind="query"}[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One query in 20 takes over a second at {{ $labels.job }}.
          description: The console's Operations page shows which operations are slow, and in which subgraph.

      - alert: BraidSubgraphFetchesFailing
        expr: |
          sum by (job, subgraph) (rate(braid_subgraph_requests_total{job=~".+", outcome=~"SUBGRAPH_.+"}[5m]))
            / sum by (job, subgraph) (rate(braid_subgraph_requests_total{job=~".+"}[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $value | humanizePercentage }} of the fetches from {{ $labels.subgraph }} fail at {{ $labels.job }}.'
          description: The subgraph is unreachable, too slow, or does not answer with GraphQL. Its fields are null.

      - alert: BraidCircuitBreakerOpen
        expr: max by (job, subgraph) (braid_breakers_open{job=~".+"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.job }} has stopped sending requests to a replica of {{ $labels.subgraph }}.'
          description: The replica kept failing. The breaker closes when a trial request succeeds.

      - alert: BraidRedisDown
        expr: min by (job) (braid_redis_up{job=~".+"}) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A gateway of {{ $labels.job }} cannot use Redis.
          description: It goes on without the shared cache and rate limits, so subgraphs get more requests.

  - name: braid-subgraphs
    rules:
      - alert: BraidSubgraphDown
        expr: |
          group by (job, subgraph) (last_over_time(braid_service_database_up{job=~".+"}[6h]))
          unless group by (job, subgraph) (braid_service_database_up{job=~".+"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No replica of {{ $labels.subgraph }} can be scraped.
          description: Read its log. It does not start without PostgreSQL.

      - alert: BraidDatabaseDown
        expr: min by (job, subgraph) (braid_service_database_up{job=~".+"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A replica of {{ $labels.subgraph }} cannot reach PostgreSQL.
          description: Its requests fail with SERVICE_UNAVAILABLE. It reconnects without a restart.

      - alert: BraidEventsNotPublished
        expr: max by (job, subgraph) (braid_outbox_lag_seconds{job=~".+"}) > 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An event has waited {{ $value | humanizeDuration }} in the outbox of {{ $labels.subgraph }}.
          description: Check NATS. No event is lost, but deletes and subscriptions wait.

      - alert: BraidEventsNotHandled
        expr: max by (job, subgraph) (braid_inbox_events{job=~".+"}) > 1000
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} events wait in the inbox of {{ $labels.subgraph }}.'
          description: Its handlers are slow or failing. Read its log.

      - alert: BraidEventsSetAside
        expr: max by (job, subgraph) (braid_inbox_set_aside_events{job=~".+"}) > 0
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.subgraph }} has set aside events that kept failing.'
          description: They are not tried again until you retry them. docs/events.md says how.
