//! Ctrl-C and requests to terminate, which wait while there is something to lose.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// Signals that are handled alike.
struct Group {
    /// Whether they end the process at once, as they do if their handlers cannot be set.
    fatal: Arc<AtomicBool>,
    /// The one that came while they were not fatal, or 0.
    pending: Arc<AtomicUsize>,
}

impl Group {
    fn new(signals: impl IntoIterator<Item = c_int>) -> Self {
        let group = Self { fatal: Arc::new(true.into()), pending: Arc::default() };
        for signal in signals {
            let pending = Arc::clone(&group.pending);
            let _ = flag::register_conditional_default(signal, Arc::clone(&group.fatal))
                .and_then(|_| flag::register_usize(signal, pending, signal as usize));
        }
        group
    }
}

static CTRL_C: LazyLock<Group> = LazyLock::new(|| Group::new([SIGINT]));
static TERMINATE: LazyLock<Group> = LazyLock::new(|| {
    // Caught, it makes a write past `ulimit -f` fail like any other.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    Group::new([SIGTERM].into_iter().chain(hang_up()))
});

/// SIGHUP, if it is known not to be ignored: a handler would undo `nohup`.
fn hang_up() -> Option<c_int> {
    const SIGHUP: c_int = 1;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    let ignored = u128::from_str_radix(ignored.trim(), 16).ok()?;
    (ignored & (1 << (SIGHUP - 1)) == 0).then_some(SIGHUP)
}

/// While this lives, a signal is a request to stop. One that asks to terminate takes effect when
/// the outermost of these is dropped.
pub struct Interrupt {
    is_outermost: bool,
}

impl Interrupt {
    pub fn catch() -> Self {
        TERMINATE.fatal.store(false, SeqCst);
        Self { is_outermost: CTRL_C.fatal.swap(false, SeqCst) }
    }

    pub fn is_requested(&self) -> bool {
        CTRL_C.pending.load(SeqCst) != 0 || TERMINATE.pending.load(SeqCst) != 0
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        if self.is_outermost {
            CTRL_C.fatal.store(true, SeqCst);
            CTRL_C.pending.store(0, SeqCst);
            TERMINATE.fatal.store(true, SeqCst);
            if let signal @ 1.. = TERMINATE.pending.load(SeqCst) {
                let _ = low_level::emulate_default_handler(signal as c_int);
            }
        }
    }
}

/// Does work that another process can hold up for ever, so that a request to terminate must not wait.
pub fn terminable<T>(work: impl FnOnce() -> T) -> T {
    let was_fatal = TERMINATE.fatal.swap(true, SeqCst);
    let result = work();
    TERMINATE.fatal.store(was_fatal, SeqCst);
    result
}
