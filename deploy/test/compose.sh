#!/usr/bin/env bash
# Runs a sweep on compose.yaml while containers are stopped, killed and disconnected, and compares it with an
# undisturbed one. Usage: deploy/test/compose.sh MELT_BINARY
# shellcheck source=stack.sh
source "$(dirname "$0")/stack.sh"

compose up --detach --no-recreate --scale worker=3
mapfile -t workers < <(compose ps --quiet worker)
[[ $(docker exec "${workers[0]}" id -u) != 0 ]] || fail "the image runs as root"
MELT_TOKEN='' melt sweep list >/dev/null 2>&1 && fail "the coordinator answers without a token"

count=0
# A worker's id starts with its host name, which is the start of its container's id.
is_busy() { melt sweep workers | grep -E "^${1:0:12}.* 1/1 "; }

signal() { docker kill --signal "$1" "$2" >/dev/null; }

freeze_if_busy() {
    count=$((count + 100))
    submit disturbed "$count" || return
    signal STOP "$1"
    is_busy "$1" && return
    signal CONT "$1"
    return 1
}

# Freezes a worker while it holds a task, so that the fault that follows is sure to hit one.
catch_busy() { wait_for "worker $1 to hold a task" freeze_if_busy "$1"; }

# Slow workers keep tasks in flight without a large sweep.
docker update --cpus 0.03 "${workers[@]}" >/dev/null

say "stopping a busy worker"
catch_busy "${workers[0]}"
signal CONT "${workers[0]}"
docker stop "${workers[0]}" >/dev/null
[[ $(docker inspect --format '{{.State.ExitCode}}' "${workers[0]}") == 0 ]] || fail "the worker did not stop cleanly"
docker start "${workers[0]}" >/dev/null

for service in coordinator postgres; do
    say "killing $service"
    catch_busy "${workers[0]}"
    compose kill "$service"
    signal CONT "${workers[0]}"
    docker start "$(compose ps --all --quiet "$service")" >/dev/null
    wait_for "the coordinator" melt sweep list
done

say "disconnecting one busy worker, and killing another"
catch_busy "${workers[1]}"
docker network disconnect "${project}_default" "${workers[1]}"
signal CONT "${workers[1]}"
catch_busy "${workers[2]}"
signal KILL "${workers[2]}"
docker update --cpus 1 "${workers[@]}" >/dev/null
finish disturbed "$count"

say "reconnecting that worker, to solve the undisturbed sweep alone"
docker network connect "${project}_default" "${workers[1]}"
docker stop "${workers[0]}" >/dev/null
submit undisturbed "$count"
finish undisturbed "$count"
finish disturbed "$count"

python3 - "$scratch"/{disturbed,undisturbed}.jsonl <<'PYTHON' || fail "the sweeps disagree"
import json, sys
from fractions import Fraction
first, second = ({row["seed"]: row for row in map(json.loads, open(path))} for path in sys.argv[1:])
pairs = [(first[seed], second[seed]) for seed in first]
for a, b in pairs:
    assert max(Fraction(row["lower_squared"]) for row in (a, b)) <= min(Fraction(row["upper_squared"]) for row in (a, b))
optimal = sum(a["status"] == b["status"] == "optimal" for a, b in pairs)
print(f"{len(pairs)} instances agree, {optimal} of them optimal in both sweeps")
assert optimal >= 0.9 * len(pairs)
PYTHON
compose logs | grep -F -e "$MELT_TOKEN" -e "$MELT_WORKER_TOKEN" -e "$POSTGRES_PASSWORD" >/dev/null && fail "a secret is in the logs"
say "passed"
