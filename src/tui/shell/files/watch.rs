//! Notices that a file has changed. It asks the file system now and then, which also works on network drives.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(500);
/// A file counts as written once it has kept still this long.
const SETTLING: Duration = Duration::from_millis(100);
/// One that never keeps still, as a growing log, is read after so many looks.
const MOST_UNSETTLED_LOOKS: u32 = 20;

/// The inode, the size, and the time of the last change.
type Fingerprint = (u64, u64, i64, i64);

pub struct FileWatch {
    seen: Option<(PathBuf, Fingerprint)>,
    unsettled_looks: u32,
    last_look: Instant,
}

impl FileWatch {
    pub fn new() -> Self {
        Self { seen: None, unsettled_looks: 0, last_look: Instant::now() }
    }

    pub fn time_to_next_look(&self) -> Duration {
        if self.unsettled_looks > 0 { SETTLING } else { INTERVAL }.saturating_sub(self.last_look.elapsed())
    }

    /// A file that is new to the watch counts as changed, since it may have been since it was read.
    pub fn has_changed(&mut self, path: &Path) -> bool {
        if !self.time_to_next_look().is_zero() {
            return false;
        }
        self.last_look = Instant::now();
        let file = path.metadata().ok().filter(std::fs::Metadata::is_file);
        let now = file.map(|file| (path.to_owned(), (file.ino(), file.len(), file.ctime(), file.ctime_nsec())));
        let goes_on = now != self.seen && self.unsettled_looks < MOST_UNSETTLED_LOOKS;
        let has_changed = self.unsettled_looks > 0 && !goes_on && now.is_some();
        (self.seen, self.unsettled_looks) = (now, if goes_on { self.unsettled_looks + 1 } else { 0 });
        has_changed
    }
}
