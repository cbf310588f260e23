# docker compose up: the whole stack, with no file to edit first. See docs/deployment.md.

x-healthcheck: &healthcheck
  interval: 5s
  timeout: 5s
  retries: 12
  start_period: 30s

x-confined: &confined
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-server: &server
  <<: *confined
  restart: unless-stopped
  # Longer than the 15 s that a process gives its running requests.
  stop_grace_period: 20s
  healthcheck:
    <<: *healthcheck
    test: [CMD, node, /app/ready.mjs, '4000']

x-subgraph: &subgraph
  <<: *server
  networks: [graph, stores]
  tmpfs: ['/tmp:mode=1777']
  depends_on:
    databases: { condition: service_completed_successfully }
    nats: { condition: service_healthy }
  healthcheck:
    <<: *healthcheck
    # Healthy once its schema is published too, so that a first gateway never serves a part of the graph.
    test: [CMD-SHELL, 'test -e /tmp/announced && node /app/ready.mjs 4000']

x-subgraph-environment: &subgraph-environment
  HOST: 0.0.0.0
  PORT: '4000'
  DATABASE_URL_FILE: /secrets/database-url
  NATS_URL: nats://nats:4222
  JWKS_URL: http://users:4000/.well-known/jwks.json
  POSTS_URL: http://posts:4000/graphql
  BRAID_REGISTRY_URL: http://registry:4001
  BRAID_REGISTRY_TOKEN_FILE: /secrets/registry-token
  BRAID_ANNOUNCE: 'on'
  BRAID_RATE_LIMIT: ${BRAID_RATE_LIMIT:-}
  BRAID_LOG_LEVEL: ${BRAID_LOG_LEVEL:-info}

x-set-up: &set-up
  image: postgres:17-alpine
  volumes:
    - ./deploy:/deploy:ro
    - postgres-secrets:/secrets/postgres
    - users-secrets:/secrets/services/users
    - posts-secrets:/secrets/services/posts
    - comments-secrets:/secrets/services/comments
    - registry-secrets:/secrets/services/registry
    - gateway-secrets:/secrets/gateway

services:
  gateway:
    <<: *server
    build: { context: ., args: { PACKAGE: '@braid/gateway' } }
    environment:
      BRAID_HOST: 0.0.0.0
      BRAID_CONFIG: /config/gateway.yaml
      # For the registry's console. It is not published.
      BRAID_ADMIN_PORT: '4001'
      BRAID_REGISTRY_URL: http://registry:4001
      BRAID_REGISTRY_TOKEN_FILE: /secrets/registry-token
      BRAID_REGISTRY_CACHE: /data/supergraph.graphql
      BRAID_REGISTRY_SEND_TEXT: ${BRAID_REGISTRY_SEND_TEXT:-}
      REDIS_URL: redis://redis:6379
      BRAID_RATE_LIMIT: ${BRAID_RATE_LIMIT:-}
      BRAID_LOG_LEVEL: ${BRAID_LOG_LEVEL:-info}
    ports: ['${BRAID_PUBLISH:-4000}:4000']
    networks: [graph, cache]
    volumes:
      - supergraph:/data
      - gateway-secrets:/secrets:ro
      - ./deploy/gateway.yaml:/config/gateway.yaml:ro
    depends_on:
      redis: { condition: service_healthy }
      registry: { condition: service_started }
      users: { condition: service_healthy }
      posts: { condition: service_healthy }
      comments: { condition: service_healthy }

  registry:
    <<: *server
    # The CLI gives the registry the gateway's planner, with which checks compare plans.
    build: { context: ., args: { PACKAGE: '@braid/cli' } }
    command: [registry]
    environment:
      BRAID_HOST: 0.0.0.0
      DATABASE_URL_FILE: /secrets/database-url
      BRAID_ADMIN_TOKEN_FILE: /secrets/admin-token
      BRAID_TOKEN_FOLDER: /secrets/tokens
      BRAID_GATEWAY_ADMIN_URL: http://gateway:4001
      BRAID_GATEWAY_TOKEN_FILE: /secrets/tokens/gateway.gateway
      BRAID_LOG_LEVEL: ${BRAID_LOG_LEVEL:-info}
    ports: ['${BRAID_PUBLISH_REGISTRY:-127.0.0.1:4001}:4001']
    networks: [graph, stores]
    volumes: ['registry-secrets:/secrets:ro']
    depends_on:
      databases: { condition: service_completed_successfully }
    healthcheck:
      <<: *healthcheck
      test: [CMD, node, /app/ready.mjs, '4001']

  users:
    <<: *subgraph
    build: { context: ., args: { PACKAGE: '@braid/users' } }
    environment:
      <<: *subgraph-environment
      # To send mail, put these in .env. Without SMTP_URL, nobody can reset a password or verify an address.
      #   SMTP_URL=smtp://USER:PASSWORD@smtp.example.com:587
      #   BRAID_SITE_URL=https://blog.example.com
      # See docs/accounts.md#send-mail.
      SMTP_URL: ${SMTP_URL:-}
      BRAID_SITE_URL: ${BRAID_SITE_URL:-}
      BRAID_MAIL_FROM: ${BRAID_MAIL_FROM:-}
      BRAID_SIGN_UP: ${BRAID_SIGN_UP:-}
    volumes: ['users-secrets:/secrets:ro']

  posts:
    <<: *subgraph
    build: { context: ., args: { PACKAGE: '@braid/posts' } }
    environment:
      <<: *subgraph-environment
      BRAID_POSTING_ROLE: ${BRAID_POSTING_ROLE:-}
      BRAID_SEARCH_LANGUAGE: ${BRAID_SEARCH_LANGUAGE:-}
    volumes: ['posts-secrets:/secrets:ro']

  comments:
    <<: *subgraph
    build: { context: ., args: { PACKAGE: '@braid/comments' } }
    environment: *subgraph-environment
    volumes: ['comments-secrets:/secrets:ro']

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD_FILE: /secrets/password
    networks: [stores]
    volumes: ['postgres:/var/lib/postgresql/data', 'postgres-secrets:/secrets:ro']
    depends_on:
      secrets: { condition: service_completed_successfully }
    healthcheck:
      <<: *healthcheck
      # Over TCP, since the socket already answers while the cluster is being made.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]

  nats:
    image: nats:2-alpine
    restart: unless-stopped
    command: [nats-server, --jetstream, --store_dir, /data, --http_port, '8222']
    networks: [stores]
    volumes: ['nats:/data']
    healthcheck:
      <<: *healthcheck
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8222/healthz']

  # It holds only what gateways can do without: cached responses and rate-limit buckets.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, '', --maxmemory, 256mb, --maxmemory-policy, volatile-lru]
    networks: [cache]
    healthcheck:
      <<: *healthcheck
      test: [CMD, redis-cli, -h, 127.0.0.1, ping]

  # These two run once at each start, and then exit.

  secrets:
    <<: *set-up
    entrypoint: [sh, /deploy/make-secrets.sh]
    network_mode: none
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
      USERS_DATABASE_PASSWORD: ${USERS_DATABASE_PASSWORD:-}
      POSTS_DATABASE_PASSWORD: ${POSTS_DATABASE_PASSWORD:-}
      COMMENTS_DATABASE_PASSWORD: ${COMMENTS_DATABASE_PASSWORD:-}
      REGISTRY_DATABASE_PASSWORD: ${REGISTRY_DATABASE_PASSWORD:-}
      BRAID_ADMIN_TOKEN: ${BRAID_ADMIN_TOKEN:-}

  databases:
    <<: *set-up
    entrypoint: [sh, /deploy/make-databases.sh]
    networks: [stores]
    depends_on:
      postgres: { condition: service_healthy }

  # docker compose run --rm braid grant USERNAME ADMIN
  braid:
    <<: *confined
    profiles: [tools]
    build: { context: ., args: { PACKAGE: '@braid/cli' } }
    environment:
      USERS_DATABASE_URL_FILE: /secrets/users/database-url
      POSTS_DATABASE_URL_FILE: /secrets/posts/database-url
      COMMENTS_DATABASE_URL_FILE: /secrets/comments/database-url
      BRAID_REGISTRY_URL: http://registry:4001
      BRAID_ADMIN_TOKEN_FILE: /secrets/registry/admin-token
    networks: [graph, stores]
    volumes:
      - users-secrets:/secrets/users:ro
      - posts-secrets:/secrets/posts:ro
      - comments-secrets:/secrets/comments:ro
      - registry-secrets:/secrets/registry:ro
    depends_on:
      postgres: { condition: service_healthy }

networks:
  graph:
  stores: { internal: true }
  cache: { internal: true }

volumes:
  postgres:
  nats:
  supergraph:
  postgres-secrets:
  users-secrets:
  posts-secrets:
  comments-secrets:
  registry-secrets:
  gateway-secrets:
