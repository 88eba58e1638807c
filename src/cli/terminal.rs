//! Standard output and error: results, messages, the progress line and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::{Status, numbers};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::describe;
use crate::base::render::harmless;
use crate::engine::board::shared::{Record, SharedRecord};
use crate::pipeline::Error;
use crate::pipeline::supervisor::Watcher;

const SHOW_PROGRESS_AFTER: Duration = Duration::from_secs(1);
const REDRAW_EVERY: Duration = Duration::from_millis(100);
/// After this, the process ends even if its output is blocked.
const TO_ANSWER_INTERRUPT: Duration = Duration::from_secs(3);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Writes a result exactly as it is.
pub(super) fn print(text: &str) -> Result<(), Error> {
    write(io::stdout().lock(), text)
}

/// Writes a result, in colour only if that is wanted.
pub(super) fn print_styled(text: &str) -> Result<(), Error> {
    write(anstream::stdout().lock(), text)
}

fn write(mut out: impl Write, text: &str) -> Result<(), Error> {
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // A reader that has left, as `head` does, has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let message = format!("cannot write to standard output: {}", describe(&error));
            Err(Error::placeless(Diagnostic::new(message)))
        }
        _ => Ok(()),
    }
}

/// Writes a message to standard error. If that fails, there is nowhere left to say so.
pub(super) fn tell(message: &str) {
    _ = writeln!(anstream::stderr().lock(), "{message}");
}

fn catch_interrupts() {
    // SAFETY: this only ignores a signal, and below restores what the process was started with.
    #[cfg(unix)]
    let on_hangup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    // If there can be no handler, Ctrl-C just ends the process as usual.
    _ = ctrlc::set_handler(|| {
        INTERRUPTED.store(true, Ordering::Relaxed);
        std::thread::sleep(TO_ANSWER_INTERRUPT);
        std::process::exit(Status::Unknown as i32);
    });
    // SAFETY: as above. The handler takes hangups too, which would undo `nohup`.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGHUP, on_hangup);
    }
}

/// Follows the work on standard error.
pub(super) struct Terminal {
    line: Option<ProgressBar>,
    /// When to draw next; never, if standard error is not a terminal.
    draw_at: Option<Duration>,
}

impl Terminal {
    /// From here on, Ctrl-C ends the work and not the process.
    pub fn new() -> Self {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(catch_interrupts);
        Self { line: None, draw_at: io::stderr().is_terminal().then_some(SHOW_PROGRESS_AFTER) }
    }

    fn tell(&self, message: &str) {
        match &self.line {
            Some(line) => line.suspend(|| tell(message)),
            None => tell(message),
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.line.iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Watcher for Terminal {
    fn warn(&mut self, warning: &str) {
        self.tell(&format!("{warning}\n"));
    }

    fn log(&mut self, line: &str) {
        line.lines().for_each(|line| self.tell(&harmless(line)));
    }

    fn progress(&mut self, shared: &SharedRecord, elapsed: Duration) {
        if self.draw_at.is_none_or(|moment| elapsed < moment) {
            return;
        }
        self.draw_at = Some(elapsed + REDRAW_EVERY);
        let status = format!("{} s  {}", elapsed.as_secs(), status(&shared.record()));
        let style = ProgressStyle::with_template("{wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        self.line
            .get_or_insert_with(|| ProgressBar::no_length().with_style(style))
            .set_message(harmless(&status));
    }

    fn is_interrupted(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

fn status(record: &Record) -> String {
    let Some(findings) = record.findings.as_ref().filter(|_| !record.engines.is_empty()) else {
        return record.stage.to_owned();
    };
    let running = record.engines.iter().filter(|(_, report)| report.is_running);
    running.fold(
        numbers::interval(findings.objective, &findings.bounds),
        |status, (engine, report)| match &report.progress {
            Some(progress) => format!("{status}  {}: {progress}", engine.name()),
            None => format!("{status}  {}", engine.name()),
        },
    )
}
