//! States as bytes.
//!
//! A thread is written as the gap from the form before it, and its count if that is not 1, so most
//! threads take one byte. A successor is copied from its parent's bytes, and only the threads that
//! the step changes, and the one after each, are written again.

use crate::find::state::{Form, Segment, State, segments};

/// Packed states one after another.
#[derive(Default)]
pub(super) struct Packed {
    pub bytes: Vec<u8>,
    pub ends: Vec<u32>,
}

/// A packed state, with the place at which each of its threads starts and the last one ends.
#[derive(Clone, Copy)]
pub(super) struct Parent<'a> {
    pub state: &'a State,
    pub bytes: &'a [u8],
    pub starts: &'a [usize],
}

impl Packed {
    #[inline(always)]
    pub fn get(&self, place: usize) -> &[u8] {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[place] as usize]
    }

    /// Ends the state whose bytes have been written. Its owner keeps them under 4 GiB.
    #[inline(always)]
    pub fn close(&mut self) {
        self.ends.push(self.bytes.len() as u32);
    }

    pub fn write(&mut self, state: &State) {
        let mut previous = Form(0);
        state.iter().for_each(|&thread| self.write_thread(thread, &mut previous));
    }

    /// Writes what some changes make of a state.
    #[inline(always)]
    pub fn write_changed(&mut self, parent: Parent, changes: &[(Form, i32)]) {
        let mut previous = Form(0);
        segments(
            parent.state,
            changes,
            #[inline(always)]
            |segment| match segment {
                Segment::Changed(thread) => self.write_thread(thread, &mut previous),
                Segment::Kept(first, end) => {
                    self.write_thread(parent.state[first], &mut previous);
                    let rest = &parent.bytes[parent.starts[first + 1]..parent.starts[end]];
                    self.bytes.extend_from_slice(rest);
                    previous = parent.state[end - 1].0;
                }
            },
        );
    }

    #[inline(always)]
    fn write_thread(&mut self, (form, count): (Form, u32), previous: &mut Form) {
        let gap = form.0 - std::mem::replace(previous, form).0;
        self.write_number(u64::from(gap) << 1 | u64::from(count > 1));
        if count > 1 {
            self.write_number(u64::from(count));
        }
    }

    #[inline(always)]
    fn write_number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}

#[inline(always)]
fn read_number(bytes: &[u8], place: &mut usize) -> u64 {
    let (mut number, mut shift) = (u64::from(bytes[*place] & 0x7f), 0);
    while bytes[*place] >= 0x80 {
        (*place, shift) = (*place + 1, shift + 7);
        number |= u64::from(bytes[*place] & 0x7f) << shift;
    }
    *place += 1;
    number
}

/// Reads a state, and notes where each thread starts and the last one ends.
pub(super) fn unpack(bytes: &[u8], state: &mut State, starts: &mut Vec<usize>) {
    // A thread takes at least a byte, and filling slices is much quicker than pushing.
    state.resize(bytes.len(), (Form(0), 0));
    starts.resize(bytes.len() + 1, 0);
    let (mut place, mut form, mut threads) = (0, Form(0), 0);
    for (thread, start) in state.iter_mut().zip(starts.iter_mut()) {
        if place >= bytes.len() {
            break;
        }
        *start = place;
        let head = read_number(bytes, &mut place);
        form.0 += (head >> 1) as u32;
        *thread = (form, if head & 1 == 1 { read_number(bytes, &mut place) as u32 } else { 1 });
        threads += 1;
    }
    state.truncate(threads);
    starts[threads] = place;
}
