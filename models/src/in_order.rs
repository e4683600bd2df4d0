//! Samples that are drawn side by side end in any order, and are handed on in their own.

use std::collections::VecDeque;

/// A place for each sample that is begun and not yet handed on.
pub struct InOrder<T> {
    /// The number of the earliest.
    first: u64,
    places: VecDeque<Option<T>>,
}

impl<T> InOrder<T> {
    pub fn new() -> Self {
        Self { first: 0, places: VecDeque::new() }
    }

    /// How many places are taken.
    pub fn begun(&self) -> usize {
        self.places.len()
    }

    /// Keeps a place for the next sample, and gives its number.
    pub fn begin(&mut self) -> u64 {
        let number = self.first + self.places.len() as u64;
        self.places.push_back(None);
        number
    }

    pub fn end(&mut self, number: u64, sample: T) {
        self.places[(number - self.first) as usize] = Some(sample);
    }

    /// The earliest sample, if it has ended.
    pub fn pop(&mut self) -> Option<T> {
        let sample = self.places.front_mut()?.take()?;
        self.places.pop_front();
        self.first += 1;
        Some(sample)
    }
}
