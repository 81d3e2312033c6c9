#!/usr/bin/env bash
# Sourced by the tests. Each defines `melt`, `show_logs` and `clean_up`, and works in a folder that goes when it ends.
set -euo pipefail

deploy=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
scratch=$(mktemp -d)
export deploy scratch
trap 'end_namespaces; clean_up; rm -rf "$scratch"' EXIT
clean_up() { :; }

say() { echo "[$SECONDS s] $*" >&2; }

fail() {
    show_logs >&2 || true
    say "FAILED: $*"
    exit 1
}

needs() {
    local program
    for program; do
        command -v "$program" >/dev/null || { say "$program is missing: see docs/deployment.md" && exit 1; }
    done
}

# wait_for WHAT COMMAND...
wait_for() {
    local what=$1 deadline=$((SECONDS + 300))
    shift
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || fail "waited in vain for $what"
        sleep 0.5
    done
}

# isolated FUNCTION: runs it as the first process of new namespaces, with no route out. It sees the functions and the
# exported variables. All that it starts ends with it, or with this script, or after half an hour.
isolated() {
    local functions
    mapfile -t functions < <(compgen -A function)
    export -f "${functions[@]}"
    timeout --signal KILL 30m unshare --net --mount --pid --uts --ipc --cgroup --fork --kill-child --mount-proc \
        bash -euo pipefail -c "SECONDS=$SECONDS; ip link set lo up; $1" &
    namespaces=$!
    wait "$namespaces"
}

end_namespaces() {
    # timeout leads a process group.
    if [[ ${namespaces:-} ]]; then kill -KILL -- "-$namespaces" 2>/dev/null || true; fi
}

# build_image BINARY TAG: packages it with deploy/Dockerfile, on the base from base-images.sh.
build_image() {
    say "building the image"
    install -D "$1" "$scratch/context/melt"
    docker build --quiet --tag "$2" --file "$deploy/Dockerfile" --build-arg PREBUILT=melt \
        --build-arg BUILD_IMAGE=melt-test/debian --build-arg RUNTIME_IMAGE=melt-test/debian "$scratch/context" >/dev/null
}

# sweep_file COUNT [SETTING...]: prints a sweep of small uniform sets. A higher count extends it.
sweep_file() {
    printf '%s\n' "${@:2}" '[[instances]]' 'generator = "uniform"' 'sizes = [40]' "count = $1"
}

# check_export NAME COUNT CONDITION: writes NAME.jsonl, which must have one row for each instance. Each must meet the
# condition, in jq's language.
check_export() {
    local rows=$scratch/$1.jsonl
    melt sweep export "$1" --format jsonl >"$rows"
    jq --slurp --exit-status "(map(.seed) | sort) == [range(1; $2 + 1)]" "$rows" >/dev/null ||
        fail "the sweep $1 lost or doubled results"
    jq --slurp --exit-status "all($3)" "$rows" >/dev/null || fail "in the sweep $1, not every row has $3"
}

# check_verified NAME COUNT
check_verified() {
    melt sweep verify "$1" >"$scratch/verify.log" 2>&1 || fail "the sweep $1 did not verify"
    check_export "$1" "$2" '.status == "optimal" and .verified'
    say "$2 results, each optimal and verified"
}
