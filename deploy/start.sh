#!/bin/sh
# Starts an image's program. Where NAME_FILE is set for a database or SMTP URL, a token or a password, NAME is read from
# that file, so that the secret shows in neither docker-compose.yml nor `docker inspect`.
set -eu

for name in $(env | sed -En 's/^([A-Z0-9_]*DATABASE_URL|SMTP_URL|BRAID_[A-Z]+_TOKEN|NATS_TOKEN|NATS_PASSWORD)_FILE=.*/\1/p'); do
  value=$(cat "$(printenv "${name}_FILE")")
  export "$name=$value"
done

if [ "${BRAID_ANNOUNCE:-off}" = on ]; then
  # In a subshell that ends at once, so that it is the init process that reaps it.
  (node /app/announce.mjs "$(dirname "$(readlink -f /app/main.js)")/../schema.graphql" /tmp/announced &)
fi

exec node /app/main.js "$@"
