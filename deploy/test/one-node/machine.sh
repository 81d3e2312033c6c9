#!/usr/bin/env bash
# Keeps a kubelet from the machine that it runs on: from its settings, its control groups and its files.

# The kubelet gives the whole machine these values, unless it finds them set.
kubelet_settings() {
    printf '%s\n' vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
        kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000
}

# The present values of those, and of the two that kube-proxy would set.
machine_settings() {
    { kubelet_settings | cut -d= -f1 && echo net/netfilter/nf_conntrack_{max,buckets}; } | xargs sysctl
}

# Prints the controllers and the folder of this process's control group in each hierarchy of version 1.
own_cgroups() {
    local controllers path
    while IFS=: read -r _ controllers path; do
        if [[ $controllers ]]; then echo "$controllers /sys/fs/cgroup/${controllers#name=}$path"; fi
    done </proc/self/cgroup
}

cgroups=()

# The new groups become the root of the cluster's own. They lie below the present ones, whose limits thus still hold.
enter_new_cgroups() {
    local controllers parent group hierarchies
    hierarchies=$(own_cgroups)
    [[ $hierarchies == *memory* && $hierarchies == *name=systemd* ]] ||
        { say "this test needs cgroup v1, with the name=systemd hierarchy" && exit 1; }
    while read -r controllers parent; do
        group=$parent/melt-test-$$
        mkdir "$group"
        cgroups+=("$group")
        if [[ $controllers == cpuset ]]; then cp "$parent"/cpuset.{cpus,mems} "$group"; fi
        echo $$ >"$group/cgroup.procs"
    done <<<"$hierarchies"
}

remove_cgroups() {
    local group
    for group in "${cgroups[@]}"; do
        echo $$ >"$group/../cgroup.procs"
    done
    for group in "${cgroups[@]}"; do
        wait_for "the processes in $group to end" find "$group" -type d -delete
    done
}

# Only for use within `isolated`.
hide_machine() {
    local folder setting value controllers
    for folder in /run /var/lib /var/log; do
        mount -t tmpfs -o mode=755 tmpfs "$folder"
    done
    while IFS='=' read -r setting value; do
        install -D -m 644 <(echo "$value") "/run/settings/$setting"
        mount --bind "/run/settings/$setting" "/proc/sys/$setting"
    done < <(kubelet_settings)
    umount --recursive /sys/fs/cgroup
    mount -t tmpfs -o mode=755 tmpfs /sys/fs/cgroup
    while read -r controllers folder; do
        mkdir "$folder"
        mount -t cgroup -o "${controllers/name=/none,name=}" cgroup "$folder"
    done < <(own_cgroups)
}
