//! Ends a job that does not fit in memory with an error, where Rust would abort or Linux would kill it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::RefCell;
use std::io::Write;
use std::path::Path;

use trundle_files::input_name;

/// A smaller request is not checked first: that costs more than it does, and the check itself makes some.
const LARGE_BYTES: usize = 32 << 20;

thread_local! {
    static JOB: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Names the file that this thread is working on.
pub fn begin_job(input: &Path) {
    JOB.set(input_name(input));
}

struct Checked;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

// SAFETY: each call is passed to the system's allocator, or does not return.
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's.
        granted(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's.
        granted(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's.
        granted(size.saturating_sub(layout.size()), || unsafe { System.realloc(old, layout, size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        // SAFETY: the caller's.
        unsafe { System.dealloc(old, layout) }
    }
}

fn granted(bytes: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let is_too_much =
        bytes >= LARGE_BYTES && spare_bytes().is_some_and(|spare| bytes as u64 > spare);
    let place = if is_too_much { std::ptr::null_mut() } else { allocate() };
    if place.is_null() {
        give_up(bytes);
    }
    place
}

/// What the machine, and the container if there is one, can still give. Linux grants more than that,
/// and kills the program that uses it. Other systems refuse, and have none of these files.
fn spare_bytes() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let entry = |text: &str, name: &str| {
        Some(1024 * text.split_once(name)?.1.split_whitespace().next()?.parse::<u64>().ok()?)
    };
    let machine = read("/proc/meminfo")?;
    let swap = entry(&machine, "SwapFree:")?;
    let container = || {
        let limit: u64 = read("/sys/fs/cgroup/memory.max")?.trim().parse().ok()?;
        Some(limit.saturating_sub(entry(&read("/proc/self/status")?, "VmRSS:")?))
    };
    Some(swap + entry(&machine, "MemAvailable:")?.min(container().unwrap_or(u64::MAX)))
}

/// An allocator may not unwind, so this ends the whole run.
fn give_up(bytes: usize) -> ! {
    let _ = JOB.try_with(|job| {
        let name = job.try_borrow().ok().filter(|name| !name.is_empty());
        writeln!(
            std::io::stderr(),
            "error: {}: there is not enough memory for it, which needs at least {} MB more; try a shorter part or fewer channels",
            name.as_deref().map_or("the job", String::as_str),
            bytes.div_ceil(1 << 20)
        )
    });
    let _held = trundle_files::remove_unfinished();
    std::process::exit(1)
}
