//! Growing a table, so that running out of numbers or of memory is an error.

use super::Refusal;

/// The number for the next entry of a table. `u32::MAX` is kept for "none".
#[inline]
pub(crate) fn next_id(len: usize) -> Result<u32, Refusal> {
    if len < u32::MAX as usize { Ok(len as u32) } else { Err(Refusal::Length) }
}

/// Makes room in a table that grows with the run. Growing it in any other way would end the process
/// if the system refused.
#[inline(always)]
pub(crate) fn reserve<T>(table: &mut Vec<T>, more: usize) -> Result<(), Refusal> {
    if table.capacity() - table.len() >= more { Ok(()) } else { grow(table, more) }
}

#[cold]
fn grow<T>(table: &mut Vec<T>, more: usize) -> Result<(), Refusal> {
    table.try_reserve(more).map_err(|_| Refusal::Memory)
}

/// Adds to such a table.
#[inline(always)]
pub(crate) fn push<T>(table: &mut Vec<T>, entry: T) -> Result<(), Refusal> {
    if table.len() < table.capacity() {
        table.push(entry);
        return Ok(());
    }
    grow(table, 1).map(|()| table.push(entry))
}
