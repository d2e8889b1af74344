//! One name for each lifeline, which every format uses.

use std::collections::HashMap;

use pi_machine::{Lifeline, Lifelines, Run, Step, Thread};
use pi_syntax::model::{Node, Term};

use crate::notation::{comments, home};
use crate::style::printable;
use crate::words::clip;

/// The most characters of a definition, channel or comment in a name.
const LENGTH: usize = 24;

/// What the reports call the threads of a run. A thread keeps its name as it takes steps and calls
/// other definitions, and those that would share a name are numbered.
///
/// ```
/// use pi_machine::{Machine, Options, model::Model};
///
/// let model = Model::parse("Ask(c) = 'c.Wait(c)  Wait(c) = c(x)  new c. (Ask(c) | Ask(c) | c)")?;
/// let mut machine = Machine::new(model, &Options::default())?;
/// machine.follow("c/2")?;
/// let run = machine.finish()?;
/// let names = pi_report::ThreadNames::new(&run);
/// assert_eq!(run.threads().map(|t| names.thread(t)).collect::<Vec<_>>(), ["Ask#1", "Ask#2"]);
/// assert!(run.steps().all(|step| names.receiver(step).as_deref() == Some("main")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ThreadNames<'r> {
    run: &'r Run,
    lifelines: Lifelines<'r>,
    /// For each lifeline, which of its namesakes it is, from 1. It is 0 if it has none.
    numbers: Vec<u32>,
}

impl<'r> ThreadNames<'r> {
    /// Takes one pass over the run. A name is then found at once.
    pub fn new(run: &'r Run) -> Self {
        let lifelines = run.lifelines();
        // Each start is looked up once, though millions of lifelines may begin there.
        let mut counter_of_start = vec![None; run.model().nodes().len()];
        let mut counter_of_title = HashMap::new();
        let mut counter = |start: Node<'_>| {
            *counter_of_start[start.id().index()].get_or_insert_with(|| {
                let next = counter_of_title.len() as u32;
                *counter_of_title.entry(Title::of(start).numbered(0)).or_insert(next)
            }) as usize
        };
        let mut counts = vec![0; run.model().nodes().len()];
        let mut numbers = Vec::with_capacity(lifelines.starts().len());
        for start in lifelines.starts() {
            let count = &mut counts[counter(start)];
            *count += 1;
            numbers.push(*count);
        }
        for (start, number) in lifelines.starts().zip(&mut numbers) {
            if *number == 1 && counts[counter(start)] == 1 {
                *number = 0;
            }
        }
        Self { run, lifelines, numbers }
    }

    pub(crate) fn run(&self) -> &'r Run {
        self.run
    }

    /// The name of a thread, in the final state or in a playback. It is `?` for a thread of
    /// another run.
    pub fn thread(&self, thread: Thread<'_>) -> String {
        self.lifelines.thread(thread).map_or_else(|| "?".to_owned(), |line| self.lifeline(line))
    }

    /// Who sends in a step, or takes its `tau`: none for the environment.
    pub fn sender(&self, step: Step<'_>) -> Option<String> {
        self.lifelines.sender(step).map(|line| self.lifeline(line))
    }

    /// Who receives in a step: none for the environment, and for `tau`.
    pub fn receiver(&self, step: Step<'_>) -> Option<String> {
        self.lifelines.receiver(step).map(|line| self.lifeline(line))
    }

    /// The definition that a thread has gone on to, if its name does not say so.
    pub(crate) fn moved_to<'t>(&self, thread: Thread<'t>) -> Option<&'t str> {
        let definition = thread.node().definition()?.name();
        let title = Title::of(self.lifelines.thread(thread)?.start);
        (*title.of.as_ref().unwrap_or(&title.noun) != clip(definition, LENGTH))
            .then_some(definition)
    }

    pub(crate) fn lifeline(&self, line: Lifeline<'_>) -> String {
        Title::of(line.start).numbered(line.index.map_or(0, |index| self.numbers[index]))
    }
}

/// A name without its number: `Client`, or `copy of !req`.
struct Title {
    noun: String,
    of: Option<String>,
}

impl Title {
    fn of(start: Node<'_>) -> Title {
        let named = |noun: &str| Title { noun: clip(noun, LENGTH), of: None };
        let first = first(start);
        if let Term::Call(callee, _) = first.term() {
            return named(callee.name());
        }
        if let Term::Replicate(body) = first.term() {
            return named(&replication(body));
        }
        let mut above = std::iter::successors(start.parent(), |node| node.parent());
        let cause =
            above.find(|node| node.is_prefix() || matches!(node.term(), Term::Replicate(_)));
        let (noun, of) = match (cause.map(Node::term), remark(start)) {
            (_, Some(words)) => return named(&words),
            (Some(Term::Replicate(body)), _) => ("copy", replication(body)),
            (None, _) if start.definition().is_none() => return named("main"),
            _ => ("child", home(start).to_owned()),
        };
        Title { noun: noun.to_owned(), of: Some(clip(&of, LENGTH)) }
    }

    fn numbered(self, number: u32) -> String {
        let number = if number == 0 { String::new() } else { format!("#{number}") };
        let of = self.of.map_or(String::new(), |of| format!(" of {of}"));
        format!("{}{number}{of}", self.noun)
    }
}

/// What a process starts with, past its restrictions and matches.
fn first(mut node: Node<'_>) -> Node<'_> {
    while let Term::New(_, body) | Term::Match(_, _, _, body) = node.term() {
        node = body;
    }
    node
}

/// `!req`, after the first channel or call of the body.
fn replication(mut body: Node<'_>) -> String {
    loop {
        body = match body.term() {
            Term::Input(channel, ..) | Term::Output(channel, ..) => {
                return format!("!{}", channel.name());
            }
            Term::Call(callee, _) => return format!("!{}", callee.name()),
            Term::Tau(_) => return "!tau".to_owned(),
            _ => match body.children().next() {
                Some(child) => child,
                None => return "replication".to_owned(),
            },
        }
    }
}

/// The short comment after a process that has its line to itself.
fn remark(node: Node<'_>) -> Option<String> {
    let (text, span) = (node.model().text(), node.span().range());
    let is_filler = |c: char| matches!(c, ' ' | '\t' | '(' | ')' | '|');
    let before = text[..span.start].trim_end_matches(is_filler);
    let after = text[span.end..].trim_start_matches(is_filler);
    let alone = (before.is_empty() || before.ends_with('\n')) && after.starts_with(['#', '/']);
    let comment = &after[alone.then(|| comments(after).next())??];
    let words = comment.trim_matches(|c: char| matches!(c, '#' | '/' | '*') || c.is_whitespace());
    // With a `#`, it could be another thread's numbered name.
    let fits = (1..=LENGTH).contains(&words.chars().count()) && !words.contains('#');
    fits.then(|| printable(words))
}
