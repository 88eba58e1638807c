//! How much memory the process has, and how much it may have.

const DEFAULT_CAP: usize = 2 << 30;
const CONTROL_GROUP_LIMITS: [&str; 2] =
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];

/// The bytes that the process holds in main memory.
pub(crate) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// 2 GiB, or less where the system would end the process before that.
pub(crate) fn default_cap() -> usize {
    let control_group =
        CONTROL_GROUP_LIMITS.iter().find_map(|path| std::fs::read_to_string(path).ok());
    let control_group = control_group.and_then(|bytes| bytes.trim().parse::<usize>().ok());
    let machine = [control_group, physical()].into_iter().flatten().map(|bytes| bytes / 4 * 3);
    // A growing array holds address space for up to three times its contents.
    machine.chain(address_space().map(|bytes| bytes / 5)).fold(DEFAULT_CAP, usize::min)
}

/// The largest stack that the system will grant each of our threads, though it is hardly touched.
pub(super) fn largest_stack() -> usize {
    let caps = [physical().map(|bytes| bytes / 2), address_space().map(|bytes| bytes / 16)];
    caps.into_iter().flatten().fold(usize::MAX, usize::min)
}

#[cfg(unix)]
fn physical() -> Option<usize> {
    // SAFETY: the call only reads a setting.
    let setting = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
    setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
}

#[cfg(not(unix))]
fn physical() -> Option<usize> {
    None
}

/// The limit that `ulimit -v` has set.
#[cfg(unix)]
fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a live `rlimit`, which is all that the call writes.
    let status = unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    usize::try_from(limit.rlim_cur)
        .ok()
        .filter(|_| status == 0 && limit.rlim_cur != libc::RLIM_INFINITY)
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}
