//! Ctrl-C and requests to terminate, which wait while there is something to lose.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};

/// Signals that are handled alike.
struct Group {
    /// Whether they end the process at once, as they do if their handlers cannot be set.
    fatal: Arc<AtomicBool>,
    /// The one that came while they were not fatal, or 0.
    pending: Arc<AtomicUsize>,
}

impl Group {
    fn new(signals: impl Iterator<Item = c_int>) -> Self {
        let group = Self { fatal: Arc::new(true.into()), pending: Arc::default() };
        for signal in signals {
            let pending = Arc::clone(&group.pending);
            let _ = flag::register_conditional_default(signal, Arc::clone(&group.fatal))
                .and_then(|_| flag::register_usize(signal, pending, signal as usize));
        }
        group
    }
}

static CTRL_C: LazyLock<Group> = LazyLock::new(|| Group::new(heeded(&[SIGINT])));
static TERMINATE: LazyLock<Group> = LazyLock::new(|| {
    // Caught, it makes a write past `ulimit -f` fail like any other.
    #[cfg(unix)]
    let _ = flag::register(SIGXFSZ, Arc::default());
    Group::new(heeded(REQUESTS))
});

/// The requests to terminate: what users, shells and job schedulers send to end a process.
#[cfg(unix)]
const REQUESTS: &[c_int] = &[SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
#[cfg(not(unix))]
const REQUESTS: &[c_int] = &[SIGTERM];

/// Those that the process was not started to ignore, as `nohup` and a script's `&` start it.
/// Only Linux tells. Elsewhere they are the two that would otherwise lose most runs.
fn heeded(signals: &[c_int]) -> impl Iterator<Item = c_int> {
    static IGNORED: LazyLock<Option<u128>> = LazyLock::new(|| {
        let status = std::fs::read("/proc/self/status").ok()?;
        let status = String::from_utf8_lossy(&status);
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    });
    signals.iter().copied().filter(|&signal| match *IGNORED {
        Some(ignored) => ignored & (1 << (signal - 1)) == 0,
        None => matches!(signal, SIGINT | SIGTERM),
    })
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

/// Waits for the user. Ctrl-C does nothing, and a request to terminate takes effect as soon as
/// `tidy` has run.
pub fn waiting<T>(tidy: impl FnOnce() + Send, wait: impl FnOnce() -> T) -> T {
    let _interrupt = Interrupt::catch();
    #[cfg(unix)]
    if let Ok(mut requests) = signal_hook::iterator::Signals::new(heeded(REQUESTS)) {
        let handle = requests.handle();
        let watcher = move || {
            if let Some(signal) = requests.forever().next() {
                tidy();
                let _ = low_level::emulate_default_handler(signal);
            }
        };
        return std::thread::scope(|scope| {
            let is_watched = std::thread::Builder::new().spawn_scoped(scope, watcher).is_ok();
            let result = if is_watched { wait() } else { terminable(wait) };
            handle.close();
            result
        });
    }
    terminable(wait)
}
