//! How much memory the process has, and how much more the system would give it.
//!
//! Three things can end a process that grows: the machine's memory runs out, that of its control
//! group does, as in a container or a Slurm job, or it reaches the address space of `ulimit -v`.
//! [`Limits`](crate::Limits) stops work short of all three.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// Asking the system takes some microseconds, so an answer serves for this many milliseconds.
const FRESH_MILLIS: u64 = 5;

/// The bytes of the process that are in memory now.
pub(super) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// The limit on the address space, if there is one.
pub(super) fn address_space() -> Option<usize> {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        usize::try_from(limits.into_iter().flatten().min()?).ok()
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// What the system said at one moment, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    pub resident: usize,
    /// What the machine has, or the control group if that is less.
    pub total: usize,
    /// How much of that no process uses.
    pub available: usize,
    /// The most threads that the process has had beside its first, if its address space is limited.
    pub threads: usize,
}

impl Snapshot {
    /// One that is `fresh`, or else at most a few milliseconds old.
    pub fn take(fresh: bool) -> Self {
        // A lock could be held for ever in a child that the host has forked.
        static LAST: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        static DUE: AtomicU64 = AtomicU64::new(0);
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        let now = START.elapsed().as_millis() as u64;
        let last = LAST.each_ref().map(|it| it.load(Relaxed));
        let [resident, total, available] = if now >= DUE.load(Relaxed) || last[1] == 0 {
            let [total, available] = GROUPS.iter().fold(machine(), ControlGroup::narrow);
            let all = [resident(), total, available];
            (LAST.iter().zip(all).rev()).for_each(|(it, bytes)| it.store(bytes, Relaxed));
            let tasks = address_space().and_then(|_| read_dir("/proc/self/task").ok());
            THREADS.fetch_max(tasks.map_or(0, |tasks| tasks.skip(1).count()), Relaxed);
            DUE.store(now + FRESH_MILLIS, Relaxed);
            all
        } else if fresh {
            [resident(), last[1], last[2]]
        } else {
            last
        };
        Self {
            resident,
            total,
            available,
            threads: THREADS.load(Relaxed),
        }
    }
}

/// The total and the available bytes of the machine.
fn machine() -> [usize; 2] {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let both = [system.total_memory(), system.available_memory()];
    let unknown = both[0] == 0;
    both.map(|bytes| (usize::try_from(bytes).ok().filter(|_| !unknown)).unwrap_or(usize::MAX))
}

/// The control groups around the process that allow it less than the machine has.
static GROUPS: LazyLock<Vec<ControlGroup>> = LazyLock::new(|| {
    let memberships = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut groups = ControlGroup::all(&memberships, Path::new("/sys/fs/cgroup"));
    let [total, _] = machine();
    groups.retain(|group| group.limit < total);
    groups
});

struct ControlGroup {
    limit: usize,
    statistics: PathBuf,
    /// The entry of the statistics for memory that cannot be reclaimed.
    key: &'static str,
}

impl ControlGroup {
    /// Those with a limit among the groups that `memberships` names and their ancestors.
    fn all(memberships: &str, mount: &Path) -> Vec<Self> {
        let mut groups = Vec::new();
        for line in memberships.lines() {
            let (root, own, file, key) = match *Vec::from_iter(line.splitn(3, ':')) {
                [_, "", own] => (mount.to_owned(), own, "memory.max", "anon "),
                [_, "memory", own] => {
                    let root = mount.join("memory");
                    (root, own, "memory.limit_in_bytes", "total_rss ")
                }
                _ => continue,
            };
            groups.extend(Path::new(own).ancestors().filter_map(|group| {
                let folder = root.join(group.strip_prefix("/").ok()?);
                let limit = read_to_string(folder.join(file)).ok()?;
                Some(Self {
                    limit: limit.trim().parse().ok()?,
                    statistics: folder.join("memory.stat"),
                    key,
                })
            }));
        }
        groups
    }

    fn narrow([total, available]: [usize; 2], group: &Self) -> [usize; 2] {
        let statistics = read_to_string(&group.statistics).unwrap_or_default();
        let used = (statistics.lines()).find_map(|it| it.strip_prefix(group.key)?.parse().ok());
        let left = group.limit.saturating_sub(used.unwrap_or_else(resident));
        [total.min(group.limit), available.min(left)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_of_either_version_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "800\n"),
            ("job/memory.stat", "anon_thp 1\nanon 300\nfile 450\n"),
            ("memory/memory.limit_in_bytes", "600\n"),
            ("memory/memory.stat", "rss 5\ntotal_rss 50\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let left = |memberships| {
            let groups = ControlGroup::all(memberships, mount.path());
            groups.iter().fold([1000, 900], ControlGroup::narrow)
        };
        assert_eq!(left("0::/job/step\n"), [800, 500]);
        // In a container, only the root of the path that the process is told exists.
        assert_eq!(left("4:memory:/docker/1f\n3:cpu:/job\n"), [600, 550]);
        assert_eq!(left("0::/other\n"), [1000, 900]);
    }
}
