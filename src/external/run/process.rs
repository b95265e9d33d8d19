//! Runs the user's command through the shell, and stops it together with every process that it has started.
//!
//! Both output streams are polled from one thread, so the command never blocks on a full pipe and can be stopped at any
//! moment. The command gets a process group of its own, which can be signalled as a whole. Some launchers leave that
//! group, so the command also gets a mark in its environment, which all its descendants inherit.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::external::read::layout::MAX_BYTES;
use crate::support::exit;
use crate::support::text::bytes;

/// The environment variable that marks the command and its descendants, whatever process group they move to.
const MARK_VARIABLE: &str = "ERRFLOOR_RUN";
/// How often it is checked whether the command has ended, or should be stopped.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// Once both pipes are closed the command is about to end, so [`POLL_INTERVAL`] is divided by this.
const SPEED_UP_AT_THE_END: u32 = 20;
/// How long processes get to end after a signal.
const TIME_TO_END: Duration = Duration::from_millis(500);
/// How often it is checked whether the processes that were signalled are gone.
const STOP_INTERVAL: Duration = Duration::from_millis(5);
/// The most bytes that are read from a pipe at once.
const CHUNK_BYTES: usize = 1 << 14;

/// The number of commands that have been started, which makes each mark unique.
static COMMANDS_STARTED: AtomicU64 = AtomicU64::new(0);

/// What a command printed, and how it ended.
#[derive(Debug, Default)]
pub struct CommandOutput {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The time that the command took, by the wall clock.
    pub seconds: f64,
    /// What went wrong, as a clause about the command, such as "could not be started".
    pub failure: Option<String>,
}

/// Runs a command to its end. Returns `None` if it was stopped because `is_stopped` became true.
pub fn run(command: &str, is_stopped: &dyn Fn() -> bool) -> Option<CommandOutput> {
    let mark = format!("{}-{}", std::process::id(), COMMANDS_STARTED.fetch_add(1, Relaxed));
    let start = Instant::now();
    let mut child = match spawn(command, &mark) {
        Ok(child) => child,
        Err(why) => {
            let failure = Some(format!("could not be started: {why}"));
            return Some(CommandOutput { failure, ..CommandOutput::default() });
        }
    };
    let mut streams =
        [Stream::new(child.stdout.take().map(OwnedFd::from)), Stream::new(child.stderr.take().map(OwnedFd::from))];

    // `status` is `None` while the command runs. The loop ends once the command has ended and the pipes are drained.
    let mut status = None;
    let mut seconds = 0.0;
    let failure = loop {
        // A process that the command leaves behind may keep a pipe open. So after the command's own end, only what is
        // already in the pipes is read.
        let timeout = if status.is_some() { Duration::ZERO } else { POLL_INTERVAL };
        let has_read = read_available(&mut streams, timeout);

        if streams.iter().any(|stream| stream.bytes.len() as u64 > MAX_BYTES) {
            stop(&mut child, &mark);
            break Some(format!("printed more than {}, and was stopped", bytes(MAX_BYTES)));
        }
        if is_stopped() {
            stop(&mut child, &mark);
            return None;
        }
        match &status {
            None => {
                status = child.try_wait().transpose();
                seconds = start.elapsed().as_secs_f64();
            }
            Some(_) if has_read => {}
            Some(Ok(status)) => break exit::failure(*status),
            Some(Err(why)) => break Some(format!("could not be waited for: {why}")),
        }
    };

    let [stdout, stderr] = streams;
    Some(CommandOutput { stdout: stdout.bytes, stderr: stderr.bytes, seconds, failure })
}

/// Starts the shell. It gets no input, since the terminal's input belongs to the dashboard.
fn spawn(command: &str, mark: &str) -> io::Result<Child> {
    Command::new("sh")
        .args(["-c", "--", command])
        .env(MARK_VARIABLE, mark)
        // Group 0 asks for a new process group, whose id is that of the shell.
        .process_group(0)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
}

/// One of the command's two output streams.
struct Stream {
    /// The pipe, until it is closed.
    pipe: Option<File>,
    /// What has been read so far.
    bytes: Vec<u8>,
}

impl Stream {
    fn new(pipe: Option<OwnedFd>) -> Self {
        Self { pipe: pipe.map(File::from), bytes: Vec::new() }
    }

    /// Reads once from a pipe that is ready. The pipe is closed at its end, or if reading fails.
    fn read_chunk(&mut self) {
        let Some(pipe) = &mut self.pipe else { return };
        let mut buffer = [0; CHUNK_BYTES];
        match pipe.read(&mut buffer) {
            Ok(count @ 1..) => self.bytes.extend(&buffer[..count]),
            Err(why) if why.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => self.pipe = None,
        }
    }
}

/// Reads whatever arrives on the open pipes within the timeout. Returns false if nothing did.
fn read_available(streams: &mut [Stream; 2], timeout: Duration) -> bool {
    let open_pipes = streams.iter().filter_map(|stream| stream.pipe.as_ref());
    let mut watched: Vec<PollFd<'_>> = open_pipes.map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
    let timeout = if watched.is_empty() { timeout / SPEED_UP_AT_THE_END } else { timeout };
    let ready_count = poll(&mut watched, Timespec::try_from(timeout).ok().as_ref());
    let readiness: Vec<bool> = watched.iter().map(|pipe| !pipe.revents().is_empty()).collect();

    let open_streams = streams.iter_mut().filter(|stream| stream.pipe.is_some());
    for (stream, is_ready) in open_streams.zip(readiness) {
        if is_ready {
            stream.read_chunk();
        }
    }
    ready_count != Ok(0)
}

/// Asks the command and its descendants to end, and then kills those that have not.
fn stop(child: &mut Child, mark: &str) {
    let group = Pid::from_child(child);

    // A suspended process acts on the request to end only once it continues.
    let marked = marked_processes(mark);
    send(Signal::TERM, group, &marked);
    send(Signal::CONT, group, &marked);
    wait_until(|| has_ended(child) && marked_processes(mark).is_empty());

    // A process may have started another before it was killed, so killing is repeated until none is left.
    wait_until(|| {
        let marked = marked_processes(mark);
        let are_all_gone = has_ended(child) && marked.is_empty();
        send(Signal::KILL, group, &marked);
        are_all_gone
    });
}

/// Sends a signal to a process group and to some processes. Those that are already gone are passed over.
fn send(signal: Signal, group: Pid, processes: &[Pid]) {
    let _ = kill_process_group(group, signal);
    for &process in processes {
        let _ = kill_process(process, signal);
    }
}

fn has_ended(child: &mut Child) -> bool {
    !matches!(child.try_wait(), Ok(None))
}

/// Calls `is_done` again and again until it returns true, but for no longer than [`TIME_TO_END`].
fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while start.elapsed() < TIME_TO_END && !is_done() {
        thread::sleep(STOP_INTERVAL);
    }
}

/// The processes that have the mark in their environment. Only Linux can tell, so elsewhere the list is empty.
///
/// This finds what has left the command's process group, as `timeout` and MPI launchers do.
fn marked_processes(mark: &str) -> Vec<Pid> {
    let setting = format!("{MARK_VARIABLE}={mark}");
    let if_marked = |folder: fs::DirEntry| {
        let process = Pid::from_raw(folder.file_name().to_str()?.parse().ok()?)?;
        let environment = fs::read(folder.path().join("environ")).ok()?;
        environment.split(|&byte| byte == 0).any(|variable| variable == setting.as_bytes()).then_some(process)
    };
    let Ok(folders) = fs::read_dir("/proc") else { return Vec::new() };
    folders.flatten().filter_map(if_marked).collect()
}
