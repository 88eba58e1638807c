//! Ties other processes to the life of this one.
//!
//! A guard is a shell that waits for the end of a pipe which only we can write to. However we end,
//! even by SIGKILL, the system closes the pipe, and the guard kills what it was told to watch.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

pub(super) const SHELL: &str = "/bin/sh";

/// A process, or with a minus in front a group of them.
pub(super) type ProcessId = libc::pid_t;

pub(super) struct Guard(Child);

impl Guard {
    /// Watches the processes that join [`Guard::group`], and those that they start in turn.
    /// If we die, it also removes `file`.
    pub fn of_group(file: Option<&Path>) -> io::Result<Self> {
        let script = r#"read -r line; [ -z "$1" ] || rm -f -- "$1"; kill -9 0"#;
        Self::start(script, file.unwrap_or(Path::new("")).as_os_str())
    }

    /// Watches one process, which dropping the guard leaves alone.
    pub fn of_process(process: ProcessId) -> io::Result<Self> {
        Self::start(r#"read -r line; kill -9 "$1""#, process.to_string().as_ref())
    }

    fn start(script: &str, argument: &std::ffi::OsStr) -> io::Result<Self> {
        let mut command = Command::new(SHELL);
        command.args(["-c", script, "tracebound-guard"]).arg(argument).process_group(0);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Self)
    }

    pub fn group(&self) -> ProcessId {
        self.0.id() as ProcessId
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        kill(-self.group());
        let _ = self.0.wait();
    }
}

/// Kills a child, or its group. The child must not have been reaped: its id could be another's.
pub(super) fn kill(target: ProcessId) {
    // SAFETY: `kill` touches no memory of ours.
    unsafe { libc::kill(target, libc::SIGKILL) };
}

/// Waits for a child to end, and leaves it to be reaped.
pub(super) fn await_end(child: ProcessId) {
    // SAFETY: zeros are a valid `siginfo_t`, and it outlives the call.
    unsafe {
        let mut information = std::mem::zeroed();
        libc::waitid(libc::P_PID, child as _, &mut information, libc::WEXITED | libc::WNOWAIT);
    }
}
