//! The results of the last few runs. A run is one problem under one choice of the settings for solving it.
//!
//! Editing the problem, or changing a setting such as the solver, starts another run. Earlier runs are kept, so that
//! undoing, or changing the setting back, shows their results at once.

use super::results::RunResults;
use crate::problem::{Draft, Options, SETTINGS};

/// The most runs that are kept, the one on show included.
const MAX_KEPT: usize = 8;

/// All that decides what a solve gives.
#[derive(Debug, PartialEq)]
struct RunKey {
    /// The problem without its settings, and without what only describes it, such as its name.
    mathematics: Draft,
    /// The values of the settings that change solves.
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
struct Run {
    key: RunKey,
    results: RunResults,
}

/// The runs that are kept. There is always at least one.
#[derive(Debug)]
pub struct Runs {
    /// The run on show comes first, and then the others by when they were last shown.
    kept: Vec<Run>,
    /// The number that the next new run gets.
    next_number: u64,
}

impl Runs {
    pub fn new(draft: &Draft, options: &Options) -> Self {
        let first = Run { key: RunKey::new(draft, options), results: RunResults::new(0, options) };
        Self { kept: vec![first], next_number: 1 }
    }

    pub fn current(&self) -> &RunResults {
        &self.kept[0].results
    }

    pub fn current_mut(&mut self) -> &mut RunResults {
        &mut self.kept[0].results
    }

    /// The numbers of the runs that are kept.
    pub fn numbers(&self) -> Vec<u64> {
        self.kept.iter().map(|run| run.results.version().run).collect()
    }

    /// Turns to the results of this problem under these options. Returns true if the run on show has changed.
    pub fn switch(&mut self, draft: &Draft, options: &Options) -> bool {
        let key = RunKey::new(draft, options);
        if let Some(index) = self.kept.iter().position(|run| run.key == key) {
            self.kept[..=index].rotate_right(1);
            self.current_mut().adopt(options);
            return index > 0;
        }
        self.kept.insert(0, Run { key, results: RunResults::new(self.next_number, options) });
        self.kept.truncate(MAX_KEPT);
        self.next_number += 1;
        true
    }
}
