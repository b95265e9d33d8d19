//! How much memory a study may use, and how solves that run at the same time share it.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use rustix::process::{Resource, getrlimit};

use crate::support::control::Control;
use crate::support::error::{Limit, MemoryBound, Result};
use crate::support::sync::lock;

/// Where the system does not say what is free, assume a modest machine.
const ASSUMED_FREE: u64 = 8 << 30;
/// How often a solve that waits looks whether it was cancelled.
const POLL: Duration = Duration::from_millis(20);

/// The solves of all studies, with those that were cancelled and have yet to end.
static PROCESS: LazyLock<Arc<Ledger>> = LazyLock::new(Arc::default);

#[derive(Debug)]
pub struct Allowance {
    /// For all the solves of one study, and so also for the largest.
    allowed: u64,
    bound: MemoryBound,
    study: Arc<Ledger>,
    /// For all the solves of the process.
    ceiling: u64,
    process: Arc<Ledger>,
}

/// Memory that is set aside for a solve, until this is dropped.
#[must_use]
pub struct Lease {
    _in_study: Booking,
    _in_process: Booking,
}

impl Allowance {
    pub fn new(asked: Option<u64>) -> Self {
        Self::within(asked, &rooms(), Arc::clone(&PROCESS))
    }

    fn within(asked: Option<u64>, rooms: &[(u64, MemoryBound)], process: Arc<Ledger>) -> Self {
        // The rest is for what no estimate counts.
        let usable = |room: u64| room / 8 * 7;
        let tightest = rooms.iter().copied().min_by_key(|&(room, _)| room);
        let knows_free = rooms.iter().any(|&(_, bound)| bound == MemoryBound::Free);
        let available = tightest.map_or(u64::MAX, |(room, _)| room);
        // A guess sets the default, but does not overrule the user.
        let available = if knows_free { available } else { available.min(ASSUMED_FREE) };
        let wanted = asked.unwrap_or(available / 2);
        let (allowed, bound) = match tightest {
            Some((room, bound)) if usable(room) <= wanted => (usable(room), bound),
            _ => (wanted, MemoryBound::Setting),
        };
        Self { allowed, bound, study: Arc::default(), ceiling: allowed.max(usable(available)), process }
    }

    /// Whether a solve fits on its own. What else is running plays no part, so that results do not depend on timing.
    pub fn allows(&self, needed: u64) -> Result<()> {
        if needed <= self.allowed {
            return Ok(());
        }
        Err(Limit::Memory { needed: Some(needed), allowed: self.allowed, bound: self.bound }.into())
    }

    /// Waits for room, and never declines.
    pub fn lease(&self, needed: u64, control: &Control) -> Result<Lease> {
        Ok(Lease {
            _in_study: self.study.book(needed, self.allowed, control)?,
            _in_process: self.process.book(needed, self.ceiling, control)?,
        })
    }
}

/// The bytes that running solves have leased.
#[derive(Debug, Default)]
struct Ledger {
    held: Mutex<u64>,
    freed: Condvar,
}

struct Booking {
    ledger: Arc<Ledger>,
    bytes: u64,
}

impl Ledger {
    /// What exceeds `most` even alone waits until it is alone.
    fn book(self: &Arc<Self>, bytes: u64, most: u64, control: &Control) -> Result<Booking> {
        let mut held = lock(&self.held);
        while *held > 0 && held.saturating_add(bytes) > most {
            control.check()?;
            held = self.freed.wait_timeout(held, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        *held += bytes;
        Ok(Booking { ledger: Arc::clone(self), bytes })
    }
}

impl Drop for Booking {
    fn drop(&mut self) {
        *lock(&self.ledger.held) -= self.bytes;
        self.ledger.freed.notify_all();
    }
}

/// What the machine, the control group and the ulimits each leave to this process, as far as they say.
fn rooms() -> Vec<(u64, MemoryBound)> {
    let ulimit = |limit, used| {
        Some(getrlimit(limit).current?.saturating_sub(field("/proc/self/status", used).unwrap_or(0) << 10))
    };
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let rooms = [
        (field("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10), MemoryBound::Free),
        (cgroup_room(Path::new("/sys/fs/cgroup"), &groups), MemoryBound::ControlGroup),
        (ulimit(Resource::As, "VmSize:"), MemoryBound::Ulimit),
        (ulimit(Resource::Data, "VmData:"), MemoryBound::Ulimit),
    ];
    rooms.into_iter().filter_map(|(room, bound)| Some((room?, bound))).collect()
}

/// The tightest cap on the process's control group or one above it, less what that group holds and cannot drop.
fn cgroup_room(root: &Path, groups: &str) -> Option<u64> {
    let room = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, held) = match controllers {
            "" => (root.to_owned(), "memory.max", "anon "),
            _ if controllers.contains("memory") => (root.join("memory"), "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let folders = Path::new(path.trim_start_matches('/')).ancestors().map(|group| root.join(group));
        let room = |folder: &Path| {
            Some(field(folder.join(limit), "")?.saturating_sub(field(folder.join("memory.stat"), held).unwrap_or(0)))
        };
        folders.filter_map(|folder| room(&folder)).min()
    };
    groups.lines().filter_map(room).min()
}

/// The number that follows `label` at the start of a line.
fn field(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    fs::read_to_string(path)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;

    /// A cancelled control turns waiting into an error, so that no clock is needed to see it.
    fn must_wait(allowance: &Allowance, needed: u64) -> bool {
        let control = Control::default();
        control.cancel();
        allowance.lease(needed, &control).is_err()
    }

    #[test]
    fn the_allowance_knows_what_bounds_it() {
        use MemoryBound::{ControlGroup, Free, Setting, Ulimit};
        let allowance = |asked: Option<u64>, rooms: &[(u64, MemoryBound)]| {
            let allowance = Allowance::within(asked, rooms, Arc::default());
            (allowance.allowed / GIB, allowance.bound)
        };
        let (free, huge) = ((32 * GIB, Free), Some(1024 * GIB));
        assert_eq!(allowance(None, &[free]), (16, Setting));
        assert_eq!(allowance(Some(20 * GIB), &[free]), (20, Setting));
        assert_eq!(allowance(huge, &[free]), (28, Free));
        assert_eq!(allowance(huge, &[free, (8 * GIB, ControlGroup)]), (7, ControlGroup));
        // The system does not say what is free.
        assert_eq!(allowance(None, &[]), (4, Setting));
        assert_eq!(allowance(huge, &[]), (1024, Setting));
        assert_eq!(allowance(huge, &[(64 * GIB, Ulimit)]), (56, Ulimit));
    }

    #[test]
    fn solves_of_one_study_share_its_allowance_by_waiting() {
        let (allowance, control) = (Allowance::within(Some(100), &[], Arc::default()), Control::default());
        let first = allowance.lease(60, &control).unwrap();
        assert!(!must_wait(&allowance, 40) && must_wait(&allowance, 41) && allowance.allows(100).is_ok());
        std::thread::scope(|scope| {
            let second = scope.spawn(|| allowance.lease(100, &control).is_ok());
            drop(first);
            assert!(second.join().unwrap());
        });
        assert!(!must_wait(&allowance, 101));
    }

    #[test]
    fn another_study_waits_only_if_the_system_lacks_room_for_both() {
        let process = Arc::default();
        let study = |asked| Allowance::within(Some(asked), &[(800, MemoryBound::Free)], Arc::clone(&process));
        let left_behind = study(600).lease(500, &Control::default()).unwrap();
        assert!(!must_wait(&study(10), 10) && !must_wait(&study(600), 200));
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
        assert_eq!(cgroup_room(root.path(), "0::/user/job\n"), None);
        write("user/memory.max", "1000\n");
        write("user/memory.stat", "anon 300\nfile 600\n");
        assert_eq!(cgroup_room(root.path(), "0::/user/job\n"), Some(700));
        write("memory/job/memory.limit_in_bytes", "500\n");
        assert_eq!(cgroup_room(root.path(), "4:memory:/job\n0::/user/job\n"), Some(500));
    }
}
