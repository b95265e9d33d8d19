//! Runs the user's command through the shell, and stops it with all that it has started.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::external::read::layout::MAX_BYTES;
use crate::support::exit;
use crate::support::text::bytes;

/// In the environment of the command, and so of its descendants, whatever process group they move to.
const MARKER: &str = "ERRFLOOR_RUN";
/// How often the command's end, and the wish to stop it, are looked for.
const GLANCE: Duration = Duration::from_millis(20);
/// For processes that were asked to end, before they are killed; and for those, to be gone.
const TIME_TO_END: Duration = Duration::from_millis(500);

static RUNS: AtomicU64 = AtomicU64::new(0);

#[derive(Debug, Default)]
pub struct CommandOutput {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub seconds: f64,
    /// What went wrong, as a clause whose subject is the command.
    pub failure: Option<String>,
}

/// None if it was stopped. It gets no input, since the terminal's belongs to the dashboard.
pub fn run(command: &str, is_stopped: &dyn Fn() -> bool) -> Option<CommandOutput> {
    let mark = format!("{}-{}", std::process::id(), RUNS.fetch_add(1, Relaxed));
    let (start, mut output) = (Instant::now(), CommandOutput::default());
    let mut shell = Command::new("sh");
    shell.args(["-c", "--", command]).env(MARKER, &mark).process_group(0);
    let mut child = match shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
        Ok(child) => child,
        Err(why) => return Some(CommandOutput { failure: Some(format!("could not be started: {why}")), ..output }),
    };
    let mut pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)]
        .map(|pipe| pipe.map(fs::File::from));
    let mut status = None;
    loop {
        // A process that the command leaves behind may keep a pipe open, so its end is not waited for.
        let has_read = pump(&mut pipes, &mut output, if status.is_some() { Duration::ZERO } else { GLANCE });
        let is_too_long = output.stdout.len().max(output.stderr.len()) as u64 > MAX_BYTES;
        if is_stopped() || is_too_long {
            stop(&mut child, &mark);
            let failure = Some(format!("printed more than {}, and was stopped", bytes(MAX_BYTES)));
            return is_too_long.then_some(CommandOutput { failure, ..output });
        } else if status.is_none() {
            status = child.try_wait().transpose();
            output.seconds = start.elapsed().as_secs_f64();
        } else if !has_read {
            break;
        }
    }
    output.failure = status?.map_or_else(|why| Some(format!("could not be waited for: {why}")), exit::failure);
    Some(output)
}

/// Reads what arrives within the time. False if nothing did.
fn pump(pipes: &mut [Option<fs::File>; 2], output: &mut CommandOutput, time: Duration) -> bool {
    let mut watched: Vec<PollFd<'_>> = pipes.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
    // With both pipes closed, the end is near.
    let time = if watched.is_empty() { time / 20 } else { time };
    let outcome = poll(&mut watched, Timespec::try_from(time).ok().as_ref());
    let mut ready = watched.iter().map(|pipe| !pipe.revents().is_empty()).collect::<Vec<bool>>().into_iter();
    for (pipe, text) in pipes.iter_mut().zip([&mut output.stdout, &mut output.stderr]) {
        let mut buffer = [0; 1 << 14];
        match pipe.as_mut().filter(|_| ready.next() == Some(true)).map(|pipe| pipe.read(&mut buffer)) {
            Some(Ok(count @ 1..)) => text.extend(&buffer[..count]),
            Some(Err(why)) if why.kind() == io::ErrorKind::Interrupted => {}
            Some(_) => *pipe = None,
            None => {}
        }
    }
    outcome != Ok(0)
}

/// Asks them to end, and then kills those that have not.
fn stop(child: &mut Child, mark: &str) {
    let group = Pid::from_child(child);
    for signals in [&[Signal::TERM, Signal::CONT][..], &[Signal::KILL]] {
        let start = Instant::now();
        let mut is_first = true;
        while start.elapsed() < TIME_TO_END {
            let marked = descendants(mark);
            let is_gone = !matches!(child.try_wait(), Ok(None)) && marked.is_empty();
            // What is killed may have started another process meanwhile.
            for &signal in signals.iter().filter(|&&signal| is_first || signal == Signal::KILL) {
                let _ = kill_process_group(group, signal);
                for &process in &marked {
                    let _ = kill_process(process, signal);
                }
            }
            if is_gone {
                break;
            }
            is_first = false;
            thread::sleep(GLANCE / 4);
        }
    }
}

/// The processes that carry the mark. `timeout` and MPI launchers, for example, leave the command's process group.
/// Only Linux can tell.
fn descendants(mark: &str) -> Vec<Pid> {
    let entry = format!("{MARKER}={mark}");
    let marked = |folder: fs::DirEntry| {
        let process = Pid::from_raw(folder.file_name().to_str()?.parse().ok()?)?;
        let environment = fs::read(folder.path().join("environ")).ok()?;
        environment.split(|&byte| byte == 0).any(|variable| variable == entry.as_bytes()).then_some(process)
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(marked).collect()
}
