//! A finer limit for the steps that may hide a long excursion.
//!
//! For κ > 4 the curve can enter a fjord, fill it and come back, all within a step whose ends are
//! close together. The fjord's walls are made of many earlier steps, and the Loewner map squeezes
//! them onto the piece of the real line beside the tip. So marks are left on the curve and followed
//! along the real line. A step within reach of a mark that is A steps old may close a pocket of
//! that many steps, and is held to dx·√(4/A). No step is allowed more than dx, so the constants
//! set only the cost and the rate of convergence, never the limit.

use super::Step;
use super::lanes::vectorised;
use crate::Simd;

const MARKS: usize = 16;

/// Pockets of up to this many steps need no finer limit.
pub const SMALL: f64 = 4.0;

/// The steps after which a mark moves back to the tip: 16, 32, … 2048, for two marks each.
const LIFE: [f64; MARKS] = {
    let mut life = [0.0; MARKS];
    let mut mark = 0;
    while mark < MARKS {
        life[mark] = (16 << (mark / 2)) as f64;
        mark += 1;
    }
    life
};

/// Earlier vertices of every age, as the present tip sees them.
#[derive(Clone, Copy)]
pub struct Marks {
    /// The squared distance from the driving function to the image of each mark's left side.
    left: [f64; MARKS],
    /// Likewise on the right.
    right: [f64; MARKS],
    age: [f64; MARKS],
    /// The age at which each mark next moves.
    expiry: [f64; MARKS],
}

impl Marks {
    /// All at the origin. One mark of each pair first moves at half its life, so they take turns.
    pub fn new() -> Self {
        let expiry = std::array::from_fn(|mark| LIFE[mark] / (1 + mark % 2) as f64);
        Self { left: [0.0; MARKS], right: [0.0; MARKS], age: [0.0; MARKS], expiry }
    }

    /// Follows a step, and gives (dx / its limit)².
    pub fn follow(&mut self, simd: Simd, step: Step) -> f64 {
        let ages = vectorised!(simd, { self.ages_within_reach(step) });
        ages.into_iter().fold(SMALL, |oldest, age| if age > oldest { age } else { oldest }) / SMALL
    }

    #[inline(always)]
    fn ages_within_reach(&mut self, Step { dt, dw }: Step) -> [f64; MARKS] {
        // The driving function's bridge goes about √dt beyond its ends.
        let (left_reach, right_reach) = (dt.sqrt() + positive(-dw), dt.sqrt() + positive(dw));
        let carry = |squared: f64, shift: f64| {
            let gap = positive((squared + 2.0 * dt).sqrt() - shift);
            gap * gap + 2.0 * dt
        };
        let mut ages = [0.0; MARKS];
        for mark in 0..MARKS {
            let (left, right, age) = (self.left[mark], self.right[mark], self.age[mark]);
            let reached = (left < left_reach * left_reach) | (right < right_reach * right_reach);
            ages[mark] = if reached { age } else { 0.0 };
            let stays = if age + 1.0 < self.expiry[mark] { 1.0 } else { 0.0 };
            self.left[mark] = stays * carry(left, -dw);
            self.right[mark] = stays * carry(right, dw);
            self.age[mark] = stays * (age + 1.0);
            self.expiry[mark] = stays * self.expiry[mark] + (1.0 - stays) * LIFE[mark];
        }
        ages
    }
}

#[inline(always)]
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { 0.0 }
}
