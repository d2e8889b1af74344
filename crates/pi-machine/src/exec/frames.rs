//! Environments: one counted frame an unfolding, shared by its threads and reused once free.

use std::sync::Arc;

use pi_syntax::model::UseId;

use super::code::{Code, Operand, Var};
use super::values::Wrong;
use crate::error::{Refusal, next_id, reserve};
use crate::ids::{Name, UnfoldingId, index};

index! {
    /// Where a frame starts in the arena.
    pub(crate) FrameId;
}

// The words of a frame. In a free frame, `OUTER` links the free list.
const COUNT: usize = 0;
const OUTER: usize = 1;
const UNFOLDING: usize = 2;
const SIZE: usize = 3;
const SLOTS: usize = 4;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Frames {
    code: Arc<Code>,
    words: Vec<u32>,
    /// The first free frame of each size.
    free: Vec<u32>,
}

impl Frames {
    pub fn new(code: &Arc<Code>) -> Frames {
        let largest = code.bodies().iter().map(|body| body.slots).max().unwrap_or(0);
        Frames { code: Arc::clone(code), words: Vec::new(), free: vec![NONE; largest as usize + 1] }
    }

    /// A frame with one reference. Its slots hold rubbish: each is written before it is in scope.
    #[inline(always)]
    pub fn allocate(
        &mut self,
        size: u32,
        outer: Option<FrameId>,
        unfolding: UnfoldingId,
    ) -> Result<FrameId, Refusal> {
        let mut frame = self.free[size as usize];
        if frame == NONE {
            frame = self.grow(size)?;
        } else {
            self.free[size as usize] = self.words[frame as usize + OUTER];
        }
        let header = [1, outer.map_or(NONE, |outer| outer.0), unfolding.0, size];
        self.words[frame as usize..][..SLOTS].copy_from_slice(&header);
        if let Some(outer) = outer {
            self.retain(outer);
        }
        Ok(FrameId(frame))
    }

    #[cold]
    fn grow(&mut self, size: u32) -> Result<u32, Refusal> {
        let frame = next_id(self.words.len())?;
        reserve(&mut self.words, SLOTS + size as usize)?;
        self.words.resize(frame as usize + SLOTS + size as usize, 0);
        Ok(frame)
    }

    #[inline]
    pub fn retain(&mut self, frame: FrameId) {
        debug_assert!(self.words[frame.index() + COUNT] > 0, "a free frame gains no holder");
        self.words[frame.index() + COUNT] += 1;
    }

    #[inline]
    pub fn release(&mut self, frame: FrameId) {
        let mut frame = frame.0;
        while frame != NONE {
            let header = &mut self.words[frame as usize..][..SLOTS];
            header[COUNT] -= 1;
            if header[COUNT] > 0 {
                return;
            }
            let rest = std::mem::replace(&mut self.free[header[SIZE] as usize], frame);
            frame = std::mem::replace(&mut header[OUTER], rest);
        }
    }

    #[inline]
    pub fn unfolding(&self, frame: FrameId) -> UnfoldingId {
        UnfoldingId(self.words[frame.index() + UNFOLDING])
    }

    #[inline(always)]
    fn address(&self, frame: FrameId, var: Var) -> usize {
        let frame = if var.up == 0 { frame } else { self.outer(frame, var.up) };
        debug_assert!(
            var.slot < self.words[frame.index() + SIZE],
            "a variable is within its frame"
        );
        frame.index() + SLOTS + var.slot as usize
    }

    #[cold]
    fn outer(&self, frame: FrameId, up: u16) -> FrameId {
        (0..up).fold(frame, |frame, _| FrameId(self.words[frame.index() + OUTER]))
    }

    /// Whether a frame has one holder, and at least this many slots.
    #[inline(always)]
    pub fn is_spare(&self, frame: FrameId, slots: u32) -> bool {
        let header = &self.words[frame.index()..][..SLOTS];
        header[COUNT] == 1 && header[SIZE] >= slots
    }

    #[inline(always)]
    pub fn reuse(&mut self, frame: FrameId, unfolding: UnfoldingId) {
        self.words[frame.index() + UNFOLDING] = unfolding.0;
    }

    /// Fills the slots of one frame, from `first` on, with values from another.
    #[inline(always)]
    pub fn pass(&mut self, from: FrameId, arguments: &[Operand], to: FrameId, first: u32) {
        for (address, &argument) in (to.index() + SLOTS + first as usize..).zip(arguments) {
            self.words[address] = self.get(from, argument).0;
        }
    }

    /// The value of an operand that a live thread holds, and that is therefore no fault.
    #[inline]
    pub fn get(&self, frame: FrameId, operand: Operand) -> Name {
        match operand {
            Operand::Name(name) => name,
            Operand::Var(var) => self.var(frame, var),
            Operand::Computed(name) => self.checked(frame, name),
        }
    }

    #[cold]
    fn checked(&self, frame: FrameId, name: UseId) -> Name {
        self.compute(frame, Operand::Computed(name)).unwrap_or(Name::ERASED)
    }

    /// The value of any operand.
    pub fn compute(&self, frame: FrameId, operand: Operand) -> Result<Name, Wrong> {
        let Operand::Computed(name) = operand else { return Ok(self.get(frame, operand)) };
        self.code.evaluate(name, |var, _| self.var(frame, var))
    }

    #[inline]
    pub fn var(&self, frame: FrameId, var: Var) -> Name {
        Name(self.words[self.address(frame, var)])
    }

    #[inline]
    pub fn set(&mut self, frame: FrameId, var: Var, name: Name) {
        let address = self.address(frame, var);
        self.words[address] = name.0;
    }

    /// The size of the arena, which is that of the most frames ever alive at once.
    #[cfg(test)]
    pub fn words(&self) -> usize {
        self.words.len()
    }
}
