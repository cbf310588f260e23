# docs/kubernetes.md explains how these fit together, and ../examples has two files to start from.
# A secret is never a value. It is a reference to a Secret of yours: { secret: NAME, key: KEY }.

# Each object's name starts with this. The default is the release's name.
fullnameOverride: ''

# What every workload gets. The gateway, the registry and each subgraph may override any of these keys.
defaults:
  # With autoscaling, this is the minimum.
  replicas: 2
  autoscaling:
    enabled: false
    maxReplicas: 10
    # The target, as a percentage of the CPU request.
    cpuPercent: 80
  disruptionBudget:
    enabled: true
    maxUnavailable: 1
  resources:
    requests: { cpu: 250m, memory: 256Mi }
    limits: { memory: 1Gi }
  # How long a stopping pod goes on serving, so that proxies learn that it is leaving before it closes its port.
  stopDelaySeconds: 5
  # At least stopDelaySeconds and 20 more.
  terminationGracePeriodSeconds: 30
  # How long a start, with its migrations, may take before the container is restarted.
  startupSeconds: 300
  # Variables by name. A value is text or a reference to a Secret.
  env: {}
  # NetworkPolicy peers that may connect, besides the workloads of this release that need to.
  allowFrom: []
  # NetworkPolicy egress rules that are added under networkPolicy.restrictEgress. A workload's own are added to these.
  allowTo: []
  imagePullPolicy: IfNotPresent
  imagePullSecrets: []
  podSecurityContext:
    runAsNonRoot: true
    # The user "node" of Braid's images.
    runAsUser: 1000
    runAsGroup: 1000
    fsGroup: 1000
    seccompProfile: { type: RuntimeDefault }
  securityContext:
    readOnlyRootFilesystem: true
    allowPrivilegeEscalation: false
    capabilities: { drop: [ALL] }
  serviceAccountAnnotations: {}
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  # The default spreads a workload's pods over nodes and zones where it can.
  topologySpreadConstraints: []
  priorityClassName: ''
  volumes: []
  volumeMounts: []

gateway:
  # Built with PACKAGE=@braid/gateway.
  image: ''
  port: 4000
  adminPort: 4001
  # Where the supergraph comes from, unless it is this release's registry. Set one of:
  #   sdl: the text, as --set-file gives it
  #   configMap: { name: NAME, key: KEY }
  #   url: https://…
  #   registry: the URL of a registry elsewhere
  supergraph: {}
  # A reference to its token for the registry.
  token: {}
  # The name of a contract to follow in place of the full graph.
  contract: ''
  # The gateway's config file. docs/settings.md lists the keys.
  config: {}
  autoscaling:
    enabled: true
  # Whether any address may connect to the public port. With false, only allowFrom may.
  public: true
  # NetworkPolicy peers that may connect to the admin port, for example to invalidate the cache.
  allowAdminFrom: []
  service:
    type: ClusterIP
    annotations: {}
  # { host, className, tlsSecret, annotations }
  ingress: {}

# More gateways by name, usually one for each contract. Each takes the keys of "gateway", and inherits their values,
# except for token, contract, service and ingress.
extraGateways: {}

registry:
  enabled: false
  # Built with PACKAGE=@braid/cli.
  image: ''
  port: 4001
  # References to the URL of its PostgreSQL database, and to the admin token.
  database: {}
  adminToken: {}
  # Checks compose and plan on threads of their own.
  resources:
    requests: { memory: 512Mi }
    limits: { memory: 2Gi }
  ingress: {}

# Subgraphs by name. Each takes the keys of "defaults", and these:
#   image: required
#   port: 4000
#   path: /graphql
#   kit: true             false for a subgraph that is not built on @braid/kit
#   database: reference   its DATABASE_URL, which a kit subgraph needs
#   directDatabase: reference   its DIRECT_DATABASE_URL, behind a pooler
#   token: reference      its team's token for the registry
#   announce: true        whether it publishes its schema when it starts; false by default without kit
#   peers: []             the subgraphs that it queries, each given to it as NAME_URL
#   probes: { live: /health/live, ready: /health/ready }   without kit, the default is to connect to the port
#   metricsPath: /metrics   none by default without kit
#   command, args         in place of the image's
subgraphs: {}

# The subgraph that signs tokens, such as users. Gateways and the other kit subgraphs then verify tokens with its keys.
tokenIssuer: ''

nats:
  # url: text, or a reference if it holds a password. Kit subgraphs need it.
  # More variables for each kit subgraph, such as NATS_REPLICAS or NATS_PASSWORD.
  env: {}

# url: text, or a reference if it holds a password. Without it, each gateway has its own cache and rate limits.
redis: {}

networkPolicy:
  enabled: true
  # Whether a pod may connect only to what it needs: other workloads, DNS, its stores and its allowTo.
  restrictEgress: false
  # Ports on which a service mesh carries the traffic between pods. They are opened wherever a pod's own port is.
  tunnelPorts: []
  # The egress rules for each. Add "to" to narrow a rule from any address to your server's.
  dns:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
  postgres:
    - ports: [{ port: 5432 }]
  nats:
    - ports: [{ port: 4222 }]
  redis:
    - ports: [{ port: 6379 }]

monitoring:
  # NetworkPolicy peers that may connect to the ports that serve metrics.
  allowFrom: []
  # These two need the Prometheus Operator.
  podMonitors: false
  alerts: false
  # The labels by which your Prometheus selects those objects.
  labels: {}
  # A ConfigMap with the Grafana dashboard, and the labels by which Grafana's sidecar finds it.
  dashboard: false
  dashboardLabels: { grafana_dashboard: '1' }
