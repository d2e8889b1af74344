//! Stops work before it outgrows its memory.
//!
//! The machine fails softly if the system refuses to grow a run, but by then there is no room to
//! report it. Any other allocation that fails ends the process, and so does filling the computer.
//! So a run is stopped well before that, and work that will not fit is refused.

mod budget;
mod estimates;

use std::sync::Arc;

pub use budget::{Budget, GROWTH};
pub use estimates::{
    Work, room_to_debug, room_to_draw, room_to_read, room_to_report, room_to_slice,
};

use crate::Status;

/// The least that is asked of the system. Freeing less would make glibc copy the tables that grow.
const RESERVE: usize = 33 << 20;
/// The most that is asked for in one piece. Linux refuses a piece that is larger than the computer.
const PIECE: usize = 256 << 20;

/// Held during a run and freed after it, so that there is room to say why it stopped and to save it.
const BALLAST: usize = 4 << 20;

pub const REFUSED: &str = "the system has no more memory for it";

pub fn ballast() -> Vec<u8> {
    let mut ballast = Vec::new();
    let _ = ballast.try_reserve_exact(BALLAST);
    std::hint::black_box(ballast)
}

/// Asks for the memory and gives it back untouched.
fn is_available(bytes: usize) -> bool {
    let count = bytes.div_ceil(PIECE);
    let mut pieces = vec![Vec::<u8>::new(); count];
    std::hint::black_box(&mut pieces)
        .iter_mut()
        .all(|it| it.try_reserve_exact(bytes / count).is_ok())
}

/// Rust meets a failed allocation by saying so and aborting. This makes that an ordinary failure,
/// with no core dump.
pub fn fail_when_exhausted() {
    let (abort, always) = (signal_hook::consts::SIGABRT, Arc::new(true.into()));
    let _ = signal_hook::flag::register_conditional_shutdown(abort, Status::Failed as i32, always);
}
