#!/bin/sh
# Gives each service under /secrets/services a role, and a database that only that role may enter. It runs at every
# start, so a new service or a changed password needs no manual step.
set -eu

PGPASSWORD=$(cat /secrets/postgres/password)
export PGPASSWORD

for folder in /secrets/services/*; do
  ROLE_PASSWORD=$(cat "$folder/password") psql -q -h postgres -U postgres -v ON_ERROR_STOP=1 -v name="${folder##*/}" <<'SQL'
\getenv password ROLE_PASSWORD
select format('create role %I login', :'name') where not exists (select from pg_roles where rolname = :'name') \gexec
alter role :"name" password :'password';
select format('create database %1$I owner %1$I', :'name')
  where not exists (select from pg_database where datname = :'name') \gexec
revoke all on database :"name" from public;
SQL
done
