//! The row of a field or a curve whose sums are kept.
//!
//! After some fixed columns come as many numbers as the specimen has: a field's [`Sides`], and then
//! the sums of each block.

use crate::bulk::BLOCKS;
use crate::columns::Formula;
use crate::field::{Filler, Remark, Sides};
use crate::specimen::Output;
use crate::{Column, Observable, Role};

const OF_FIELDS: [&str; 11] = [
    "level",
    "pixels",
    "gaps",
    "plateau",
    "is_constant",
    "repeats_itself",
    "filler_kind",
    "filler",
    "fingerprint_high",
    "fingerprint_low",
    "aspect",
];
const OF_CURVES: [&str; 2] = ["points", "unit"];
/// No block has more sums.
const LONGEST_BLOCK: usize = 1200;

/// What is kept of a specimen.
#[derive(Clone, Debug, PartialEq)]
pub struct Summed {
    /// What is kept beside the sums.
    pub seen: Seen,
    /// The sums of its blocks, or their total alone.
    pub blocks: Vec<Vec<f64>>,
}

/// What is kept beside the sums.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the types are the documentation")]
pub enum Seen {
    Field {
        remark: Remark,
        sides: Sides,
        aspect: f64,
    },
    /// `unit` is the length that is 1 in the sums.
    Curve {
        points: usize,
        unit: f64,
    },
}

fn head(output: Output) -> &'static [&'static str] {
    if output == Output::Fields { &OF_FIELDS } else { &OF_CURVES }
}

pub(super) fn columns(output: Output) -> Vec<Column> {
    let sizes = [
        Column::count("blocks").within(0.0..=BLOCKS as f64),
        Column::count("sums_in_a_block").within(0.0..=LONGEST_BLOCK as f64),
        Column::many("sums"),
    ];
    head(output).iter().copied().map(Column::real).chain(sizes).collect()
}

pub(super) fn observables(output: Output) -> Vec<Observable> {
    let shown = if output == Output::Fields { &OF_FIELDS[..3] } else { &OF_CURVES[..1] };
    let observable = |(column, &name)| Observable::new(name, Formula::Column(column), Role::Raw);
    shown.iter().enumerate().map(observable).collect()
}

impl Summed {
    pub(super) fn write(&self, row: &mut Vec<f64>) {
        let length = self.blocks.iter().map(Vec::len).max().unwrap_or(0);
        let sizes = [self.blocks.len() as f64, length as f64];
        match &self.seen {
            &Seen::Curve { points, unit } => {
                row.extend([points as f64, unit].into_iter().chain(sizes))
            }
            Seen::Field { remark, sides, aspect } => {
                let print = remark.fingerprint.unwrap_or(0);
                row.push(remark.level);
                row.extend([remark.pixels, remark.gaps, remark.plateau].map(|count| count as f64));
                row.extend([remark.is_constant, remark.repeats_itself].map(f64::from));
                row.extend(
                    remark.filler.map_or([0.0; 2], |filler| {
                        [1.0 + f64::from(filler.is_floor), filler.value]
                    }),
                );
                row.extend([(print >> 32) as u32, print as u32].map(f64::from));
                row.extend([*aspect].into_iter().chain(sizes).chain(sides.pack()));
            }
        }
        for block in &self.blocks {
            row.extend(block.iter().chain(std::iter::repeat(&0.0)).take(length));
        }
    }

    /// Of the row of a specimen that is not short. Numbers that it lacks are 0.
    pub fn read(output: Output, row: &[f64]) -> Self {
        let mut numbers = row.iter().copied().chain(std::iter::repeat(0.0));
        let mut take = |count: usize| Vec::from_iter(numbers.by_ref().take(count));
        let head = take(head(output).len());
        let sizes = take(2);
        let seen = match head[..] {
            [level, pixels, gaps, plateau, constant, repeats, kind, value, high, low, aspect] => {
                let remark = Remark {
                    level,
                    pixels: pixels as u32 as usize,
                    gaps: gaps as u32 as usize,
                    is_constant: constant > 0.0,
                    plateau: plateau as u32 as usize,
                    filler: (kind > 0.0).then_some(Filler { value, is_floor: kind > 1.0 }),
                    labels: None,
                    fingerprint: (constant == 0.0).then_some((high as u64) << 32 | low as u64),
                    repeats_itself: repeats > 0.0,
                };
                Seen::Field { remark, sides: Sides::unpack(&take(Sides::NUMBERS)), aspect }
            }
            _ => Seen::Curve { points: head[0] as usize, unit: head[1] },
        };
        let block = |_| take((sizes[1] as usize).min(LONGEST_BLOCK));
        Self { seen, blocks: (0..(sizes[0] as usize).min(BLOCKS)).map(block).collect() }
    }

    pub(super) fn in_one_block(mut self) -> Self {
        let add =
            |sum: Vec<f64>, block: Vec<f64>| sum.iter().zip(block).map(|(a, b)| a + b).collect();
        self.blocks = Vec::from_iter(self.blocks.into_iter().reduce(add));
        self
    }
}

#[test]
fn the_fullest_records_fit_a_row() {
    use crate::{Description, bulk, loops};

    let mut of_bulk = bulk::Record::default();
    of_bulk.disc(bulk::Record::DISCS - 1).length = 1.0;
    let mut of_loops = loops::Record::default();
    of_loops.bin(loops::Record::BINS - 1).loops = 1.0;
    for block in [of_bulk.into_row(), of_loops.into_row()] {
        let summed =
            Summed { seen: Seen::Curve { points: 9, unit: 1.0 }, blocks: vec![block; BLOCKS] };
        let mut row = Vec::new();
        summed.write(&mut row);
        assert!(Summed::read(Output::Curves, &row) == summed);
        assert!(row.len() + OF_FIELDS.len() + Sides::NUMBERS < Description::WIDEST_RAGGED);
    }
}
