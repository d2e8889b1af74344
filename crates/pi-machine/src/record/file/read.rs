//! Reads a run file, trusting none of its numbers.

use std::sync::Arc;

use pi_syntax::model::{BinderId, GlobalId, Grammar, Model, NodeId, Scalar, UseId};

use super::MAGIC;
use crate::error::{Error, FileError, VERSION, push};
use crate::exec::code::Code;
use crate::exec::engine::Sides;
use crate::exec::values::Values;
use crate::exec::watch::Watch;
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId};
use crate::record::log::exists;
use crate::record::replay::Replay;
use crate::record::run::{Demand, Outcome, Run, World};
use crate::record::sent::{Root, Sent};

const BOM: &[u8] = "\u{feff}".as_bytes();

impl Run {
    /// Whether the bytes start as a run file does, and so are not a model.
    pub fn is_file(bytes: &[u8]) -> bool {
        bytes.strip_prefix(BOM).unwrap_or(bytes).starts_with(MAGIC.as_bytes())
    }

    /// Reads what [`Run::save`] wrote, and takes every step again to check it.
    ///
    /// # Errors
    /// [`Error::File`] if the bytes are not a whole run file of a known version,
    /// [`Error::Impossible`] if the model cannot take one of the steps, or [`Error::OutOfMemory`].
    pub fn load(bytes: &[u8]) -> Result<Run, Error> {
        let mut reader = Reader::open(bytes)?;
        let world = reader.line("`world open` or `world closed`", |line| {
            line.one_of([("world open", World::Open), ("world closed", World::Closed)])
        })?;
        let reached = reader.line("`reached yes` or `reached no`", |line| {
            line.one_of([("reached yes", true), ("reached no", false)])
        })?;
        let model = reader.model()?;
        let code = Arc::new(Code::new(Arc::new(reader.marks(model)?))?);
        let gates = reader.gates(&code)?;
        let given = gates.len();
        let mut replay = Replay::new(&code, world, gates)?;
        reader.steps(&mut replay, given)?;
        let sought = reader.criterion(&replay, given)?;
        if !reader.rest.is_empty() {
            reader.line("`end`", |_| None::<()>)?;
        }
        replay.finish(sought, |outcome| if reached { Outcome::Reached } else { outcome })
    }
}

struct Reader<'b> {
    rest: &'b [u8],
    line: usize,
    version: u32,
}

impl<'b> Reader<'b> {
    /// Checks the first line and the last, and stands between them.
    fn open(bytes: &'b [u8]) -> Result<Reader<'b>, FileError> {
        if !Run::is_file(bytes) {
            return Err(FileError::NotARun);
        }
        let bytes = bytes.strip_prefix(BOM).unwrap_or(bytes);
        let mut reader = Reader { rest: bytes, line: 0, version: VERSION };
        let version = reader.line("a format version", |line| line.after(MAGIC)?.number());
        if let Ok(version) = version
            && version > VERSION
        {
            return Err(FileError::Newer(version));
        }
        let whole = bytes.trim_ascii_end();
        let last = whole.iter().rposition(|&byte| byte == b'\n').ok_or(FileError::Truncated)? + 1;
        let sum = whole[last..].strip_prefix(b"end ").filter(|sum| sum.len() == 8);
        let sum = sum.and_then(|sum| u32::from_str_radix(str::from_utf8(sum).ok()?, 16).ok());
        if sum.ok_or(FileError::Truncated)? != checksum(&bytes[..last]) {
            return Err(FileError::Checksum);
        }
        reader.version = version?;
        if reader.version == 0 {
            return Err(FileError::Malformed { line: 1, expected: "a format version" });
        }
        reader.rest = &bytes[bytes.len() - reader.rest.len()..last];
        Ok(reader)
    }

    /// Parses the whole of the next line.
    #[inline]
    fn line<T>(
        &mut self,
        expected: &'static str,
        parse: impl FnOnce(&mut FileLine<'b>) -> Option<T>,
    ) -> Result<T, FileError> {
        self.line += 1;
        let malformed = || FileError::Malformed { line: self.line, expected };
        let end = self.rest.iter().position(|&byte| byte == b'\n').ok_or_else(malformed)?;
        let text = &self.rest[..end];
        let mut line = FileLine(text.strip_suffix(b"\r").unwrap_or(text));
        let value = parse(&mut line).filter(|_| line.0.is_empty()).ok_or_else(malformed)?;
        self.rest = &self.rest[end + 1..];
        Ok(value)
    }

    fn model(&mut self) -> Result<Model, FileError> {
        let mut grammar = Grammar::First;
        if self.version >= 2 && self.rest.starts_with(b"grammar") {
            let known = [("grammar 2", Grammar::Second), ("grammar 3", Grammar::Third)];
            let version = self.version;
            grammar = self.line("`grammar` and one that this format version has", |line| {
                line.one_of(known).filter(|&grammar| grammar == Grammar::Second || version >= 3)
            })?;
        }
        let mut settings = Vec::new();
        while self.version >= 3 && self.rest.starts_with(b"set ") {
            settings.push(self.line("`set`, a constant, `=` and its value", |line| {
                let (name, value) = line.after("set ")?.word()?.split_once('=')?;
                Some((name.to_owned(), value.to_owned()))
            })?);
        }
        let mut text = String::new();
        for _ in 0..self.line("`model` and a count", |line| line.after("model ")?.number())? {
            text += self.line("`|` and a line of the model in UTF-8", |line| {
                str::from_utf8(std::mem::take(&mut line.after("|")?.0)).ok()
            })?;
            text.push('\n');
        }
        text.pop();
        Ok(Model::parse_with(&text, grammar, &settings)?)
    }

    fn marks(&mut self, model: Model) -> Result<Model, FileError> {
        if self.version < 2 {
            return Ok(model);
        }
        self.line("`idle` and prefixes of the model", |line| {
            line.after("idle")?;
            let mut prefixes = Vec::new();
            while line.after(" ").is_some() {
                prefixes.push(NodeId(line.number()?));
            }
            model.with_idle(&prefixes).ok()
        })
    }

    fn gates(&mut self, code: &Code) -> Result<Vec<Site>, Error> {
        let count =
            self.line("`unfoldings` and a count", |line| line.after("unfoldings ")?.number())?;
        let mut gates = vec![Site::NONE];
        for id in 1..=count {
            let gate = self.line("a call or replication in an earlier unfolding", |line| {
                let (distance, node) = line.pair()?;
                let gate = site(code, &gates, id.checked_sub(distance)?, node)?;
                code.op(gate.node).unfolds().map(|_| gate)
            })?;
            push(&mut gates, gate).map_err(|fault| fault.at(None))?;
        }
        Ok(gates)
    }

    fn steps(&mut self, replay: &mut Replay, given: usize) -> Result<(), Error> {
        let (mut previous, mut sent, version) = (0u32, Vec::new(), self.version);
        for _ in 0..self.line("`steps` and a count", |line| line.after("steps ")?.number())? {
            let log = &replay.table.log;
            let sides = self.line("a step between two nodes of the model", |line| {
                let mut side = |line: &mut FileLine| {
                    if line.after("*").is_some() {
                        return Some(None);
                    }
                    let back = line.after("-").is_some();
                    let (jump, node) = line.pair()?;
                    previous =
                        if back { previous.checked_sub(jump) } else { previous.checked_add(jump) }?;
                    site(&log.code, &log.gates[..given], previous, node).map(Some)
                };
                let sides = Sides { sender: side(line)?, receiver: side(line.after(" ")?)? };
                sent.clear();
                while line.after(" ").is_some() {
                    sent.push(line.sent(&log.code.values, version)?);
                }
                Some(sides)
            })?;
            replay.step(sides, &sent)?;
        }
        Ok(())
    }

    fn criterion(&mut self, replay: &Replay, given: usize) -> Result<Option<Demand>, FileError> {
        let count = self.line("`criterion` and a count or `none`", |line| {
            line.after("criterion ")?;
            if line.after("none").is_some() { Some(None) } else { line.number().map(Some) }
        })?;
        let Some(count) = count else { return Ok(None) };
        let log = &replay.table.log;
        let (mut demand, version) = (Demand::default(), self.version);
        for _ in 0..count {
            self.line("a step, node, name or waiting thread of the run", |line| {
                if version >= 3 && line.after("doomed ").is_some() {
                    let channel =
                        line.word().filter(|&it| Watch::new(&log.code, Some(it)).is_ok())?;
                    demand.doomed = Some(channel.to_owned());
                    return Some(());
                }
                if version >= 2 && line.after("blocked ").is_some() {
                    let (unfolding, node) = line.pair()?;
                    let thread = site(&log.code, &log.gates[..given], unfolding, node)?;
                    return replay.is_waiting(thread).then(|| demand.blocked.push(thread));
                }
                if line.after("step ").is_some() {
                    let step = StepId::from_number(line.number()? as usize)?;
                    return (step.index() < log.len()).then(|| demand.steps.push(step));
                }
                let is_node = line.one_of([("node ", true), ("name ", false)])?;
                let (unfolding, id) = line.pair()?;
                let part = if is_node { Part::Node(NodeId(id)) } else { Part::Use(UseId(id)) };
                let node = log.code.owner(part)?;
                let unfolding = site(&log.code, &log.gates[..given], unfolding, node.0)?.unfolding;
                demand.instances.push(Instance { unfolding, part });
                Some(())
            })?;
        }
        Ok(Some(demand))
    }
}

#[inline]
fn site(code: &Code, gates: &[Site], unfolding: u32, node: u32) -> Option<Site> {
    let site = Site { node: NodeId(node), unfolding: UnfoldingId(unfolding) };
    exists(code, gates, site).then_some(site)
}

/// Leaves out carriage returns, which version control adds on Windows.
fn checksum(bytes: &[u8]) -> u32 {
    if !bytes.contains(&b'\r') {
        return crc32fast::hash(bytes);
    }
    let mut sum = crc32fast::Hasher::new();
    bytes.split(|&byte| byte == b'\r').for_each(|piece| sum.update(piece));
    sum.finalize()
}

/// What is left of a line.
struct FileLine<'b>(&'b [u8]);

impl<'b> FileLine<'b> {
    #[inline]
    fn after(&mut self, word: &str) -> Option<&mut Self> {
        self.0 = self.0.strip_prefix(word.as_bytes())?;
        Some(self)
    }

    fn one_of<T>(&mut self, words: [(&str, T); 2]) -> Option<T> {
        words.into_iter().find(|(word, _)| self.after(word).is_some()).map(|(_, value)| value)
    }

    #[inline]
    fn number(&mut self) -> Option<u32> {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let digits = self.0.split_off(..length).filter(|digits| !digits.is_empty())?;
        digits
            .iter()
            .try_fold(0u32, |n, digit| n.checked_mul(10)?.checked_add(u32::from(digit - b'0')))
    }

    #[inline]
    fn pair(&mut self) -> Option<(u32, u32)> {
        Some((self.number()?, self.after(":")?.number()?))
    }

    /// All that comes before the next space.
    fn word(&mut self) -> Option<&'b str> {
        let length = self.0.iter().take_while(|&&byte| byte != b' ').count();
        str::from_utf8(self.0.split_off(..length)?).ok()
    }

    fn sent(&mut self, values: &Values, version: u32) -> Option<Sent> {
        let root = match self.0.split_off_first()? {
            b'f' => Root::Free(GlobalId(self.number()?)),
            b'r' => self.pair().map(|(u, id)| Root::Restricted(UnfoldingId(u), BinderId(id)))?,
            b'e' => Root::Own(self.number()?),
            b'n' if version >= 3 => {
                let word = self.word()?;
                let number = word.parse().map(Scalar::Integer).ok();
                Root::Computed(number.or(word.parse().map(Scalar::Truth).ok())?)
            }
            _ => return None,
        };
        let path = if version >= 3 { self.word()? } else { "" };
        Some(Sent { root, path: values.read_path(path)? })
    }
}
