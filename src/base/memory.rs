//! How much memory the process has, and how much it may have.

const DEFAULT_CAP: usize = 2 << 30;

/// The bytes that the process holds in main memory.
pub(crate) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// 2 GiB, or less where the system would end the process before that.
pub(crate) fn default_cap() -> usize {
    let control_group = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
    let control_group = control_group.and_then(|bytes| bytes.trim().parse::<usize>().ok());
    // A growing array holds address space for up to three times its contents.
    let caps = [control_group.map(|bytes| bytes / 4 * 3), address_space().map(|bytes| bytes / 5)];
    caps.into_iter().flatten().fold(DEFAULT_CAP, usize::min)
}

/// The limit that `ulimit -v` has set.
#[cfg(unix)]
pub(crate) fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a live `rlimit`, which is all that the call writes.
    let status = unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    usize::try_from(limit.rlim_cur)
        .ok()
        .filter(|_| status == 0 && limit.rlim_cur != libc::RLIM_INFINITY)
}

#[cfg(not(unix))]
pub(crate) fn address_space() -> Option<usize> {
    None
}
