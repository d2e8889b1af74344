//! Random models that communicate: few channels, mostly one arity, and names used soon after they
//! are bound.

use itertools::Itertools;

use crate::check_laws::dice::Dice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// The constructs of the core calculus. Some models mix its two arities, and may not lower.
    Core,
    /// The whole language, with each definition called from one place at most, and no recursion.
    Linear,
    Whole,
    /// The whole language, in models whose states can be listed.
    Small,
    /// As `Small`, beside threads that send a private name and use it.
    Leaky,
}

const SHARED: [&str; 5] = ["a", "a", "a", "b", "b"];
const DEFINITIONS: [&str; 3] = ["A", "B", "C"];

struct Writer<'d> {
    dice: &'d mut Dice,
    dialect: Dialect,
    arity: usize,
    /// One prefix in this many may have another arity.
    odd: Option<usize>,
    holes: bool,
    padded: bool,
    /// The parameters of each definition.
    definitions: Vec<Vec<String>>,
    called: Vec<bool>,
    /// The definition being written.
    within: Option<usize>,
    /// How many more unguarded calls a definition may make, to itself or an earlier one and to a
    /// later one. A cycle that branches and passes names offers exponentially many steps.
    unguarded: [usize; 2],
    scope: Vec<String>,
}

pub fn model(dice: &mut Dice, dialect: Dialect) -> String {
    let large = matches!(dialect, Dialect::Linear | Dialect::Whole);
    let wide = large && dice.one_in(8);
    let count = if dialect == Dialect::Core { 0 } else { dice.below(4) };
    let parameters = |_| {
        let count = if wide { dice.pick(&[2, 31, 32, 33, 36, 66]) } else { dice.below(4) };
        (0..count).map(|i| format!("p{i}")).collect()
    };
    let mut writer = Writer {
        definitions: (0..count).map(parameters).collect(),
        called: vec![false; count],
        arity: dice.pick(if dialect == Dialect::Core { &[0, 1, 1, 1] } else { &[0, 1, 1, 1, 2] }),
        odd: if dialect == Dialect::Core { dice.one_in(3).then_some(3) } else { Some(12) },
        holes: dice.one_in(5),
        padded: large && dice.one_in(4),
        unguarded: if wide || dice.one_in(3) { [0, usize::MAX] } else { [1, 1] },
        within: None,
        scope: Vec::new(),
        dialect,
        dice,
    };
    if writer.definitions.iter().all(Vec::is_empty) {
        writer.unguarded = [2, 2];
    }
    let main = if dialect == Dialect::Leaky { writer.leaky() } else { writer.main() };
    (0..count).map(|i| writer.definition(i)).chain([main]).join("\n")
}

impl Writer<'_> {
    fn fuel(&mut self) -> usize {
        1 + self.dice.below(match self.dialect {
            Dialect::Leaky => 2,
            Dialect::Small => 4,
            Dialect::Core => 6,
            Dialect::Linear | Dialect::Whole => 8,
        })
    }

    fn main(&mut self) -> String {
        let private = self.dice.pick(&["", "", "k", "k", "b", "a, b", "k, l"]);
        self.scope = private.split_terminator(", ").map(String::from).collect();
        let partners = self.dice.one_in(2).then(|| self.dialogue());
        let others = self.dice.below(3) + if partners.is_some() { 0 } else { 2 };
        let threads = (0..others).map(|_| {
            let fuel = self.fuel();
            let call = self.dice.one_in(2).then(|| self.call(false)).flatten();
            call.unwrap_or_else(|| self.process(fuel, false))
        });
        let threads = threads.chain(partners.into_iter().flatten()).collect_vec();
        let threads = self.dice.some(threads, usize::MAX).join(self.dice.pick(&[" | ", "\n| "]));
        if private.is_empty() { threads } else { format!("new {private}. ({threads})") }
    }

    fn leaky(&mut self) -> String {
        self.scope = vec!["k".to_owned(), "l".to_owned()];
        let leaks = ["a<k>.", "b<k>.", "a<k, l>.", "k<l>.", "b<l>."];
        let uses = ["k.", "'k.", "k<a>.", "l.", ""];
        let starts = [leaks, leaks, uses, uses].into_iter().take(3 + self.dice.below(2));
        let thread = |starts: [&str; 5]| {
            let (start, fuel) = (self.dice.pick(&starts), self.fuel() - 1);
            format!("{start}{}", self.process(fuel, !start.is_empty()))
        };
        format!("new k, l. ({})", starts.map(thread).join(" | "))
    }

    /// Two threads that keep in step, and go on over the names that they pass each other.
    fn dialogue(&mut self) -> [String; 2] {
        let outer = self.scope.clone();
        // The names that both have, as each spells them.
        let first = self.shared();
        let mut common = vec![[first.clone(), first]];
        let mut threads = [String::new(), String::new()];
        let mut ends = threads.clone();
        for round in 0..2 + self.dice.below(3) {
            let channel = self.dice.pick(&common[common.len().saturating_sub(2)..]);
            let (from, known) = (self.dice.below(2), common.len());
            let mut texts = [String::new(), String::new()];
            for i in 0..self.arity {
                let mut name = [format!("m{round}{i}"), format!("m{round}{i}")];
                match self.dice.below(3) {
                    0 => name[from] = self.dice.pick(&common[..known])[from].clone(),
                    1 => name[from] = self.name(),
                    _ => texts[from] += &format!("new {}. ", name[from]),
                }
                common.push(name);
            }
            let passed =
                |side: usize| common[known..].iter().map(|n| n[side].clone()).collect_vec();
            texts[1 - from] += &format!("{}{}.", channel[1 - from], list(&passed(1 - from)));
            texts[from] += &match self.arity {
                0 => format!("'{}.", channel[from]),
                _ => format!("{}<{}>.", channel[from], passed(from).join(", ")),
            };
            for (side, text) in texts.into_iter().enumerate() {
                let operator = ["+", "|", "+"].get(self.dice.below(12));
                if let Some(operator) = operator {
                    threads[side] += &format!("({} {operator} ", self.process(1, round > 0));
                    ends[side] += ")";
                }
                threads[side] += if self.dice.one_in(12) { "!" } else { "" };
                threads[side] += &text;
            }
        }
        [0, 1].map(|side| {
            self.scope.extend(common.iter().map(|name| name[side].clone()));
            let fuel = self.dice.below(3);
            let rest = self.process(fuel, true);
            self.scope.clone_from(&outer);
            format!("{}{rest}{}", threads[side], ends[side])
        })
    }

    fn definition(&mut self, i: usize) -> String {
        (self.within, self.scope) = (Some(i), self.definitions[i].clone());
        let fuel = self.fuel();
        let body = self.body(fuel, false);
        format!("{}{} = {body};", DEFINITIONS[i], list(&self.definitions[i]))
    }

    /// What unfolds as a unit. Dead code moves its parts to either side of the sizes at which the
    /// slicer changes how it stores them: 32 and 1,024.
    fn body(&mut self, fuel: usize, guarded: bool) -> String {
        let body = self.process(fuel, guarded);
        if !self.padded || self.dice.one_in(3) {
            return body;
        }
        let width = self.dice.pick(&[8, 16, 24, 48, 1000, 1030]) + self.dice.below(16);
        let padding = format!("[a != a]a<{}>", vec!["a"; width].join(","));
        if self.dice.one_in(4) {
            format!("({body} | {padding})")
        } else {
            format!("({padding} | {body})")
        }
    }

    fn process(&mut self, fuel: usize, guarded: bool) -> String {
        let Some(fuel) = fuel.checked_sub(1) else {
            let call = (!self.dice.one_in(3)).then(|| self.call(guarded)).flatten();
            let stop = if self.holes && self.dice.one_in(3) { "_" } else { "0" };
            return call.unwrap_or(stop.to_owned());
        };
        let whole = self.dialect != Dialect::Core;
        match self.dice.below(24) {
            0..=2 => self.operands(" | ", fuel, guarded),
            3..=4 => self.operands(" + ", fuel, guarded),
            5..=7 => {
                let count = self.dice.pick(&[1, 1, 1, 2]);
                let (names, body) = self.binding(count, fuel.max(1), guarded);
                format!("new {}. {body}", names.join(", "))
            }
            8..=9 => format!("!{}", self.body(fuel.max(1), guarded)),
            10..=11 if whole => {
                let (left, right) = (self.name(), self.name());
                let test = self.dice.pick(&["=", "!=", "!="]);
                format!("[{left} {test} {right}]{}", self.process(fuel, guarded))
            }
            12 if whole => format!("tau.{}", self.process(fuel, true)),
            _ => self.prefix(fuel),
        }
    }

    fn operands(&mut self, operator: &str, fuel: usize, guarded: bool) -> String {
        let count = self.dice.pick(&[2, 2, 3]);
        let operand = |_| {
            let fuel = self.dice.below(fuel / count + 2) + fuel / (count + 1);
            self.process(fuel, guarded)
        };
        format!("({})", (0..count).map(operand).join(operator))
    }

    fn prefix(&mut self, fuel: usize) -> String {
        let odd = self.odd.is_some_and(|odd| self.dice.one_in(odd));
        let arities = if self.dialect == Dialect::Core { 2 } else { 3 };
        let arity = if odd { self.dice.below(arities) } else { self.arity };
        let channel = if self.dice.one_in(2) { self.name() } else { self.shared() };
        if self.dice.one_in(2) {
            let (names, then) = self.binding(arity, fuel, true);
            return format!("{channel}{}.{then}", list(&names));
        }
        let payloads = (0..arity).map(|_| self.passed()).join(", ");
        match (arity, self.process(fuel, true)) {
            (0, then) => format!("'{channel}.{then}"),
            (_, then) => format!("{channel}<{payloads}>.{then}"),
        }
    }

    /// New binders and the process in their scope. Spellings repeat, and some are also those of a
    /// free name or of the environment's names.
    fn binding(&mut self, count: usize, fuel: usize, guarded: bool) -> (Vec<String>, String) {
        let spellings = ["x", "y", "z", "k", "u", "v", "c", "env"];
        let names = self.dice.some(spellings.map(String::from), count);
        self.scope.extend(names.iter().cloned());
        let body = self.process(fuel, guarded);
        self.scope.truncate(self.scope.len() - count);
        (names, body)
    }

    fn call(&mut self, guarded: bool) -> Option<String> {
        let later = |callee: usize| Some(callee) > self.within;
        let free = guarded || self.within.is_none();
        let allowed = |&callee: &usize| match self.dialect {
            Dialect::Linear => later(callee) && !self.called[callee],
            _ => free || self.unguarded[usize::from(later(callee))] > 0,
        };
        let callees = (0..self.definitions.len()).filter(allowed).collect_vec();
        let callee = self.dice.some(callees, 1).pop()?;
        let left = &mut self.unguarded[usize::from(later(callee))];
        *left = left.saturating_sub(usize::from(!free));
        self.called[callee] = true;

        // Its own parameters in their places, or permuted, or any names.
        let mut arguments = self.within.map_or(Vec::new(), |i| self.definitions[i].clone());
        match self.dice.below(4) {
            0 => arguments.clear(),
            1 => arguments = self.dice.some(arguments, usize::MAX),
            _ => {}
        }
        arguments.resize_with(self.definitions[callee].len(), || self.passed());
        if !arguments.is_empty() && self.dice.one_in(2) {
            let last = arguments.len() - 1;
            let any = self.dice.below(last + 1);
            arguments[self.dice.pick(&[any, last])] = self.passed();
        }
        Some(format!("{}{}", DEFINITIONS[callee], list(&arguments)))
    }

    fn passed(&mut self) -> String {
        if self.holes && self.dice.one_in(5) { "_".to_owned() } else { self.name() }
    }

    fn name(&mut self) -> String {
        match self.dice.below(8) {
            0..=3 if !self.scope.is_empty() => {
                self.dice.pick(&self.scope[self.scope.len().saturating_sub(2)..])
            }
            4..=5 if !self.scope.is_empty() => self.dice.pick(&self.scope),
            6 if self.dice.one_in(3) => "c".to_owned(),
            _ => self.shared(),
        }
    }

    fn shared(&mut self) -> String {
        self.dice.pick(&SHARED).to_owned()
    }
}

fn list(names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) }
}
