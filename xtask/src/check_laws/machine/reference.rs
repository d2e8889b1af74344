//! Expressions and sequences against an interpreter that has a stack and no threads.
//!
//! Each construct is generated as its text together with its meaning, a closure. The programs have
//! one possible run, which sends numbers on `out`.

use std::fmt;
use std::rc::Rc;

use anyhow::{Result, ensure};
use itertools::Itertools;
use pi_machine::{Machine, Options};
use pi_syntax::model::Model;

use crate::check_laws::coverage::Coverage;
use crate::check_laws::dice::Dice;
use crate::check_laws::law::Case;

/// Why a process does not carry on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    Fault,
    FalseGuard,
}

/// From the values of `x0`, `x1` and so on, and what has been sent. A truth value is 0 or 1.
type Meaning<T> = Rc<dyn Fn(&[i128], &mut Vec<i128>) -> Result<T, Stop>>;

/// An operator, how tightly it binds, and its result if it has one.
type Operator = (&'static str, u8, fn(i128, i128) -> Option<i128>);

const ARITHMETIC: [Operator; 5] = [
    ("+", 4, |a, b| Some(a + b)),
    ("-", 4, |a, b| Some(a - b)),
    ("*", 5, |a, b| Some(a * b)),
    ("/", 5, |a, b| Some((a - remainder(a, b)?) / b)),
    ("%", 5, remainder),
];

const COMPARISONS: [Operator; 6] = [
    ("=", 3, |a, b| Some((a == b).into())),
    ("!=", 3, |a, b| Some((a != b).into())),
    ("<", 3, |a, b| Some((a < b).into())),
    ("<=", 3, |a, b| Some((a <= b).into())),
    (">", 3, |a, b| Some((a > b).into())),
    (">=", 3, |a, b| Some((a >= b).into())),
];

/// The machine stores the numbers from 2^29 on differently.
const NUMBERS: [i128; 12] = [0, 1, 1, 2, 2, 3, 3, 5, 7, 11, 1 << 29, i64::MAX as i128];

fn remainder(a: i128, b: i128) -> Option<i128> {
    Some((a.checked_rem(b)? + b.abs()) % b.abs())
}

fn fitting(number: Option<i128>) -> Result<i128, Stop> {
    number.filter(|&number| i64::try_from(number).is_ok()).ok_or(Stop::Fault)
}

/// An expression of the first so many variables, in parentheses only if it binds less than `level`.
fn expression(
    dice: &mut Dice,
    variables: usize,
    depth: usize,
    level: u8,
    is_test: bool,
) -> (String, Meaning<i128>) {
    let operand = |dice: &mut Dice, level, is_test| {
        expression(dice, variables, depth.saturating_sub(1), level, is_test)
    };
    let (own, text, meaning): (u8, String, Meaning<i128>) =
        match (is_test, dice.below(1 + 2 * depth)) {
            (false, 0) if dice.one_in(3) => {
                let number = dice.pick(&NUMBERS);
                (7, number.to_string(), Rc::new(move |_, _| Ok(number)))
            }
            (false, 0) => {
                let i = dice.below(variables);
                (7, format!("x{i}"), Rc::new(move |values, _| Ok(values[i])))
            }
            (false, 2) => {
                let (text, e) = operand(dice, 7, false);
                (6, format!("-{text}"), Rc::new(move |values, out| fitting(Some(-e(values, out)?))))
            }
            (true, 1) => {
                let (text, e) = operand(dice, 2, true);
                (2, format!("not {text}"), Rc::new(move |values, out| Ok(1 - e(values, out)?)))
            }
            (true, 2..=3) => {
                let (word, own, decisive) = dice.pick(&[("or", 0, 1), ("and", 1, 0)]);
                let ((left, e), (right, f)) =
                    (operand(dice, own, true), operand(dice, own + 1, true));
                let meaning = move |values: &[_], out: &mut _| match e(values, out)? {
                    value if value == decisive => Ok(value),
                    _ => f(values, out),
                };
                (own, format!("{left} {word} {right}"), Rc::new(meaning))
            }
            _ => {
                let (symbol, own, apply) =
                    dice.pick(if is_test { &COMPARISONS[..] } else { &ARITHMETIC });
                let ((left, e), (right, f)) =
                    (operand(dice, own, false), operand(dice, own + 1, false));
                let meaning = move |values: &[_], out: &mut _| {
                    fitting(apply(e(values, out)?, f(values, out)?))
                };
                (own, format!("{left} {symbol} {right}"), Rc::new(meaning))
            }
        };
    (if own < level { format!("({text})") } else { text }, meaning)
}

/// A process that may call these definitions, each of which has two parameters.
fn process(
    dice: &mut Dice,
    variables: usize,
    depth: usize,
    callees: &[Meaning<()>],
) -> (String, Meaning<()>) {
    let Some(depth) = depth.checked_sub(1) else { return ("0".to_owned(), Rc::new(|_, _| Ok(()))) };
    let kind = dice.below(16);
    let (value, e) = expression(dice, variables, 2, 0, kind < 4);
    let binds = matches!(kind, 4 | 5);
    let (first, p) = process(dice, variables + usize::from(binds), depth, callees);
    let (second, q) = process(dice, variables, depth, callees);
    let branch = |otherwise: Meaning<()>| -> Meaning<()> {
        let (e, p) = (e.clone(), p.clone());
        Rc::new(move |values, out| if e(values, out)? == 1 { &p } else { &otherwise }(values, out))
    };
    let ends = |stop: Result<(), Stop>| -> Meaning<()> { Rc::new(move |_, _| stop) };
    let bind = |value: Meaning<i128>| -> Meaning<()> {
        let p = p.clone();
        Rc::new(move |values, out| p(&[values, &[value(values, out)?]].concat(), out))
    };
    let then = |p: Meaning<()>| -> Meaning<()> {
        let q = q.clone();
        Rc::new(move |values, out| p(values, out).and_then(|()| q(values, out)))
    };
    let x = format!("x{variables}");
    match kind {
        0 => (format!("if {value} then ({first}) else {second}"), branch(q.clone())),
        2 if dice.one_in(3) => (format!("[{value}]{first}"), branch(ends(Err(Stop::FalseGuard)))),
        3 if dice.one_in(3) => (format!("assert({value}).{first}"), branch(ends(Err(Stop::Fault)))),
        1..=3 => (format!("(if {value} then {first})"), branch(ends(Ok(())))),
        4 => (format!("new c. (c<{value}> | c({x}).{first})"), bind(e)),
        5 => {
            let index = move |values: &[_], out: &mut _| fitting(remainder(e(values, out)?, 2));
            (format!("(sum {x} in 0..2. [{x} = ({value}) % 2]{first})"), bind(Rc::new(index)))
        }
        6 => (format!("({}).{second}", dice.pick(&["!never", "par i in 0..2. never"])), q),
        7..=8 => (format!("({first}).{second}"), then(p.clone())),
        9..=11 if !callees.is_empty() => {
            let (i, last) = (dice.below(callees.len()), variables - 1);
            let body = callees[i].clone();
            let call = move |values: &[_], out: &mut _| body(&[e(values, out)?, values[last]], out);
            (format!("D{i}({value}, x{last}).{second}"), then(Rc::new(call)))
        }
        _ => {
            let send = move |values: &[_], out: &mut Vec<_>| e(values, out).map(|it| out.push(it));
            (format!("out<{value}>.{second}"), then(Rc::new(send)))
        }
    }
}

pub struct Program {
    text: String,
    sent: Vec<i128>,
    end: Result<(), Stop>,
}

impl Case for Program {
    fn generate(dice: &mut Dice) -> Program {
        let (mut text, mut callees) = ("global never\n".to_owned(), Vec::<Meaning<()>>::new());
        for i in 0..1 + dice.below(3) {
            let (mut body, mut meaning) = process(dice, 2, 3, &callees);
            if dice.one_in(3) {
                body = format!("if x0 % 4 > 0 then ({body}).D{i}(x0 % 4 - 1, x0)");
                meaning = Rc::new(move |values, out| {
                    let mut values = [values[0], values[1]];
                    while let Some(count @ 1..) = remainder(values[0], 4) {
                        meaning(&values, out)?;
                        values = [count - 1, values[0]];
                    }
                    Ok(())
                });
            }
            text += &format!("D{i}(x0, x1) = {body};\n");
            callees.push(meaning);
        }
        let (start, mut sent) = ([dice.pick(&NUMBERS), -dice.pick(&NUMBERS)], Vec::new());
        let end = callees[callees.len() - 1](&start, &mut sent);
        let text = format!("{text}D{}({}, {}).'done", callees.len() - 1, start[0], start[1]);
        Program { text, sent, end }
    }

    fn shrink(&self) -> impl Iterator<Item = Program> {
        std::iter::empty()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

pub fn agrees(case: &Program, coverage: &mut Coverage) -> Result<()> {
    let mut machine = Machine::new(Model::parse(&case.text)?, &Options::default())?;
    machine.run(usize::MAX)?;
    let run = machine.finish()?;
    let outputs = run.steps().filter(|step| step.receiver().is_none());
    let outputs = outputs.map(|step| step.to_string()).collect_vec();
    let sent = case.sent.iter().map(|number| format!("out<{number}>"));
    let expected = sent.chain(case.end.ok().map(|()| "done".to_owned())).collect_vec();
    ensure!(outputs == expected, "it sends {outputs:?}, and not {expected:?}");
    let fails = case.end == Err(Stop::Fault);
    ensure!(run.fault().is_some() == fails, "it is {}, not {:?}", run.outcome(), case.end);
    coverage.checked_with(case.end.is_ok() && case.sent.len() > 2);
    Ok(())
}
