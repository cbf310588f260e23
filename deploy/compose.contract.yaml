# Adds a second gateway, which serves one contract. From the repository's root:
#   BRAID_CONTRACT=partner docker compose -f docker-compose.yml -f deploy/compose.contract.yaml up --build --detach
services:
  contract-gateway:
    build: { context: ., args: { PACKAGE: '@braid/gateway' } }
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    restart: unless-stopped
    stop_grace_period: 20s
    environment:
      BRAID_HOST: 0.0.0.0
      BRAID_CONFIG: /config/gateway.yaml
      BRAID_CONTRACT: ${BRAID_CONTRACT:?Set it to the name of a contract.}
      BRAID_REGISTRY_URL: http://registry:4001
      BRAID_REGISTRY_TOKEN_FILE: /secrets/registry-token
      # Each contract has its own file, so that the gateway never starts from another's supergraph.
      BRAID_REGISTRY_CACHE: /data/${BRAID_CONTRACT}.graphql
      BRAID_REGISTRY_SEND_TEXT: ${BRAID_REGISTRY_SEND_TEXT:-}
      REDIS_URL: redis://redis:6379
      BRAID_RATE_LIMIT: ${BRAID_RATE_LIMIT:-}
      BRAID_LOG_LEVEL: ${BRAID_LOG_LEVEL:-info}
    ports: ['${BRAID_PUBLISH_CONTRACT:-4002}:4000']
    networks: [graph, cache]
    volumes:
      - contract-supergraph:/data
      - contract-secrets:/secrets:ro
      - ./deploy/gateway.yaml:/config/gateway.yaml:ro
    depends_on:
      secrets: { condition: service_completed_successfully }
      redis: { condition: service_healthy }
      registry: { condition: service_started }
    healthcheck:
      test: [CMD, node, /app/ready.mjs, '4000']
      interval: 5s
      start_period: 90s

  # This gives it its token.
  secrets:
    environment:
      BRAID_CONTRACT: ${BRAID_CONTRACT}
    volumes: ['contract-secrets:/secrets/contract']

volumes:
  contract-supergraph:
  contract-secrets:
