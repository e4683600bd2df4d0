//! The step by which some steps last leave each site that they visit.

use super::square::{STEPS, Site};

/// Sites within a square of this side do not get in each other's way.
pub const SIDE: usize = 256;
/// An exit carries a tag from 1 to this. A site that has been forgotten has tag 0.
pub const TAGS: u8 = 63;

/// A site's place on a torus of [`SIDE`]² sites, small enough to stay in cache.
#[inline(always)]
const fn place(site: Site) -> u16 {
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
    /// By place: a step in the low two bits, and its tag above them.
    cells: Box<[u8; SIDE * SIDE]>,
}

impl Exits {
    /// Where the origin is put, so that a square about it does not wrap round.
    const MIDDLE: Site = Site::new(SIDE as i32 / 2, SIDE as i32 / 2);

    pub fn new() -> Self {
        Self { cells: Box::new([0; _]) }
    }

    pub fn forget(&mut self) {
        self.cells.fill(0);
    }

    /// Forgets the sites within `reach` of the origin, along both axes.
    #[inline(always)]
    pub fn forget_about_origin(&mut self, reach: i32) {
        for y in -reach..=reach {
            let first = usize::from(place(Self::MIDDLE + Site::new(-reach, y)));
            self.cells[first..=first + 2 * reach as usize].fill(0);
        }
    }

    /// Records steps from `start`, four to a byte. They overwrite earlier exits.
    #[inline(always)]
    pub fn record(&mut self, start: Site, steps: &[u8], tag: u8) {
        let (cells, tags) = (&mut *self.cells, u32::from_le_bytes([tag << 2; 4]));
        let mut at = place(Self::MIDDLE + start);
        for &byte in steps {
            let four = &FOURS[usize::from(byte)];
            let steps = (four.steps | tags).to_le_bytes();
            cells[usize::from(at)] = steps[0];
            for k in 1..4 {
                cells[usize::from(at.wrapping_add(four.moved[k - 1]))] = steps[k];
            }
            at = at.wrapping_add(four.moved[3]);
        }
    }

    /// The tag and the step of the last exit from `site`.
    #[inline(always)]
    pub fn last(&self, site: Site) -> (u8, Site) {
        let cell = self.cells[usize::from(place(Self::MIDDLE + site))];
        (cell >> 2, STEPS[usize::from(cell & 3)])
    }
}
