#!/usr/bin/env bash
# One melt worker for each array task. Options given to sbatch override those below.
# Add --mem or --mem-per-cpu: a default for one of them here would make sbatch refuse the other.
#
#   MELT_COORDINATOR=http://head:7411 MELT_TOKEN_FILE=~/melt-worker-token sbatch deploy/slurm/workers.sbatch
#
#SBATCH --job-name=melt-worker
#SBATCH --array=1-4
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=melt-worker-%A_%a.log
set -euo pipefail
: "${MELT_COORDINATOR:?set it to the URL of the coordinator}"

slots=${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}
options=(--slots "$slots" --idle-exit "${MELT_IDLE_EXIT:-5m}")

# Slurm kills the whole job at its limit, so a tenth is left for the worker itself. Zero means the whole node.
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * slots))}
if ((megabytes > 0)); then
    options+=(--memory "$((megabytes * 9 / 10))M")
fi

# The time left is [[DAYS-]HOURS:]MINUTES:SECONDS, or a word if there is no limit.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
left=$(squeue --noheader --jobs "${job:-$SLURM_JOB_ID}" --format %L || true)
if [[ $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    part=("${BASH_REMATCH[@]}")
    options+=(--walltime "$((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))s")
fi

echo "melt worker ${options[*]}" >&2
exec "${MELT_BINARY:-melt}" worker "${options[@]}"
