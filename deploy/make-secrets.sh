#!/bin/sh
# Fills each volume under /secrets. A password is what <NAME>_DATABASE_PASSWORD gives, or else the one kept from an
# earlier start, or else a new one. The same goes for BRAID_ADMIN_TOKEN.
set -eu

random_password() { od -An -N24 -tx1 /dev/urandom | tr -d ' \n'; }
url_escaped() { od -An -v -tx1 "$1" | tr -d '\n' | tr -s ' ' '%'; }
keep() { printf %s "$2" >"$1.new" && mv "$1.new" "$1"; }

# settle FILE [GIVEN]
settle() { if [ -n "${2:-}" ]; then keep "$1" "$2"; elif [ ! -s "$1" ]; then keep "$1" "$(random_password)"; fi; }

registry=/secrets/services/registry
mkdir -p "$registry/tokens"

# share_token FOLDER NAME.ROLE gives a container a token of its own, and tells the registry what it may do.
share_token() { settle "$1/registry-token" && keep "$registry/tokens/$2" "$(cat "$1/registry-token")"; }

settle "$registry/admin-token" "${BRAID_ADMIN_TOKEN:-}"
share_token /secrets/gateway gateway.gateway

# The gateway of compose.contract.yaml gets a token that reads only its contract. A token is tried against the files in
# turn, so the file of a contract that it followed before must go.
if [ -n "${BRAID_CONTRACT:-}" ]; then
  case $BRAID_CONTRACT in [!A-Za-z]* | *[!A-Za-z0-9_-]*)
    echo "BRAID_CONTRACT is \"$BRAID_CONTRACT\". Use a letter, and then letters, digits, - and _." >&2
    exit 1
    ;;
  esac
  for file in "$registry"/tokens/*.contract; do
    if [ "${file##*/}" != "$BRAID_CONTRACT.contract" ] && cmp -s "$file" /secrets/contract/registry-token; then rm "$file"; fi
  done
  share_token /secrets/contract "$BRAID_CONTRACT.contract"
fi

# PostgreSQL reads its superuser's password only when it makes the cluster, so the first one stays.
[ -s /secrets/postgres/password ] || keep /secrets/postgres/password "${POSTGRES_PASSWORD:-$(random_password)}"

for folder in /secrets/services/*; do
  name=${folder##*/}
  settle "$folder/password" "$(printenv "$(echo "$name" | tr a-z- A-Z_)_DATABASE_PASSWORD" || true)"
  keep "$folder/database-url" "postgres://$name:$(url_escaped "$folder/password")@postgres:5432/$name"
  [ "$folder" = "$registry" ] || share_token "$folder" "$name.team"
done
