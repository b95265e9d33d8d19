//! The background thread of the dashboard. It takes one task at a time, and answers each.
//!
//! Every request gets exactly one reply, even if its task is cancelled or panics. The dashboard relies on that to know
//! when the worker is free again.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::time::Instant;
use std::{io, thread};

use super::task::{Answer, Reply, Request, TaskProgress};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};

/// Carries out tasks on the worker's thread. A runner may remember things from one task to the next.
pub trait TaskRunner {
    /// Does one task. `control` is the same at every call, so the runner may keep a clone of it.
    fn run(&mut self, request: &Request, control: &Control) -> Result<Answer>;
}

/// The dashboard's handle on the thread, which ends when the handle is dropped and its task is done.
pub struct Worker {
    control: Control,
    requests: Sender<Request>,
}

impl Worker {
    /// Starts the thread, which sends each reply as an event of type `E`.
    pub fn start<E>(mut runner: impl TaskRunner + Send + 'static, replies: Sender<E>) -> io::Result<Self>
    where
        E: From<Reply> + Send + 'static,
    {
        let (requests, inbox) = mpsc::channel();
        let worker = Self { control: Control::default(), requests };
        let control = worker.control.clone();
        thread::Builder::new().spawn(move || {
            for request in inbox {
                let reply = reply_to(&request, &mut runner, &control);
                if replies.send(reply.into()).is_err() {
                    break;
                }
            }
        })?;
        Ok(worker)
    }

    /// Begins a task. The last task must have been answered, since this clears the flag that cancels it.
    pub fn begin(&self, request: Request) {
        self.control.resume();
        // The thread catches its panics, so it is there to receive.
        let _ = self.requests.send(request);
    }

    /// Asks the task in hand to stop. Its reply still comes.
    pub fn cancel(&self) {
        self.control.cancel();
    }

    pub fn progress(&self) -> TaskProgress {
        let (description, share) = self.control.progress();
        TaskProgress { description, share }
    }
}

/// Does a task and times it. A panic becomes an error, so that the dashboard and its edits live on.
fn reply_to(request: &Request, runner: &mut impl TaskRunner, control: &Control) -> Reply {
    let start = Instant::now();
    let answer = match catch_unwind(AssertUnwindSafe(|| runner.run(request, control))) {
        Ok(answer) => answer,
        Err(panic) => Err(error_of_panic(&*panic)),
    };
    Reply { version: request.version, task: request.task, answer, took: start.elapsed() }
}

fn error_of_panic(panic: &(dyn Any + Send)) -> Error {
    let cause = match panic.downcast_ref::<String>() {
        Some(formatted) => formatted,
        None => panic.downcast_ref::<&str>().copied().unwrap_or("no message"),
    };
    Error::new(ErrorKind::Computation, format!("the solver failed on a bug ({cause}); your edits are intact"))
}
