//! The colours and bonds of a box, as planes of bits.

use crate::BadCheckpoint;

/// What lies beyond the box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rim {
    /// Each side joins the opposite one.
    Torus,
    /// The right half of the rim has any colour but 0.
    OtherColours,
    /// The right half is free. It lacks its bottom row and its last column, so that half a turn takes
    /// the box to its own dual.
    Free,
}

/// A bit for each site, in rows of whole words. Spare bits are zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plane {
    words: usize,
    bits: Vec<u64>,
}

impl Plane {
    #[inline(always)]
    pub fn row(&self, y: usize) -> &[u64] {
        &self.bits[y * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [u64] {
        &mut self.bits[y * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn get(&self, x: usize, y: usize) -> bool {
        self.bits[y * self.words + x / 64] >> (x % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, x: usize, y: usize, bit: bool) {
        let word = &mut self.bits[y * self.words + x / 64];
        *word = *word & !(1 << (x % 64)) | u64::from(bit) << (x % 64);
    }
}

/// The whole state of the chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub width: usize,
    pub height: usize,
    /// The low and the high bit of each site's colour.
    pub colours: [Plane; 2],
    /// Whether it is bonded to the site at x − 1. At x = 0 that is the last one.
    pub left: Plane,
    /// The same for y − 1.
    pub down: Plane,
}

impl State {
    /// No bonds, and colour 0 but for the right half if the rim demands another.
    pub fn new(width: usize, height: usize, rim: Rim) -> Self {
        let words = width.div_ceil(64);
        let [mut low, high, left, down] =
            [(); 4].map(|()| Plane { words, bits: vec![0; words * height] });
        if rim == Rim::OtherColours {
            (0..height).for_each(|y| (width / 2..width).for_each(|x| low.set(x, y, true)));
        }
        Self { width, height, colours: [low, high], left, down }
    }

    /// The bits of this word of a row that stand for sites.
    #[inline(always)]
    pub fn sites(&self, word: usize) -> u64 {
        u64::MAX >> (64 * (word + 1)).saturating_sub(self.width)
    }

    #[inline(always)]
    pub fn colour(&self, x: usize, y: usize) -> u8 {
        u8::from(self.colours[0].get(x, y)) | u8::from(self.colours[1].get(x, y)) << 1
    }

    /// The sites of one half of the rim, as (x, y).
    pub fn half_rim(&self, is_left: bool) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (width, top) = (self.width, self.height - 1);
        let (half, side) = if is_left { (0..width / 2, 0) } else { (width / 2..width, width - 1) };
        half.flat_map(move |x| [(x, 0), (x, top)]).chain((1..top).map(move |y| (side, y)))
    }

    fn header(&self) -> Vec<u8> {
        [self.height, self.width].into_iter().flat_map(|n| (n as u32).to_le_bytes()).collect()
    }

    /// The height and the width as `u32`, and then the words of each plane, all little-endian.
    pub fn save(&self) -> Vec<u8> {
        let mut saved = self.header();
        for plane in self.colours.iter().chain([&self.left, &self.down]) {
            saved.extend(plane.bits.iter().flat_map(|word| word.to_le_bytes()));
        }
        saved
    }

    /// Reads what [`save`](Self::save) wrote for this size. An error changes nothing.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        let (width, height, words) = (self.width, self.height, self.left.words);
        let body = saved.strip_prefix(&self.header()[..]).ok_or_else(|| {
            BadCheckpoint(format!("it is not of a Potts box of {width} by {height} sites"))
        })?;
        let (found, needed) = (body.len(), 4 * 8 * words * height);
        if found != needed {
            return Err(BadCheckpoint(format!("it has {found} bytes of sites, not {needed}")));
        }
        let mut given = body.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
        if given.clone().enumerate().any(|(at, word)| word & !self.sites(at % words) != 0) {
            return Err(BadCheckpoint("it has a site beyond the last column".to_owned()));
        }
        for plane in self.colours.iter_mut().chain([&mut self.left, &mut self.down]) {
            plane.bits.iter_mut().zip(&mut given).for_each(|(word, given)| *word = given);
        }
        Ok(())
    }
}
