# The gateway, the registry and the three subgraphs. docs/kubernetes.md says how to make the Secret "braid".
gateway:
  image: registry.example.com/braid-gateway:0.2.0
  token: { secret: braid, key: gateway-token }
  ingress: { host: api.example.com, tlsSecret: api-tls }
  config:
    # The addresses of your ingress controller's pods. Otherwise all anonymous clients share one rate limit.
    trustedProxies: [10.0.0.0/8]
    rateLimit: { enabled: true }
    cache: { enabled: true }
    subgraphs:
      users: { subscriptions: { share: true } }
      posts: { subscriptions: { share: true } }
      comments: { subscriptions: { share: true } }
    routes:
      - { path: /avatars/, subgraph: users }

registry:
  enabled: true
  image: registry.example.com/braid-cli:0.2.0
  database: { secret: braid, key: registry-database-url }
  adminToken: { secret: braid, key: admin-token }

subgraphs:
  users:
    image: registry.example.com/braid-users:0.2.0
    database: { secret: braid, key: users-database-url }
    token: { secret: braid, key: users-token }
    env:
      BRAID_SITE_URL: https://blog.example.com
      BRAID_SIGN_UP: open
      SMTP_URL: { secret: braid, key: smtp-url }
    allowTo:
      - ports: [{ port: 587 }]
  posts:
    image: registry.example.com/braid-posts:0.2.0
    database: { secret: braid, key: posts-database-url }
    token: { secret: braid, key: posts-token }
    env:
      BRAID_POSTING_ROLE: member
      BRAID_SEARCH_LANGUAGE: english
    autoscaling: { enabled: true, maxReplicas: 4 }
  comments:
    image: registry.example.com/braid-comments:0.2.0
    database: { secret: braid, key: comments-database-url }
    token: { secret: braid, key: comments-token }
    peers: [posts]

tokenIssuer: users

nats:
  url: { secret: braid, key: nats-url }

redis:
  url: { secret: braid, key: redis-url }

networkPolicy:
  restrictEgress: true
