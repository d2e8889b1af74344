//! The models that are measured. Each is closed, and never stops.

use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// Milner's scheduler, written with definitions.
    Scheduler,
    /// Milner's scheduler as Figure 1 has it, with replicated servers.
    PaperScheduler,
    /// Stages that hand fresh names along.
    Pipeline,
    /// One replicated server, and clients that all wait on its channel.
    Server,
    /// Pairs that choose among dialogues, so that each body has over a hundred parts.
    Dialogue,
}

use Workload::{Dialogue, PaperScheduler, Pipeline, Scheduler, Server};

pub const ALL: [Workload; 5] = [Scheduler, PaperScheduler, Pipeline, Server, Dialogue];
/// Those without definitions, which the specification can run.
pub const CORE: [Workload; 2] = [PaperScheduler, Pipeline];

impl Workload {
    pub fn name(self) -> &'static str {
        match self {
            Scheduler => "scheduler",
            PaperScheduler => "paper scheduler",
            Pipeline => "pipeline",
            Server => "server",
            Dialogue => "dialogue",
        }
    }

    /// How many tasks, stages, clients or pairs it has, as a rule and at its widest.
    pub fn widths(self) -> [usize; 2] {
        if self == Server { [10, 10_000] } else { [8, 4_096] }
    }

    pub fn usual(self) -> String {
        self.text(self.widths()[0])
    }

    pub fn text(self, n: usize) -> String {
        let names = |letters: &str| {
            letters.chars().cartesian_product(0..n).map(|(c, i)| format!("{c}{i}")).join(", ")
        };
        let each = |thread: &dyn Fn(usize) -> String| (0..n).map(thread).join("\n| ");
        let before = |i: usize| (i + n - 1) % n;
        match self {
            Scheduler => {
                let threads = each(&|i| {
                    let state = if i == 0 { "Start" } else { "Turn" };
                    format!("{state}(a{i}, b{i}, c{i}, c{}) | Task(a{i}, b{i})", before(i))
                });
                format!(
                    "Start(a, b, c, d) = 'a.'c.(b.Turn(a, b, c, d) + d.b.Start(a, b, c, d))
                     Turn(a, b, c, d) = d.Start(a, b, c, d)
                     Task(a, b) = a.'b.Task(a, b)
                     new {}. ({threads})",
                    names("abc")
                )
            }
            PaperScheduler => {
                let threads = each(&|i| {
                    let round =
                        format!("a{i}.c{i}.(b{i}.'c{0}.'r{i} + 'c{0}.b{i}.'r{i})", before(i));
                    let turn = if i == 0 { String::new() } else { format!("'c{}.", before(i)) };
                    let task = format!("'a{i}.'b{i}.'p{i}");
                    format!("{turn}{round} | !r{i}.{round} | {task} | !p{i}.{task}")
                });
                format!("new {}. ({threads})", names("abcrp"))
            }
            Pipeline => {
                let stages = each(&|i| match i + 1 {
                    next if next < n => format!("!c{i}(x).c{next}<x>"),
                    _ => format!("!c{i}(x).'x"),
                });
                format!(
                    "new go, {}. (!go.new x. c0<x>.x.'go | 'go | 'go | 'go | 'go | {stages})",
                    names("c")
                )
            }
            Dialogue => {
                let answer = ["d<x>.c(y).d<y>.Answer(c, d)"; 8].join(" + ");
                let ask = ["c<m>.d(u).c<u>.d(v).Ask(c, d, v)"; 8].join(" + ");
                let pairs = each(&|_| "new c, d, m. (Answer(c, d) | Ask(c, d, m))".to_owned());
                format!("Answer(c, d) = c(x).({answer})\nAsk(c, d, m) = {ask}\n{pairs}")
            }
            Server => {
                let clients = each(&|_| "Client(s)".to_owned());
                format!("Client(s) = new r. s<r>.r.Client(s)\nnew s. (!s(r).'r | {clients})")
            }
        }
    }
}
