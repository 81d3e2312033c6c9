#!/usr/bin/env bash
# Installs a wheel as an ordinary user, and runs a sweep through a Slurm of its own: a login node and two compute
# nodes, which are made of namespaces and share the user's home. Usage, as root: deploy/test/slurm-sweep.sh WHEEL

# Each host gets a /tmp of its own, which would hide the home.
export TMPDIR=/var/tmp
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"
needs munged slurmctld slurmd sbatch ip jq nsenter setpriv pgrep /usr/bin/python3

wheel=$(realpath "${1:?usage: $0 WHEEL}")
export user=4242 home=$scratch/home SLURM_CONF=$scratch/slurm.conf

show_logs() { tail --lines 8 "$scratch"/*.log "$home"/.melt/slurm/*/*.log; }

install_wheel() {
    local as_user=(setpriv --reuid "$user" --regid "$user" --clear-groups env --chdir "$home" HOME="$home")
    chmod 755 "$scratch"
    install --directory --owner "$user" --group "$user" --mode 700 "$home"
    install --mode 644 "$wheel" "$home"
    "${as_user[@]}" /usr/bin/python3 -m venv melt-env
    "${as_user[@]}" melt-env/bin/pip install --quiet --no-compile "$(basename "$wheel")"
}

# The site's view of the machine: the user has an account, names resolve without DNS, and there is no PostgreSQL.
furnish_site() {
    local file
    { cat /etc/passwd && echo "researcher:x:$user:$user::$home:/bin/sh"; } >"$scratch/passwd"
    { cat /etc/group && echo "researcher:x:$user:"; } >"$scratch/group"
    printf '%s\n' "127.0.0.1 localhost" "192.0.2.1 login" "192.0.2.2 node1" "192.0.2.3 node2" >"$scratch/hosts"
    printf '%s: files\n' passwd group hosts >"$scratch/nsswitch.conf"
    for file in passwd group hosts nsswitch.conf; do
        chmod 644 "$scratch/$file"
        mount --bind "$scratch/$file" "/etc/$file"
    done
    if [[ -d /usr/lib/postgresql ]]; then mount -t tmpfs tmpfs /usr/lib/postgresql; fi
    install --mode 644 "$deploy/test/slurm.conf" "$SLURM_CONF"
    install --mode 600 <(head --bytes 128 /dev/urandom) "$scratch/munge.key"
    ip link add switch type bridge
    ip link set switch up
}

# on HOST COMMAND...
on() { nsenter --target "${hosts[$1]}" --net --uts --ipc --pid --mount "${@:2}"; }

as_researcher() {
    on login setpriv --reuid "$user" --regid "$user" --clear-groups env --ignore-environment --chdir "$home" \
        HOME="$home" PATH="$home/melt-env/bin:/usr/bin:/bin" SLURM_CONF="$SLURM_CONF" "$@"
}

melt() { as_researcher melt "$@"; }

# start_host NAME DAEMON
start_host() {
    local name=$1 daemon=$2 keeper folder address
    # Its first process has to reap orphans, as init does.
    unshare --net --uts --ipc --pid --fork --mount-proc bash -c 'sleep infinity & wait' &
    keeper=$!
    wait_for "$name" pgrep --parent "$keeper" --exact bash
    hosts[$name]=$(pgrep --parent "$keeper")
    read -r address _ < <(getent hosts "$name")
    ip link add "$name" type veth peer name eth0 netns "${hosts[$name]}"
    ip link set "$name" master switch up
    on "$name" sh -ec "hostname $name; ip address add $address/24 dev eth0; ip link set eth0 up; ip link set lo up"
    for folder in /tmp /dev/shm /run; do
        on "$name" mount -t tmpfs tmpfs "$folder"
    done
    on "$name" install --directory /run/munge
    on "$name" munged --force --key-file "$scratch/munge.key" --seed-file /run/munge/seed --log-file /run/munge/log
    on "$name" "$daemon" -D >"$scratch/$name.log" 2>&1 &
}

nodes_are_idle() { [[ $(as_researcher sinfo --noheader --format '%D %T') == "2 idle" ]]; }

queue_is_empty() {
    local jobs
    jobs=$(as_researcher squeue --noheader) && [[ -z $jobs ]]
}

solvers() { pgrep --uid "$user" --full --exact 'melt solve-for-worker'; }

has_two_solvers() { [[ $(solvers | wc --lines) == 2 ]]; }

run_sweep() {
    local count=1500 head first shares
    local -A hosts
    say "starting Slurm"
    furnish_site
    start_host login slurmctld
    start_host node1 slurmd
    start_host node2 slurmd
    wait_for "the nodes" nodes_are_idle

    say "running the sweep"
    install --mode 644 <(sweep_file "$count" 'time_limit = "10m"' 'shard_size = 1') "$home/shared.toml"
    melt sweep run shared.toml --slurm -- --cpus-per-task=1 --mem=1G --time=30:00 >"$scratch/head.log" 2>&1 &
    head=$!
    # The first job could finish the sweep before Slurm starts the second.
    wait_for "the first job's solver" solvers
    first=$(solvers | sed -n 1p)
    kill -STOP "$first"
    wait_for "the second job's solver" has_two_solvers
    kill -CONT "$first"
    wait "$head" || fail "the sweep did not finish well"
    wait_for "the jobs to end" queue_is_empty

    check_verified shared "$count"
    shares=$(jq --slurp --raw-output 'group_by(.host) | map("\(length) on \(.[0].host)") | join(", ")' \
        "$scratch/shared.jsonl")
    [[ $shares =~ ^[0-9]+\ on\ node1,\ [0-9]+\ on\ node2$ ]] || fail "the two nodes should have shared the work: $shares"
    say "solved $shares"
}

say "installing the wheel"
install_wheel
isolated run_sweep
say "passed"
