//! One name for each lifeline, which every format uses.

use std::collections::HashMap;

use pi_machine::{Lifeline, Lifelines, Run, Step, Thread};
use pi_syntax::model::{Node, Role, Term};

use crate::notation::{arguments, comments, definition, home, position, shown};
use crate::objects::Holds;
use crate::style::printable;
use crate::words::clip;

/// The most characters of a definition, channel or comment in a name.
const LENGTH: usize = 24;

/// What the reports call the threads of a run. A thread keeps its name as it takes steps and calls
/// other definitions, and those that would share a name are numbered. An object goes by its own name.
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
    pub(crate) lifelines: Lifelines<'r>,
    pub(crate) holds: Holds<'r>,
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
        let holds = Holds::new(lifelines.holds());
        Self { run, lifelines, holds, numbers }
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
    pub(crate) fn moved_to(&self, thread: Thread<'_>) -> Option<&'r str> {
        let line = self.lifelines.thread(thread).filter(|_| thread.object().is_none())?;
        let (definition, title) = (definition(line.at)?, Title::of(line.start));
        let is_told = *title.of.as_ref().unwrap_or(&title.noun) == clip(definition, LENGTH);
        (!is_told || line.object.is_some()).then_some(definition)
    }

    /// Where the author's text has a thread: see [`Lifeline::at`].
    pub(crate) fn at<'t>(&'t self, thread: Thread<'t>) -> Node<'t> {
        self.lifelines.thread(thread).map_or(thread.node(), |line| line.at)
    }

    /// Where the author's text has a prefix that a thread offers or may come to.
    pub(crate) fn prefix_at<'t>(&'t self, thread: Thread<'t>, prefix: Node<'t>) -> Node<'t> {
        if prefix.is_built_in() { self.at(thread) } else { prefix }
    }

    /// Threads in the order for telling. Where sequences and objects have copied definitions, the
    /// order of the nodes means nothing to the author, and that of the names is taken.
    pub(crate) fn ordered<'t>(&self, threads: impl Iterator<Item = Thread<'t>>) -> Vec<Thread<'t>> {
        let mut threads = Vec::from_iter(threads);
        if self.run.model().has_values() {
            threads
                .sort_by_cached_key(|&thread| self.lifelines.thread(thread).map(|line| line.index));
        }
        threads
    }

    /// The sender and the receiver of a step, each with its place.
    pub(crate) fn sides(&self, step: Step<'_>) -> [Option<Lifeline<'r>>; 2] {
        [self.lifelines.sender(step), self.lifelines.receiver(step)]
    }

    /// Who does an operation on an object.
    pub(crate) fn operator(&self, step: Step<'_>) -> String {
        self.anyone(self.lifelines.operator(step))
    }

    pub(crate) fn anyone(&self, line: Option<Lifeline<'_>>) -> String {
        line.map_or("the environment".to_owned(), |line| self.lifeline(line))
    }

    /// The two columns of a step in a table: `Client 2:28` and `→ Proxy 3:28`. An operation on a
    /// built-in object has only the thread that does it.
    pub(crate) fn columns(&self, step: Step<'_>) -> [String; 2] {
        let side = |line: Option<Lifeline<'_>>| match line {
            Some(line) => format!("{} {}", self.lifeline(line), position(line.at)),
            None => "environment".to_owned(),
        };
        let [sender, receiver] = self.sides(step);
        match step.channel() {
            None => [side(sender), String::new()],
            Some(_) if step.operation().is_some() => {
                [side(self.lifelines.operator(step)), String::new()]
            }
            Some(_) => [side(sender), format!("→ {}", side(receiver))],
        }
    }

    pub(crate) fn lifeline(&self, line: Lifeline<'_>) -> String {
        match line.object {
            Some(name) => shown(self.run, name),
            None => {
                Title::of(line.start).numbered(line.index.map_or(0, |index| self.numbers[index]))
            }
        }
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
        if let Some(name) = start.object().and(arguments(start).next()) {
            return named(name.name());
        }
        if let Term::Call(callee, _) = first.term()
            && matches!(callee.role(), Role::Written | Role::Copy(_))
        {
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
            (None, _) if definition(start).is_none() => return named("main"),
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

/// What a process starts with, past its restrictions and tests.
fn first(mut node: Node<'_>) -> Node<'_> {
    while let Term::New(_, body)
    | Term::Match(_, _, _, body)
    | Term::Guard(_, body)
    | Term::Assert(_, _, body) = node.term()
    {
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
