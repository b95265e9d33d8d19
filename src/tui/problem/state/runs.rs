//! The results on show, and those that the user may come back to by undoing or by changing a setting back.

use super::results::RunResults;
use crate::problem::{Draft, Options, SETTINGS};

const MAX_KEPT: usize = 8;

/// All that decides what a solve gives.
#[derive(Debug, PartialEq)]
struct RunKey {
    mathematics: Draft,
    settings: Vec<String>,
}

impl RunKey {
    fn new(draft: &Draft, options: &Options) -> Self {
        let options = Options { mesh: options.mesh_kind(), ..options.clone() };
        let solving = SETTINGS.iter().filter(|setting| setting.changes_solves(&options));
        Self { mathematics: draft.mathematics(), settings: solving.map(|setting| (setting.get)(&options)).collect() }
    }
}

#[derive(Debug)]
pub struct Runs {
    /// The latest first, which is on show.
    all: Vec<(RunKey, RunResults)>,
    count: u64,
}

impl Runs {
    pub fn new(draft: &Draft, options: &Options) -> Self {
        Self { all: vec![(RunKey::new(draft, options), RunResults::new(0, options))], count: 1 }
    }

    pub fn current(&self) -> &RunResults {
        &self.all[0].1
    }

    pub fn current_mut(&mut self) -> &mut RunResults {
        &mut self.all[0].1
    }

    pub fn kept(&self) -> Vec<u64> {
        self.all.iter().map(|(_, results)| results.version().run).collect()
    }

    /// Turns to the results of this problem and these options. Returns whether those are of another run.
    pub fn switch(&mut self, draft: &Draft, options: &Options) -> bool {
        let key = RunKey::new(draft, options);
        let known = self.all.iter().position(|(other, _)| *other == key);
        if let Some(index) = known {
            self.all[..=index].rotate_right(1);
            self.current_mut().adopt(options);
        } else {
            self.all.insert(0, (key, RunResults::new(self.count, options)));
            self.all.truncate(MAX_KEPT);
            self.count += 1;
        }
        known != Some(0)
    }
}
