//! Counts the processor time of one thread and of the solvers that work for it.
//!
//! Only Linux lets a thread read the clock of another. Elsewhere a meter counts the time for which
//! its thread has not been suspended.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How soon a suspended thread notices that it may go on.
const WAKING: Duration = Duration::from_millis(2);

#[derive(Debug)]
pub(crate) struct Meter {
    /// The thread's clock, and its first reading.
    clock: Option<(Clock, Duration)>,
    started: Instant,
    /// These three are in nanoseconds. The last reading of the clock outlasts the thread.
    own: AtomicU64,
    of_solvers: AtomicU64,
    suspended_for: AtomicU64,
    is_suspended: AtomicBool,
}

impl Meter {
    pub(super) fn of_this_thread() -> Self {
        Self {
            clock: Clock::of_this_thread().and_then(|clock| Some((clock, clock.read()?))),
            started: Instant::now(),
            own: AtomicU64::new(0),
            of_solvers: AtomicU64::new(0),
            suspended_for: AtomicU64::new(0),
            is_suspended: AtomicBool::new(false),
        }
    }

    pub fn spent(&self) -> Duration {
        let load = |nanoseconds: &AtomicU64| Duration::from_nanos(nanoseconds.load(Relaxed));
        let Some((clock, first)) = self.clock else {
            return self.started.elapsed().saturating_sub(load(&self.suspended_for));
        };
        if let Some(reading) = clock.read() {
            self.own.fetch_max(reading.saturating_sub(first).as_nanos() as u64, Relaxed);
        }
        load(&self.own) + load(&self.of_solvers)
    }

    /// While this is set, the thread stands still at its next look at its budget.
    pub fn set_suspended(&self, is_suspended: bool) {
        self.is_suspended.store(is_suspended, Relaxed);
    }

    pub(super) fn charge(&self, time: Duration) {
        self.of_solvers.fetch_add(time.as_nanos() as u64, Relaxed);
    }

    pub(super) fn wait_while_suspended(&self, is_over: impl Fn() -> bool) {
        while self.is_suspended.load(Relaxed) && !is_over() {
            let since = Instant::now();
            std::thread::sleep(WAKING);
            self.suspended_for.fetch_add(since.elapsed().as_nanos() as u64, Relaxed);
        }
    }
}

/// The processor time of all threads of a process that has not been reaped.
pub(crate) fn time_of_process(process: libc::pid_t) -> Option<Duration> {
    Clock::of_process(process)?.read()
}

#[derive(Clone, Copy, Debug)]
struct Clock(libc::clockid_t);

impl Clock {
    fn read(self) -> Option<Duration> {
        // SAFETY: zeros are a valid `timespec`, and it outlives the call.
        let (status, time) = unsafe {
            let mut time: libc::timespec = std::mem::zeroed();
            (libc::clock_gettime(self.0, &mut time), time)
        };
        (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
    }
}

#[cfg(target_os = "linux")]
impl Clock {
    fn of_this_thread() -> Option<Self> {
        let mut id = 0;
        // SAFETY: the thread is alive, and `id` outlives the call.
        (unsafe { libc::pthread_getcpuclockid(libc::pthread_self(), &mut id) } == 0)
            .then_some(Self(id))
    }

    fn of_process(process: libc::pid_t) -> Option<Self> {
        let mut id = 0;
        // SAFETY: `id` outlives the call.
        (unsafe { libc::clock_getcpuclockid(process, &mut id) } == 0).then_some(Self(id))
    }
}

#[cfg(not(target_os = "linux"))]
impl Clock {
    fn of_this_thread() -> Option<Self> {
        None
    }

    fn of_process(_: libc::pid_t) -> Option<Self> {
        None
    }
}
