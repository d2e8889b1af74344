//! Terms as the vectors write them: tokens in prefix order.

use std::str::SplitWhitespace;

use anyhow::{Context, Result, bail, ensure};
use pi_lattice::Dependence;
use pi_syntax::{Action, LimitError, MAX_DEPTH, Name, Payload, Process, recurse};
use pi_transition::{Move, Redex, Rule, Side, Transition};
use serde::{Deserialize, Deserializer, de};

/// A `T` that JSON holds as a string of tokens.
pub struct Tokens<T>(pub T);

pub trait Read: Sized {
    fn read(words: &mut Words<'_>) -> Result<Self>;
}

pub struct Words<'a> {
    rest: SplitWhitespace<'a>,
    depth: u32,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Result<&'a str> {
        self.rest.next().context("a term ends too soon")
    }

    fn read<T: Read>(&mut self) -> Result<T> {
        ensure!(self.depth <= MAX_DEPTH + 1, LimitError::Depth);
        self.depth += 1;
        let term = recurse(|| T::read(self));
        self.depth -= 1;
        term
    }
}

impl<'de, T: Read> Deserialize<'de> for Tokens<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let mut words = Words { rest: text.split_whitespace(), depth: 0 };
        let term = words.read().map_err(de::Error::custom)?;
        match words.rest.next() {
            Some(word) => Err(de::Error::custom(format!("`{word}` follows a complete term"))),
            None => Ok(Tokens(term)),
        }
    }
}

impl Read for Dependence {
    fn read(words: &mut Words<'_>) -> Result<Dependence> {
        Ok(match words.next()? {
            "data" => Dependence::Data,
            "causal" => Dependence::Causal,
            word => bail!("`{word}` is neither `data` nor `causal`"),
        })
    }
}

impl Read for Payload {
    fn read(words: &mut Words<'_>) -> Result<Payload> {
        Ok(match words.next()? {
            "_" => Payload::Erased,
            word => {
                Name::new(word.parse().with_context(|| format!("`{word}` is no index"))?).into()
            }
        })
    }
}

impl Read for Name {
    fn read(words: &mut Words<'_>) -> Result<Name> {
        Payload::read(words)?.name().context("a channel cannot be erased")
    }
}

impl Read for Action {
    fn read(words: &mut Words<'_>) -> Result<Action> {
        Ok(match words.next()? {
            "_" => Action::Hole,
            "i" => Action::Input(words.read()?),
            "o" => Action::Output(words.read()?, words.read()?),
            "b" => Action::BoundOutput(words.read()?, words.read()?),
            "t" => Action::Tau,
            word => bail!("`{word}` starts no action"),
        })
    }
}

impl Read for Process {
    fn read(words: &mut Words<'_>) -> Result<Process> {
        Ok(match words.next()? {
            "_" => Process::HOLE,
            "0" => Process::nil(),
            "i" => Process::input(words.read()?, words.read()?),
            "o" => Process::output(words.read()?, words.read::<Payload>()?, words.read()?),
            "+" => Process::choice(words.read()?, words.read()?),
            "|" => Process::par(words.read()?, words.read()?),
            "n" => Process::restrict(words.read()?),
            "!" => Process::replicate(words.read()?),
            word => bail!("`{word}` starts no process"),
        })
    }
}

/// The path to each prefix, innermost move first, and the axiom that it must end in.
pub struct Derivation(Vec<(Vec<Move>, Rule)>);

impl Derivation {
    /// The transition of `source` that this describes.
    pub fn of(&self, source: &Process) -> Result<Transition> {
        let path = |moves: &[Move]| moves.iter().rev().copied().collect::<Vec<_>>();
        let redex = match &self.0[..] {
            [(one, _)] => Redex::single(path(one)),
            [(left, _), (right, _)] => Redex::pair(path(left), path(right)),
            _ => bail!("a synchronisation is part of another"),
        };
        let t = Transition::derive(source, &redex)?;
        let expected = self.0.iter().map(|(_, axiom)| axiom);
        ensure!(axioms(&t).into_iter().eq(expected), "`I` or `O` names the wrong kind of prefix");
        Ok(t)
    }

    fn under(mut self, step: Move) -> Derivation {
        self.0.iter_mut().for_each(|(path, _)| path.push(step));
        self
    }
}

/// From left to right.
fn axioms(t: &Transition) -> Vec<&Rule> {
    recurse(|| match t.rule() {
        axiom @ (Rule::Input | Rule::Output) => vec![axiom],
        Rule::Communicate(side, t, u) | Rule::Close(side, t, u) => {
            let (left, right) = side.orient(t, u);
            [axioms(left), axioms(right)].concat()
        }
        rule => rule.premises().flat_map(axioms).collect(),
    })
}

impl Read for Derivation {
    fn read(words: &mut Words<'_>) -> Result<Derivation> {
        let step = match words.next()? {
            "I" => return Ok(Derivation(vec![(Vec::new(), Rule::Input)])),
            "O" => return Ok(Derivation(vec![(Vec::new(), Rule::Output)])),
            "s" => {
                let mut both = words.read::<Derivation>()?.under(Move::Par(Side::Left));
                both.0.extend(words.read::<Derivation>()?.under(Move::Par(Side::Right)).0);
                return Ok(both);
            }
            "+l" => Move::Choice(Side::Left),
            "+r" => Move::Choice(Side::Right),
            "|l" => Move::Par(Side::Left),
            "|r" => Move::Par(Side::Right),
            "n" => Move::Restrict,
            "!" => Move::Replicate,
            word => bail!("`{word}` starts no derivation"),
        };
        Ok(words.read::<Derivation>()?.under(step))
    }
}
