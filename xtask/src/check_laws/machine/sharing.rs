//! Random models whose threads race for a few objects, aimed at the rules of the reduction.
//!
//! A model uses only two or three kinds of operation, so that its threads do meet. It has one
//! target, an output on `bad` or a fault, which only some orders of the steps come to.

use itertools::Itertools;

use crate::check_laws::dice::Dice;

/// Prefixes that belong together, and the declarations that they need.
///
/// `#` stands for a number and `$` for a channel. An input binds `N` to a number, `C` to a channel,
/// and `Q` to a queue. `~` stands for a queue, and `%` in a declaration for 1 or 2.
type Kind = (&'static [&'static str], &'static [&'static str]);

#[rustfmt::skip]
const KINDS: &[Kind] = &[
    (&[], &["~:send<#>", "~:send<#>", "~:recv(N)", "~:recv(N)"]),
    (&[], &["~:send<#>", "~:send<#>", "~:recv(N)", "~:recv(N)", "~:empty", "~:full"]),
    (&[], &["~:send<#>", "~:recv(N)", "~:recv(N)", "~:close", "~:closed", "~:empty"]),
    (&["r[0..2] = Queue(%)"], &["r[#]:send<#>", "r[#]:send<#>", "r[#]:recv(N)", "r[#]:full"]),
    (&["v = Var(0)"], &["v:get(N)", "v:get(N)", "v:set<#>"]),
    (&["w[0..2] = Var(0)"], &["w[#]:get(N)", "w[#]:get(N)", "w[#]:set<#>"]),
    (&["cell = Cell(0)"], &["cell:get(N)", "cell:get(N)", "cell:flip", "cell:zero"]),
    (&["n = Var(a[0])"], &["n:get(C)", "n:set<$>", "'$", "$"]),
    (&["names = Queue(%)"], &["names:recv(C)", "names:send<$>", "'$", "$"]),
    (&["p = Queue(1)", "which = Var(q)"], &["which:get(Q)", "which:set<p>", "~:send<#>", "~:recv(N)", "p:recv(N)"]),
    (&["s = Semaphore(% - 1)"], &["s:acquire", "s:acquire", "s:release", "s:busy"]),
    (&["g = WaitGroup(% + 1)"], &["g:done", "g:done", "g:wait", "g:add<1>"]),
    (&["e = Event"], &["e:fire", "e:wait", "e:pending"]),
    (&["m = Mutex"], &["m:lock", "m:lock.tau.m:unlock", "m:busy"]),
    (&["c", "d"], &["c<$>", "c(C)", "d<#>", "d(N)", "'$", "$", "'$:l", "$:l"]),
    (&[], &["'$", "$", "in(N in 0..2)", "out<$>", "out<~:recv>", "out<~:close>"]),
];

const CELL: &str =
    "Cell(x, v) = x:get<v>.Cell(x, v) + 'x:flip.Cell(x, 1 - v) + [v = 0]'x:zero.Cell(x, v)";

/// The variables in scope.
#[derive(Clone)]
struct Scope {
    numbers: Vec<String>,
    channels: Vec<String>,
    queues: Vec<String>,
}

struct Writer<'a> {
    dice: &'a mut Dice,
    prefixes: Vec<&'static str>,
    /// What a call passes besides its number.
    shared: String,
    idle: &'static str,
    threads: usize,
    binders: usize,
}

/// Marks a place where the target may be put.
const END: char = '?';

pub fn model(dice: &mut Dice) -> String {
    let count = 1 + dice.below(3);
    let kinds = dice.some(KINDS, count);
    let declared = kinds.iter().flat_map(|kind| kind.0).chain(&["q = Queue(%)"]);
    let declared = declared.map(|it| it.replace('%', dice.pick(&["1", "2"]))).collect_vec();
    let declared = ["a".to_owned()].into_iter().chain(declared.into_iter().rev()).collect_vec();
    // Names that a definition makes are numbered again in every state.
    let is_local = dice.one_in(3);
    let names = declared.iter().filter_map(|it| it.split([' ', '[']).next()).filter(|_| is_local);
    let mut writer = Writer {
        prefixes: kinds.iter().flat_map(|kind| kind.1).copied().collect(),
        shared: names.map(|name| format!(", {name}")).join(""),
        idle: dice.pick(&["", "@idle ", "@idle "]),
        threads: 2 + dice.below(3),
        binders: 0,
        dice,
    };
    let definitions = (0..writer.threads).map(|thread| writer.definition(thread)).join("\n");
    let main = (0..writer.threads).map(|thread| writer.start(thread)).join(" | ");
    let declared = declared.join(", ");
    let text = match is_local {
        true => format!("{CELL}\n{definitions}\nStart = new {declared}. ({main})\nStart"),
        false => format!("global {declared}\n{CELL}\n{definitions}\n{main}"),
    };
    let target = dice.pick(&["'bad", "'bad", "assert(false)"]);
    let place = dice.below(text.matches(END).count().max(1));
    let ends = (0..).map(|end| if end == place { target } else { "0" });
    text.split(END).interleave_shortest(ends).take(2 * text.matches(END).count() + 1).collect()
}

impl Writer<'_> {
    fn definition(&mut self, thread: usize) -> String {
        let scope = Scope {
            numbers: vec!["i".to_owned()],
            channels: Vec::new(),
            queues: vec!["q".to_owned()],
        };
        let depth = 1 + self.dice.below(4);
        let body = self.choice(thread, &scope, depth);
        format!("T{thread}(i{}) = {body}", self.shared)
    }

    fn start(&mut self, thread: usize) -> String {
        let call = format!("T{thread}({}{})", self.dice.below(2), self.shared);
        match self.dice.below(12) {
            0 => format!("{call} | {call}"),
            1..4 => format!("tau.{call}"),
            _ => call,
        }
    }

    fn choice(&mut self, thread: usize, scope: &Scope, depth: usize) -> String {
        let branches = self.dice.pick(&[1, 1, 1, 2, 2]);
        let branch = |branch: usize| {
            let mut scope = scope.clone();
            let prefix = match self.dice.one_in(if branch == 0 { 12 } else { 3 }) {
                true => "tau".to_owned(),
                false => self.idle.to_owned() + &self.prefix(&mut scope),
            };
            format!("{prefix}.{}", self.process(thread, &scope, depth.saturating_sub(1 + branch)))
        };
        format!("({})", (0..branches).map(branch).join(" + "))
    }

    fn process(&mut self, thread: usize, scope: &Scope, depth: usize) -> String {
        if scope.numbers.len() > 1 && self.dice.one_in(3) || self.dice.one_in(12) {
            let test = format!("{} = {}", self.dice.pick(&scope.numbers), self.number(scope));
            let arms = [depth, 0].map(|depth| self.process(thread, scope, depth));
            return format!("(if {test} then {} else {})", arms[0], arms[1]);
        }
        match (depth, self.dice.below(8)) {
            (0, 0 | 1) => format!("T{thread}({}{})", self.number(scope), self.shared),
            (0, _) => END.to_string(),
            (_, 0) if self.dice.one_in(4) => {
                format!("(!{} | {END})", self.prefix(&mut scope.clone()))
            }
            _ => self.choice(thread, scope, depth),
        }
    }

    fn prefix(&mut self, scope: &mut Scope) -> String {
        let (outer, pattern) = (scope.clone(), self.dice.pick(&self.prefixes));
        let fill = |sign| {
            let bound = match sign {
                '#' => return self.number(&outer),
                '$' => return self.channel(&outer),
                '~' => return self.dice.pick(&outer.queues),
                'N' => &mut scope.numbers,
                'C' => &mut scope.channels,
                'Q' => &mut scope.queues,
                other => return other.to_string(),
            };
            self.binders += 1;
            bound.push(format!("x{}", self.binders));
            format!("x{}", self.binders)
        };
        pattern.chars().map(fill).collect()
    }

    /// It is 0 or 1.
    fn number(&mut self, scope: &Scope) -> String {
        match self.dice.below(5) {
            0 => format!("(1 - {})", self.dice.pick(&scope.numbers)),
            1 | 2 => self.dice.pick(&scope.numbers),
            _ => self.dice.below(2).to_string(),
        }
    }

    fn channel(&mut self, scope: &Scope) -> String {
        match self.dice.below(8) {
            0..5 if !scope.channels.is_empty() => self.dice.pick(&scope.channels),
            7 => "a".to_owned(),
            _ => format!("a[{}]", self.number(scope)),
        }
    }
}
