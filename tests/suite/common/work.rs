//! Gives a command a fixed amount of work, where it would otherwise go on until its time limit.
//!
//! A short `--timeout` would not do: on a busy machine it runs out before anything has been tried.

use std::fs::{self, File};
use std::process::Command;
use std::time::Duration;

use super::{Folder, Output};

/// Interrupts the command once it and its solvers have used these seconds of processor time.
pub fn after_work(command: &mut Command, seconds: f64) -> Output {
    let folder = Folder::new();
    let file = |name| File::create(folder.path(name)).unwrap();
    let mut child = command.stdout(file("out")).stderr(file("err")).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        if processor_seconds(child.id(), &processes()) >= seconds {
            // SAFETY: it only sends a signal, to a child that has not been reaped.
            unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
            break;
        }
        std::thread::sleep(Duration::from_millis(30));
    }
    let status = child.wait().unwrap();
    let [stdout, stderr] = ["out", "err"].map(|name| folder.read(name).into_bytes());
    let output = Output::from(std::process::Output { status, stdout, stderr });
    assert!(!output.stdout.contains("internal error"), "{output:#?}");
    output
}

/// Runs `check --json` on a program with these flags, for so many seconds of processor time.
pub fn check_for(seconds: f64, program: &str, flags: &[&str]) -> Output {
    let folder = Folder::new().with("program.ml", program);
    let arguments = ["check", "program.ml", "--json", "--timeout", "600"];
    after_work(folder.command().args(arguments).args(flags), seconds)
}

struct Process {
    id: u32,
    parent: u32,
    /// Its own, and those of the children that it has reaped.
    ticks: u64,
}

fn processes() -> Vec<Process> {
    let read = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let line = fs::read_to_string(entry.path().join("stat")).ok()?;
        let fields = Vec::from_iter(line.rsplit_once(") ")?.1.split(' '));
        let ticks = fields[11..15].iter().map(|field| field.parse::<u64>().unwrap()).sum();
        Some(Process { id, parent: fields[1].parse().unwrap(), ticks })
    };
    fs::read_dir("/proc").expect("the tests run on Linux").flatten().filter_map(read).collect()
}

fn processor_seconds(id: u32, all: &[Process]) -> f64 {
    // SAFETY: `sysconf` only reads a setting.
    let ticks_in_a_second = unsafe { libc::sysconf(libc::_SC_CLK_TCK) } as f64;
    let own = all.iter().filter(|it| it.id == id).map(|it| it.ticks as f64 / ticks_in_a_second);
    let children = all.iter().filter(|it| it.parent == id).map(|it| processor_seconds(it.id, all));
    own.chain(children).sum()
}
