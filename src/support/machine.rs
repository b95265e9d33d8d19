//! The threads and the memory that a study may use.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};
use rustix::process::{Resource, getrlimit};

use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory::{Allowance, Lease};
use crate::support::sync::lock;

/// Work is cut into the same pieces, and gathered in the same order, for any number of threads.
#[derive(Debug)]
pub struct Machine {
    pub control: Control,
    threads: usize,
    memory: Allowance,
    /// The threads beside the caller's.
    pool: OnceLock<Option<ThreadPool>>,
    busy: AtomicBool,
}

/// One piece of parallel work, before and after.
struct Slot<I, O> {
    item: Option<I>,
    outcome: Option<Result<O>>,
}

impl Machine {
    pub fn new(control: Control, threads: Option<usize>, max_memory: Option<u64>) -> Self {
        let memory = Allowance::new(max_memory);
        let threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        // Each thread reserves address space for its heap, which counts against `ulimit -v`.
        let room = getrlimit(Resource::As).current.map_or(usize::MAX, |limit| (limit >> 29) as usize);
        Self { control, threads: threads.min(room), memory, pool: OnceLock::new(), busy: AtomicBool::new(false) }
    }

    /// Declines a solve before it allocates.
    pub fn reserve(&self, needed: u64) -> Result<()> {
        self.memory.allows(needed)
    }

    /// Waits until other solves leave room for this one. Whoever holds a lease must not ask for a second.
    pub fn lease(&self, needed: u64) -> Result<Lease> {
        self.memory.lease(needed, &self.control)
    }

    /// No pool for work of one piece, nor where the system refuses threads.
    fn pool(&self, pieces: usize) -> Option<&ThreadPool> {
        let build = || ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok();
        (self.threads > 1 && pieces > 1).then(|| self.pool.get_or_init(build).as_ref()).flatten()
    }

    /// Runs the tasks in any order. It is not generic, so that rayon is compiled once and not for every caller.
    fn run(&self, tasks: usize, task: &(dyn Fn(usize) + Sync)) {
        let next = AtomicUsize::new(0);
        let work =
            || std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < tasks).for_each(task);
        // Work that is started from within parallel work stays on its thread: the others are busy.
        let Some(pool) = self.pool(tasks) else { return work() };
        if self.busy.swap(true, Acquire) {
            return work();
        }
        pool.in_place_scope(|scope| {
            (1..self.threads.min(tasks)).for_each(|_| scope.spawn(|_| work()));
            work();
        });
        self.busy.store(false, Release);
    }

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
