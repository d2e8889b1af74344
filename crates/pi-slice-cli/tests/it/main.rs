//! `pislice`, run as a user runs it.

mod answers;
mod blame;
mod blocked;
mod comparing;
mod debug;
mod docs;
mod environment;
mod figures;
mod files;
mod idioms;
mod importing;
#[cfg(unix)]
mod links;
#[cfg(target_os = "linux")]
mod memory;
mod models;
mod programs;
mod progress;
#[cfg(target_os = "linux")]
mod prompt;
mod reports;
#[cfg(target_os = "linux")]
mod stopping;
mod usage;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const FIGURE_1: &str = "docs/models/scheduler.pi --follow 'a1 c1 a2 b1@6 p2 c2 r1'";
const WRONG: &str =
    "docs/models/reply.pi --follow 'tick req<inbox,ann> tick req<news,bob> tick ann wrong'";

/// A lost update, with the steps that lead to its fault. Its texts need escaping in every format.
const RACE: &str = r#"global count = Var(0), done = WaitGroup(2), fork[0..3] = Mutex
Increment = count:get(v).count:set<(v + 1) % 7 * 1>
Worker    = Increment.done:done
par i in 0..2. Worker | done:wait.count:get(total).assert(total >= 2 and not false, "100% #_{ <&")
| fork[2]:lock"#;
const RACED: &str =
    "count:get/1 count:get count:set/1 count:set done:done/1 done:done done:wait count:get";

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")
}

fn gallery() -> Vec<PathBuf> {
    let files = fs::read_dir(docs().join("models")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "pi")).collect()
}

/// A scratch directory with the gallery in `docs/models`, and two of its models in bare names.
struct Desk(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        fs::create_dir_all(desk.path("docs/models")).unwrap();
        for model in gallery() {
            fs::copy(&model, desk.path("docs/models").join(model.file_name().unwrap())).unwrap();
        }
        desk.write("lock-order.pi", include_str!("../data/lock-order.pi"));
        desk.write("philosophers.pi", include_str!("../data/philosophers.pi"));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pislice"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str) -> Ran {
        finish(&mut self.command(line), "")
    }

    /// A shell script, for redirections and limits. `$0` is `pislice`.
    #[cfg(unix)]
    fn script(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_pislice")]).current_dir(self.0.path());
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        shell
    }

    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        finish(&mut self.script(script), "")
    }

    /// Whether a file that `-o` writes on the way is there.
    #[cfg(unix)]
    fn has_draft(&self) -> bool {
        let mut names = fs::read_dir(self.0.path()).unwrap().map(|file| file.unwrap().file_name());
        names.any(|name| name.to_string_lossy().starts_with(".pislice-"))
    }

    /// The output of a command that succeeds and has nothing to say on standard error.
    fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!((ran.status, &*ran.err), (0, ""), "{line}");
        ran.out
    }

    fn json(&self, line: &str) -> Value {
        let ran = self.run(&format!("{line} --format json"));
        serde_json::from_str(&ran.out).unwrap_or_else(|error| panic!("{line}: {error}\n{ran:?}"))
    }

    #[track_caller]
    fn refuses(&self, line: &str, message: &str) {
        let ran = self.run(line);
        assert_eq!((ran.status, &*ran.out), (2, ""), "{line}");
        assert!(ran.err.contains(message), "{line}: {}", ran.err);
    }
}

fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
