//! How much memory the process has, and how much it may have.

use std::fs;
use std::path::Path;

const DEFAULT_CAP: usize = 2 << 30;

/// The bytes that the process holds in main memory.
pub(crate) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// 2 GiB, or less where the system would end the process before that.
pub(crate) fn default_cap() -> usize {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let control_group = least_limit(&groups, Path::new("/sys/fs/cgroup"));
    let machine = [control_group, physical()].into_iter().flatten().map(|bytes| bytes / 4 * 3);
    // A growing array holds address space for up to three times its contents.
    machine.chain(address_space().map(|bytes| bytes / 5)).fold(DEFAULT_CAP, usize::min)
}

/// The least limit on these control groups, or on any that they are nested in.
fn least_limit(groups: &str, mount: &Path) -> Option<usize> {
    let limit_along = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        // A container may see its own group as the root, under whatever path the list gives.
        let limits = Path::new(path.trim_start_matches('/')).ancestors();
        let limits =
            limits.filter_map(|group| fs::read_to_string(root.join(group).join(file)).ok());
        limits.filter_map(|bytes| bytes.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit_along).min()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_path_of_a_control_group_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory.max", "9000\n"),
            ("slurm/job:1/memory.max", "3000\n"),
            ("slurm/job:1/step/memory.max", "max\n"),
            ("slurm/job:1/step/task/memory.max", "5000\n"),
            ("slurm/job:2/memory.max", "1000\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/slurm/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let limit = |groups| least_limit(groups, mount.path());
        assert_eq!(limit("0::/slurm/job:1/step/task\n"), Some(3000));
        assert_eq!(limit("0::/hidden/by/a/container\n"), Some(9000));
        assert_eq!(limit("5:cpu:/slurm/job:2\n4:blkio,memory:/slurm/job\n0::/\n"), Some(2000));
        assert_eq!(limit(""), None);
    }
}
