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
  depends_on:
    databases: { condition: service_completed_successfully }
    nats: { condition: service_healthy }

x-subgraph-environment: &subgraph-environment
  HOST: 0.0.0.0
  PORT: '4000'
  DATABASE_URL_FILE: /secrets/database-url
  NATS_URL: nats://nats:4222
  JWKS_URL: http://users:4000/.well-known/jwks.json
  POSTS_URL: http://posts:4000/graphql
  BRAID_LOG_LEVEL: ${BRAID_LOG_LEVEL:-info}

x-set-up: &set-up
  image: postgres:17-alpine
  volumes:
    - ./deploy:/deploy:ro
    - postgres-secrets:/secrets/postgres
    - users-secrets:/secrets/services/users
    - posts-secrets:/secrets/services/posts
    - comments-secrets:/secrets/services/comments

services:
  gateway:
    <<: *server
    build: { context: ., args: { PACKAGE: '@braid/gateway' } }
    environment:
      BRAID_HOST: 0.0.0.0
      BRAID_CONFIG: /config/gateway.yaml
      BRAID_SUPERGRAPH: /data/supergraph.graphql
      BRAID_LOG_LEVEL: ${BRAID_LOG_LEVEL:-info}
    ports: ['${BRAID_PUBLISH:-4000}:4000']
    networks: [graph]
    volumes: ['supergraph:/data:ro', './deploy/gateway.yaml:/config/gateway.yaml:ro']
    depends_on:
      supergraph: { condition: service_completed_successfully }

  users:
    <<: *subgraph
    build: { context: ., args: { PACKAGE: '@braid/users' } }
    environment: *subgraph-environment
    volumes: ['users-secrets:/secrets:ro']

  posts:
    <<: *subgraph
    build: { context: ., args: { PACKAGE: '@braid/posts' } }
    environment: *subgraph-environment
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

  # These three run once at each start, and then exit.

  secrets:
    <<: *set-up
    entrypoint: [sh, /deploy/make-secrets.sh]
    network_mode: none
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
      USERS_DATABASE_PASSWORD: ${USERS_DATABASE_PASSWORD:-}
      POSTS_DATABASE_PASSWORD: ${POSTS_DATABASE_PASSWORD:-}
      COMMENTS_DATABASE_PASSWORD: ${COMMENTS_DATABASE_PASSWORD:-}

  databases:
    <<: *set-up
    entrypoint: [sh, /deploy/make-databases.sh]
    networks: [stores]
    depends_on:
      postgres: { condition: service_healthy }

  supergraph:
    <<: *confined
    build: { context: ., args: { PACKAGE: '@braid/composition' } }
    command: [/config/supergraph.yaml, /data/supergraph.graphql]
    networks: [graph]
    volumes: ['supergraph:/data', './deploy/supergraph.yaml:/config/supergraph.yaml:ro']
    depends_on:
      users: { condition: service_healthy }
      posts: { condition: service_healthy }
      comments: { condition: service_healthy }

  # docker compose run --rm braid grant USERNAME ADMIN
  braid:
    <<: *confined
    profiles: [tools]
    build: { context: ., args: { PACKAGE: '@braid/cli' } }
    environment:
      USERS_DATABASE_URL_FILE: /secrets/users/database-url
      POSTS_DATABASE_URL_FILE: /secrets/posts/database-url
      COMMENTS_DATABASE_URL_FILE: /secrets/comments/database-url
    networks: [graph, stores]
    volumes:
      - users-secrets:/secrets/users:ro
      - posts-secrets:/secrets/posts:ro
      - comments-secrets:/secrets/comments:ro
    depends_on:
      postgres: { condition: service_healthy }

networks:
  graph:
  stores: { internal: true }

volumes:
  postgres:
  nats:
  supergraph:
  postgres-secrets:
  users-secrets:
  posts-secrets:
  comments-secrets:
