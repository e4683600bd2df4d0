//! The half-plane excursion, a stretch of steps at a time.
//!
//! By Pitman's theorem it is a simple random walk above a *floor*: a step down from the floor is
//! taken upwards instead, and raises the floor by one. The floor is then the least height that the
//! excursion will ever have again, and given the path so far it is uniform on 1…y.

use super::square::{DOWN, Rectangle, STEPS, Site, UP, WORD_STEPS};
use crate::Stream;

/// The most words in a stretch.
pub const LONGEST: usize = 256;

/// The low bit of each step.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// The steps of a word, as the stream's bytes.
pub type Word = [u8; 8];

/// Some whole words of steps.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub words: &'a [Word],
    /// The site before each word, and the one after the last.
    pub sites: &'a [Site],
}

impl Stretch<'_> {
    #[inline(always)]
    pub fn end(self) -> Site {
        self.sites[self.words.len()]
    }

    #[inline(always)]
    pub fn split_at(self, words: usize) -> (Self, Self) {
        let (before, after) = self.words.split_at(words);
        (
            Self { words: before, sites: &self.sites[..=words] },
            Self { words: after, sites: &self.sites[words..] },
        )
    }

    /// A rectangle that holds every site visited: each is within half a word of one of `sites`.
    #[inline(always)]
    pub fn bounds(self) -> Rectangle {
        Rectangle::about(self.sites, WORD_STEPS as i32 / 2)
    }
}

pub struct Excursion {
    site: Site,
    floor: i32,
    words: [Word; LONGEST],
    sites: [Site; LONGEST + 1],
}

impl Excursion {
    /// After its first step.
    pub fn new() -> Self {
        let site = Site::FIRST;
        Self { site, floor: 1, words: [[0; 8]; LONGEST], sites: [site; LONGEST + 1] }
    }

    pub fn site(&self) -> Site {
        self.site
    }

    pub fn floor(&self) -> i32 {
        self.floor
    }

    /// Goes on from `site`, with a floor drawn afresh.
    pub fn resume(&mut self, site: Site, stream: &mut Stream) {
        (self.site, self.floor) = (site, 1 + stream.below(site.y as u32) as i32);
    }

    /// Takes this many words of steps.
    #[inline(always)]
    pub fn advance(&mut self, words: usize, stream: &mut Stream) -> Stretch<'_> {
        let (words, sites) = (&mut self.words[..words], &mut self.sites[..=words]);
        stream.fill(words.as_flattened_mut());
        let (mut site, mut floor) = (self.site, self.floor);
        for (word, start) in words.iter_mut().zip(sites.iter_mut()) {
            *start = site;
            // A word cannot get further down than it has steps.
            if site.y - floor < WORD_STEPS as i32 {
                (*word, floor) = keep_above(*word, site.y, floor);
            }
            site = site + displacement(*word);
        }
        (self.site, self.floor, sites[words.len()]) = (site, floor, site);
        Stretch { words, sites }
    }
}

/// Where a word's steps lead.
#[inline(always)]
pub fn displacement(word: Word) -> Site {
    let word = u64::from_le_bytes(word);
    let (all, low) = (word.count_ones() as i32, (word & LOW_BITS).count_ones() as i32);
    Site::new(2 * low - all, all - WORD_STEPS as i32)
}

/// Turns up each step that would go down from the floor, and gives the floor after them.
#[cold]
fn keep_above(word: Word, mut y: i32, mut floor: i32) -> (Word, i32) {
    let mut bits = u64::from_le_bytes(word);
    let downs = (!(bits | bits >> 1) & LOW_BITS).count_ones();
    if y - floor >= downs as i32 {
        return (word, floor);
    }
    for shift in (0..64).step_by(2) {
        y += STEPS[(bits >> shift & 3) as usize].y;
        if y < floor {
            bits ^= (DOWN ^ UP) << shift;
            (y, floor) = (y + 2, floor + 1);
        }
    }
    (bits.to_le_bytes(), floor)
}
