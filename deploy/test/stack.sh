#!/usr/bin/env bash
# Sourced by compose.sh: packages the melt binary named by $1, starts PostgreSQL and a coordinator from compose.yaml on
# a loopback port, and removes all of it at the end. Run base-images.sh first.
# shellcheck source=common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
needs docker jq python3

binary=$(realpath "${1:?usage: $0 MELT_BINARY}")
project=melt-test-$$

compose() {
    local tool=(docker-compose)
    docker compose version >/dev/null 2>&1 && tool=(docker compose)
    "${tool[@]}" --project-name "$project" --file "$deploy/compose.yaml" --env-file "$scratch/.env" "$@"
}

melt() { "$binary" "$@"; }

show_logs() { compose logs --tail 15; }

clean_up() {
    compose down --volumes --timeout 1 || true
    docker image rm "$project" || true
} >/dev/null 2>&1

# submit NAME COUNT
submit() {
    sweep_file "$2" 'time_limit = "1s"' >"$scratch/$1.toml"
    melt sweep submit "$scratch/$1.toml" >/dev/null 2>&1
}

# finish NAME COUNT: waits for the sweep, and checks that it has one answer for each instance.
finish() {
    timeout 900 "$binary" sweep watch "$1" >/dev/null 2>&1 || fail "the sweep $1 did not finish well"
    check_export "$1" "$2" '.status == "optimal" or .status == "bounded"'
}

build_image "$binary" "$project"

port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
"$deploy/make-secrets.sh" "$scratch/.env" 2>/dev/null
# shellcheck source=/dev/null
source "$scratch/.env"
export MELT_TOKEN MELT_COORDINATOR=http://127.0.0.1:$port
export MELT_IMAGE=$project POSTGRES_IMAGE=melt-test/postgres MELT_PUBLISH=127.0.0.1:$port COMPOSE_HTTP_TIMEOUT=300

say "starting PostgreSQL and the coordinator"
compose up --detach coordinator
wait_for "the coordinator" melt health --coordinator "$MELT_COORDINATOR"
