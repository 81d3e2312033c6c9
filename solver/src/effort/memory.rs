//! How much memory this process may use, and how much of it a search plans with.

use std::fs::read_to_string;
use std::path::Path;

/// In bytes, the least of the machine's memory and the limits of all control groups
/// that hold this process. Slurm and systemd set theirs on a parent group.
pub fn available() -> Option<u64> {
    available_under(Path::new("/"))
}

/// The program, the stacks and what the allocator keeps for itself.
const OVERHEAD: u64 = 24 << 20;
/// Of the address space, glibc reserves 64 MiB for each thread that allocates, and a
/// stack takes 8. The program and its other threads take the second number.
const ADDRESSES_PER_THREAD: u64 = 72 << 20;
const ADDRESSES_BESIDES: u64 = 200 << 20;

/// The bytes that a search may plan with, in a process that may hold `limit`.
pub fn allowance_within(limit: u64) -> u64 {
    limit.saturating_sub(OVERHEAD)
}

/// The same for this process, with so many threads.
pub(crate) fn allowance(threads: usize) -> u64 {
    let limits = Path::new("/proc/self/limits");
    let reserved = ADDRESSES_BESIDES + ADDRESSES_PER_THREAD * threads as u64;
    // `ulimit` counts the room that a growing list has not filled yet, up to as much again.
    let by_ulimit = ["Max address space", "Max data size"]
        .map(|key| Some(number_after(limits, key)?.saturating_sub(reserved) / 2));
    let all = by_ulimit.into_iter().chain([available().map(allowance_within)]);
    all.flatten().min().unwrap_or(u64::MAX)
}

fn available_under(root: &Path) -> Option<u64> {
    let kibibytes = number_after(&root.join("proc/meminfo"), "MemTotal:");
    let machine = kibibytes.map(|kibibytes| kibibytes.saturating_mul(1024));
    let memberships = read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let groups = memberships.lines().filter_map(|line| group_limit(root, line));
    groups.chain(machine).min()
}

/// The tightest limit along one line of /proc/self/cgroup, `ID:CONTROLLERS:PATH`.
fn group_limit(root: &Path, membership: &str) -> Option<u64> {
    let (_, membership) = membership.split_once(':')?;
    let (controllers, group) = membership.split_once(':')?;
    let (mount, file) = if controllers.is_empty() {
        ("sys/fs/cgroup", "memory.max")
    } else if controllers.split(',').any(|controller| controller == "memory") {
        ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
    } else {
        return None;
    };
    // In a container only the mount's own folder may exist, which is the last ancestor.
    let groups = Path::new(group.trim_start_matches('/')).ancestors();
    let limit_of = |group| number_after(&root.join(mount).join(group).join(file), "");
    groups.filter_map(limit_of).min()
}

/// `None` also where the value is a word, such as "max" or "unlimited".
fn number_after(path: &Path, key: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    value.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::fs;

    fn check(files: &[(&str, &str)], expected: u64) {
        let root = tempfile::tempdir().unwrap();
        let machine = ("proc/meminfo", "MemTotal:    1000 kB\n");
        for (path, text) in files.iter().chain([&machine]) {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(super::available_under(root.path()), Some(expected));
    }

    #[test]
    fn without_a_limit_the_machine_decides() {
        let group = ("proc/self/cgroup", "0::/job\n");
        check(&[group, ("sys/fs/cgroup/job/memory.max", "max\n")], 1_024_000);
    }

    #[test]
    fn a_limit_on_a_parent_group_counts() {
        let version_2 = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "5000\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
        ];
        check(&version_2, 5000);
        let version_1 = [
            ("proc/self/cgroup", "5:cpu:/other\n4:hugetlb,memory:/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n"),
            ("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "6000\n"),
        ];
        check(&version_1, 6000);
    }

    #[test]
    fn a_container_sees_its_group_as_the_mount() {
        let group = ("proc/self/cgroup", "4:memory:/docker/0123\n");
        check(&[group, ("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n")], 7000);
    }
}
