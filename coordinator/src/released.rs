//! The released [`Sample`] as a row.

use slelab_models::{Measure, Midpoint, Observation, Point, Rows, Sample};

use crate::record::Block;
use crate::store::frame;

/// The names of the numbers in a row.
pub fn columns(measure: &Measure) -> Vec<String> {
    let mut names = match measure {
        Measure::Midpoint => ["x", "y", "exit_theta", "length"].map(String::from).into(),
        Measure::Fvar(dts) => dts.iter().map(|dt| format!("n@dt={dt}")).collect::<Vec<_>>(),
    };
    names.push("floored".to_owned());
    names
}

/// The samples as rows of this width.
pub fn rows(width: usize, samples: &[Sample]) -> Rows {
    let (mut rows, mut row) = (Rows::new(width), Vec::new());
    for sample in samples {
        row.clear();
        match &sample.observation {
            Observation::Midpoint(Midpoint { point, exit_theta, length }) => {
                row.extend([point.x, point.y, exit_theta.unwrap_or(Rows::ABSENT), *length]);
            }
            Observation::Chords(counts) => row.extend(counts.iter().copied().map(f64::from)),
            Observation::Short => {}
        }
        row.resize(width - 1, Rows::ABSENT);
        row.push(sample.floored.into());
        rows.push(&row);
    }
    rows
}

pub fn sample(measure: &Measure, row: &[f64]) -> Sample {
    let (floored, values) = row.split_last().unwrap_or((&0.0, &[]));
    let observation = match (measure, values) {
        (_, [first, ..]) if first.is_nan() => Observation::Short,
        (Measure::Midpoint, &[x, y, exit, length]) => Observation::Midpoint(Midpoint {
            point: Point::new(x, y),
            exit_theta: Some(exit).filter(|exit| !exit.is_nan()),
            length,
        }),
        _ => Observation::Chords(values.iter().map(|&count| count as u32).collect()),
    };
    Sample { observation, floored: *floored as u32 }
}

/// About the bytes that a store, its automatic backup included, takes for `count` samples like
/// `typical` and for these checkpoints.
pub fn disk_needed(typical: &[Sample], count: u64, checkpoint_bytes: u64) -> u64 {
    /// The packs, the backup, and the next backup while it is being written.
    const COPIES: f64 = 3.0;
    let width = |sample: &Sample| match &sample.observation {
        Observation::Chords(counts) => counts.len() + 1,
        Observation::Midpoint(_) => 5,
        Observation::Short => 1,
    };
    let rows = rows(typical.iter().map(width).max().unwrap_or(1), typical);
    let blocks = Block::cut(0, 0, 0, rows.width(), rows.values(0..rows.len()));
    let bytes: usize = blocks.map(|block| frame::seal(&block).len()).sum();
    (COPIES * (count as f64 * bytes as f64 / typical.len().max(1) as f64 + checkpoint_bytes as f64))
        as u64
}
