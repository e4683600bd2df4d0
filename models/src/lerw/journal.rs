//! Millions of the excursion's steps, with an index of where they go.
//!
//! Most of them lie in loops that are erased, and need never be looked at one by one.

use super::excursion::{Stretch, Word, displacement};
use super::square::{Rectangle, Site, WORD_STEPS};

/// A rectangle of the index holds this many of the level below.
const FAN: usize = 16;

#[derive(Default)]
pub struct Journal {
    words: Vec<Word>,
    /// Each word's first site plus its last. Twice any of its sites is within 32 of that.
    sums: Vec<Site>,
    /// Rectangles about [`FAN`] sums, about [`FAN`] of those, and so on up to one about them all.
    levels: Vec<Vec<Rectangle>>,
    /// Room for a search.
    parents: Vec<u32>,
}

impl Journal {
    /// A bound on the bytes that a word takes.
    pub const WORD_BYTES: usize = 18;

    pub fn with_capacity(words: usize) -> Self {
        Self {
            words: Vec::with_capacity(words),
            sums: Vec::with_capacity(words),
            ..Self::default()
        }
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.sums.clear();
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Adds a stretch, which need not start where the last one ends.
    #[inline(always)]
    pub fn push(&mut self, stretch: Stretch<'_>) {
        self.words.extend_from_slice(stretch.words);
        self.sums.extend(stretch.sites.iter().zip(&stretch.sites[1..]).map(|(&a, &b)| a + b));
    }

    /// A word's first site, and its steps.
    #[inline(always)]
    pub fn word(&self, number: u32) -> (Site, Word) {
        let word = self.words[number as usize];
        let twice = self.sums[number as usize] - displacement(word);
        (Site::new(twice.x / 2, twice.y / 2), word)
    }

    /// Makes the index, once every word is in.
    #[inline(always)]
    pub fn index(&mut self) {
        let mut level = Vec::with_capacity(self.len().div_ceil(FAN));
        for sums in self.sums.chunks(FAN) {
            level.push(Rectangle::about(sums, 0));
        }
        self.levels.clear();
        while level.len() > 1 {
            let above = level.chunks(FAN).map(Rectangle::union).collect();
            self.levels.push(std::mem::replace(&mut level, above));
        }
    }

    /// Lists in order the words from number `first` on that may come within `reach` of `centre`,
    /// along both axes.
    #[inline(always)]
    pub fn search(&mut self, centre: Site, reach: i32, first: u32, found: &mut Vec<u32>) {
        let target = Rectangle::about(&[centre + centre], 2 * reach + WORD_STEPS as i32);
        found.clear();
        found.push(0);
        for (height, level) in self.levels.iter().enumerate().rev() {
            let first = first as usize / FAN.pow(height as u32 + 1);
            std::mem::swap(found, &mut self.parents);
            children(&self.parents, level, first, found, |rectangle| rectangle.meets(target));
        }
        std::mem::swap(found, &mut self.parents);
        children(&self.parents, &self.sums, first as usize, found, |&sum| target.holds(sum));
    }
}

/// Lists the `parents`' children in `level`, from number `first` on, that are `wanted`.
#[inline(always)]
fn children<T>(
    parents: &[u32],
    level: &[T],
    first: usize,
    found: &mut Vec<u32>,
    wanted: impl Fn(&T) -> bool,
) {
    found.resize(parents.len() * FAN, 0);
    let mut count = 0;
    for &parent in parents {
        let eldest = parent as usize * FAN;
        let numbers = eldest.max(first)..(eldest + FAN).min(level.len());
        for (number, child) in numbers.clone().zip(level.get(numbers).unwrap_or_default()) {
            // No branch: which children are wanted is as good as random.
            found[count] = number as u32;
            count += usize::from(wanted(child));
        }
    }
    found.truncate(count);
}
