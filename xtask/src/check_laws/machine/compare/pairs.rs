//! Random pairs of models that are the same or nearly so. Both are written at once, and here and
//! there a **twist** writes them differently: by a law of some relation, or by a near miss.

use std::fmt;

use crate::check_laws::dice::Dice;
use crate::check_laws::law::Case;

/// Every free name that a pair can have. No number is among them.
pub const FREE: [&str; 4] = ["a", "b", "c", "n"];

/// `P` and `Q` are processes, `@` is a prefix, and `X` and `Y` are names.
const TWISTS: [[&str; 2]; 16] = [
    ["(P + P)", "P"],
    ["(P + Q)", "(Q + P)"],
    ["([X = Y]P + [X != Y]P)", "P"],
    // One side holds a name that the other forgets.
    ["(P + new k. k<X>)", "P"],
    ["(P + new k. k<X, Y>)", "P"],
    ["tau.P", "P"],
    ["@.tau.P", "@.P"],
    ["new k. (k<X> | k(w).P)", "P"],
    ["(P + tau.P)", "tau.P"],
    // These two are weakly bisimilar, and not branching bisimilar.
    ["(@.(P + tau.Q) + @.Q)", "@.(P + tau.Q)"],
    ["@.(P + Q)", "(@.P + @.Q)"],
    ["(tau.P + Q)", "(P + Q)"],
    ["(P + Q)", "P"],
    ["[X != Y]P", "P"],
    ["(P + [X = Y]Q)", "P"],
    ["P", "Q"],
];

/// The definition `A` and the main process of each side.
#[derive(Clone)]
pub struct Pair {
    pub definitions: [String; 2],
    pub mains: [String; 2],
}

impl Pair {
    pub fn text(&self, side: usize) -> String {
        format!("A(p) = {};\n{}", self.definitions[side], self.mains[side])
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n# against\n{}", self.text(0), self.text(1))
    }
}

impl Case for Pair {
    fn generate(dice: &mut Dice) -> Pair {
        let arities = dice.pick(&[&[0][..], &[0], &[0, 1, 1], &[1], &[0, 1, 2]]);
        let (numbers, recurs) = (dice.one_in(4), dice.one_in(2));
        let mut writer = Writer { dice, arities, numbers, recurs, names: Vec::new(), made: 0 };
        let mains = writer.process(4, Within::Main);
        writer.names.push("p".to_owned());
        Pair { definitions: writer.process(3, Within::TopOfDefinition), mains }
    }

    fn shrink(&self) -> impl Iterator<Item = Pair> {
        let stops = ["0", "0"].map(String::from);
        let bare = Pair { definitions: stops.clone(), ..self.clone() };
        (self.definitions != stops).then_some(bare).into_iter()
    }
}

/// Only the main process has a `|`, and a definition calls itself only after a prefix. So the
/// threads are bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Main,
    TopOfDefinition,
    Definition,
}

struct Writer<'d> {
    dice: &'d mut Dice,
    arities: &'static [usize],
    numbers: bool,
    recurs: bool,
    /// The bound names in scope, and how many there have been.
    names: Vec<String>,
    made: usize,
}

impl Writer<'_> {
    fn process(&mut self, fuel: usize, within: Within) -> [String; 2] {
        let Some(less) = fuel.checked_sub(1) else {
            let calls = self.recurs && within != Within::TopOfDefinition && !self.dice.one_in(3);
            let end = if calls { format!("A({})", self.name()) } else { "0".to_owned() };
            return [end.clone(), end];
        };
        let forms = match self.dice.below(12) {
            0 if within == Within::Main => ["(P | Q)"; 2],
            0 | 1 => ["(P + Q)"; 2],
            2..=4 => {
                let mut twist = self.dice.pick(&TWISTS);
                twist.rotate_left(self.dice.below(2));
                twist
            }
            _ => return self.prefixed(less, within),
        };
        let other_fuel = self.dice.below(fuel.min(3));
        let (p, q) = (self.process(less, within), self.process(other_fuel, within));
        let (x, y, prefix) = (self.name(), self.name(), self.dice.pick(&["a", "'b", "c"]));
        [0, 1].map(|side| {
            let filled = forms[side].chars().map(|c| match c {
                'P' => p[side].clone(),
                'Q' => q[side].clone(),
                'X' => x.clone(),
                'Y' => y.clone(),
                '@' => prefix.to_owned(),
                _ => c.to_string(),
            });
            filled.collect()
        })
    }

    fn prefixed(&mut self, fuel: usize, within: Within) -> [String; 2] {
        let (scope, channel, arity) = (self.names.len(), self.name(), self.dice.pick(self.arities));
        let prefixes = match self.dice.below(8) {
            0 => ["tau."; 2].map(String::from),
            // Numbers stay on a channel of their own, which is never passed.
            1 | 2 if self.numbers => {
                let other = self.dice.pick(&["v + 1", "1 + v", "2 * v", "v * v + 1", "2 - v"]);
                ["v + 1", other].map(|value| format!("n(v in 0..2).n<{value}, v>."))
            }
            1..=4 => {
                let binders = Vec::from_iter((0..arity).map(|_| self.bind()));
                [0, 1].map(|_| format!("{channel}({}).", binders.join(", ")))
            }
            _ => {
                let new =
                    (arity > 0 && self.dice.one_in(2)).then(|| format!("new {}. ", self.bind()));
                let (new, names) =
                    (new.unwrap_or_default(), Vec::from_iter((0..arity).map(|_| self.name())));
                [0, 1].map(|_| format!("{new}{channel}<{}>.", names.join(", ")))
            }
        };
        let then =
            self.process(fuel, if within == Within::Main { within } else { Within::Definition });
        self.names.truncate(scope);
        [0, 1].map(|side| format!("({}{})", prefixes[side], then[side]))
    }

    fn bind(&mut self) -> String {
        self.made += 1;
        self.names.push(format!("x{}", self.made));
        format!("x{}", self.made)
    }

    fn name(&mut self) -> String {
        match self.dice.below(8) {
            0..=4 if !self.names.is_empty() => self.dice.pick(&self.names),
            _ => self.dice.pick(&["a", "a", "a", "b", "b", "c"]).to_owned(),
        }
    }
}
