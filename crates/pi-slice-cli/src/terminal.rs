//! Colour, width, progress, and the state that the terminal is left in.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pi_report::Style;
#[cfg(unix)]
use rustix::termios;
use terminal_size::{Height, Width, terminal_size_of};

/// The choice of colour follows `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`.
fn style(choice: ColorChoice, size: Option<(Width, Height)>) -> Style {
    let style = Style::default().colour(choice != ColorChoice::Never);
    size.map_or(style, |(Width(columns), _)| style.width(columns.into()))
}

pub fn stdout_style() -> Style {
    style(AutoStream::choice(&io::stdout()), terminal_size_of(io::stdout()))
}

pub fn stderr_style() -> Style {
    style(AutoStream::choice(&io::stderr()), terminal_size_of(io::stderr()))
}

/// Unlike `eprint!`, it does not panic if standard error is closed.
pub fn eprint(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// The settings of the terminal on standard input, which a line editor changes while it reads.
pub struct Mode(#[cfg(unix)] Option<termios::Termios>);

impl Mode {
    pub fn now() -> Self {
        Self(
            #[cfg(unix)]
            termios::tcgetattr(io::stdin()).ok(),
        )
    }

    /// Puts them back, if they have changed.
    pub fn restore(&self) {
        #[cfg(unix)]
        if let (Some(then), Some(now)) = (&self.0, Self::now().0)
            && then.local_modes != now.local_modes
        {
            const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l\n";
            let _ = termios::tcsetattr(io::stdin(), termios::OptionalActions::Now, then);
            let _ = io::stdout().write_all(BRACKETED_PASTE_OFF);
        }
    }
}

/// Drops what was typed and is not yet read.
pub fn discard_input() {
    #[cfg(unix)]
    let _ = termios::tcflush(io::stdin(), termios::QueueSelector::IFlush);
}

/// Quick work shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// A line on standard error, if that is a terminal. It is cleared when this is dropped.
pub struct Progress {
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new() -> Self {
        Self { due: io::stderr().is_terminal().then(|| Instant::now() + PATIENCE), bar: None }
    }

    pub fn update(&mut self, message: impl FnOnce() -> String) {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            self.due = Some(Instant::now() + TICK);
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{spinner} {wide_msg}");
                let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
                ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear)
            });
            bar.set_message(message());
            bar.tick();
        }
    }
}

/// Shows a message during work that cannot say how far it has got.
pub fn during<T>(message: &str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, done) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // Without a thread there is no message, and the work is done all the same.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut progress = Progress::new();
            while done.recv_timeout(TICK) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                progress.update(|| message.to_owned());
            }
        });
        let _working = working;
        work()
    })
}
