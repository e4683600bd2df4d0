//! Raising MemoryError. An allocation that fails in Rust ends the process, so room is asked for ahead.

use std::collections::TryReserveError;

/// What small allocations may take between two looks.
pub const MARGIN: usize = 16 << 20;

/// An error unless so many bytes can be had just now, and the margin too.
pub fn check_room(bytes: usize) -> Result<(), TryReserveError> {
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes.saturating_add(MARGIN))?;
    // Or the compiler would drop the allocation.
    std::hint::black_box(&room);
    Ok(())
}

/// Counts what is kept, and looks each time that a part of the margin is used up.
pub struct Hoard {
    /// What the work needs besides.
    working: usize,
    unchecked: usize,
}

impl Hoard {
    pub fn new(working: usize) -> Self {
        Self { working, unchecked: 0 }
    }

    pub fn add(&mut self, bytes: usize) -> Result<(), TryReserveError> {
        self.unchecked += bytes;
        if self.unchecked < MARGIN / 8 {
            return Ok(());
        }
        self.unchecked = 0;
        check_room(self.working)
    }
}

/// As `Vec::reserve`, but it leaves room for what the work needs besides.
pub fn reserve<T>(items: &mut Vec<T>, more: usize, working: usize) -> Result<(), TryReserveError> {
    let before = items.capacity();
    items.try_reserve(more)?;
    let is_large = items.capacity() * size_of::<T>() >= MARGIN / 8;
    if items.capacity() > before && is_large { check_room(working) } else { Ok(()) }
}
