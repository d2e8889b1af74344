//! Random models with values. Each name has a sort, so a model runs for a while before any fault.
//!
//! The environment sends a number only where an input has a range, and every value loop ends. So
//! running or searching one of these models gives no error.

mod actions;
mod expressions;
mod objects;
mod processes;
mod simpler;

use itertools::Itertools;

use self::actions::Talk;
use self::objects::Kind;
pub use self::simpler::simpler;
use crate::check_laws::dice::Dice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// For runs and slices.
    Large,
    /// For searches: numbers stay under 3 and little is made in a loop, so most have few states.
    Small,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    Truth,
    /// A name that carries numbers, as do the names derived from it.
    Channel,
    Object(Kind),
    /// Two objects, at the indices 0 and 1.
    Array(Kind),
}

/// A definition as its callers see it.
#[derive(Clone)]
struct Callee {
    name: String,
    /// What is passed for the counter that it has first, if it has one.
    counter: Option<&'static str>,
    parameters: Vec<Sort>,
}

struct Writer<'d> {
    dice: &'d mut Dice,
    size: Size,
    has_holes: bool,
    /// It has assertions that can fail, and other faults.
    is_risky: bool,
    /// Most prefixes are marked idle. Otherwise nearly every model has a blocked thread.
    is_calm: bool,
    /// It derives names from those that it receives. If not, it takes names from the environment,
    /// which may send a numeral for one.
    derives_received: bool,
    /// The declarations and the finished definitions.
    lines: Vec<String>,
    /// How many definitions have been begun.
    begun: usize,
    /// The finished definitions that any process may call.
    routines: Vec<Callee>,
    /// The first `globals` of these are known everywhere.
    scope: Vec<(String, Sort)>,
    globals: usize,
    /// What the process ends with, if it recurs.
    again: Option<Callee>,
    /// What is being written can be run any number of times.
    repeats: bool,
    /// The prefixes that would answer those written so far.
    owed: Vec<Talk>,
}

/// Its constant `N` may be set to any of 0 to 3. Some threads end with an output on `bad`.
pub fn model(dice: &mut Dice, size: Size) -> String {
    let mut writer = Writer {
        has_holes: dice.one_in(if size == Size::Large { 6 } else { 12 }),
        is_risky: dice.one_in(2),
        is_calm: size == Size::Small && dice.one_in(2),
        derives_received: !dice.one_in(3),
        lines: vec!["const N = 2, LAST = N - 1, ON = N > 0".into(), "global c, k, r, s".into()],
        begun: 0,
        routines: Vec::new(),
        scope: Vec::new(),
        globals: 0,
        again: None,
        repeats: false,
        owed: Vec::new(),
        size,
        dice,
    };
    for _ in 0..writer.up_to(2, 3) {
        let declared = writer.declare(&format!("o{}", writer.scope.len()));
        writer.lines.push(format!("global {declared}"));
        writer.globals = writer.scope.len();
    }
    let mut threads = (0..2 + writer.up_to(1, 2)).map(|_| writer.thread()).collect_vec();
    if !writer.owed.is_empty() && !writer.dice.one_in(4) {
        threads.push(writer.partner());
    }
    let main = writer.dice.some(threads, usize::MAX).join("\n| ");
    writer.lines.into_iter().map(|line| line + ";").chain([main]).join("\n")
}

impl Writer<'_> {
    /// A number from 0 to the limit for this size of model.
    fn up_to(&mut self, small: usize, large: usize) -> usize {
        self.dice.below(1 + if self.size == Size::Small { small } else { large })
    }

    /// Whether to write something that can fault.
    fn dares(&mut self, one_in: usize) -> bool {
        self.is_risky && self.dice.one_in(one_in)
    }

    /// Whether to write something that leaves more behind each time that it is run.
    fn may_grow(&mut self) -> bool {
        self.size == Size::Large || !self.repeats || self.dice.one_in(12)
    }

    /// A new variable. Its spelling is also used in other scopes.
    fn bind(&mut self, sort: Sort) -> String {
        let name = format!("x{}", self.scope.len());
        self.scope.push((name.clone(), sort));
        name
    }

    /// Writes something whose variables are not known after it.
    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let (scope, repeats) = (self.scope.len(), self.repeats);
        let text = write(self);
        self.scope.truncate(scope);
        self.repeats = repeats;
        text
    }

    /// Adds a definition. Its counter, if it has one, is `n`.
    fn define(
        &mut self,
        counter: Option<&'static str>,
        body: impl FnOnce(&mut Self, &Callee) -> String,
    ) -> Callee {
        let objects = self.scope[..self.globals].iter().map(|&(_, sort)| match sort {
            Sort::Array(kind) => Sort::Object(kind),
            sort => sort,
        });
        let sorts = [Sort::Number, Sort::Number, Sort::Truth, Sort::Channel];
        let (sorts, count) = (objects.chain(sorts).collect_vec(), self.up_to(1, 3));
        self.begun += 1;
        let name = format!("D{}", self.begun);
        let callee = Callee { name, counter, parameters: self.dice.some(sorts, count) };

        let (outer, again) = (self.scope.split_off(self.globals), self.again.take());
        let line = self.scoped(|writer| {
            let counter = counter.map(|_| "n".to_owned());
            writer.scope.extend(counter.clone().map(|name| (name, Sort::Number)));
            let others = callee.parameters.iter().map(|&sort| writer.bind(sort));
            let head = applied(&callee.name, &counter.into_iter().chain(others).collect_vec());
            format!("{head} = {}", body(writer, &callee))
        });
        self.lines.push(line);
        self.scope.extend(outer);
        self.again = again;
        callee
    }

    /// A call from outside the definition, which starts its counter at 0, 1 or 2.
    fn call(&mut self, callee: &Callee) -> String {
        let counter = callee.counter.map(|_| self.below(3));
        self.call_with(callee, counter)
    }

    fn call_with(&mut self, callee: &Callee, counter: Option<String>) -> String {
        let others = callee.parameters.iter().map(|&sort| self.passed(sort));
        applied(&callee.name, &counter.into_iter().chain(others).collect_vec())
    }
}

fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
