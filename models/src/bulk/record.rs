//! The sums that are kept of a field or a curve, and their order in a row.

use crate::kappa::Increments;

/// The sums of one specimen, or of many. A centre counts for the length of line that it stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// The length of the lines that could reach the smallest disc's edge.
    pub length: f64,
    /// The sum of the squares of their steps.
    pub squares: f64,
    /// The sum of their cubes.
    pub cubes: f64,
    /// The part of that length which is in closed lines.
    pub closed: f64,
    /// How often they cross themselves.
    pub crossings: f64,
    /// The number of fields.
    pub fields: f64,
    /// The share of each one's pixels that are above the level.
    pub above: f64,
    /// The squared correlation of being above it with a linear function of the place, and with a
    /// quadratic one.
    pub trends: [f64; 2],
    /// By [`radius`](Self::radius), as far as any has room.
    pub discs: Vec<Disc>,
}

/// Sums over the centres from which both arms leave a disc of one radius, L.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc {
    /// The area of a field in which such a disc fits.
    pub area: f64,
    /// The number of squares of side L/3 in a field, and the sum of their squared Haar wavelets of
    /// being above the level.
    pub contrast: [f64; 2],
    /// The centres.
    pub length: f64,
    /// An arm's size over that of a block.
    pub overlap: f64,
    /// An arm's length up to L/16, L/8, L/4 and L/2.
    pub arms: [f64; 4],
    /// The squared angle by which the line winds from L/16 to L/8, L/4 and L/2.
    pub windings: [f64; 3],
    /// |z|² and the two parts of z², for the chord z between two points at a fixed length from
    /// the centre. It is about L/4 long, and is in units of L.
    pub twofold: [f64; 3],
    /// |z|⁴ and the two parts of z⁴.
    pub fourfold: [f64; 3],
    /// Those of the arms that are unzipped.
    pub driving: DrivingSums,
}

/// Sums over arms, for capacities c from L/16 to L/4. The time is t = (4c/L)², and the driving
/// function W is M with each step scaled so that its variance is κt.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DrivingSums {
    /// The arms.
    pub arms: f64,
    /// Their time.
    pub t: f64,
    /// The change of W.
    pub w: f64,
    /// By [`interval`](Self::interval).
    pub increments: [Increments; Self::INTERVALS],
    /// ΔW/√Δt for the second interval, in bins of [`BIN`](Self::BIN) about 0.
    pub histogram: [f64; Self::BINS],
    /// The time s that θ spends in equal bins from 0 to π, for c from L/8 on.
    pub angles: [f64; 12],
    /// ∫ cos 2θ ds over that time.
    pub cosine: f64,
}

impl DrivingSums {
    /// The number of intervals.
    pub const INTERVALS: usize = 4;
    /// The number of the histogram's bins.
    pub const BINS: usize = 25;
    /// Their width.
    pub const BIN: f64 = 0.75;

    /// 1/4, 1/16, …
    pub fn interval(level: usize) -> f64 {
        1.0 / f64::from(4 << (2 * level))
    }
}

impl Record {
    /// The most discs.
    pub const DISCS: usize = 12;

    /// 12, 24, … in pixels, or in the unit of curves.
    pub fn radius(disc: usize) -> f64 {
        f64::from(12 << disc)
    }

    /// The sums of a disc, which are begun if need be.
    pub fn disc(&mut self, disc: usize) -> &mut Disc {
        self.discs.resize(self.discs.len().max(disc + 1), Disc::default());
        &mut self.discs[disc]
    }

    /// The record that a row holds. Numbers that it lacks are 0.
    pub fn of_row(row: &[f64]) -> Self {
        let mut record = Self::default();
        let rest = row.len().saturating_sub(record.numbers().count());
        record.discs = vec![Disc::default(); rest.div_ceil(Disc::default().numbers().count())];
        record.numbers().zip(row).for_each(|(number, given)| *number = *given);
        record
    }

    /// Its row, which ends with its largest disc. Rows add up to that of all their specimens.
    pub fn into_row(mut self) -> Vec<f64> {
        self.numbers().map(|number| *number).collect()
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { length, squares, cubes, closed, crossings, fields, above, trends, discs } = self;
        let own =
            [length, squares, cubes, closed, crossings, fields, above].into_iter().chain(trends);
        own.chain(discs.iter_mut().flat_map(Disc::numbers))
    }
}

impl Disc {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { area, contrast, length, overlap, arms, windings, twofold, fourfold, driving } =
            self;
        let DrivingSums { arms: unzipped, t, w, increments, histogram, angles, cosine } = driving;
        let lists: [&mut [f64]; 7] =
            [contrast, arms, windings, twofold, fourfold, histogram, angles];
        let single = [area, length, overlap, unzipped, t, w, cosine];
        single
            .into_iter()
            .chain(lists.into_iter().flatten())
            .chain(increments.iter_mut().flat_map(Increments::numbers))
    }
}
