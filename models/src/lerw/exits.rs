//! The step by which one stretch last leaves each site that it visits.

use super::excursion::Stretch;
use super::square::{STEPS, Site};

/// A stretch must fit in a square of this side.
pub const SIDE: usize = 256;

/// A site's place on a torus of [`SIDE`]² sites, small enough to stay in cache.
#[inline(always)]
pub const fn place(site: Site) -> u16 {
    (site.x as u16).wrapping_add((site.y as u16).wrapping_mul(SIDE as u16))
}

/// The four steps of a byte.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Four {
    /// How far the place has moved after each.
    moved: [u16; 4],
    /// Each one's two bits, in a byte of their own.
    steps: u32,
}

static FOURS: [Four; 256] = {
    let mut fours = [Four { moved: [0; 4], steps: 0 }; 256];
    let mut case = 0;
    while case < 4 * 256 {
        let (byte, k) = (case / 4, case % 4);
        let (four, bits) = (&mut fours[byte], byte >> (2 * k) & 3);
        let before = if k == 0 { 0 } else { four.moved[k - 1] };
        four.moved[k] = before.wrapping_add(place(STEPS[bits]));
        four.steps |= (bits as u32) << (8 * k);
        case += 1;
    }
    fours
};

pub struct Exits {
    /// By place: a step in the low two bits, and above them the stamp of the stretch that took it.
    cells: Box<[u8; SIDE * SIDE]>,
    stamp: u8,
}

impl Exits {
    pub fn new() -> Self {
        Self { cells: Box::new([0; SIDE * SIDE]), stamp: 0 }
    }

    /// Forgets the last stretch, and records this one.
    #[inline(always)]
    pub fn record(&mut self, stretch: Stretch<'_>) {
        self.stamp = self.stamp.wrapping_add(4);
        if self.stamp == 0 {
            self.cells.fill(0);
            self.stamp = 4;
        }
        let (cells, stamps) = (&mut *self.cells, u32::from_le_bytes([self.stamp; 4]));
        let mut at = place(stretch.sites[0]);
        for &byte in stretch.words.as_flattened() {
            let four = &FOURS[usize::from(byte)];
            let steps = (four.steps | stamps).to_le_bytes();
            cells[usize::from(at)] = steps[0];
            for k in 1..4 {
                cells[usize::from(at.wrapping_add(four.moved[k - 1]))] = steps[k];
            }
            at = at.wrapping_add(four.moved[3]);
        }
        cells[usize::from(at)] = self.stamp;
    }

    /// Whether the stretch visits `site`, which must lie within its bounds.
    #[inline(always)]
    pub fn visits(&self, site: Site) -> bool {
        self.cells[usize::from(place(site))] & !3 == self.stamp
    }

    /// The sites that last exits lead through, after a visited `site` and up to the stretch's `end`.
    #[inline(always)]
    pub fn follow(&self, mut site: Site, end: Site) -> impl Iterator<Item = Site> {
        // Shifting this is quicker than a look-up, and each step waits for the one before.
        let moves = STEPS.iter().rev().fold(0, |moves, &step| moves << 16 | u64::from(place(step)));
        let (mut at, end) = (place(site), place(end));
        std::iter::from_fn(move || {
            (at != end).then(|| {
                let bits = self.cells[usize::from(at)] & 3;
                at = at.wrapping_add((moves >> (16 * bits)) as u16);
                site = site + STEPS[usize::from(bits)];
                site
            })
        })
    }
}
