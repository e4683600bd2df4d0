//! What a field's values show of it: a plateau at the level, labels, or a value that fills gaps.

use std::collections::BTreeMap;

use super::Field;

/// With no more values than this, a field has states rather than heights.
const FEW_VALUES: usize = 12;
/// A field with more values than this has no labels.
const MOST_LABELS: usize = 4096;
/// So many equal pixels in a row or a column are no accident.
const RUN: usize = 16;

/// Pixels that are exactly at the level, and are too many to be chance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plateau {
    /// Their number.
    pub pixels: usize,
    /// The level that outlines them. They join the side that has fewer pixels.
    pub outline: f64,
}

/// One value that fills whole regions of a field of many, and makes lines along their edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Filler {
    /// The value.
    pub value: f64,
    /// Whether the field is only cut off at the level, as land is by the sea.
    pub is_floor: bool,
}

impl Field {
    /// Pixels at the level are a plateau if four of them make a square, or if all the others lie
    /// on one side.
    pub fn plateau(&self, level: f64) -> Option<Plateau> {
        let pixels = self.values.iter().filter(|&&value| value == level).count();
        if pixels == 0 {
            return None;
        }
        let side = |sign: f64| {
            let beyond =
                self.values.iter().map(|value| sign * value).filter(|&value| value > sign * level);
            let (count, nearest) = beyond
                .fold((0, f64::INFINITY), |(count, least), value| (count + 1, least.min(value)));
            (count, sign * nearest)
        };
        let below = side(-1.0);
        let above = side(1.0);
        let is_square = |at: usize| {
            [0, 1, self.width, self.width + 1].iter().all(|by| self.values[at + by] == level)
                && at % self.width + 1 < self.width
        };
        let is_plateau =
            below.0.min(above.0) == 0 || (0..self.values.len() - self.width - 1).any(is_square);
        let next = if below.0 <= above.0 { above.1 } else { below.1 };
        // Between two neighbouring numbers there is none, and the farther one must serve.
        let outline =
            Some(level.midpoint(next)).filter(|&halfway| halfway != level).unwrap_or(next);
        is_plateau.then_some(Plateau { pixels, outline })
    }

    /// Its values in order, if it has no more than so many.
    fn distinct(&self, most: usize) -> Option<Vec<f64>> {
        let mut found: Vec<f64> = Vec::new();
        for run in self.values.chunk_by(|a, b| a == b).filter(|run| !run[0].is_nan()) {
            let place = found.partition_point(|&known| known < run[0]);
            if found.get(place) != Some(&run[0]) {
                found.insert(place, run[0]);
                if found.len() > most {
                    return None;
                }
            }
        }
        Some(found)
    }

    /// Its values, if there are three or more and their order means nothing. Heights mostly step to
    /// the next value, where labels step to any.
    pub fn labels(&self) -> Option<Vec<f64>> {
        let labels = self.distinct(MOST_LABELS).filter(|labels| labels.len() > 2)?;
        let rank = |value: f64| labels.partition_point(|&known| known < value);
        let mut stays = vec![0.0; labels.len()];
        let mut leaves = vec![0.0; labels.len()];
        let mut skips = 0.0;
        for pair in self.values.chunks(self.width).flat_map(|row| row.windows(2)) {
            if !(pair[0] + pair[1]).is_nan() {
                let (from, to) = (rank(pair[0]), rank(pair[1]));
                let tally = if from == to { &mut stays } else { &mut leaves };
                tally[from] += 0.5;
                tally[to] += 0.5;
                skips += f64::from(from.abs_diff(to) > 1);
            }
        }
        let steps: f64 = leaves.iter().sum();
        let same: f64 = leaves.iter().map(|count| count * count).sum();
        let next: f64 = leaves.windows(2).map(|pair| 2.0 * pair[0] * pair[1]).sum();
        let by_chance = 1.0 - next / (steps * steps - same);
        // The commonest value may be a sea or a background.
        let solid = stays.iter().sum::<f64>() - stays.iter().copied().fold(0.0, f64::max);
        let are_regions = labels.len() <= FEW_VALUES || solid > 2.0 * steps;
        (are_regions && skips > 0.5 * by_chance * steps && steps >= 100.0).then_some(labels)
    }

    /// The value that stands in far more long runs than any other, if lines follow their ends.
    pub fn filler(&self, level: f64) -> Option<Filler> {
        // For each value: the pixels in its runs, the runs' ends, and those ends that a line crosses.
        let mut tallies = BTreeMap::<u64, [usize; 3]>::new();
        let mut note = |line: &[f64]| {
            let mut start = 0;
            for run in line.chunk_by(|a, b| a == b) {
                if run.len() >= RUN {
                    let tally = tallies.entry(run[0].to_bits()).or_default();
                    tally[0] += run.len();
                    let beside = [line[..start].last(), line.get(start + run.len())];
                    for value in beside.into_iter().flatten().filter(|value| !value.is_nan()) {
                        tally[1] += 1;
                        tally[2] += usize::from((*value > level) != (run[0] > level));
                    }
                }
                start += run.len();
            }
        };
        self.values.chunks(self.width).step_by(4).for_each(&mut note);
        // A run holds two rows that are half its least length apart, so few columns need be read.
        let rows = || self.values.chunks(self.width).step_by(RUN / 2);
        let mut may_have_run = vec![false; self.width];
        for (low, high) in rows().zip(rows().skip(1)) {
            may_have_run
                .iter_mut()
                .zip(low.iter().zip(high))
                .for_each(|(may, (a, b))| *may |= a == b);
        }
        for column in (0..self.width).step_by(4).filter(|&column| may_have_run[column]) {
            note(&Vec::from_iter(self.values[column..].iter().step_by(self.width).copied()));
        }
        let (&bits, &[pixels, ends, crossed]) = tallies.iter().max_by_key(|(_, tally)| tally[0])?;
        let all: usize = tallies.values().map(|tally| tally[0]).sum();
        let stands_out = 4 * pixels > 3 * all && 1000 * pixels > self.values.len();
        if !stands_out || 5 * crossed <= ends || self.distinct(FEW_VALUES).is_some() {
            return None;
        }
        let value = f64::from_bits(bits);
        let is_across = |other: f64| other.is_nan() || (other > level) != (value > level);
        let is_floor = self.values.iter().all(|&other| other == value || is_across(other));
        Some(Filler { value, is_floor })
    }
}
