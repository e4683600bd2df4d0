//! A column of coordinates, as the places of a grid's rows or columns.

use std::collections::HashSet;

use super::Sheet;
use crate::Result;
use crate::field::files::ruler::ROUNDING;

/// The most different numbers in it.
const MOST_PLACES: usize = 1 << 20;
/// Numbers that are closer than this share of the widest gap differ only by their rounding.
const NOISE: f64 = 1e-3;

pub struct Axis {
    pub column: usize,
    /// The different numbers that it has, rising, and for each the row or column that it stands for.
    numbers: Vec<f64>,
    indices: Vec<u32>,
    /// The place of each row or column, of which some may have no pixel.
    pub places: Vec<f64>,
}

impl Axis {
    /// None unless it has two numbers or more, which all are finite and on the whole repeat.
    pub fn of(sheet: &Sheet, column: usize) -> Result<Option<Self>> {
        let most = MOST_PLACES.min(sheet.rows() as usize / 2);
        let mut cells = sheet.cells();
        let mut seen = HashSet::new();
        let mut last = f64::NAN;
        for row in 0..sheet.rows() {
            // Zero has two signs.
            let number = cells.get(row, column)? + 0.0;
            if number != last {
                seen.insert(number.to_bits());
            }
            if !number.is_finite() || seen.len() > most {
                return Ok(None);
            }
            last = number;
        }
        let mut numbers: Vec<_> = seen.into_iter().map(f64::from_bits).collect();
        numbers.sort_by(f64::total_cmp);
        Ok((numbers.len() > 1).then(|| Self::of_numbers(column, numbers)))
    }

    fn of_numbers(column: usize, numbers: Vec<f64>) -> Self {
        let gaps: Vec<_> = numbers.windows(2).map(|two| two[1] - two[0]).collect();
        let noise = NOISE * gaps.iter().copied().fold(0.0, f64::max);
        let mut steps: Vec<_> = gaps.iter().copied().filter(|&gap| gap >= noise).collect();
        steps.sort_by(f64::total_cmp);
        let step = steps[(steps.len() - 1) / 2];
        let counted = |count: &dyn Fn(f64) -> f64| -> Vec<u32> {
            let sums = gaps.iter().scan(0.0, |sum, &gap| {
                *sum += if gap < noise { 0.0 } else { count(gap) };
                Some(*sum as u32)
            });
            [0].into_iter().chain(sums).collect()
        };
        let mut indices = counted(&|gap| (gap / step).round().max(1.0));
        let last = indices[gaps.len()];
        let even = |index: u32| {
            numbers[0] + (numbers[gaps.len()] - numbers[0]) * f64::from(index) / f64::from(last)
        };
        let is_even = (last as usize) < MOST_PLACES
            && numbers
                .iter()
                .zip(&indices)
                .all(|(number, &index)| (number - even(index)).abs() <= ROUNDING * step);
        let mut places: Vec<_> = if is_even { (0..=last).map(even).collect() } else { Vec::new() };
        if !is_even {
            indices = counted(&|_| 1.0);
            places.resize(indices[gaps.len()] as usize + 1, 0.0);
            numbers
                .iter()
                .zip(&indices)
                .for_each(|(&number, &index)| places[index as usize] = number);
        }
        Self { column, numbers, indices, places }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Of its different numbers.
    pub fn count(&self) -> u64 {
        self.numbers.len() as u64
    }

    /// Of one of its numbers.
    #[inline]
    pub fn index(&self, number: f64) -> usize {
        self.indices[self.numbers.partition_point(|&other| other < number)] as usize
    }

    /// Counts from its greatest number, if the file runs that way, as an image's rows do.
    pub fn follow(&mut self, sheet: &Sheet) -> Result<()> {
        let mut cells = sheet.cells();
        let mut last = self.index(cells.get(0, self.column)?);
        let mut changes = 0;
        let mut falls = 0;
        for row in 1..sheet.rows() {
            let index = self.index(cells.get(row, self.column)?);
            changes += usize::from(index != last);
            falls += usize::from(index + 1 == last);
            last = index;
        }
        if 2 * falls > changes {
            let top = self.len() as u32 - 1;
            self.indices.iter_mut().for_each(|index| *index = top - *index);
            self.places.reverse();
        }
        Ok(())
    }
}
