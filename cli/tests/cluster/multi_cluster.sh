#!/bin/sh
# sbatch, squeue and scancel, by the name it is called with, for a site with the clusters
# "home", which is the local one, and "far". No job ever starts.
#
# A job is the file queue/CLUSTER/ID, which holds its state and its script. With ROUTE set,
# the site sends every job to that cluster.
set -eu
program=${0##*/}
clusters=${SLURM_CLUSTERS:-}
[ "$program" != sbatch ] || clusters=${clusters:-${SBATCH_CLUSTERS:-}}
for word; do
    case $word in --clusters=*) clusters=${word#*=} ;; esac
done
[ "$clusters" != all ] || clusters=home,far
each=$(echo "${clusters:-home}" | tr , ' ')

case $program in
sbatch)
    cluster=${ROUTE:-${each##* }}
    id=1
    while [ -e "queue/$cluster/$id" ]; do id=$((id + 1)); done
    echo "PENDING $word" >"queue/$cluster/$id"
    if [ -n "$clusters${ROUTE:-}" ]; then echo "$id;$cluster"; else echo "$id"; fi
    ;;
squeue)
    for cluster in $each; do
        for job in "queue/$cluster"/*; do
            read -r state script <"$job"
            echo "${job##*/}|$state|1|Priority|$script"
        done
    done
    ;;
scancel)
    for cluster in $each; do
        for id; do
            [ ! -f "queue/$cluster/$id" ] || sed -i 's/^[A-Z]*/CANCELLED/' "queue/$cluster/$id"
        done
    done
    ;;
esac
