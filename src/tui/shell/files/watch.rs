//! Notices that a file has changed.
//!
//! The watch polls the file system, because notifications do not work on network drives. A change is
//! reported only once the file has settled, so that a file is not read while it is half written.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The time between two polls of a file that has not changed.
const INTERVAL: Duration = Duration::from_millis(500);
/// A file that has changed counts as written once it has kept still this long.
const SETTLING_TIME: Duration = Duration::from_millis(100);
/// A file that never keeps still, such as a growing log, is reported after this many polls.
const MAX_UNSETTLED_POLLS: u32 = 20;

/// What is compared to tell one version of a file from another, without reading it.
#[derive(PartialEq, Eq)]
struct Fingerprint {
    path: PathBuf,
    inode: u64,
    size: u64,
    /// The time of the last change, in whole seconds.
    seconds: i64,
    /// The fraction of a second in the time of the last change.
    nanoseconds: i64,
}

impl Fingerprint {
    /// Returns `None` if there is no regular file at the path.
    fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some(Self {
            path: path.to_owned(),
            inode: file.ino(),
            size: file.len(),
            seconds: file.ctime(),
            nanoseconds: file.ctime_nsec(),
        })
    }
}

/// What was last seen of the watched file.
pub struct FileWatch {
    seen: Option<Fingerprint>,
    /// The number of polls in a row at which the file had changed again.
    unsettled_polls: u32,
    last_poll: Instant,
}

impl FileWatch {
    pub fn new() -> Self {
        Self { seen: None, unsettled_polls: 0, last_poll: Instant::now() }
    }

    pub fn time_to_next_poll(&self) -> Duration {
        let interval = if self.unsettled_polls > 0 { SETTLING_TIME } else { INTERVAL };
        interval.saturating_sub(self.last_poll.elapsed())
    }

    /// Polls the file if a poll is due, and returns true if it has changed and then settled.
    ///
    /// A file that is new to the watch counts as changed, since it may have been changed after it was read.
    pub fn has_changed(&mut self, path: &Path) -> bool {
        if !self.time_to_next_poll().is_zero() {
            return false;
        }
        self.last_poll = Instant::now();

        let present = Fingerprint::of(path);
        let is_changing = present != self.seen;
        self.seen = present;
        if is_changing && self.unsettled_polls < MAX_UNSETTLED_POLLS {
            self.unsettled_polls += 1;
            return false;
        }

        let has_changed = self.unsettled_polls > 0 && self.seen.is_some();
        self.unsettled_polls = 0;
        has_changed
    }
}
