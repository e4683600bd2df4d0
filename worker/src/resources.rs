//! What this process may use of its machine.

use std::fs::read_to_string;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The CPUs that affinity and cgroups allow.
pub fn threads() -> u32 {
    std::thread::available_parallelism().map_or(1, |count| count.get() as u32)
}

/// The bytes that kernels may hold: nine tenths of the least that the machine has available, the
/// cgroups allow, and `ulimit -v` allows. Without any of these there is no limit.
pub fn memory() -> u64 {
    let limits = [memory_under(Path::new("/")), getrlimit(Resource::As).current];
    limits.into_iter().flatten().min().map_or(u64::MAX, |bytes| bytes / 10 * 9)
}

fn memory_under(root: &Path) -> Option<u64> {
    let read = |path: &str| read_to_string(root.join(path)).unwrap_or_default();
    let meminfo = read("proc/meminfo");
    let available = meminfo.lines().find_map(|line| line.strip_prefix("MemAvailable:"));
    let kibibytes = available.and_then(|text| text.split_whitespace().next()?.parse::<u64>().ok());
    let mut limits: Vec<_> = kibibytes.map(|k| k.saturating_mul(1024)).into_iter().collect();

    // Schedulers put the limit on the job's cgroup, and the process in one below it.
    for line in read("proc/self/cgroup").lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        let limit = |group: &Path| {
            read(&format!("{mount}{}/{file}", group.display())).trim().parse::<u64>().ok()
        };
        limits.extend(Path::new(group).ancestors().filter_map(limit));
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn memory_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        memory_under(root.path())
    }

    #[test]
    fn the_tightest_limit_counts_wherever_it_is_set() {
        let machine = ("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:   8000 kB\n");
        assert_eq!(memory_with(&[]), None);
        assert_eq!(memory_with(&[machine]), Some(8_192_000));
        let unified = [
            machine,
            ("proc/self/cgroup", "0::/job/step\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/memory.max", "5000\n"),
        ];
        assert_eq!(memory_with(&unified), Some(5000));
        let legacy = [
            machine,
            ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
        ];
        assert_eq!(memory_with(&legacy), Some(7000));
    }
}
