//! Reads the numbers, times, places and settings that are typed on the command line or in the debugger.

use std::time::Duration;

use pi_machine::StepId;
use pi_machine::model::Position;

pub fn count(text: &str) -> Result<usize, &'static str> {
    text.replace('_', "")
        .parse()
        .map_err(|_| "expected a whole number, such as 1000000 or 1_000_000")
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    Some(count(text)?).filter(|&n| n > 0).ok_or("expected 1 or more")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let time = number.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds above 0, such as 10 or 0.5")
}

pub fn step(text: &str) -> Result<StepId, &'static str> {
    match count(text)? {
        0 => Err("steps count from 1"),
        number => StepId::from_number(number).ok_or("no run is that long"),
    }
}

pub fn position(text: &str) -> Result<Position, &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|&n| n > 0);
    let (line, column) = text.split_once(':').unwrap_or_default();
    let (line, column) =
        number(line).zip(number(column)).ok_or("expected LINE:COL, both from 1, such as 3:14")?;
    Ok(Position { line, column })
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name and a value, as in N=5")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
