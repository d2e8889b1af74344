//! A proof tree for `pdflatex`, in the paper's notation, with what a slice erases in grey.

use pi_syntax::model::Context;
use pi_syntax::{Action, Form, Hint, Name, Payload, Process, recurse};

use super::{Derivation, Heading, Judgement};

const PREAMBLE: &str = r"% Compiles with pdflatex. To use the tree in a paper, copy the packages, \erased, and the
% lines from the first \AxiomC to \DisplayProof.
\documentclass{article}
\usepackage{amssymb,mathtools,bussproofs,xcolor}
\newcommand{\erased}[1]{\textcolor{black!35}{#1}}
\begin{document}
\setbox0=\hbox{%
";

const ENDING: &str = r"\DisplayProof}
% The page takes the size of the tree.
\pdfpagewidth=\dimexpr\wd0+1cm\relax \pdfpageheight=\dimexpr\ht0+\dp0+1cm\relax
\hoffset=\dimexpr0.5cm-1in\relax \voffset=\hoffset
\shipout\box0
\end{document}
";

impl Derivation {
    /// A document for `pdflatex`, which needs the package `bussproofs`. What the slice erases is grey,
    /// as in Figure 1. A character of a name that is not ASCII is printed as its code point.
    pub fn latex(&self) -> String {
        let arrow = match self.direction {
            None => r"\xrightarrow",
            Some(Heading::Forward) => r"\xrightharpoondown",
            Some(Heading::Backward) => r"\xleftharpoondown",
        };
        [PREAMBLE, &tree(&self.root, arrow), ENDING].concat()
    }
}

fn tree(judgement: &Judgement, arrow: &str) -> String {
    let Judgement { t, before, after, slice, premises } = judgement;
    let above: String = premises.iter().map(|premise| recurse(|| tree(premise, arrow))).collect();
    let (axiom, inference) = match premises.len() {
        0 => ("\\AxiomC{}\n", "Unary"),
        1 => ("", "Unary"),
        _ => ("", "Binary"),
    };
    let (source, target) =
        (term(before, t.source(), &slice.source), term(after, t.target(), &slice.target));
    let (rule, action) = (judgement.rule_name(), action(judgement));
    format!(
        "{above}{axiom}\\RightLabel{{\\scriptsize\\textsc{{{rule}}}}}\n\
         \\{inference}InfC{{${source} {arrow}{{{action}}} {target}$}}\n"
    )
}

fn action(Judgement { t, before, after, slice, .. }: &Judgement) -> String {
    let (scope, bound) = (LatexNames::new(before), LatexNames::new(after).name(Name::ZERO));
    let kept = slice.action != Action::Hole;
    let payload = |z: String| grey_if(kept && slice.action.payload() == Payload::Erased, z);
    let whole = match t.action() {
        Action::Hole => r"\Box".to_owned(),
        Action::Tau => r"\tau".to_owned(),
        Action::Input(x) => input(scope.name(x), (!t.is_nullary()).then_some(bound)),
        Action::Output(x, z) => {
            output(scope.name(x), (!t.is_nullary()).then(|| payload(scope.payload(z))))
        }
        Action::BoundOutput(x, _) => format!("{}({})", output(scope.name(x), None), payload(bound)),
    };
    grey_if(!kept, whole)
}

fn term(context: &Context, whole: &Process, slice: &Process) -> String {
    LatexNames::new(context).process(&context.respell(whole), slice, Level::Par)
}

/// The loosest construct that may stand somewhere without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Par,
    Sum,
    Prefix,
}

/// The names in LaTeX, with that of index 0 last.
struct LatexNames(Vec<String>);

impl LatexNames {
    fn new(context: &Context) -> LatexNames {
        let mut names: Vec<String> = context.spellings().map(name).collect();
        names.reverse();
        LatexNames(names)
    }

    fn name(&self, x: Name) -> String {
        self.0.iter().rev().nth(x.index() as usize).cloned().unwrap_or_default()
    }

    fn payload(&self, z: Payload) -> String {
        z.name().map_or_else(|| r"\Box".to_owned(), |z| self.name(z))
    }

    fn process(&mut self, whole: &Process, slice: &Process, level: Level) -> String {
        use Form::*;
        let binder = if let Hint::Binder(x) = whole.hint() { name(x) } else { String::new() };
        let named = *whole.hint() != Hint::Nullary;
        recurse(|| match (whole.form(), slice.form()) {
            (Hole, _) => r"\Box".to_owned(),
            (Nil, Nil) => r"\mathbf{0}".to_owned(),
            (Input(x, p), Input(_, r)) => {
                let prefix = input(self.name(*x), named.then(|| binder.clone()));
                prefix + &self.under(binder, |scope| scope.continuation(p, r))
            }
            (Output(x, z, p), Output(_, w, r)) => {
                let payload = named.then(|| grey_if(z != w, self.payload(*z)));
                output(self.name(*x), payload) + &self.continuation(p, r)
            }
            (Choice(p, q), Choice(r, s)) => {
                let (p, q) = (self.process(p, r, Level::Prefix), self.process(q, s, Level::Sum));
                bracketed_if(level > Level::Sum, format!("{p} + {q}"))
            }
            (Par(p, q), Par(r, s)) => {
                let (p, q) = (self.process(p, r, Level::Sum), self.process(q, s, Level::Par));
                bracketed_if(level > Level::Par, format!(r"{p} \mid {q}"))
            }
            (Restrict(p), Restrict(r)) => {
                let body = self.under(binder.clone(), |scope| scope.process(p, r, Level::Prefix));
                format!(r"\nu {binder}.\,{body}")
            }
            (Replicate(p), Replicate(r)) => format!("{{!}}{}", self.process(p, r, Level::Prefix)),
            _ => grey_if(true, self.process(whole, whole, level)),
        })
    }

    /// A final `0` is left out, unless the slice erases it.
    fn continuation(&mut self, whole: &Process, slice: &Process) -> String {
        match slice.form() {
            Form::Nil => String::new(),
            _ => format!(".{}", self.process(whole, slice, Level::Prefix)),
        }
    }

    fn under(&mut self, binder: String, print: impl FnOnce(&mut LatexNames) -> String) -> String {
        self.0.push(binder);
        let text = print(self);
        self.0.pop();
        text
    }
}

fn input(channel: String, binder: Option<String>) -> String {
    channel + &binder.map_or(String::new(), |y| format!("({y})"))
}

fn output(channel: String, payload: Option<String>) -> String {
    let payload = payload.map_or(String::new(), |z| format!(r"\langle {z}\rangle "));
    format!(r"\overline{{{channel}}}{payload}")
}

fn grey_if(erased: bool, text: String) -> String {
    if erased { format!(r"\erased{{{text}}}") } else { text }
}

fn bracketed_if(needed: bool, text: String) -> String {
    if needed { format!("({text})") } else { text }
}

fn name(spelling: &str) -> String {
    let escaped = spelling.chars().map(|c| match c {
        '_' => r"\_".to_owned(),
        c if c.is_ascii() => c.to_string(),
        c => format!(r"\text{{\scriptsize[U+{:04X}]}}", u32::from(c)),
    });
    format!(r"\mathit{{{}}}", escaped.collect::<String>())
}
