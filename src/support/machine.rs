//! The threads and the memory that a study may use.
//!
//! Callers cut their work into the same pieces for any number of threads, and get the results back in the order of the
//! pieces. So sums are always taken in one order, and no bit of a result depends on the threads.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};
use rustix::process::{Resource, getrlimit};

use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory::{Budget, Lease};
use crate::support::sync::lock;

/// Under `ulimit -v`, one thread is used for each time this many bytes fit in the limit. Each thread reserves address
/// space for its heap, which counts against that limit.
const ADDRESS_SPACE_PER_THREAD: u64 = 512 << 20;

/// Runs a study's work in parallel, and keeps it within the memory budget.
#[derive(Debug)]
pub struct Machine {
    pub control: Control,
    /// The most threads to use, counting the caller's.
    threads: usize,
    memory: Budget,
    /// The threads beside the caller's, started at their first use. It holds `None` if the system refused them.
    pool: OnceLock<Option<ThreadPool>>,
    /// Whether the pool is running tasks.
    is_busy: AtomicBool,
}

/// One task of [`Machine::map`]: its item before it has run, and its outcome afterwards.
struct Slot<I, O> {
    item: Option<I>,
    outcome: Option<Result<O>>,
}

impl Machine {
    /// By default, a machine uses every core and half of the available memory.
    pub fn new(control: Control, threads: Option<usize>, max_memory: Option<u64>) -> Self {
        let memory = Budget::new(max_memory);
        let mut threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        if let Some(address_space) = getrlimit(Resource::As).current {
            threads = threads.min((address_space / ADDRESS_SPACE_PER_THREAD) as usize);
        }
        Self { control, threads, memory, pool: OnceLock::new(), is_busy: AtomicBool::new(false) }
    }

    /// Returns an error if a solve of `needed` bytes is past the budget, so that it is declined before it allocates.
    pub fn reserve(&self, needed: u64) -> Result<()> {
        self.memory.check_fits(needed)
    }

    /// Waits until other solves leave `needed` bytes, and sets them aside. Whoever holds a lease must not ask for a
    /// second, which could wait for the first for ever.
    pub fn lease(&self, needed: u64) -> Result<Lease> {
        self.memory.lease(needed, &self.control)
    }

    /// The pool for this many tasks, or `None` if they are to run on the caller's thread alone.
    fn pool(&self, tasks: usize) -> Option<&ThreadPool> {
        if self.threads <= 1 || tasks <= 1 {
            return None;
        }
        self.pool.get_or_init(|| ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok()).as_ref()
    }

    /// Calls `task` with each index below `tasks`. The tasks start in order, and may end in any order.
    ///
    /// This function is not generic, so that rayon is compiled once and not for every caller.
    fn run(&self, tasks: usize, task: &(dyn Fn(usize) + Sync)) {
        let next = AtomicUsize::new(0);
        let take_tasks = || {
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= tasks {
                    break;
                }
                task(index);
            }
        };

        let Some(pool) = self.pool(tasks) else { return take_tasks() };
        // Work that is started from within parallel work stays on its own thread, since the others are busy.
        let was_busy = self.is_busy.swap(true, Acquire);
        if was_busy {
            return take_tasks();
        }
        pool.in_place_scope(|scope| {
            for _ in 1..self.threads.min(tasks) {
                scope.spawn(|_| take_tasks());
            }
            take_tasks();
        });
        self.is_busy.store(false, Release);
    }

    /// Applies `work` to the items in parallel. Returns the results in the order of the items, or the error of the
    /// first item that failed.
    pub fn map<I: Send, O: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> Result<O> + Sync,
    ) -> Result<Vec<O>> {
        let mut slots: Vec<Mutex<Slot<I, O>>> = Vec::new();
        for item in items {
            slots.push(Mutex::new(Slot { item: Some(item), outcome: None }));
        }
        self.run(slots.len(), &|index| {
            let slot = &mut *lock(&slots[index]);
            slot.outcome = slot.item.take().map(|item| self.control.check().and_then(|()| work(item)));
        });
        let mut results = Vec::with_capacity(slots.len());
        for slot in &slots {
            if let Some(outcome) = lock(slot).outcome.take() {
                results.push(outcome?);
            }
        }
        Ok(results)
    }

    /// Produces pieces in parallel and consumes them in order, each on the thread that made it, while it is in cache.
    pub fn pipeline<O>(
        &self,
        pieces: usize,
        produce: impl Fn(usize) -> Result<O> + Sync,
        consume: impl FnMut(O) + Send,
    ) -> Result<()> {
        let (turn, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let state = Mutex::new((consume, Ok(())));
        self.run(pieces, &|piece| {
            if failed.load(Relaxed) {
                return;
            }
            // A panic must release the threads that wait for this piece.
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                let produced = produce(piece);
                while turn.load(Acquire) != piece {
                    if failed.load(Relaxed) {
                        return;
                    }
                    std::thread::yield_now();
                }
                let (consume, result) = &mut *lock(&state);
                *result = produced.map(consume);
                if result.is_ok() { turn.store(piece + 1, Release) } else { failed.store(true, Relaxed) }
            }));
            if let Err(panic) = outcome {
                failed.store(true, Relaxed);
                resume_unwind(panic);
            }
        });
        lock(&state).1.clone()
    }
}
