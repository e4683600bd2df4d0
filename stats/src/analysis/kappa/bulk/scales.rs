//! Which discs the data can speak for, and how fine the lines are.

use slelab_models::bulk::{Disc, Record};

use crate::noisy::Noisy;
use crate::specimens::{Groups, Specimens};

/// A disc's arms must be spread over so many groups.
const FEWEST_GROUPS: f64 = 5.0;
/// By blocks, an arm may be this share of a block's size.
const MOST_OVERLAP: f64 = 0.5;
/// Of the length that reaches one disc's edge, SLE takes more than half to the next. Below this
/// share, the disc is too large for the lines.
const LEAST_SHARE: f64 = 0.35;

/// Of a lattice's level line, the mean step by its square is at most this times that by its length.
const EVEN: f64 = 1.15;

/// The sums, and the discs that are used: all from the smallest up to some radius.
pub struct Scales {
    pub groups: Groups<Record>,
    /// The same sums by blocks, unless errors go by those.
    pub blocks: Option<Groups<Record>>,
    pub discs: usize,
    /// The length below which the lines are not rough.
    pub step: f64,
}

/// The sums of a disc, which are 0 if a record has none.
pub fn sums(record: &Record, disc: usize) -> Disc {
    record.discs.get(disc).copied().unwrap_or_default()
}

/// 8(d − 1), where an arm is 2^d times as long when it leaves the circle after this one.
pub fn roughness(sums: &Disc, circle: usize) -> f64 {
    8.0 * (libm::log2(sums.arms[circle + 1] / sums.arms[circle]) - 1.0)
}

/// Of the length that reaches the edge of the disc before, the share that reaches this one's.
pub fn share(record: &Record, disc: usize) -> f64 {
    let inner = sums(record, disc - 1);
    let outer = sums(record, disc);
    outer.length / inner.length * if record.fields > 0.0 { inner.area / outer.area } else { 1.0 }
}

fn probes(groups: &Groups<Record>) -> Vec<Noisy> {
    let functions: [fn(&Disc) -> f64; 7] = [
        |sums| sums.driving.increments[1].w2 / sums.driving.t,
        |sums| sums.driving.cosine / sums.driving.angles.iter().sum::<f64>(),
        |sums| sums.driving.w / sums.driving.arms,
        |sums| sums.windings[2] / sums.length,
        |sums| roughness(sums, 2),
        |sums| sums.twofold[1] / sums.twofold[0],
        |sums| sums.twofold[2] / sums.twofold[0],
    ];
    let discs = groups.all.discs.iter().take_while(|sums| sums.driving.arms > 0.0).count();
    let probes = |disc| functions.map(|function| groups.of(|record| function(&sums(record, disc))));
    (discs.saturating_sub(3)..discs).flat_map(probes).collect()
}

fn overlap(groups: &Groups<Record>, disc: usize) -> f64 {
    let sums = sums(&groups.all, disc);
    if groups.basis.is_by_blocks() { sums.overlap / sums.length } else { 0.0 }
}

impl Scales {
    pub fn choose(specimens: &Specimens) -> Self {
        let with_discs = |groups: Groups<Record>| {
            let is_usable = |&disc: &usize| {
                groups.worth(|record| sums(record, disc).driving.arms) >= FEWEST_GROUPS
                    && overlap(&groups, disc) <= MOST_OVERLAP
                    && (disc == 0
                        || share(&groups.all, disc) >= LEAST_SHARE
                        || disc + 1 < reach(&groups.all))
            };
            let discs = (0..Record::DISCS).take_while(is_usable).count();
            (groups, discs)
        };
        let groupings = specimens.groupings(Record::of_row, probes).into_iter().map(with_discs);
        let best = groupings.reduce(|best, other| if other.1 > best.1 { other } else { best });
        let (mut groups, discs) = best.expect("there is always a grouping");
        if discs > 0 {
            groups.widen(1.0 + overlap(&groups, discs - 1));
        }
        let blocks = (!groups.basis.is_by_blocks()).then(|| specimens.by_blocks(Record::of_row));
        Self { step: step(&groups.all, discs), groups, blocks, discs }
    }

    /// A function of a disc's sums.
    pub fn of(&self, disc: usize, function: impl Fn(&Disc) -> f64) -> Noisy {
        self.groups.of(|record| function(&sums(record, disc)))
    }

    /// Whether the lines are mostly curves with two ends, and no field's.
    pub fn are_open(&self) -> bool {
        let all = &self.groups.all;
        all.fields == 0.0 && all.closed <= 0.5 * all.length
    }

    /// A disc's radius, in steps.
    pub fn steps(&self, disc: usize) -> f64 {
        Record::radius(disc) / self.step
    }

    /// The discs whose radius is so many steps or more.
    pub fn from(&self, steps: f64) -> std::ops::Range<usize> {
        (0..self.discs).take_while(|&disc| self.steps(disc) < steps).count()..self.discs
    }

    /// Why there is no result, where it takes a disc of `needed` steps.
    pub fn too_coarse(&self, needed: f64) -> String {
        match self.discs.checked_sub(1) {
            None => "too few lines are long enough".to_owned(),
            Some(top) => format!(
                "the largest disc that enough lines leave has a radius of {:.0} of their steps, and it takes {needed:.0} or more",
                self.steps(top).floor()
            ),
        }
    }
}

/// The discs up to the last whose edge is reached by a fair share of the length. Small loops may
/// outweigh the rest at a smaller one.
fn reach(all: &Record) -> usize {
    (1..all.discs.len()).rfind(|&disc| share(all, disc) >= LEAST_SHARE).map_or(1, |disc| disc + 1)
}

/// The step that a typical point lies on, or more if the lines are smooth over many steps. A lattice
/// curve has half of its roughness by two steps.
fn step(all: &Record, discs: usize) -> f64 {
    // Where steps are very uneven, the long ones do the harm.
    let own = (all.squares / all.length).max(all.cubes / all.squares / EVEN);
    let inner = (0..2).map(|circle| roughness(&sums(all, 0), circle));
    let found: Vec<_> =
        inner.chain((0..discs).map(|disc| roughness(&sums(all, disc), 2))).collect();
    let half = found.iter().copied().fold(0.0, f64::max).min(8.0) / 2.0;
    let smooth = found.iter().position(|&roughness| roughness >= half).filter(|&first| first > 0);
    let smooth = smooth.map(|first| {
        let octaves = first as f64 - (found[first] - half) / (found[first] - found[first - 1]);
        0.5 * Record::radius(0) / 16.0 * libm::exp2(octaves + 0.5)
    });
    smooth.map_or(own, |smooth| own.max(smooth))
}
