//! The background thread. It takes one small task at a time, and answers each.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::time::Instant;
use std::{io, thread};

use super::task::{Answer, Reply, Request, TaskProgress};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};

/// What does the tasks, and may remember things between them.
pub trait TaskRunner {
    /// `control` is the same at every call.
    fn run(&mut self, request: &Request, control: &Control) -> Result<Answer>;
}

pub struct Worker {
    control: Control,
    requests: Sender<Request>,
}

impl Worker {
    pub fn start<E>(mut runner: impl TaskRunner + Send + 'static, replies: Sender<E>) -> io::Result<Self>
    where
        E: From<Reply> + Send + 'static,
    {
        let (requests, inbox) = mpsc::channel();
        let worker = Self { control: Control::default(), requests };
        let control = worker.control.clone();
        thread::Builder::new().spawn(move || {
            for request in inbox {
                if replies.send(reply_to(&request, &mut runner, &control).into()).is_err() {
                    break;
                }
            }
        })?;
        Ok(worker)
    }

    /// Only when the last task has been answered.
    pub fn begin(&self, request: Request) {
        self.control.resume();
        // The thread catches its panics, so it is there to receive.
        let _ = self.requests.send(request);
    }

    pub fn cancel(&self) {
        self.control.cancel();
    }

    pub fn progress(&self) -> TaskProgress {
        let (description, share) = self.control.progress();
        TaskProgress { description, share }
    }
}

/// A panic becomes an error, so that the dashboard and its edits live on.
fn reply_to(request: &Request, runner: &mut impl TaskRunner, control: &Control) -> Reply {
    let start = Instant::now();
    let answer = catch_unwind(AssertUnwindSafe(|| runner.run(request, control)));
    let answer = answer.unwrap_or_else(|panic| Err(error_of(&*panic)));
    Reply { version: request.version, task: request.task, answer, took: start.elapsed() }
}

fn error_of(panic: &(dyn Any + Send)) -> Error {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    let message = format!("the solver failed on a bug ({}); your edits are intact", cause.unwrap_or("no message"));
    Error::new(ErrorKind::Computation, message)
}
