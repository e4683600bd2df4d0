//! A sweep: new bonds for the colours, and then new colours for the bonds.
//!
//! Colour c has the weight q − c, kept between 0 and 1. One of weight 1 is *active*: its bonds are
//! drawn anew. What is left of q goes to the last colour, whose bonds stay as they are.

use super::clusters::Clusters;
use super::state::{Rim, State};
use crate::{Simd, Stream};

/// A probability, in units of 2⁻⁶⁴.
#[derive(Clone, Copy)]
pub struct Chance(u64);

impl Chance {
    fn of(part: f64, rest: f64) -> Self {
        Self(if part > 0.0 { (part / (part + rest) * (1u128 << 64) as f64) as u64 } else { 0 })
    }

    /// Sets each of these bits with that chance. Each has its own uniform number, whose digits are
    /// drawn until they differ from those of the chance.
    #[inline(always)]
    pub fn among(self, mut open: u64, stream: &mut Stream) -> u64 {
        let (mut digits, mut set) = (self.0, 0);
        while open != 0 && digits != 0 {
            let (drawn, digit) = (stream.next_u64(), (digits as i64 >> 63) as u64);
            set |= open & digit & !drawn;
            open &= !(digit ^ drawn);
            digits <<= 1;
        }
        set
    }
}

/// The chances of one q.
#[derive(Clone, Copy)]
pub struct Rules {
    pub rim: Rim,
    /// The number of active colours.
    pub active: u32,
    pub bond: Chance,
    /// Of a colour's high bit, and of its low bit without and with that.
    colour: [Chance; 3],
}

impl Rules {
    pub fn new(q: f64, rim: Rim) -> Self {
        let weight = |colour: f64| (q - colour).clamp(0.0, 1.0);
        let colour = [
            Chance::of(weight(2.0) + weight(3.0), 1.0 + weight(1.0)),
            Chance::of(weight(1.0), 1.0),
            Chance::of(weight(3.0), 1.0),
        ];
        Self { rim, active: q as u32, bond: Chance::of(q.sqrt(), 1.0), colour }
    }

    /// Gives each site a colour of its own.
    #[inline(always)]
    pub fn scatter(&self, state: &mut State, stream: &mut Stream) {
        for y in 0..state.height {
            for word in 0..state.width.div_ceil(64) {
                let sites = state.sites(word);
                let high = self.colour[0].among(sites, stream);
                let low = self.colour[1].among(sites & !high, stream)
                    | self.colour[2].among(high, stream);
                state.colours[0].row_mut(y)[word] = low;
                state.colours[1].row_mut(y)[word] = high;
            }
        }
    }

    #[inline(always)]
    fn active_among(&self, [low, high]: [u64; 2]) -> u64 {
        match self.active {
            1 => !(low | high),
            2 => !high,
            3 => !(low & high),
            _ => u64::MAX,
        }
    }

    #[inline(always)]
    fn draw_bonds(&self, state: &mut State, stream: &mut Stream) {
        let State { width, height, .. } = *state;
        for y in 0..height {
            let y_below = y.checked_sub(1).unwrap_or(height - 1);
            let mut carried = [0, 1].map(|plane| u64::from(state.colours[plane].get(width - 1, y)));
            for word in 0..width.div_ceil(64) {
                let own = [0, 1].map(|plane| state.colours[plane].row(y)[word]);
                let beside = [0, 1].map(|plane| own[plane] << 1 | carried[plane]);
                let below = [0, 1].map(|plane| state.colours[plane].row(y_below)[word]);
                carried = own.map(|own| own >> 63);
                let active = self.active_among(own) & state.sites(word);
                for (bonds, other) in [(&mut state.left, beside), (&mut state.down, below)] {
                    let alike = !(own[0] ^ other[0] | own[1] ^ other[1]);
                    let bonds = &mut bonds.row_mut(y)[word];
                    *bonds = *bonds & !active | self.bond.among(alike & active, stream);
                }
            }
        }
        if self.rim != Rim::Torus {
            state.down.row_mut(0).fill(0);
            (0..height).for_each(|y| state.left.set(0, y, false));
        }
        if self.rim == Rim::Free {
            for x in width / 2..width {
                state.left.set(x, 0, false);
                state.down.set(x, 1, false);
            }
            for y in 0..height {
                state.left.set(width - 1, y, false);
                state.down.set(width - 1, y, false);
            }
        }
    }

    #[inline(always)]
    fn heed_rim(&self, state: &State, clusters: &mut Clusters, stream: &mut Stream) {
        let (last, top) = (state.width - 1, state.height - 1);
        if self.rim == Rim::Torus {
            for y in (0..=top).filter(|&y| state.left.get(0, y)) {
                clusters.bond(state, [(0, y), (last, y)]);
            }
            for x in (0..=last).filter(|&x| state.down.get(x, 0)) {
                clusters.bond(state, [(x, 0), (x, top)]);
            }
            return;
        }
        for site in state.half_rim(true) {
            clusters.pin(state, site, || 0);
        }
        if self.rim == Rim::OtherColours {
            for site in state.half_rim(false) {
                clusters.pin(state, site, || 1 + stream.below(self.active - 1));
            }
        }
    }

    pub fn sweep(&self, state: &mut State, room: &mut Clusters, stream: &mut Stream, simd: Simd) {
        fearless_simd::dispatch!(simd.level(), _ => self.draw_bonds(state, stream));
        fearless_simd::dispatch!(simd.level(), _ => room.connect(state));
        fearless_simd::dispatch!(simd.level(), _ => self.heed_rim(state, room, stream));
        fearless_simd::dispatch!(simd.level(), _ => self.scatter(state, stream));
        fearless_simd::dispatch!(simd.level(), _ => room.spread(state));
    }
}
