#!/bin/sh
# Fills each volume under /secrets. A password is what <NAME>_DATABASE_PASSWORD gives, or else the one kept from an
# earlier start, or else a new one.
set -eu

random_password() { od -An -N24 -tx1 /dev/urandom | tr -d ' \n'; }
url_escaped() { od -An -v -tx1 "$1" | tr -d '\n' | tr -s ' ' '%'; }
keep() { printf %s "$2" >"$1.new" && mv "$1.new" "$1"; }

# PostgreSQL reads its superuser's password only when it makes the cluster, so the first one stays.
[ -s /secrets/postgres/password ] || keep /secrets/postgres/password "${POSTGRES_PASSWORD:-$(random_password)}"

for folder in /secrets/services/*; do
  name=${folder##*/}
  given=$(printenv "$(echo "$name" | tr a-z- A-Z_)_DATABASE_PASSWORD" || true)
  if [ -n "$given" ]; then
    keep "$folder/password" "$given"
  elif [ ! -s "$folder/password" ]; then
    keep "$folder/password" "$(random_password)"
  fi
  keep "$folder/database-url" "postgres://$name:$(url_escaped "$folder/password")@postgres:5432/$name"
done
