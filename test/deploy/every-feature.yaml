# Goes over whole-stack.yaml, and uses what that file does not. No two workloads have the same port.
defaults:
  podLabels: { team: blog }
  podAnnotations: { linkerd.io/inject: enabled }
  imagePullSecrets: [{ name: pull }]
  nodeSelector: { kubernetes.io/os: linux }
  tolerations: [{ key: dedicated, operator: Exists }]
  priorityClassName: system-cluster-critical
  serviceAccountAnnotations: { example.com/role: blog }
  affinity:
    nodeAffinity:
      preferredDuringSchedulingIgnoredDuringExecution:
        - { weight: 1, preference: { matchExpressions: [{ key: fast, operator: Exists }] } }
  env: { BRAID_LOG_LEVEL: debug }
gateway:
  port: 8080
  adminPort: 8081
  service: { type: LoadBalancer, port: 80, externalTrafficPolicy: Local, annotations: { example.com/class: public } }
  config:
    paths: { live: /livez, ready: /readyz }
extraGateways:
  partner:
    port: 8090
    adminPort: 8091
    contract: partner
    token: { secret: partner, key: token }
    autoscaling: { enabled: false }
    public: false
    allowFrom: [{ ipBlock: { cidr: 192.0.2.0/24 } }]
registry:
  ingress: { host: registry.example.com, className: internal, annotations: { example.com/class: private } }
  allowFrom: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: ingress } } }]
subgraphs:
  users: { port: 4101 }
  posts:
    port: 4102
    directDatabase: { secret: braid, key: posts-direct-url }
    stopDelaySeconds: 40
    terminationGracePeriodSeconds: 60
    disruptionBudget: { maxUnavailable: 25% }
  comments:
    port: 4103
    stopDelaySeconds: 0
    volumes: [{ name: nats, secret: { secretName: nats } }]
    volumeMounts: [{ name: nats, mountPath: /nats, readOnly: true }]
  in-stock:
    kit: false
    image: registry.example.com/stock@sha256:0000000000000000000000000000000000000000000000000000000000000000
    port: 9000
    path: /query
    command: [/stock]
    args: [serve]
    peers: [posts]
    topologySpreadConstraints: [{ topologyKey: rack, maxSkew: 2, whenUnsatisfiable: DoNotSchedule }]
nats:
  env: { NATS_REPLICAS: 3 }
monitoring:
  podMonitors: true
  alerts: true
  dashboard: true
  labels: { release: prometheus }
  allowFrom: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: monitoring } } }]
