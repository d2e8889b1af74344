//! Run files. `docs/run-file.md` gives the format, which every later release must go on reading.

mod read;
mod write;

const MAGIC: &str = "pislice run ";
