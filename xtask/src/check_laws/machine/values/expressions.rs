//! Expressions of each sort.

use itertools::Itertools;

use super::{Size, Sort, Writer};

impl Writer<'_> {
    /// A variable of this sort, and mostly one of the latest.
    fn variable(&mut self, sort: Sort) -> Option<String> {
        let names = self.scope.iter().filter(|(_, other)| *other == sort).collect_vec();
        let from = if self.dice.one_in(3) { 0 } else { names.len().saturating_sub(2) };
        self.dice.some(&names[from..], 1).pop().map(|(name, _)| name.clone())
    }

    fn hole(&mut self, one_in: usize) -> Option<String> {
        (self.has_holes && self.dice.one_in(one_in)).then(|| "_".to_owned())
    }

    /// A payload or an argument.
    pub(super) fn passed(&mut self, sort: Sort) -> String {
        if let Some(hole) = self.hole(8) {
            return hole;
        }
        match sort {
            // These are of the wrong kind, which shows only where the receiver computes.
            Sort::Number if self.dares(40) => self.dice.pick(&["s", "true", "c[1]"]).to_owned(),
            Sort::Truth if self.dares(20) => "1".to_owned(),
            Sort::Number if self.size == Size::Small => self.below(3),
            Sort::Number => self.number(2),
            Sort::Truth => format!("({})", self.truth(1)),
            Sort::Channel => self.channel(),
            Sort::Object(kind) | Sort::Array(kind) => self.object_of(kind),
        }
    }

    /// A number that is not negative, and is less than the limit.
    pub(super) fn below(&mut self, limit: usize) -> String {
        match self.dice.below(4) {
            0 => self.dice.below(limit).to_string(),
            1 => format!("{} % {limit}", self.number(0)),
            _ => format!("({}) % {limit}", self.number(1)),
        }
    }

    pub(super) fn number(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.dice.one_in(3)) else {
            let variable = self.variable(Sort::Number).filter(|_| !self.dice.one_in(5));
            let fixed = self.dice.pick(&["0", "1", "1", "2", "N", "LAST"]);
            return self.hole(30).or(variable).unwrap_or(fixed.to_owned());
        };
        let left = self.operand(depth);
        if let Some(variable) = self.variable(Sort::Number).filter(|_| self.dares(10)) {
            return match self.dice.below(3) {
                0 => format!("{left} / {variable}"),
                1 => format!("{left} % ({variable} - 1)"),
                _ => format!("{variable} * 4611686018427387904"),
            };
        }
        match self.dice.pick(&["+", "+", "+", "-", "-", "*", "/", "%", "negate"]) {
            "negate" => format!("-({left})"),
            operator @ ("/" | "%") => format!("{left} {operator} {}", self.dice.pick(&[2, 3, -2])),
            operator => format!("{left} {operator} {}", self.operand(depth)),
        }
    }

    fn operand(&mut self, depth: usize) -> String {
        let number = self.number(depth);
        if number.contains(' ') && self.dice.one_in(2) { format!("({number})") } else { number }
    }

    pub(super) fn truth(&mut self, depth: usize) -> String {
        let variable = self.variable(Sort::Truth).filter(|_| self.dice.one_in(2));
        match (self.dice.below(12), depth.checked_sub(1)) {
            (0, Some(depth)) => format!("not {}", self.truth(depth)),
            (1, Some(depth)) => format!("{} and ({})", self.truth(depth), self.truth(depth)),
            (2..=3, Some(depth)) => format!("{} or {}", self.truth(depth), self.truth(depth)),
            (4, _) => self.dice.pick(&["true", "ON", "ON", "false"]).to_owned(),
            (5, _) => {
                format!("{} {} {}", self.channel(), self.dice.pick(&["=", "!="]), self.channel())
            }
            _ => self.hole(20).or(variable).unwrap_or_else(|| {
                let operator = self.dice.pick(&["=", "==", "!=", "!=", "<", "<=", ">", ">="]);
                format!("{} {operator} {}", self.number(1), self.number(0))
            }),
        }
    }

    /// What an assertion says. In a model that is not risky it holds, but only evaluation shows that.
    pub(super) fn claim(&mut self) -> String {
        if self.dares(2) {
            return format!("{} or {}", self.truth(1), self.truth(0));
        }
        let number = self.number(0);
        format!("{number} = 0 or {} / {number} < 1000", self.dice.below(3))
    }

    /// A channel that may be passed on, and so may come to be known to the environment.
    pub(super) fn channel(&mut self) -> String {
        let variable = self.variable(Sort::Channel).filter(|_| !self.dice.one_in(4));
        let root = variable.unwrap_or_else(|| self.dice.pick(&["k", "k", "k", "out"]).to_owned());
        // A name that is derived again in each round would give ever more states.
        let is_left = root.starts_with('x') && !(self.derives_received && self.may_grow());
        if is_left { root } else { self.derived(root) }
    }

    pub(super) fn derived(&mut self, root: String) -> String {
        match self.dice.below(12) {
            0..=2 => format!("{root}[{}]", self.below(2)),
            3 => format!("{root}:left"),
            4 if self.size == Size::Large => format!("{root}[{}]:left", self.truth(0)),
            _ => root,
        }
    }
}
