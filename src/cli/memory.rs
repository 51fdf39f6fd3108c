//! Ends a command that runs out of memory with an error, where Rust would abort or Linux would kill.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::support::output::remove_unfinished_files;

/// How often [`MemoryWatch::check`] should be called.
pub const CHECK_INTERVAL: Duration = Duration::from_millis(25);
/// The share of the memory that a command may take. The rest is for what it takes between two checks.
const USABLE_SHARE: f64 = 0.95;

/// The system's allocator, except that a failure ends the process with an error and exit status 2.
/// The hook that would do the same without an allocator is not stable.
#[derive(Debug)]
pub struct ExitWhenExhausted;

#[inline]
fn or_exit(allocated: *mut u8) -> *mut u8 {
    if allocated.is_null() { exit_exhausted() } else { allocated }
}

// SAFETY: each call is passed on to `System` unchanged, and nothing here unwinds.
#[expect(unsafe_code)]
unsafe impl GlobalAlloc for ExitWhenExhausted {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        or_exit(unsafe { System.realloc(old, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { System.dealloc(old, layout) }
    }
}

/// It must not allocate. A repository needs no cleaning up, since it survives a kill at any point.
#[cold]
fn exit_exhausted() -> ! {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    if IS_EXITING.swap(true, Ordering::SeqCst) {
        // Another thread is at it. If this is the same thread again, the wait ends too.
        std::thread::sleep(Duration::from_secs(2));
    } else {
        _ = io::stderr().write_all(
            b"error: there is not enough memory for this job\n\
              hint: Allow the process more memory, or give it fewer files or a narrower query.\n",
        );
        remove_unfinished_files();
    }
    std::process::exit(2)
}

/// Linux grants more memory than it has, and kills a process that then uses too much. This notices
/// that coming. On other systems it does nothing.
pub struct MemoryWatch {
    limit: Option<u64>,
}

impl MemoryWatch {
    pub fn new() -> Self {
        Self { limit: memory_limit(Path::new("/")) }
    }

    pub fn check(&self) {
        let Some(limit) = self.limit else { return };
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let used: u64 =
            ["RssAnon:", "VmSwap:"].into_iter().filter_map(|name| bytes_of(&status, name)).sum();
        if used as f64 > limit as f64 * USABLE_SHARE {
            exit_exhausted();
        }
    }
}

/// Reads a line such as `MemTotal:  2048 kB`.
fn bytes_of(table: &str, name: &str) -> Option<u64> {
    let line = table.lines().find_map(|line| line.strip_prefix(name))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The bytes that the machine and this process's control groups allow, with swap.
fn memory_limit(root: &Path) -> Option<u64> {
    let machine = fs::read_to_string(root.join("proc/meminfo")).ok()?;
    let mut limit = bytes_of(&machine, "MemTotal:")?;
    for line in fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default().lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        // The limit of each group above this one holds too.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let stated =
                fs::read_to_string(root.join(mount).join(group).join(file)).unwrap_or_default();
            limit = limit.min(stated.trim().parse().unwrap_or(u64::MAX));
        }
    }
    Some(limit + bytes_of(&machine, "SwapTotal:").unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_the_lowest_of_the_machine_and_the_enclosing_groups() {
        let root = tempfile::tempdir().unwrap();
        let limit_after_writing = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            memory_limit(root.path())
        };
        assert_eq!(limit_after_writing("proc/self/cgroup", "4:memory:/old\n0::/ci/job\n"), None);
        assert_eq!(
            limit_after_writing("proc/meminfo", "MemTotal:  8 kB\nSwapTotal:  1 kB\n"),
            Some(9216)
        );
        assert_eq!(limit_after_writing("sys/fs/cgroup/ci/job/memory.max", "max\n"), Some(9216));
        assert_eq!(limit_after_writing("sys/fs/cgroup/ci/memory.max", "4000\n"), Some(5024));
        assert_eq!(
            limit_after_writing("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "1000\n"),
            Some(2024)
        );
    }
}
