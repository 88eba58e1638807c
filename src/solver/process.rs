//! Runs a program to its end, within a budget.
//!
//! Invariant: when [`run`] returns or tracebound dies, the program and all that it started are dead.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::excerpt;
use super::guard::{Guard, ProcessId, kill};
use crate::base::budget::{Budget, Exhausted};
use crate::base::file::describe;
use crate::base::meter::time_of_process;

/// The most that a program may write to each of its two streams.
pub(crate) const OUTPUT_BYTES: u64 = 16 << 20;

const POLL_INTERVAL: Duration = Duration::from_millis(2);
const MEMORY_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub(crate) struct Finished {
    pub end: End,
    pub stdout: String,
    pub stderr: String,
    pub wall_time: Duration,
    /// Of the program and of the children that it waited for.
    pub cpu_time: Duration,
    /// In bytes.
    pub peak_memory: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Exited(ExitStatus),
    /// Killed because the budget ended, or because its processes together passed the budget's memory.
    Stopped(Exhausted),
    /// Killed for writing more than [`OUTPUT_BYTES`].
    Flooded,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        matches!(self.end, End::Exited(status) if status.success())
    }

    /// The start of what it has written, errors first.
    pub(super) fn said(&self) -> String {
        excerpt(&format!("{} {}", self.stderr, self.stdout))
    }
}

/// `input` is a temporary file: the program's standard input, which is removed if tracebound dies.
/// An error says what the system has refused.
pub(crate) fn run(
    command: Command,
    input: Option<&Path>,
    budget: &Budget,
) -> Result<Finished, String> {
    // Unlike pipes, files need no reader, and a grandchild that keeps one open holds nobody up.
    let output = || tempfile::tempfile().map_err(no_temporary_file);
    let program = command.get_program().display().to_string();
    run_into([output()?, output()?], command, input, budget)
        .map_err(|error| format!("cannot run `{program}`: {}", describe(&error)))
}

pub(super) fn no_temporary_file(error: io::Error) -> String {
    let folder = std::env::temp_dir();
    format!("cannot write to the temporary folder `{}`: {}", folder.display(), describe(&error))
}

fn run_into(
    outputs: [File; 2],
    mut command: Command,
    input: Option<&Path>,
    budget: &Budget,
) -> io::Result<Finished> {
    let guard = Guard::of_group(input)?;
    command.stdin(input.map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from));
    command.stdout(outputs[0].try_clone()?).stderr(outputs[1].try_clone()?);
    let started = Instant::now();
    let child = command.process_group(guard.group()).spawn()?.id() as ProcessId;

    let mut measured = Instant::now();
    let (mut peak_memory, mut charged) = (0, Duration::ZERO);
    let mut charge_up_to = |total: Duration| {
        let more = total.saturating_sub(charged);
        budget.charge(more);
        charged += more;
        more
    };
    let (end, usage) = loop {
        if let Some((status, usage)) = reap(child, libc::WNOHANG)? {
            break (End::Exited(status), Some(usage));
        }
        if measured.elapsed() >= MEMORY_INTERVAL {
            let members = members_of(guard.group());
            peak_memory = peak_memory.max(members.iter().copied().map(memory_of).sum());
            let more = charge_up_to(members.iter().copied().filter_map(time_of_process).sum());
            // One that sleeps, or has another machine do the work, must still use up its turn.
            if more < measured.elapsed() / 2 && !members.into_iter().any(is_runnable) {
                budget.charge(measured.elapsed().saturating_sub(more));
            }
            measured = Instant::now();
        }
        if let Some(end) = reason_to_kill(budget, peak_memory, &outputs) {
            kill(-guard.group());
            kill(child);
            break (end, reap(child, 0)?.map(|(_, usage)| usage));
        }
        std::thread::sleep(POLL_INTERVAL);
    };
    let wall_time = started.elapsed();
    drop(guard);

    let end = if outputs.iter().any(is_flooded) { End::Flooded } else { end };
    let [stdout, stderr] = outputs.map(read_from_start);
    let usage = usage.unwrap_or_default();
    charge_up_to(usage.cpu_time);
    let peak_memory = peak_memory.max(usage.peak_memory);
    Ok(Finished {
        end,
        stdout: stdout?,
        stderr: stderr?,
        wall_time,
        cpu_time: usage.cpu_time,
        peak_memory,
    })
}

fn reason_to_kill(budget: &Budget, memory: usize, outputs: &[File]) -> Option<End> {
    match budget.status() {
        Err(reason) => Some(End::Stopped(reason)),
        Ok(()) if memory > budget.memory() => Some(End::Stopped(Exhausted::Memory)),
        Ok(()) => outputs.iter().any(is_flooded).then_some(End::Flooded),
    }
}

fn is_flooded(output: &File) -> bool {
    output.metadata().is_ok_and(|metadata| metadata.len() > OUTPUT_BYTES)
}

fn read_from_start(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[derive(Default)]
struct Usage {
    cpu_time: Duration,
    peak_memory: usize,
}

/// Collects a child that has ended. The standard library's `wait` does not tell what it used.
fn reap(child: ProcessId, flags: libc::c_int) -> io::Result<Option<(ExitStatus, Usage)>> {
    let mut status = 0;
    // SAFETY: zeros are a valid `rusage`.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to locals that outlive the call.
    match unsafe { libc::wait4(child, &mut status, flags, &mut usage) } {
        0 => Ok(None),
        -1 => match io::Error::last_os_error() {
            error if error.kind() == io::ErrorKind::Interrupted => reap(child, flags),
            error => Err(error),
        },
        _ => {
            let time =
                |it: libc::timeval| Duration::new(it.tv_sec as u64, it.tv_usec as u32 * 1000);
            let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
            let cpu_time = time(usage.ru_utime) + time(usage.ru_stime);
            let peak_memory = usage.ru_maxrss as usize * unit;
            Ok(Some((ExitStatus::from_raw(status), Usage { cpu_time, peak_memory })))
        }
    }
}

/// None on a system without `/proc`.
fn members_of(group: ProcessId) -> Vec<ProcessId> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let processes = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    // SAFETY: `getpgid` touches no memory of ours.
    processes.filter(|&process| unsafe { libc::getpgid(process) } == group).collect()
}

/// Whether one of its threads has a processor, or waits for one or for the disk.
fn is_runnable(process: ProcessId) -> bool {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let mut lines = threads.filter_map(|it| fs::read_to_string(it.path().join("stat")).ok());
    lines.any(|line| line.rsplit_once(") ").is_some_and(|(_, rest)| rest.starts_with(['R', 'D'])))
}

/// A limit on the address space would be simpler, but a JVM reserves far more than it uses.
pub(super) fn memory_of(process: ProcessId) -> usize {
    let sizes = fs::read_to_string(format!("/proc/{process}/statm")).unwrap_or_default();
    let pages: usize = sizes.split(' ').nth(1).and_then(|it| it.parse().ok()).unwrap_or(0);
    // SAFETY: `sysconf` touches no memory of ours.
    pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::guard::SHELL;

    fn shell(script: &str, seconds: u64, memory: usize) -> Finished {
        let mut command = Command::new(SHELL);
        command.args(["-c", script]);
        run(command, None, &Budget::new(Duration::from_secs(seconds), memory)).unwrap()
    }

    #[test]
    fn output_and_status_are_kept() {
        let finished = shell("echo out; echo err >&2; exit 3", 60, 1 << 30);
        assert_eq!((&*finished.stdout, &*finished.stderr), ("out\n", "err\n"));
        assert!(matches!(finished.end, End::Exited(status) if status.code() == Some(3)));
        assert!(finished.peak_memory > 0);
    }

    #[test]
    fn the_deadline_holds_against_a_program_that_ignores_signals() {
        assert_eq!(shell("trap '' TERM; sleep 100", 1, 1 << 30).end, End::Stopped(Exhausted::Time));
    }

    #[test]
    fn endless_output_is_cut() {
        assert_eq!(shell("yes", 60, 1 << 30).end, End::Flooded);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_memory_of_grandchildren_counts() {
        let hoard = "head -c 200000000 /dev/zero | tail -c 200000000 | sleep 100";
        assert_eq!(shell(hoard, 60, 50 << 20).end, End::Stopped(Exhausted::Memory));
    }
}
