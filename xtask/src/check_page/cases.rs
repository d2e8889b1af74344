//! The runs whose pages are checked.

use itertools::Itertools;

pub struct Case {
    pub name: &'static str,
    pub file: &'static str,
    pub model: String,
    /// The flags that make the run, and those that make the first criterion.
    pub running: Vec<&'static str>,
    pub keeping: Vec<&'static str>,
    /// How many steps, and how many parts of the model, are clicked under each dependence.
    pub clicks: usize,
    /// Whether the page must admit, at some click, that its answer may be incomplete.
    pub overflows: bool,
}

pub const HOSTILE_COMMENT: &str =
    "# </script><script>alert(1)</script> <!-- <img src=x> \" ' \\ _ % &amp; {{ x }} \u{1b}[2J";
pub const HOSTILE_FILE: &str = "<img src=x onerror=alert(1)> <!-- \"'\\_%&lt;\u{1b}[31m.pi";

const CONSTRUCTS: &str = "\
Cell(get, v) = get<v>.Cell(get, v) + tau.get(w).Cell(get, w)
Spawn(c)     = c(x).[x != c]x<c> | Spawn(c)
Either(a, b) = Left(a) + !b(y).(y<_> | !'y)
Left(a)      = a(z).z<z>
new g, k, s, t. (Cell(g, k) | g(u).pub<u>.u(m).s<m> | Spawn(s) | Either(s, t) | t<k>.t<g> | !('t + t.k) | g<s>)
";

const LOST_UPDATE: &str = "\
const N = 4 / 2  # a division is no comment
global count = Var(0), m = Mutex, done = WaitGroup(N)
Increment = count:get(v).count:set<v + 1>
Worker    = (if N > 2 then m:lock.Increment.m:unlock else Increment).done:done
par i in 0..N. Worker | done:wait.count:get(total).assert(total = N, \"# is not </b>\")
";

/// Sequences, objects and built-in operations, each with several copies of one piece of text.
const OBJECTS: &str = "\
global fork[0..2] = Mutex, jobs = Queue(2), ready = Cond
Twice(c, n) = c<n>.c<n + 1>
Diner(i)    = fork[i]:lock.Wait(ready, fork[i]).Twice(jobs:send, 10 * i).fork[i]:unlock.'ate[i]
Cook        = tau.ready:signal.Cook + sum k in 0..2. jobs:recv(v).[v % 2 = k]Twice(out, v).Cook
par i in 0..2. Diner(i) | Cook | new seen = Var(0). !tick.seen:add<1>
";

/// `running` has `;` between its words.
fn case(name: &'static str, model: impl Into<String>, running: &'static str) -> Case {
    let (model, running) = (model.into(), running.split(';').collect());
    Case {
        name,
        file: "model.pi",
        model,
        running,
        keeping: Vec::new(),
        clicks: 6,
        overflows: false,
    }
}

macro_rules! gallery {
    ($name:literal) => {
        include_str!(concat!("../../../docs/models/", $name, ".pi"))
    };
}

/// `long` has the flags of the longest run.
pub fn all(long: &'static str) -> Vec<Case> {
    let hostile = format!(
        "{HOSTILE_COMMENT}\nÜber_1(名前) = 名前(x_y).x_y<имя> /* --> */\nnew α, s'. (Über_1(α) # </b>&\n| α<s'>.s'(v).v)"
    );
    vec![
        Case {
            keeping: vec!["--keep", "a1._"],
            file: "scheduler.pi",
            clicks: 60,
            ..case("scheduler", gallery!("scheduler"), "--follow;a1 c1 a2 b1@6 p2 c2 r1")
        },
        Case {
            keeping: vec!["--step", "7"],
            clicks: 60,
            ..case(
                "reply",
                gallery!("reply"),
                "--follow;tick req<inbox,ann> tick req<news,bob> tick ann wrong",
            )
        },
        case("philosophers", gallery!("philosophers"), "--seed;3"),
        Case { keeping: vec!["--blocked"], ..case("timeout", gallery!("timeout"), "--steps;20") },
        case("leak", gallery!("leak"), "--steps;40"),
        case("constructs", CONSTRUCTS, "--steps;30;--seed;2"),
        Case {
            clicks: 30,
            ..case(
                "fault",
                LOST_UPDATE,
                "--follow;count:get/1 count:get count:set/1 count:set done:done/1 done:done done:wait count:get",
            )
        },
        Case { clicks: 30, ..case("objects", OBJECTS, "--steps;45;--seed;1") },
        case("no-steps", "new a. a", "--closed"),
        Case { file: HOSTILE_FILE, ..case("hostile", hostile, "--closed") },
        Case { clicks: 2, ..case("long", gallery!("scheduler-correct"), long) },
        Case {
            keeping: vec!["--step", "3000"],
            clicks: 2,
            ..case("middle", gallery!("leak"), "--steps;6000")
        },
        Case {
            clicks: 2,
            ..case(
                "crowd",
                "!req(r).r<r> | !tau.new r. (req<r> | r(x).x | r)",
                "--steps;5000;--closed",
            )
        },
        Case { clicks: 2, overflows: true, ..case("tangle", tangle(1500), "--steps;30000") },
    ]
}

/// A large model whose threads hear of each other in every order.
fn tangle(threads: usize) -> String {
    let server = |i| format!("| !r{i}(x).(c<x>.r{i}<x> + c(y).r{i}<y>) | r{i}<n{i}>\n");
    let names = (0..threads).map(|i| format!("r{i}")).join(", ");
    format!("new c, {names}. (0\n{})", (0..threads).map(server).join(""))
}
