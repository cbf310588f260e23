#!/bin/sh
# Starts an image's program. Where NAME_FILE is set for a database URL, NAME is read from that file, so that the
# password shows in neither docker-compose.yml nor `docker inspect`.
set -eu

for name in $(env | sed -n 's/^\([A-Z0-9_]*DATABASE_URL\)_FILE=.*/\1/p'); do
  value=$(cat "$(printenv "${name}_FILE")")
  export "$name=$value"
done

exec node /app/main.js "$@"
