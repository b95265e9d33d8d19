//! How much memory a study may use, and how solves that run at the same time share it.
//!
//! Running out of memory kills the process, so each solve estimates its need before it allocates. A solve that would
//! not fit even alone is declined. A solve that fits takes a [`Lease`] on its bytes, and waits while other solves hold
//! too much. So which meshes are solved does not depend on timing or on the number of threads.
//!
//! A *study* is all the solves of one problem. One process may run several studies.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use rustix::process::{Resource, getrlimit};

use crate::support::control::Control;
use crate::support::error::{Limit, MemoryBound, Result};
use crate::support::sync::lock;

const KIB: u64 = 1 << 10;
/// The free memory of a modest machine, which is assumed where the system does not say what is free.
const ASSUMED_FREE: u64 = 8 << 30;
/// How often a waiting solve checks whether it was cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The memory held by the solves of all studies, including solves that were cancelled and have yet to end.
static PROCESS_USAGE: LazyLock<Arc<Usage>> = LazyLock::new(Arc::default);

/// The memory that one study may use.
#[derive(Debug)]
pub struct Budget {
    /// The bytes that all the solves of the study may hold together, and so also the most for one solve.
    study_limit: u64,
    /// What sets `study_limit`.
    bound: MemoryBound,
    study_usage: Arc<Usage>,
    /// The bytes that all the solves of the process may hold together.
    process_limit: u64,
    process_usage: Arc<Usage>,
}

/// Memory that is set aside for a solve, until this value is dropped.
#[must_use]
pub struct Lease {
    _in_study: Reservation,
    _in_process: Reservation,
}

/// How many more bytes the process can take before it meets one of the system's bounds.
#[derive(Clone, Copy)]
struct Headroom {
    bytes: u64,
    bound: MemoryBound,
}

impl Budget {
    /// A budget of `requested` bytes, or by default of half the available memory. The system's bounds may lower it.
    pub fn new(requested: Option<u64>) -> Self {
        Self::within(requested, &system_headrooms(), Arc::clone(&PROCESS_USAGE))
    }

    /// A budget under these bounds of the system, which counts its leases in `process_usage` too.
    fn within(requested: Option<u64>, headrooms: &[Headroom], process_usage: Arc<Usage>) -> Self {
        let tightest = headrooms.iter().min_by_key(|headroom| headroom.bytes);
        let mut available = tightest.map_or(u64::MAX, |headroom| headroom.bytes);
        let knows_free_memory = headrooms.iter().any(|headroom| headroom.bound == MemoryBound::Free);
        if !knows_free_memory {
            // This guess sets the default, but does not overrule the user.
            available = available.min(ASSUMED_FREE);
        }

        let wanted = requested.unwrap_or(available / 2);
        let (study_limit, bound) = match tightest {
            Some(headroom) if usable(headroom.bytes) <= wanted => (usable(headroom.bytes), headroom.bound),
            _ => (wanted, MemoryBound::Setting),
        };
        let process_limit = study_limit.max(usable(available));
        Self { study_limit, bound, study_usage: Arc::default(), process_limit, process_usage }
    }

    /// Returns an error unless a solve of `needed` bytes fits on its own. Other running solves play no part, so that
    /// results do not depend on timing.
    pub fn check_fits(&self, needed: u64) -> Result<()> {
        if needed <= self.study_limit {
            return Ok(());
        }
        Err(Limit::Memory { needed: Some(needed), allowed: self.study_limit, bound: self.bound }.into())
    }

    /// Waits until other solves leave `needed` bytes, and sets them aside. It fails only if the work is cancelled.
    pub fn lease(&self, needed: u64, control: &Control) -> Result<Lease> {
        Ok(Lease {
            _in_study: self.study_usage.reserve(needed, self.study_limit, control)?,
            _in_process: self.process_usage.reserve(needed, self.process_limit, control)?,
        })
    }
}

/// The part of the available bytes that solves may lease. An eighth is left for what their estimates do not count.
fn usable(available: u64) -> u64 {
    available / 8 * 7
}

/// The bytes that a group of running solves has leased.
#[derive(Debug, Default)]
struct Usage {
    held: Mutex<u64>,
    /// Wakes the waiting solves when a lease ends.
    freed: Condvar,
}

/// Bytes that count towards a [`Usage`] until this value is dropped.
struct Reservation {
    usage: Arc<Usage>,
    bytes: u64,
}

impl Usage {
    /// Waits until `bytes` more fit within `limit`. A request that exceeds the limit by itself waits until it is alone.
    fn reserve(self: &Arc<Self>, bytes: u64, limit: u64, control: &Control) -> Result<Reservation> {
        let mut held = lock(&self.held);
        while *held > 0 && held.saturating_add(bytes) > limit {
            control.check()?;
            (held, _) = self.freed.wait_timeout(held, POLL_INTERVAL).unwrap_or_else(PoisonError::into_inner);
        }
        *held += bytes;
        Ok(Reservation { usage: Arc::clone(self), bytes })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        *lock(&self.usage.held) -= self.bytes;
        self.usage.freed.notify_all();
    }
}

/// What the machine, the control group and the ulimits each leave to this process. Unknown bounds are left out.
fn system_headrooms() -> Vec<Headroom> {
    let free = read_number("/proc/meminfo", "MemAvailable:").map(|kib| kib * KIB);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let candidates = [
        (free, MemoryBound::Free),
        (cgroup_headroom(Path::new("/sys/fs/cgroup"), &groups), MemoryBound::ControlGroup),
        (ulimit_headroom(Resource::As, "VmSize:"), MemoryBound::Ulimit),
        (ulimit_headroom(Resource::Data, "VmData:"), MemoryBound::Ulimit),
    ];
    candidates.into_iter().filter_map(|(bytes, bound)| Some(Headroom { bytes: bytes?, bound })).collect()
}

/// A resource limit, less what the process already uses of it. `label` names that use in `/proc/self/status`.
fn ulimit_headroom(resource: Resource, label: &str) -> Option<u64> {
    let limit = getrlimit(resource).current?;
    let used = read_number("/proc/self/status", label).unwrap_or(0) * KIB;
    Some(limit.saturating_sub(used))
}

/// Where one version of Linux's control groups keeps its figures on memory.
struct CgroupLayout {
    /// The folder of the topmost group, below the mount point.
    folder: &'static str,
    /// The file that holds a group's limit.
    limit_file: &'static str,
    /// The label in `memory.stat` of the memory that a group holds, without the cached files that it could drop.
    held_label: &'static str,
}

const CGROUP_V1: CgroupLayout =
    CgroupLayout { folder: "memory", limit_file: "memory.limit_in_bytes", held_label: "total_rss " };
const CGROUP_V2: CgroupLayout = CgroupLayout { folder: "", limit_file: "memory.max", held_label: "anon " };

/// The least headroom of the process's control group and the groups above it.
///
/// `groups` is the text of `/proc/self/cgroup`, whose lines are `number:controllers:path`.
fn cgroup_headroom(mount_point: &Path, groups: &str) -> Option<u64> {
    let mut headrooms = Vec::new();
    for line in groups.lines() {
        let [_, controllers, path] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let layout = match controllers {
            // The line of version 2 names no controllers.
            "" => CGROUP_V2,
            _ if controllers.contains("memory") => CGROUP_V1,
            _ => continue,
        };

        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let folder = mount_point.join(layout.folder).join(group);
            if let Some(limit) = read_number(folder.join(layout.limit_file), "") {
                let held = read_number(folder.join("memory.stat"), layout.held_label).unwrap_or(0);
                headrooms.push(limit.saturating_sub(held));
            }
        }
    }
    headrooms.into_iter().min()
}

/// The number that follows `label` at the start of a line of a file. An empty label finds a bare number.
fn read_number(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| {
        let word = line.strip_prefix(label)?.split_whitespace().next()?;
        word.parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;

    /// Whether a solve of `needed` bytes would wait. A cancelled control turns waiting into an error, so that no clock
    /// is needed to see it.
    fn must_wait(budget: &Budget, needed: u64) -> bool {
        let control = Control::default();
        control.cancel();
        budget.lease(needed, &control).is_err()
    }

    #[test]
    fn the_budget_knows_what_bounds_it() {
        use MemoryBound::{ControlGroup, Free, Setting, Ulimit};
        let limit_in_gib = |requested: Option<u64>, headrooms: &[Headroom]| {
            let budget = Budget::within(requested, headrooms, Arc::default());
            (budget.study_limit / GIB, budget.bound)
        };
        let free = Headroom { bytes: 32 * GIB, bound: Free };
        let group = Headroom { bytes: 8 * GIB, bound: ControlGroup };
        let ulimit = Headroom { bytes: 64 * GIB, bound: Ulimit };
        let huge = Some(1024 * GIB);

        assert_eq!(limit_in_gib(None, &[free]), (16, Setting));
        assert_eq!(limit_in_gib(Some(20 * GIB), &[free]), (20, Setting));
        assert_eq!(limit_in_gib(huge, &[free]), (28, Free));
        assert_eq!(limit_in_gib(huge, &[free, group]), (7, ControlGroup));

        // In these cases the system does not say what is free.
        assert_eq!(limit_in_gib(None, &[]), (4, Setting));
        assert_eq!(limit_in_gib(huge, &[]), (1024, Setting));
        assert_eq!(limit_in_gib(huge, &[ulimit]), (56, Ulimit));
    }

    #[test]
    fn solves_of_one_study_share_its_budget_by_waiting() {
        let budget = Budget::within(Some(100), &[], Arc::default());
        let control = Control::default();
        let first = budget.lease(60, &control).unwrap();
        assert!(!must_wait(&budget, 40));
        assert!(must_wait(&budget, 41));
        assert!(budget.check_fits(100).is_ok());

        std::thread::scope(|scope| {
            let second = scope.spawn(|| budget.lease(100, &control).is_ok());
            drop(first);
            assert!(second.join().unwrap());
        });
        assert!(!must_wait(&budget, 101));
    }

    #[test]
    fn another_study_waits_only_if_the_system_lacks_room_for_both() {
        let process_usage = Arc::default();
        let free = Headroom { bytes: 800, bound: MemoryBound::Free };
        let study = |requested| Budget::within(Some(requested), &[free], Arc::clone(&process_usage));

        let left_behind = study(600).lease(500, &Control::default()).unwrap();
        assert!(!must_wait(&study(10), 10));
        assert!(!must_wait(&study(600), 200));
        assert!(must_wait(&study(600), 201));

        drop(left_behind);
        assert!(!must_wait(&study(600), 600));
    }

    #[test]
    fn the_tightest_cap_above_the_group_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write("user/job/memory.max", "max\n");
        assert_eq!(cgroup_headroom(root.path(), "0::/user/job\n"), None);
        write("user/memory.max", "1000\n");
        write("user/memory.stat", "anon 300\nfile 600\n");
        assert_eq!(cgroup_headroom(root.path(), "0::/user/job\n"), Some(700));
        write("memory/job/memory.limit_in_bytes", "500\n");
        assert_eq!(cgroup_headroom(root.path(), "4:memory:/job\n0::/user/job\n"), Some(500));
    }
}
