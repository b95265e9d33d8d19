//! The threads and the memory that a study may use.
//!
//! Callers cut their work into the same pieces for any number of threads, and get the results back in the order of the
//! pieces. So sums are always taken in one order, and no bit of a result depends on the threads.
//!
//! A *study* is all the solves of one problem. They share a memory budget, of which each running solve holds a *lease*:
//! the bytes that are set aside for it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};
use rustix::process::{Resource, getrlimit};

use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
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

/// One task of [`Machine::map`]: its item before it has run, and its output afterwards.
struct Slot<I, O> {
    item: Option<I>,
    output: Option<O>,
}

/// Makes the parallel tasks of [`Machine::pipeline`] take their last step in order.
#[derive(Default)]
struct Turns {
    /// The index of the task whose turn it is.
    current: AtomicUsize,
    /// The error that ended the pipeline, after which no turn comes.
    failure: OnceLock<Error>,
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
    pub fn check_fits(&self, needed: u64) -> Result<()> {
        self.memory.check_fits(needed)
    }

    /// Waits until other solves leave `needed` bytes, and sets them aside. Whoever holds a lease must not ask for a
    /// second lease, which could wait for ever for the first to end.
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
            // The count starts at 1, because the caller's thread takes tasks too.
            for _ in 1..self.threads.min(tasks) {
                scope.spawn(|_| take_tasks());
            }
            take_tasks();
        });
        self.is_busy.store(false, Release);
    }

    /// Applies `work` to the items in parallel. Returns the outputs in the order of the items, or the error of the
    /// first item that failed.
    pub fn map<I: Send, O: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> Result<O> + Sync,
    ) -> Result<Vec<O>> {
        self.map_dyn(&mut items.into_iter(), &work)
    }

    /// The body of [`Self::map`]. It takes trait objects, so that it is compiled once for each pair of item and output
    /// types, and not for each closure and number type.
    #[inline(never)]
    fn map_dyn<I: Send, O: Send>(
        &self,
        items: &mut dyn Iterator<Item = I>,
        work: &(dyn Fn(I) -> Result<O> + Sync),
    ) -> Result<Vec<O>> {
        let mut slots = Vec::new();
        for item in items {
            slots.push(Mutex::new(Slot { item: Some(item), output: None }));
        }

        self.try_run(slots.len(), &|index| {
            let mut slot = lock(&slots[index]);
            if let Some(item) = slot.item.take() {
                slot.output = Some(work(item)?);
            }
            Ok(())
        })?;

        let mut outputs = Vec::with_capacity(slots.len());
        for slot in &slots {
            if let Some(output) = lock(slot).output.take() {
                outputs.push(output);
            }
        }
        Ok(outputs)
    }

    /// Runs tasks that may fail or be cancelled. Of several errors it returns the one with the lowest index, which does
    /// not depend on timing.
    fn try_run(&self, tasks: usize, task: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
        let outcomes = Mutex::new(vec![Ok(()); tasks]);
        self.run(tasks, &|index| {
            if let Err(error) = self.control.check().and_then(|()| task(index)) {
                lock(&outcomes)[index] = Err(error);
            }
        });
        lock(&outcomes).drain(..).collect()
    }

    /// Produces pieces in parallel and consumes them in order, up to the first that fails. Each piece is consumed on
    /// the thread that produced it, while it is still in the cache.
    pub fn pipeline<O>(
        &self,
        pieces: usize,
        produce: impl Fn(usize) -> Result<O> + Sync,
        consume: impl FnMut(O) + Send,
    ) -> Result<()> {
        let consume = Mutex::new(consume);
        self.run_in_turns(pieces, &|piece, turns| {
            let produced = produce(piece);
            turns.wait_for(piece)?;
            lock(&consume)(produced?);
            Ok(())
        })
    }

    /// Runs tasks that each wait for their turn before they end, and passes the turn on from one to the next.
    fn run_in_turns(&self, tasks: usize, task: &(dyn Fn(usize, &Turns) -> Result<()> + Sync)) -> Result<()> {
        let turns = Turns::default();
        self.run(tasks, &|index| {
            if turns.check().is_err() {
                return;
            }
            match catch_unwind(AssertUnwindSafe(|| task(index, &turns))) {
                Ok(Ok(())) => turns.current.store(index + 1, Release),
                Ok(Err(error)) => turns.fail(error),
                Err(panic) => {
                    // The threads that wait for this task must be released before the panic goes on.
                    turns.fail(Error::new(ErrorKind::Computation, "a parallel task panicked"));
                    resume_unwind(panic);
                }
            }
        });
        turns.check()
    }
}

impl Turns {
    /// Returns the error that ended the pipeline, if one has.
    fn check(&self) -> Result<()> {
        match self.failure.get() {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }

    /// Ends the pipeline. Only the first error is kept.
    fn fail(&self, error: Error) {
        self.failure.get_or_init(|| error);
    }

    /// Waits until all the tasks before `index` have ended, or until one of them has failed.
    fn wait_for(&self, index: usize) -> Result<()> {
        while self.current.load(Acquire) != index {
            self.check()?;
            std::thread::yield_now();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn machines() -> [Machine; 2] {
        [1, 4].map(|threads| Machine::new(Control::default(), Some(threads), None))
    }

    /// Work that fails for every number from 20 on, and names that number.
    fn below_twenty(n: usize) -> Result<usize> {
        if n < 20 { Ok(n) } else { Err(Error::input(n.to_string())) }
    }

    #[test]
    fn a_map_keeps_the_order_and_returns_the_first_error() {
        for machine in machines() {
            assert_eq!(machine.map(0..20, below_twenty), Ok((0..20).collect()));
            assert_eq!(machine.map(0..50, below_twenty), Err(Error::input("20")));

            machine.control.cancel();
            assert!(machine.map(0..20, below_twenty).unwrap_err().is_cancelled());
        }
    }

    #[test]
    fn a_pipeline_consumes_in_order_up_to_the_first_error() {
        for machine in machines() {
            let mut consumed = Vec::new();
            let outcome = machine.pipeline(50, below_twenty, |n| consumed.push(n));
            assert_eq!(outcome, Err(Error::input("20")));
            assert_eq!(consumed, (0..20).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_panic_in_a_pipeline_leaves_no_thread_waiting() {
        for machine in machines() {
            let produce = |n: usize| if n == 3 { resume_unwind(Box::new(())) } else { Ok(n) };
            assert!(catch_unwind(AssertUnwindSafe(|| machine.pipeline(50, produce, drop))).is_err());
        }
    }
}
