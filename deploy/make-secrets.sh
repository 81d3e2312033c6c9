#!/usr/bin/env bash
# Writes a random database password and two tokens to a new private file: deploy/.env, or the one named.
set -euo pipefail
file=${1:-$(dirname "$0")/.env}
if [[ -e $file ]]; then
    echo "$file is kept: the database knows the password in it" >&2
    exit
fi
umask 077
for name in POSTGRES_PASSWORD MELT_TOKEN MELT_WORKER_TOKEN; do
    echo "$name=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"
done >"$file"
echo "wrote $file" >&2
