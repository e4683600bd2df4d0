//! Rows as they are stored: column by column, each in the shortest of three forms.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};
use slelab_models::Rows;
use slelab_shared::unit::JobId;

/// A block has no more rows than this, so that reading one sample stays cheap, …
const MOST_ROWS: usize = 1024;
/// … and no more values, unless it is a single row.
const MOST_VALUES: usize = 8192;

/// The rows of consecutive samples of a lane.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub job: JobId,
    pub lane: u32,
    first: u64,
    count: u32,
    columns: Vec<Column>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Column {
    /// Each whole number plus one, or zero where it is absent. Small ones take a byte.
    Whole(Vec<u64>),
    /// One value for every row.
    Same(f64),
    Real(Vec<f64>),
}

impl Block {
    /// The most rows of this width in a block.
    pub fn capacity(width: usize) -> usize {
        (MOST_VALUES / width).clamp(1, MOST_ROWS)
    }

    /// The blocks of `values`, which are rows of this width from sample `first` on.
    pub fn cut(
        job: JobId,
        lane: u32,
        first: u64,
        width: usize,
        values: &[f64],
    ) -> impl Iterator<Item = Self> {
        let capacity = Self::capacity(width);
        let block = move |(values, first): (&[f64], u64)| {
            let column = |at| Column::new(values[at..].iter().step_by(width).copied());
            let count = (values.len() / width) as u32;
            let columns = (0..width).map(column).collect();
            Self { job, lane, first, count, columns }
        };
        values.chunks(capacity * width).zip((first..).step_by(capacity)).map(block)
    }

    /// The numbers of its samples in their lane.
    pub fn numbers(&self) -> Range<u64> {
        self.first..self.first.saturating_add(self.count.into())
    }

    /// The width among these that is nearest to its own.
    pub fn width_among(&self, widths: &RangeInclusive<usize>) -> usize {
        self.columns.len().clamp(*widths.start(), *widths.end())
    }

    /// Whether it is a block that [`cut`](Self::cut) could have made of rows of this width.
    pub fn fits(&self, width: usize) -> bool {
        let count = self.count as usize;
        let is_full = |column: &Column| match column {
            Column::Whole(values) => values.len() == count,
            Column::Same(_) => true,
            Column::Real(values) => values.len() == count,
        };
        self.columns.len() == width
            && width > 0
            && (1..=Self::capacity(width)).contains(&count)
            && self.first.checked_add(self.count.into()).is_some()
            && self.columns.iter().all(is_full)
    }

    /// The rows of these samples, which must be among its own. None unless it [fits](Self::fits).
    pub fn rows(&self, width: usize, numbers: Range<u64>) -> Option<Rows> {
        if !self.fits(width) {
            return None;
        }
        let wanted = (numbers.start - self.first) as usize..(numbers.end - self.first) as usize;
        let mut values = vec![0.0; wanted.len() * width];
        for (at, column) in self.columns.iter().enumerate() {
            let cells = values.iter_mut().skip(at).step_by(width);
            match column {
                Column::Whole(codes) => {
                    cells
                        .zip(&codes[wanted.clone()])
                        .for_each(|(cell, &code)| *cell = decode(code));
                }
                Column::Same(value) => cells.for_each(|cell| *cell = *value),
                Column::Real(reals) => {
                    cells.zip(&reals[wanted.clone()]).for_each(|(cell, &real)| *cell = real);
                }
            }
        }
        Rows::from_values(width, values)
    }
}

impl Column {
    fn new(values: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let first = values.clone().next().unwrap_or_default();
        let is_same = values.clone().all(|value| value.to_bits() == first.to_bits());
        // A few small whole numbers take less room than one float.
        if is_same && values.len() > size_of::<f64>() {
            return Self::Same(first);
        }
        match values.clone().map(encode).collect() {
            Some(codes) => Self::Whole(codes),
            None if is_same => Self::Same(first),
            None => Self::Real(values.collect()),
        }
    }
}

fn encode(value: f64) -> Option<u64> {
    let code = if value.is_nan() { 0 } else { u64::from(value as u32) + 1 };
    (decode(code).to_bits() == value.to_bits()).then_some(code)
}

fn decode(code: u64) -> f64 {
    code.checked_sub(1).map_or(Rows::ABSENT, |whole| whole as f64)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn column(rows: usize) -> impl Strategy<Value = Vec<f64>> {
        let whole = || prop_oneof![any::<u32>().prop_map(f64::from), Just(Rows::ABSENT)];
        let any_bits = || prop_oneof![any::<u64>().prop_map(f64::from_bits), Just(-0.0), whole()];
        prop_oneof![
            prop::collection::vec(whole(), rows),
            prop::collection::vec(any_bits(), rows),
            any_bits().prop_map(move |value| vec![value; rows]),
        ]
    }

    fn table() -> impl Strategy<Value = Rows> {
        let columns = prop_oneof![1..12usize, 1000..1100usize]
            .prop_flat_map(|rows| prop::collection::vec(column(rows), 1..10));
        columns.prop_map(|columns| {
            let values = (0..columns[0].len()).flat_map(|row| columns.iter().map(move |c| c[row]));
            Rows::from_values(columns.len(), values.collect()).unwrap()
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

        #[test]
        fn rows_come_back_bit_for_bit(rows in table()) {
            let mut read = Rows::new(rows.width());
            for block in Block::cut(1, 2, 30, rows.width(), rows.values(0..rows.len())) {
                let block: Block = postcard::from_bytes(&postcard::to_stdvec(&block).unwrap()).unwrap();
                prop_assert_eq!(block.numbers().start, 30 + read.len() as u64);
                prop_assert!(block.rows(rows.width() + 1, block.numbers()).is_none());
                block.rows(rows.width(), block.numbers()).unwrap().iter().for_each(|row| read.push(row));
            }
            prop_assert_eq!(read, rows);
        }
    }
}
