//! Runs the real binary on files in a scratch folder.

mod benchmark;
mod number;
mod output;
mod work;

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::os::fd::FromRawFd;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::ptr::null_mut;
use std::sync::LazyLock;

pub use benchmark::Benchmark;
pub use number::{Number, is_precise, number};
pub use output::Output;
pub use work::{after_work, check_for};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The binary, to be run in the repository's root, with no colour and no input.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tracebound"));
    command
        .current_dir(ROOT)
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR")
        .stdin(Stdio::null());
    command
}

/// Runs the binary in the repository's root.
pub fn tracebound(arguments: &[impl AsRef<OsStr>]) -> Output {
    Output::of(command().args(arguments))
}

/// Runs `check --json` on a program with these flags.
pub fn check(program: &str, flags: &[&str]) -> Output {
    Folder::new().with("program.ml", program).check("program.ml", flags)
}

/// The installed Z3. It is looked up once, since listing the solvers starts each of them.
pub fn z3() -> &'static Path {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
        let solvers = tracebound(&["solvers", "--json"]).json();
        let spacer = solvers.as_array().unwrap().iter().find(|solver| solver["name"] == "spacer");
        spacer.unwrap()["path"].as_str().expect("`make solvers` installs Z3").into()
    });
    &PATH
}

/// A value for `PATH` by which a shell finds the binary, and then what is in `others`.
pub fn search_path(others: &[&Path]) -> OsString {
    let binaries = Path::new(env!("CARGO_BIN_EXE_tracebound")).parent().unwrap();
    let first = [binaries].into_iter().chain(others.iter().copied()).map(Path::to_owned);
    env::join_paths(first.chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap()
}

/// A pseudo-terminal: the screen to read from, and the device for a process to write to.
pub fn terminal() -> (File, File) {
    let (mut screen, mut device) = (0, 0);
    // SAFETY: the call writes two new descriptors, and each then gets one owner.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(screen), File::from_raw_fd(device))
    }
}

/// A scratch folder, which is removed when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary, to be run in this folder.
    pub fn command(&self) -> Command {
        let mut command = command();
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        Output::of(self.command().args(arguments))
    }

    pub fn check(&self, file: &str, flags: &[&str]) -> Output {
        self.run(&[&["check", file, "--json"], flags].concat())
    }
}
