//! One way to join a spool's rows into curves, and how long it makes their steps.

use std::collections::HashMap;

use slelab_models::Point;

use super::sort::Sorter;
use crate::Result;
use crate::read::spool::{Id, RunReader, Runs, Spool};

/// The curves that are remembered, to see whether one comes back. With more, the rows are sorted.
const REMEMBERED: usize = 1 << 20;

/// Something that is the same along a curve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Key {
    /// The spool's id of this number.
    Id(usize),
    /// The same, but an id that comes back is that of another curve.
    RunOf(usize),
    Breaks,
    Texts,
    Comments,
    Restarts,
}

/// Rows with the same keys are one curve.
#[derive(Clone)]
pub struct Arrangement {
    pub keys: Vec<Key>,
    pub is_by_time: bool,
}

/// What an arrangement gives.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub curves: u64,
    pub points: u64,
    /// The sum of the squared steps.
    pub squares: f64,
    /// What that would be if each curve's points were shuffled.
    pub shuffled_squares: f64,
    /// The longest step, squared, and the row that it leads to.
    pub longest: (f64, u64),
    /// The widest gap from a curve to the next, squared, and the row after it. Between two curves
    /// that share their start it is infinite.
    pub widest: (f64, u64),
    pub is_interleaved: bool,
    pub is_reordered: bool,
}

impl Key {
    pub fn runs(self, spool: &Spool) -> &Runs {
        match self {
            Self::Id(id) | Self::RunOf(id) => &spool.ids[id].runs,
            Self::Breaks => &spool.breaks,
            Self::Texts => &spool.texts,
            Self::Comments => &spool.comments,
            Self::Restarts => &spool.restarts,
        }
    }
}

impl Outcome {
    pub fn mean_square(&self) -> f64 {
        self.squares / (self.points - self.curves).max(1) as f64
    }
}

/// The first key of a row, and the others in one.
type Keys = [u64; 2];

impl Arrangement {
    /// Visits each point in its curve's order, and says whether it begins one.
    pub fn follow(
        &self,
        spool: &Spool,
        mut visit: impl FnMut(Point, bool) -> Result<()>,
    ) -> Result<Outcome> {
        let (mut tally, mut points) = (Tally::default(), spool.points.reader());
        (tally.outcome.is_interleaved, tally.outcome.is_reordered) = self.disorder(spool)?;
        let must_sort = tally.outcome.is_interleaved || tally.outcome.is_reordered;
        let mut take = |keys, row, point| visit(point, tally.take(keys, row, point));
        let mut sorter = Sorter::default();
        self.each_row(spool, |row, keys, time| {
            let (x, y) = (points.get(2 * row)?, points.get(2 * row + 1)?);
            // The bits of a float, made to sort as it does.
            let time = time.to_bits() ^ if time < 0.0 { u64::MAX } else { 1 << 63 };
            match must_sort {
                true => sorter.push([keys[0], keys[1], time, row, x.to_bits(), y.to_bits()]),
                false => take(keys, row, Point::new(x, y)),
            }
        })?;
        sorter.finish(|[first, rest, _, row, x, y]| {
            take([first, rest], row, Point::new(f64::from_bits(x), f64::from_bits(y)))
        })?;
        Ok(tally.finish())
    }

    pub fn outcome(&self, spool: &Spool) -> Result<Outcome> {
        self.follow(spool, |_, _| Ok(()))
    }

    /// Whether a curve comes back after another, and whether time falls within one.
    fn disorder(&self, spool: &Spool) -> Result<(bool, bool)> {
        // Only ids come back.
        let has_ids = self.keys.iter().any(|key| matches!(key, Key::Id(_)));
        if !has_ids && !self.is_by_time {
            return Ok((false, false));
        }
        let (mut last, mut times) = (None::<(Keys, f64)>, HashMap::new());
        let (mut is_rising, mut comes_back, mut falls) = (true, false, false);
        self.each_row(spool, |_, keys, time| {
            match last.replace((keys, time)) {
                Some((before, earlier)) if before == keys => falls |= time < earlier,
                Some((before, earlier)) if has_ids && !(comes_back && falls) => {
                    is_rising &= before < keys;
                    let is_full = times.len() >= REMEMBERED && !times.contains_key(&before);
                    comes_back |= (is_full && !is_rising) || times.contains_key(&keys);
                    falls |= times.get(&keys).is_some_and(|&earlier| time < earlier);
                    times.extend((!is_full).then_some((before, earlier)));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok((comes_back, falls))
    }

    /// Visits the rows that have an id, with their keys and their times.
    #[inline]
    fn each_row(
        &self,
        spool: &Spool,
        mut visit: impl FnMut(u64, Keys, f64) -> Result<()>,
    ) -> Result<()> {
        let mut readers: Vec<_> = self.keys.iter().map(|key| key.runs(spool).reader()).collect();
        let mut times =
            spool.times.as_ref().filter(|_| self.is_by_time).map(|times| times.reader());
        let mut row = 0;
        while row < spool.rows {
            let (mut keys, mut is_missing) = (Keys::default(), false);
            for (index, (&key, reader)) in self.keys.iter().zip(&mut readers).enumerate() {
                let value = reader.key(row)?;
                is_missing |= index == 0 && matches!(key, Key::Id(_)) && value == Id::MISSING;
                let (value, all) = (
                    if matches!(key, Key::RunOf(_)) { reader.begun } else { value },
                    &mut keys[index.min(1)],
                );
                *all = all.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(value);
            }
            let end = readers.iter().map(RunReader::next_change).fold(spool.rows, u64::min);
            for row in (row..end).filter(|_| !is_missing) {
                visit(row, keys, times.as_mut().map_or(Ok(0.0), |times| times.get(row))?)?;
            }
            row = end;
        }
        Ok(())
    }
}

#[derive(Default)]
struct Tally {
    outcome: Outcome,
    keys: Option<Keys>,
    start: Point,
    last: Point,
    /// Of the present curve's points, about its start: their number, their sum, and that of squares.
    moments: (f64, Point, f64),
}

impl Tally {
    /// Says whether the point begins a curve.
    #[inline]
    fn take(&mut self, keys: Keys, row: u64, point: Point) -> bool {
        let (before, square) = (self.keys.replace(keys), (point - self.last).norm_squared());
        let begins = before != Some(keys);
        if begins {
            self.end_curve();
            let gap = if point == self.start { f64::INFINITY } else { square };
            if before.is_some() && gap >= self.outcome.widest.0 {
                self.outcome.widest = (gap, row);
            }
            (self.start, self.outcome.curves) = (point, self.outcome.curves + 1);
        } else {
            self.outcome.squares += square;
            if square > self.outcome.longest.0 {
                self.outcome.longest = (square, row);
            }
        }
        let ((count, sum, squares), offset) = (self.moments, point - self.start);
        self.moments = (count + 1.0, sum + offset, squares + offset.norm_squared());
        (self.last, self.outcome.points) = (point, self.outcome.points + 1);
        begins
    }

    fn end_curve(&mut self) {
        let (count, sum, squares) = std::mem::take(&mut self.moments);
        self.outcome.shuffled_squares += 2.0 * (squares - sum.norm_squared() / count.max(1.0));
    }

    fn finish(mut self) -> Outcome {
        self.end_curve();
        self.outcome
    }
}
