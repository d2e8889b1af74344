//! Models of any size, for the search.

use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Dining philosophers, the last of whom takes the forks in the other order.
    Philosophers,
    /// All take the left fork first.
    PhilosophersStuck,
    /// Those, beside a clock.
    PhilosophersClock,
    /// Milner's scheduler.
    Scheduler,
    /// Fresh names go through one-place buffers.
    Pipeline,
    /// Clients check that a replicated server answers each with its own name.
    Server,
    /// The name of a lock goes round a ring.
    TokenRing,
    /// Workers poll one lock, which is in every step.
    Lock,
}

impl Family {
    pub fn text(self, n: usize) -> String {
        let each = |thread: &dyn Fn(usize) -> String| (0..n).map(thread).join("\n| ");
        let (definitions, shared, letters, threads) = match self {
            Family::Philosophers | Family::PhilosophersStuck | Family::PhilosophersClock => {
                let seats = each(&|i| {
                    let turns = self == Family::Philosophers && i + 1 == n;
                    let (a, b) = if turns { (0, i) } else { (i, (i + 1) % n) };
                    format!("Diner(u{a}, d{a}, u{b}, d{b}) | Fork(u{i}, d{i})")
                });
                let clock = if self == Family::PhilosophersClock { " | Clock" } else { "" };
                let definitions = "Diner(u, d, v, e) = 'u.'v.'d.'e.Diner(u, d, v, e);
                    Fork(u, d) = u.d.Fork(u, d); Clock = tau.tau.Clock;";
                (definitions, "", "ud", seats + clock)
            }
            Family::Scheduler => return crate::workloads::Workload::Scheduler.text(n),
            Family::Pipeline => (
                "Make(o) = new v. o<v>.Make(o); Cell(i, o) = i(x).o<x>.Cell(i, o);
                 Check(i) = i(x).i(y).([x = y]'bad | Check(i));",
                &*format!("c{n}, "),
                "c",
                format!("Make(c0) | {} | Check(c{n})", each(&|i| format!("Cell(c{i}, c{})", i + 1))),
            ),
            Family::Server => (
                "Ask(s, me) = tau.new r. s<me, r>.r(x).([x = me]Ask(s, me) + [x != me]'bad);",
                "s, ",
                "m",
                format!("!s(x, r).tau.r<x> | {}", each(&|i| format!("Ask(s, m{i})"))),
            ),
            Family::TokenRing => (
                "Wait(i, o) = tau.i(t).Use(i, o, t); Use(i, o, t) = 't.'t.o<t>.tau.Wait(i, o);
                 Lock(t) = t.t.Lock(t);",
                "t, ",
                "c",
                "Lock(t) | ".to_owned()
                    + &each(&|i| match (i, (i + 1) % n) {
                        (0, next) => format!("Use(c0, c{next}, t)"),
                        (_, next) => format!("Wait(c{i}, c{next})"),
                    }),
            ),
            Family::Lock => (
                "Open(a, r, f) = a.Shut(a, r, f); Shut(a, r, f) = r.Open(a, r, f) + 'f.Shut(a, r, f);
                 Try(a, r, f, me) = 'a.'r.Try(a, r, f, me) + f.Retry(a, r, f, me);
                 Retry(a, r, f, me) = 'a.'r.Try(a, r, f, me) + f.Try(a, r, f, me) + me;",
                "a, r, f, ",
                "m",
                format!("Open(a, r, f) | {}", each(&|i| format!("Try(a, r, f, m{i})"))),
            ),
        };
        let names =
            letters.chars().cartesian_product(0..n).map(|(c, i)| format!("{c}{i}")).join(", ");
        format!("{definitions}\nnew {shared}{names}. ({threads})")
    }
}
