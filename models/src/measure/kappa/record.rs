//! The numbers that are kept of a curve, and their order in a row.

use std::f64::consts::PI;
use std::fmt::Arguments;

/// One curve's sums, or the mean of those of many. The semicircle's radius is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The Loewner time at the end.
    pub t: f64,
    /// The driving function there.
    pub w: f64,
    /// The number of steps.
    pub steps: f64,
    /// The sum of their lengths.
    pub length: f64,
    /// The sum of their squares.
    pub squares: f64,
    /// Points beyond the boundary, which are left out.
    pub outside: f64,
    /// 1 if a user's curve crosses itself.
    pub crosses: f64,
    /// 1 if the driving function is that of a strip with a free end, or of a disc.
    pub is_dipolar: f64,
    /// By [`interval`](Self::interval).
    pub increments: [Increments; Self::INTERVALS],
    /// By [`time`](Self::time).
    pub moments: [Moment; Self::TIMES],
    /// ΔW/√Δt for the first intervals of 1/128, and then 0 if the curve has no more.
    pub first_increments: [f64; 8],
    /// By [`ring`](Self::ring) and [`angle`](Self::angle): arsinh cot of the angle at which the tip
    /// sees that point, once it is near 0 or π or else at the end.
    pub passage: [[f64; Self::ANGLES]; Self::RINGS],
    /// By [`disc`](Self::disc).
    pub windings: [Windings; Self::DISCS],
    /// By [`chord`](Self::chord): how many are laid, or 0 if it is under two steps long.
    pub chords: [f64; Self::CHORDS],
}

/// Sums over the increments of the driving function, each of which ends at the first point after
/// an interval has passed, or at the curve's end. A prime marks the increment before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Increments {
    /// Their number.
    pub count: f64,
    /// Σ ΔW².
    pub w2: f64,
    /// Σ ΔW⁴.
    pub w4: f64,
    /// Σ ΔW²·Δt.
    pub w2_t: f64,
    /// Σ Δt².
    pub t2: f64,
    /// Σ ΔW′·ΔW.
    pub w_w: f64,
    /// Σ ΔW′²·ΔW².
    pub w2_w2: f64,
    /// Σ ΔW′²·Δt.
    pub w2_next_t: f64,
}

/// The driving function at the first point after some time, or at the curve's end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// The time of that point.
    pub t: f64,
    /// W² there.
    pub w2: f64,
}

/// Sums over some points of the curve, of the squared angle by which it winds about each on its
/// way out to the edge of a disc.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Windings {
    /// The number of points.
    pub count: f64,
    /// From a half and from a quarter of the disc's radius.
    pub squares: [f64; 2],
    /// The sums of cos 2φ and sin 2φ, where φ is the curve's direction across that quarter.
    pub grain: [f64; 2],
}

impl Record {
    /// The number of intervals.
    pub const INTERVALS: usize = 8;
    /// The number of times.
    pub const TIMES: usize = 11;
    /// The number of rings.
    pub const RINGS: usize = 3;
    /// The number of points on each.
    pub const ANGLES: usize = 8;
    /// The number of discs.
    pub const DISCS: usize = 8;
    /// The number of chords.
    pub const CHORDS: usize = 20;

    /// 1/16, 1/64, …
    pub fn interval(level: usize) -> f64 {
        libm::exp2(-4.0 - 2.0 * level as f64)
    }

    /// 1/4, 1/8, …
    pub fn time(level: usize) -> f64 {
        libm::exp2(-2.0 - level as f64)
    }

    /// The radius of a ring of points that the curve passes: 1/2, 1/4, …
    pub fn ring(level: usize) -> f64 {
        libm::exp2(-1.0 - level as f64)
    }

    /// The angle of a point on a ring. They are π/9 apart.
    pub fn angle(index: usize) -> f64 {
        PI * (index + 1) as f64 / (Self::ANGLES + 1) as f64
    }

    /// The radius of a disc: 1/4, 1/8, …
    pub fn disc(level: usize) -> f64 {
        libm::exp2(-2.0 - level as f64)
    }

    /// The length of a chord: 1/4, and then less by factors of √2.
    pub fn chord(level: usize) -> f64 {
        libm::exp2(-2.0 - 0.5 * level as f64)
    }

    /// The record that a row holds. Numbers that it lacks are 0.
    pub fn of_row(row: &[f64]) -> Self {
        let mut record = Self::default();
        let mut numbers = row.iter().copied();
        record.visit(&mut |_, number| *number = numbers.next().unwrap_or_default());
        record
    }

    pub(super) fn names() -> Vec<String> {
        let mut names = Vec::new();
        Self::default().visit(&mut |name, _| names.push(name.to_string()));
        names
    }

    /// Visits each number, with its name, in the order of a row.
    #[inline]
    pub(super) fn visit(&mut self, visit: &mut impl FnMut(Arguments<'_>, &mut f64)) {
        let Self { t, w, steps, length, squares, outside, crosses, is_dipolar, .. } = self;
        let names = ["t", "w", "steps", "length", "squares", "outside", "crosses", "is_dipolar"];
        for (name, number) in
            names.iter().zip([t, w, steps, length, squares, outside, crosses, is_dipolar])
        {
            visit(format_args!("{name}"), number);
        }
        for (level, sums) in self.increments.iter_mut().enumerate() {
            let names = ["count", "w2", "w4", "w2_t", "t2", "w_w", "w2_w2", "w2_next_t"];
            for (name, number) in names.iter().zip(sums.numbers()) {
                visit(format_args!("increments{level}_{name}"), number);
            }
        }
        for (level, Moment { t, w2 }) in self.moments.iter_mut().enumerate() {
            visit(format_args!("moment{level}_t"), t);
            visit(format_args!("moment{level}_w2"), w2);
        }
        for (index, number) in self.first_increments.iter_mut().enumerate() {
            visit(format_args!("first_increment{index}"), number);
        }
        for (ring, angles) in self.passage.iter_mut().enumerate() {
            for (angle, number) in angles.iter_mut().enumerate() {
                visit(format_args!("passage{ring}_{angle}"), number);
            }
        }
        for (level, Windings { count, squares, grain }) in self.windings.iter_mut().enumerate() {
            visit(format_args!("windings{level}_count"), count);
            for (name, number) in ["cos", "sin"].iter().zip(grain) {
                visit(format_args!("windings{level}_{name}"), number);
            }
            for (octaves, number) in (1..).zip(squares) {
                visit(format_args!("windings{level}_{octaves}"), number);
            }
        }
        for (level, number) in self.chords.iter_mut().enumerate() {
            visit(format_args!("chords{level}"), number);
        }
    }
}
