//! The `pislice` command.

fn main() {}
