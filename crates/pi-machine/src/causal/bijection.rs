//! A partial bijection between two ranges of numbers, whose latest pairs can be taken back.

const UNPAIRED: u32 = u32::MAX;

pub(super) struct Bijection {
    forth: Vec<u32>,
    back: Vec<u32>,
    /// Our half of each pair that can still be taken back, oldest first.
    trail: Vec<u32>,
}

impl Bijection {
    pub fn new(ours: usize, theirs: usize) -> Bijection {
        Bijection { forth: vec![UNPAIRED; ours], back: vec![UNPAIRED; theirs], trail: Vec::new() }
    }

    pub fn theirs(&self, ours: u32) -> Option<u32> {
        Some(self.forth[ours as usize]).filter(|&theirs| theirs != UNPAIRED)
    }

    pub fn ours(&self, theirs: u32) -> Option<u32> {
        Some(self.back[theirs as usize]).filter(|&ours| ours != UNPAIRED)
    }

    /// Returns whether they are a pair now.
    pub fn pair(&mut self, ours: u32, theirs: u32) -> bool {
        if self.theirs(ours).is_none() && self.ours(theirs).is_none() {
            (self.forth[ours as usize], self.back[theirs as usize]) = (theirs, ours);
            self.trail.push(ours);
        }
        self.theirs(ours) == Some(theirs)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.forth.len() as u32).filter_map(|ours| Some((ours, self.theirs(ours)?)))
    }

    /// This moment, for [`Bijection::since`] and [`Bijection::undo`].
    pub fn moment(&self) -> usize {
        self.trail.len()
    }

    pub fn since(&self, moment: usize) -> impl Iterator<Item = (u32, u32)> {
        self.trail[moment..].iter().map(|&ours| (ours, self.forth[ours as usize]))
    }

    pub fn undo(&mut self, moment: usize) {
        for ours in self.trail.drain(moment..) {
            let theirs = std::mem::replace(&mut self.forth[ours as usize], UNPAIRED);
            debug_assert_eq!(self.back[theirs as usize], ours);
            self.back[theirs as usize] = UNPAIRED;
        }
    }

    /// Makes the pairs so far final: there is no going back to an earlier moment.
    pub fn commit(&mut self) {
        self.trail.clear();
    }
}
