//! `cargo xtask check-page`: sends the HTML page mouse and key events. What it then highlights must
//! be what `pislice` answers in JSON.

mod browser;
mod cases;
mod compare;
mod usage;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};
use serde_json::Value;

use self::browser::Browser;
use self::cases::Case;

#[derive(clap::Args)]
pub struct Args {
    /// Check only the cases with these names
    cases: Vec<String>,
    /// The browser [default: chromium on PATH]
    #[arg(long, value_name = "PROGRAM")]
    browser: Option<PathBuf>,
    /// Use an optimised build, and make the long run a million steps
    #[arg(long)]
    release: bool,
    /// Save pictures of each page, in light and dark, in this directory
    #[arg(long, value_name = "DIRECTORY")]
    pictures: Option<PathBuf>,
}

/// One case, with its page open.
struct Trial<'a> {
    case: &'a Case,
    browser: &'a mut Browser,
    pislice: &'a Path,
    directory: &'a Path,
    comparisons: usize,
    /// How many answers the page said might be incomplete.
    inexact: usize,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut cases = cases::all(if args.release { "--steps;1000000" } else { "--steps;10000" });
    let names: Vec<_> = cases.iter().map(|case| case.name).collect();
    for name in &args.cases {
        ensure!(names.contains(&&**name), "no case is called {name}: try {}", names.join(", "));
    }
    cases.retain(|case| args.cases.is_empty() || args.cases.iter().any(|name| name == case.name));
    let program = args.browser.clone().map_or_else(browser::find, Ok)?;
    let (pislice, scratch) = (
        crate::build::pislice(if args.release { "release" } else { "dev" })?,
        tempfile::tempdir()?,
    );
    let mut browser = Browser::start(&program, scratch.path())?;

    let mut failed = 0;
    for case in &cases {
        let (browser, pislice, directory) = (&mut browser, &*pislice, scratch.path());
        let mut trial = Trial { case, browser, pislice, directory, comparisons: 0, inexact: 0 };
        match trial.check(args.pictures.as_deref()) {
            Ok((bytes, milliseconds)) => println!(
                "ok    {:<13}{:>5} kB, opened in {milliseconds:>4.0} ms, {:>3} answers compared, {} admitted to be incomplete",
                case.name,
                bytes / 1000,
                trial.comparisons,
                trial.inexact,
            ),
            Err(error) => {
                failed += 1;
                println!("FAIL  {:<13}{error:#}", case.name);
            }
        }
    }
    println!("{} passed, {failed} failed", cases.len() - failed);
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Trial<'_> {
    /// Returns the size of the page, and how many milliseconds it took to open.
    fn check(&mut self, pictures: Option<&Path>) -> Result<(u64, f64)> {
        fs::write(self.directory.join(self.case.file), &self.case.model)?;
        let page = self.directory.join("page.html");
        self.pislice("slice", &[&self.case.keeping[..], &["-o", "page.html"]].concat())?;
        let bytes = fs::metadata(&page)?.len();
        ensure!(bytes < 5_000_000, "the page has {bytes} bytes");
        let opened = self.browser.open(&page)?;
        self.browser.evaluate(include_str!("probe.js"))?;
        if let Some(directory) = pictures {
            self.photograph(directory)?;
        }
        self.use_it()?;
        self.compare_all()?;
        let admitted = self.inexact > 0;
        ensure!(admitted == self.case.overflows, "{} answers were incomplete", self.inexact);
        Ok((bytes, opened))
    }

    /// Runs a command on the case's run, and returns what it prints.
    fn pislice(&self, command: &str, flags: &[&str]) -> Result<Vec<u8>> {
        let output = Command::new(self.pislice)
            .args([command, self.case.file])
            .args(&self.case.running)
            .args(flags)
            .current_dir(self.directory)
            .output()?;
        let said = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "pislice {command} {}: {said}", flags.join(" "));
        Ok(output.stdout)
    }

    fn json(&self, command: &str, flags: &[&str]) -> Result<Value> {
        Ok(serde_json::from_slice(
            &self.pislice(command, &[flags, &["--format", "json"]].concat())?,
        )?)
    }

    /// The list that an expression gives in the page.
    fn list<T: serde::de::DeserializeOwned>(&mut self, expression: &str) -> Result<Vec<T>> {
        Ok(serde_json::from_value(self.browser.evaluate(expression)?)?)
    }

    fn photograph(&mut self, directory: &Path) -> Result<()> {
        fs::create_dir_all(directory)?;
        self.browser.resize(1440, 716)?;
        for scheme in ["dark", "light"] {
            self.browser.prefer(scheme)?;
            let file = directory.join(format!("{}-{scheme}.png", self.case.name));
            fs::write(file, self.browser.screenshot()?)?;
        }
        self.browser.resize(1440, 900)
    }
}
