# Installs and starts what the tests need. The servers are this run's own: on free loopback ports, in a temporary
# folder, and gone when the calling shell exits.

programs=${XDG_CACHE_HOME:-$HOME/.cache}/braid-ci
PATH=$PATH:/usr/sbin$(printf ':%s' /usr/lib/postgresql/*/bin):$programs/usr/bin:$programs/usr/sbin:$programs/kubernetes/bin

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# PostgreSQL refuses to run as root.
as_postgres() { if ((EUID == 0)); then (cd / && runuser -u postgres -- env PATH="$PATH" "$@"); else "$@"; fi; }

install_missing() {
  local missing=() unpacked=()
  hash initdb 2>/dev/null || missing+=(postgresql)
  hash pgbouncer 2>/dev/null || missing+=(pgbouncer)
  hash openssl 2>/dev/null || missing+=(openssl)
  hash nats-server 2>/dev/null || missing+=(nats-server)
  hash redis-server 2>/dev/null || missing+=(redis-server)
  [[ -n ${TEST_CHROMIUM:-} ]] || hash chromium 2>/dev/null || hash google-chrome 2>/dev/null || missing+=(chromium)
  hash bwrap 2>/dev/null || missing+=(bubblewrap)
  hash nginx 2>/dev/null || unpacked+=(nginx)
  hash prometheus promtool 2>/dev/null || unpacked+=(prometheus)
  hash helm kube-apiserver etcd 2>/dev/null || install_kubernetes
  ((${#missing[@]} + ${#unpacked[@]} > 0)) || return 0

  as_root apt-get update -qq
  ((${#unpacked[@]} == 0)) || unpack "${unpacked[@]}"
  ((${#missing[@]} > 0)) || return 0
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
  PATH=$PATH$(printf ':%s' /usr/lib/postgresql/*/bin)
}

# Takes the programs out of Debian's packages. Installing these would start a service on a public port.
unpack() {
  local downloads package
  downloads=$(mktemp -d)
  chmod 777 "$downloads"
  (cd "$downloads" && apt-get download -qq "$@")
  mkdir -p "$programs"
  for package in "$downloads"/*.deb; do dpkg-deb --extract "$package" "$programs"; done
  rm -rf "$downloads"
}

# Debian has neither Helm nor Kubernetes.
install_kubernetes() {
  if ! hash micromamba 2>/dev/null; then
    echo 'Put helm, kube-apiserver and etcd on PATH, or install micromamba to take them from conda-forge.' >&2
    return 1
  fi
  micromamba create --quiet --yes --prefix "$programs/kubernetes" --override-channels --channel conda-forge \
    kubernetes-helm=4 kubernetes-server=1.34 etcd
}

free_port() {
  node -e "const server = net.createServer().listen(0, '127.0.0.1', () => {
    process.stdout.write(String(server.address().port));
    server.close();
  })"
}

await_port() {
  for _ in {1..100}; do
    (: <"/dev/tcp/127.0.0.1/$2") 2>/dev/null && return
    sleep 0.1
  done
  echo "$1 did not start:" >&2
  cat "$scratch/$1.log" >&2
  return 1
}

start_servers() {
  local port
  scratch=$(mktemp -d)
  server_pids=()
  trap stop_servers EXIT
  ((EUID != 0)) || chown postgres "$scratch"

  port=$(free_port)
  as_postgres initdb -D "$scratch/postgres" -U postgres --auth trust --encoding UTF8 --locale C.UTF-8 --no-sync >/dev/null
  as_postgres pg_ctl start -s -D "$scratch/postgres" -l "$scratch/postgres.log" \
    -o "-h 127.0.0.1 -p $port -k $scratch -c fsync=off -c max_connections=300"
  export TEST_DATABASE_URL=postgres://postgres@127.0.0.1:$port/postgres

  port=$(free_port)
  nats-server -a 127.0.0.1 -p "$port" -js -sd "$scratch/nats" &>"$scratch/nats.log" &
  server_pids+=($!)
  await_port nats "$port"
  export TEST_NATS_URL=nats://127.0.0.1:$port

  port=$(free_port)
  redis-server --bind 127.0.0.1 --port "$port" --dir "$scratch" --save '' &>"$scratch/redis.log" &
  server_pids+=($!)
  await_port redis "$port"
  export TEST_REDIS_URL=redis://127.0.0.1:$port
}

stop_servers() {
  as_postgres pg_ctl stop -s -D "$scratch/postgres" -m immediate || true
  ((${#server_pids[@]} == 0)) || { kill "${server_pids[@]}" && wait "${server_pids[@]}"; } || true
  rm -rf "$scratch"
}
