#!/usr/bin/env bash
# Runs a sweep on the manifests in a Kubernetes of its own, and deletes each kind of pod while workers hold tasks.
# Usage, as root and after base-images.sh: deploy/test/kubernetes-sweep.sh MELT_BINARY
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=one-node/machine.sh
source "$deploy/test/one-node/machine.sh"
# shellcheck source=one-node/cluster.sh
source "$deploy/test/one-node/cluster.sh"
needs kube-{apiserver,controller-manager,scheduler,proxy} kubelet kubectl etcd coredns \
    containerd ctr runc /usr/lib/cni/bridge docker cc ip iptables jq openssl pgrep sysctl

binary=$(realpath "${1:?usage: $0 MELT_BINARY}")
export binary

melt() { timeout 600 "$binary" "$@"; }

show_logs() {
    tail --lines 8 "$scratch"/*.log
    # Outside the namespaces, kubectl would ask the user's own cluster.
    [[ ${KUBECONFIG:-} == /run/kubeconfig ]] || return
    kubectl get events | tail --lines 20
    kubectl logs --selector app.kubernetes.io/name --prefix --tail 8
    kubectl get pods
}

clean_up() {
    docker image rm melt-test/melt:test melt-test/pause >/dev/null 2>&1 || true
    remove_cgroups
}

# A pod's first process, which only holds its namespaces.
build_pause_image() {
    echo 'int pause(void); int main(void) { for (;;) pause(); }' | cc -static -x c -o "$scratch/pause" -
    tar --create --directory "$scratch" --mode 755 pause |
        docker import --change 'ENTRYPOINT ["/pause"]' - melt-test/pause >/dev/null
}

apply_manifests() {
    local copy=$scratch/deploy
    install -D -t "$copy/kubernetes" "$deploy"/kubernetes/*.yaml
    install -D -t "$copy/test/one-node" "$deploy"/test/one-node/*.yaml
    "$deploy/make-secrets.sh" "$copy/kubernetes/secrets.env" 2>/dev/null
    MELT_TOKEN=$(sed -n 's/^MELT_TOKEN=//p' "$copy/kubernetes/secrets.env")
    export MELT_TOKEN MELT_COORDINATOR=http://127.0.0.1:7411
    mkdir /var/lib/database
    kubectl apply --warnings-as-errors --kustomize "$copy/test/one-node" >/dev/null
}

# pods KIND
pods() { kubectl get pods --selector "app.kubernetes.io/name=melt-$1" --output 'jsonpath={.items[*].metadata.name}'; }

wait_until_ready() {
    kubectl rollout status --timeout 5m statefulset/postgres deployment/{coordinator,worker} >/dev/null ||
        fail "the pods did not become ready"
}

forward_port() {
    kubectl port-forward service/coordinator 7411 >"$scratch/port-forward.log" 2>&1 &
    forward=$!
    wait_for "the port-forward" melt sweep list
}

forward_has_ended() { ! melt health && ! kill -0 "$forward"; }

solvers() { pgrep --full --exact 'melt solve-for-worker'; }

thaw_solvers() { solvers | xargs --no-run-if-empty kill -CONT; }

# Freezes the solvers and extends the sweep. Succeeds once both workers hold a task, which they then cannot finish.
catch_workers_busy() {
    local frozen pod workers
    # A worker starts its solver for its first task, and keeps it.
    mapfile -t frozen < <(solvers)
    ((${#frozen[@]} == 0)) || kill -STOP "${frozen[@]}"
    count=$((count + 40))
    sweep_file "$count" 'time_limit = "10m"' 'shard_size = 10' >"$scratch/disturbed.toml"
    melt sweep submit "$scratch/disturbed.toml" >"$scratch/submit.log" 2>&1 || return
    ((${#frozen[@]} == 2)) && workers=$(melt sweep workers) || return
    for pod in $(pods worker); do
        grep --quiet "^$pod.* 1/1 " <<<"$workers" || return
    done
}

hold_tasks() {
    wait_until_ready
    wait_for "both workers to hold a task" catch_workers_busy
}

coordinators_log() { kubectl logs --selector app.kubernetes.io/name=melt-coordinator --tail -1 | grep -F "$1"; }

disturb_sweep() {
    local count=0 forward
    say "starting Kubernetes"
    start_cluster "$scratch/images.tar"
    say "applying the manifests"
    apply_manifests
    wait_until_ready
    forward_port
    MELT_TOKEN='' melt sweep list >/dev/null 2>&1 && fail "the coordinator answers without a token"

    say "deleting the workers, of which one is frozen and cannot hand its task back"
    hold_tasks
    kill -STOP "$(pgrep --newest --full --exact 'melt worker')"
    kubectl delete pods --selector app.kubernetes.io/name=melt-worker --grace-period 15 >/dev/null
    wait_for "the frozen worker's lease to run out" coordinators_log "a lease ran out"

    say "deleting both coordinators"
    hold_tasks
    kubectl delete pods --selector app.kubernetes.io/name=melt-coordinator >/dev/null
    thaw_solvers
    wait_for "the port-forward to end with its pod" forward_has_ended
    wait_until_ready
    forward_port

    say "deleting PostgreSQL"
    hold_tasks
    kubectl delete pod postgres-0 >/dev/null
    thaw_solvers
    wait_for "the database" melt sweep list

    melt sweep watch disturbed >"$scratch/watch.log" 2>&1 || fail "the sweep did not finish well"
    check_verified disturbed "$count"
    kubectl get pods --output json | jq --exit-status 'all(.items[].status.containerStatuses[]; .restartCount == 0)' \
        >/dev/null || fail "a container crashed, or failed its probe"
}

build_image "$binary" melt-test/melt:test
build_pause_image
docker save --output "$scratch/images.tar" melt-test/{melt:test,postgres:latest,pause:latest}

before=$(machine_settings)
enter_new_cgroups
status=0
isolated disturb_sweep || status=$?
diff <(echo "$before") <(machine_settings) || fail "settings of the whole machine have changed"
((status == 0)) || exit "$status"
say "passed"
