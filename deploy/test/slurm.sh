#!/usr/bin/env bash
# Runs a sweep on workers that deploy/slurm/workers.sbatch starts on a one-node Slurm, in a container.
# Usage: deploy/test/slurm.sh MELT_BINARY
# shellcheck source=stack.sh
source "$(dirname "$0")/stack.sh"

node=$project-slurm
other_containers+=("$node")
docker run --detach --name "$node" --hostname slurm --network "${project}_default" melt-test/slurm >/dev/null
docker cp --quiet "$binary" "$node:/usr/local/bin/melt"
docker cp --quiet "$deploy/slurm/workers.sbatch" "$node:/home/researcher"

on_node() {
    docker exec --interactive --user researcher --workdir /home/researcher \
        --env MELT_COORDINATOR=http://coordinator:7411 --env MELT_TOKEN_FILE=token "$node" "$@"
}
node_is_idle() { [[ $(on_node sinfo --noheader --format %T) == idle ]]; }
has_workers() { [[ $(melt sweep workers | grep -c "^slurm.* [0-9]/$2 ") == "$1" ]]; }
has_completed() { [[ $(on_node scontrol show job "$1" | grep -c JobState=COMPLETED) == "$2" ]]; }
log_has() { on_node grep -qE "$2" "melt-worker-$1.log" || fail "the log of $1 lacks '$2': $(on_node cat "melt-worker-$1.log")"; }

echo "$MELT_WORKER_TOKEN" | on_node sh -c 'umask 077; cat >token'
wait_for "Slurm" node_is_idle

say "an array of two workers takes its cores, memory and walltime from the job"
job=$(on_node sbatch --parsable --array=1-2 --cpus-per-task=2 --mem-per-cpu=1000M --time=1-02:00:00 workers.sbatch)
wait_for "two workers of two slots" has_workers 2 2
for task in 1 2; do
    log_has "${job}_$task" '^melt worker --slots 2 .*--memory 1800M --walltime 93[3-6][0-9]{2}s$'
done

say "cancelling one of them during a sweep"
submit first 200
on_node scancel "${job}_1"
finish first 200
on_node scancel "$job"
wait_for "the workers to leave" node_is_idle

say "a worker leaves before its walltime ends, and another when it is idle"
submit second 50
walltime=$(on_node sbatch --parsable --array=1 --cpus-per-task=1 --mem=2000M --time=1 workers.sbatch)
idle=$(on_node env MELT_IDLE_EXIT=3s sbatch --parsable --array=1 --cpus-per-task=1 --mem=1000M --time=0 workers.sbatch)
finish second 50
wait_for "the idle worker to complete" has_completed "$idle" 1
wait_for "the other to complete, and not to time out" has_completed "$walltime" 1
log_has "${walltime}_1" '^melt worker --slots 1 .*--memory 1800M --walltime [1-6][0-9]s$'
say "passed"
