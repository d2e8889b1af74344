//! Writes a run file.

use std::io::{self, Write};

use pi_syntax::model::{Grammar, Model};

use super::MAGIC;
use crate::ids::{Part, UnfoldingId};
use crate::record::run::{Outcome, Run, World};
use crate::record::sent::Root;

const BLOCK: usize = 1 << 16;

/// Gathers lines into blocks and sums them.
struct Lines<W> {
    out: W,
    block: Vec<u8>,
    sum: crc32fast::Hasher,
}

impl<W: Write> Lines<W> {
    #[inline]
    fn text(&mut self, text: &str) -> &mut Self {
        self.block.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.text(itoa::Buffer::new().format(number))
    }

    #[inline]
    fn pair(&mut self, first: impl itoa::Integer, second: u32) -> &mut Self {
        self.number(first).text(":").number(second)
    }

    #[inline]
    fn end(&mut self) -> io::Result<()> {
        self.block.push(b'\n');
        if self.block.len() < BLOCK { Ok(()) } else { self.flush() }
    }

    /// How the model's text is to be read.
    fn reading(&mut self, model: &Model) -> io::Result<()> {
        if model.grammar() != Grammar::First {
            self.text(if model.has_values() { "grammar 3" } else { "grammar 2" }).end()?;
        }
        let is_set = |name: &str| model.settings().iter().any(|(set, _)| set == name);
        for (name, value) in model.constants().filter(|(name, _)| is_set(name)) {
            self.text("set ").text(name).text("=").text(&value.to_string()).end()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sum.update(&self.block);
        self.out.write_all(&self.block)?;
        self.block.clear();
        Ok(())
    }
}

impl Run {
    /// Writes the run as a self-contained file, in blocks: `out` needs no buffer.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn save(&self, out: impl Write) -> io::Result<()> {
        let mut lines = Lines { out, block: Vec::new(), sum: crc32fast::Hasher::new() };
        let version = self.version();
        lines.text(MAGIC).number(version).end()?;
        lines.text(if self.world == World::Open { "world open" } else { "world closed" }).end()?;
        lines
            .text(if self.outcome == Outcome::Reached { "reached yes" } else { "reached no" })
            .end()?;

        lines.reading(self.model())?;
        let text = self.model().text().split('\n');
        lines.text("model ").number(text.clone().count()).end()?;
        for line in text {
            lines.text("|").text(line).end()?;
        }
        if version >= 2 {
            lines.text("idle");
            for prefix in self.model().added_idle() {
                lines.text(" ").number(prefix.0);
            }
            lines.end()?;
        }

        lines.text("unfoldings ").number(self.log.gates.len() - 1).end()?;
        for (id, gate) in (0u32..).zip(&self.log.gates).skip(1) {
            lines.pair(id - gate.unfolding.0, gate.node.0).end()?;
        }
        self.save_steps(&mut lines)?;
        self.save_criterion(&mut lines)?;

        lines.flush()?;
        writeln!(lines.out, "end {:08x}", lines.sum.finalize())?;
        lines.out.flush()
    }

    /// The lowest format version that holds the run, so that earlier releases open all they can.
    fn version(&self) -> u32 {
        let model = self.model();
        // A comparison can send the other side's scalars to a model that has no values.
        let passes_values = || self.log.entries().flat_map(|it| it.passed).any(|it| !it.is_plain());
        if model.has_values() || self.outcome == Outcome::Doomed || passes_values() {
            return 3;
        }
        let marked = model.nodes().any(|node| model.is_idle(node.id()));
        let new_syntax = model.grammar() != Grammar::First;
        if marked || new_syntax || self.outcome == Outcome::Blocked { 2 } else { 1 }
    }

    fn save_steps(&self, lines: &mut Lines<impl Write>) -> io::Result<()> {
        lines.text("steps ").number(self.log.len()).end()?;
        let mut previous = UnfoldingId::MAIN;
        for entry in self.log.entries() {
            for (gap, side) in [("", entry.sides.sender), (" ", entry.sides.receiver)] {
                lines.text(gap);
                let Some(site) = side else {
                    lines.text("*");
                    continue;
                };
                let jump = i64::from(site.unfolding.0) - i64::from(previous.0);
                lines.pair(jump, site.node.0);
                previous = site.unfolding;
            }
            for &name in entry.sent() {
                let sent = self.log.describe(name);
                match sent.root {
                    Root::Free(id) => lines.text(" f").number(id.0),
                    Root::Restricted(unfolding, binder) => {
                        lines.text(" r").pair(unfolding.0, binder.0)
                    }
                    Root::Own(number) => lines.text(" e").number(number),
                    Root::Computed(scalar) => lines.text(" n").text(&scalar.to_string()),
                }
                .text(self.code().values.path_text(sent.path));
            }
            lines.end()?;
        }
        Ok(())
    }

    fn save_criterion(&self, lines: &mut Lines<impl Write>) -> io::Result<()> {
        let Some(demand) = &self.sought else { return lines.text("criterion none").end() };
        let count = demand.steps.len() + demand.instances.len() + demand.blocked.len();
        lines.text("criterion ").number(count + demand.doomed.iter().len()).end()?;
        if let Some(channel) = &demand.doomed {
            lines.text("doomed ").text(channel).end()?;
        }
        for step in &demand.steps {
            lines.text("step ").number(step.number()).end()?;
        }
        for instance in &demand.instances {
            let (kind, id) = match instance.part {
                Part::Node(node) => ("node ", node.0),
                Part::Use(name) => ("name ", name.0),
            };
            lines.text(kind).pair(instance.unfolding.0, id).end()?;
        }
        for thread in &demand.blocked {
            lines.text("blocked ").pair(thread.unfolding.0, thread.node.0).end()?;
        }
        Ok(())
    }
}
