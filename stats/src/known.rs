//! The gap between a job's law and one that is known.
//!
//! Each sample x is replaced by F(x). Its histogram then resolves the gap equally well everywhere,
//! however long the tails of x are.

use slelab_models::Description;

use crate::compare::{Null, counted};
use crate::grid::Grid;
use crate::law::Law;
use crate::tally::Tally;
use crate::{Difference, Error, Gap, Gaps, RowSource, Verdict};

/// A table's CDF may miss 0 and 1, or fall, by this much through rounding.
const ROUNDING: f64 = 1e-6;
/// The mean of the law is worked out if the table leaves out no more of it than this.
const WHOLE: f64 = 1e-3;
/// A sample is at one of the table's values if it is within this share of their spacing.
const NEAR: f64 = 0.01;
/// With fewer points than this, a bend cannot be told from a corner.
const FEWEST_TO_BEND: usize = 4;

/// A CDF that goes straight from each point to the next, and jumps where a value stands twice.
#[derive(Clone, Debug, PartialEq)]
pub struct KnownLaw {
    at: Vec<f64>,
    share: Vec<f64>,
}

/// The rows (F(x), x) of one observable.
struct Mapped<'a> {
    tally: &'a Tally<'a>,
    law: &'a KnownLaw,
    /// The table whose values the samples are rounded to, if the law is discrete.
    steps: Option<&'a KnownLaw>,
    description: Description,
}

impl KnownLaw {
    /// The most points.
    const MOST_POINTS: usize = 100_000;

    /// From ascending values, and the chance of each or less.
    pub fn new(at: Vec<f64>, mut share: Vec<f64>) -> Result<Self, Error> {
        let unfit = |cause: String| Err(Error::Unfit(cause));
        if at.len() != share.len() || !(2..=Self::MOST_POINTS).contains(&at.len()) {
            return unfit(format!("a CDF takes from 2 to {} points", Self::MOST_POINTS));
        }
        for (point, (&x, &chance)) in at.iter().zip(&share).enumerate() {
            let before = point.saturating_sub(1);
            if !(at[before].max(-1e70)..=1e70).contains(&x) {
                return unfit(format!(
                    "a CDF's values must be finite and ascending, and its point {} has {x}",
                    point + 1
                ));
            }
            if !(share[before].max(0.0) - ROUNDING..=1.0 + ROUNDING).contains(&chance) {
                return unfit(format!(
                    "a CDF rises from 0 to 1, and this has {chance} at {x}. Is it a density, or in per cent?"
                ));
            }
        }
        let mut reached = 0.0;
        for chance in &mut share {
            reached = chance.clamp(reached, 1.0);
            *chance = reached;
        }
        Ok(Self { at, share })
    }

    /// Compares an observable with it. The job is a, and the law is b.
    pub fn gaps(&self, source: &dyn RowSource, observable: &str) -> Result<Gaps, Error> {
        let own = counted(source, &[observable.to_owned()])?;
        let range = self.at[0]..=self.at[self.at.len() - 1];
        let (mut points, mut strays) = (0, 0);
        own.scan(|_, values| match self.point_near(values[0]) {
            Some(_) => points += 1,
            None => strays += u64::from(range.contains(&values[0])),
        })?;
        let are_mostly_points = 2 * points > own.measured;
        let is_discrete = are_mostly_points && strays == 0;
        let law = if is_discrete { self.in_steps() } else { self.clone() };

        let mut description = Description::of_rows(&["share", "value"]);
        description.schedule = source.description().schedule;
        let mapped =
            Mapped { tally: &own, law: &law, steps: is_discrete.then_some(self), description };
        let tally = Tally::take(&mapped, mapped.description.observables.clone())?;
        let grids = Grid::fill(&[&tally])?;
        let laws = Law::gather(&tally, &grids, 0)?;
        let distance = law.distance(&grids[0]);
        let null = Null::against_exact(&laws[0], &tally);
        let unsure = if is_discrete { 0.0 } else { self.interpolation_error() };
        let shares = grids[0].points();
        let knots = laws[0].knots();
        let gap = Gap {
            distance,
            noise: null.mean,
            p_value: null.p_value((distance - unsure).max(0.0)),
            mean_difference: laws[1].mean() - law.mean(),
            mean_difference_error: laws[1].mean_error(),
            cdfs: Difference {
                at: shares.iter().map(|&share| law.quantile(share)).collect(),
                a: laws[0].values[..knots].to_vec(),
                b: shares,
                noise: laws[0].errors[..knots].to_vec(),
            },
        };
        let mut gaps = Gaps::new(vec![(observable.to_owned(), gap)]);
        if are_mostly_points && !is_discrete {
            gaps.notes.push(format!(
                "most samples are at the table's values, but {strays} lie between them, so its points were joined by \
                 straight lines: for a discrete law, list every value"
            ));
        } else if unsure > null.mean / 3.0 {
            // A gap that only the allowance explains is not within noise.
            if gaps.verdict == Verdict::Agree
                && Verdict::of(null.p_value(distance)) != Verdict::Agree
            {
                gaps.verdict = Verdict::Borderline;
            }
            gaps.notes.push(format!(
                "straight lines between the table's points may be off by {unsure:.1e}, which the verdict allows for: give more points"
            ));
        } else if !is_discrete && self.at.len() < FEWEST_TO_BEND && gaps.verdict != Verdict::Agree {
            gaps.notes.push(
                "the table's points are joined by straight lines: if the law is curved, give more"
                    .to_owned(),
            );
        }
        let left_out =
            self.share[0] * f64::from(!is_discrete) + 1.0 - self.share[self.share.len() - 1];
        if left_out > WHOLE {
            let what = if gaps.verdict == Verdict::Agree {
                "its shape there is not tested, and "
            } else {
                ""
            };
            gaps.notes.push(format!(
                "the table leaves out a share {left_out:.3} of the law, so {what}the difference of the means is rough"
            ));
        }
        Ok(gaps)
    }

    /// The table's value that x is, if either was printed with few digits.
    fn point_near(&self, x: f64) -> Option<f64> {
        let next = self.at.partition_point(|&at| at < x);
        let around = &self.at[next.saturating_sub(1)..self.at.len().min(next + 1)];
        around.iter().copied().find(|&point| {
            let before = self.at[..self.at.partition_point(|&at| at < point)].last();
            let after = self.at.get(self.at.partition_point(|&at| at <= point));
            let spacing =
                before.into_iter().chain(after).map(|at| (at - point).abs()).reduce(f64::min);
            (x - point).abs() <= NEAR * spacing.unwrap_or(0.0)
        })
    }

    /// The law that has only the table's values.
    fn in_steps(&self) -> Self {
        let befores = [0.0].into_iter().chain(self.share.iter().copied());
        Self {
            at: self.at.iter().flat_map(|&at| [at, at]).collect(),
            share: befores.zip(&self.share).flat_map(|(before, &own)| [before, own]).collect(),
        }
    }

    /// What lies beyond an end of the table counts as one value.
    fn cdf(&self, x: f64) -> f64 {
        let last = self.at.len() - 1;
        match self.at.partition_point(|&at| at <= x) {
            0 => self.share[0],
            _ if x > self.at[last] => 1.0,
            next if next > last => self.share[last],
            next => between(
                [self.at[next - 1], self.at[next]],
                [self.share[next - 1], self.share[next]],
                x,
            ),
        }
    }

    /// The chance of a lesser value than the one whose CDF this is.
    fn below(&self, share: f64) -> f64 {
        match self.share.partition_point(|&own| own < share) {
            0 => 0.0,
            next if next == self.at.len() || self.at[next] == self.at[next - 1] => {
                self.share[next - 1]
            }
            _ => share,
        }
    }

    fn quantile(&self, share: f64) -> f64 {
        match self.share.partition_point(|&own| own < share) {
            0 => self.at[0],
            next if next == self.at.len() => self.at[next - 1],
            next => between(
                [self.share[next - 1], self.share[next]],
                [self.at[next - 1], self.at[next]],
                share,
            ),
        }
    }

    fn mean(&self) -> f64 {
        let last = self.at.len() - 1;
        let inner = (0..last)
            .map(|k| self.at[k].midpoint(self.at[k + 1]) * (self.share[k + 1] - self.share[k]));
        self.share[0] * self.at[0] + inner.sum::<f64>() + (1.0 - self.share[last]) * self.at[last]
    }

    /// Of the histogram of F(x). It is exact but for the few samples within one bin.
    fn distance(&self, grid: &Grid) -> f64 {
        let share = |bin: usize| grid.below[0][bin] as f64 / grid.total(0) as f64;
        let gaps = grid.extremes.iter().enumerate().map(|(bin, &(least, most))| {
            (share(bin + 1) - most).max(self.below(least) - share(bin))
        });
        gaps.fold(0.0, f64::max)
    }

    /// h²|F″|/8, where the slope changes at both ends of a stretch. A corner is taken to be meant.
    fn interpolation_error(&self) -> f64 {
        let width = |k: usize| self.at[k + 1] - self.at[k];
        let slope = |k: usize| (self.share[k + 1] - self.share[k]) / width(k);
        let bend = |k: usize| 2.0 * (slope(k) - slope(k - 1)).abs() / (width(k) + width(k - 1));
        let last = self.at.len() - 2;
        let stretches = (0..=last).filter(|_| self.at.len() >= FEWEST_TO_BEND);
        let errors = stretches.map(|k| {
            let first = k.clamp(1, last - 1);
            let bends = [bend(first), bend(first + 1)];
            let is_corner = bends[0].min(bends[1]) < 1e-6 * bends[0].max(bends[1]);
            if is_corner || !(bends[0] + bends[1]).is_finite() {
                return 0.0;
            }
            (width(k) * width(k) * bends[0].max(bends[1]) / 8.0)
                .min(self.share[k + 1] - self.share[k])
        });
        errors.fold(0.0, f64::max)
    }
}

fn between([from, to]: [f64; 2], [low, high]: [f64; 2], at: f64) -> f64 {
    (low + (high - low) * (at - from) / (to - from)).min(high)
}

impl RowSource for Mapped<'_> {
    fn description(&self) -> &Description {
        &self.description
    }

    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), Error> {
        self.tally.scan(|place, values| {
            let x = self.steps.and_then(|table| table.point_near(values[0])).unwrap_or(values[0]);
            visit(place.chain as u32, &[self.law.cdf(x), x, 0.0])
        })
    }
}
