//! Functions of the mean record, with errors by the jackknife over batches.

use slelab_models::kappa::Record;

use super::Plotted;
use crate::Error;
use crate::batches::{Batching, Table};
use crate::ladder::Rung;
use crate::law::add_scaled;
use crate::noisy::Noisy;
use crate::tally::Tally;

pub struct Means {
    pub batching: Batching,
    /// That of all curves.
    pub all: Record,
    /// That without each batch.
    without: Vec<Record>,
    step: f64,
}

impl Means {
    /// Why there is no estimate, where it takes a radius of `needed` steps.
    pub fn too_coarse(&self, needed: f64) -> String {
        let steps = 1.0 / self.step();
        format!("the radius is {steps:.0} of the curves' steps, and it takes {needed:.0} or more")
    }

    pub fn gather(tally: &Tally<'_>) -> Result<Self, Error> {
        let batching = tally.batching();
        let width = tally.source.description().width();
        let mut sums = Table::new(&batching, width);
        tally.scan_rows(|place, row| add_scaled(sums.row(batching.batch(place)), 1.0, row))?;
        let mut total = vec![0.0; width];
        let curves = batching.samples();
        sums.rows().for_each(|row| add_scaled(&mut total, 1.0, row));
        let without = |(row, size): (&[f64], &f64)| {
            let rest = total.iter().zip(row).map(|(all, own)| (all - own) / (curves - size));
            Record::of_row(&rest.collect::<Vec<_>>())
        };
        let without = sums.rows().zip(&batching.sizes).map(without).collect();
        let all = Record::of_row(&total.iter().map(|sum| sum / curves).collect::<Vec<_>>());
        Ok(Self { batching, step: step(&all), all, without })
    }

    pub fn of(&self, function: impl Fn(&Record) -> f64) -> Noisy {
        let value = function(&self.all);
        let curves = self.batching.samples();
        let change = |(rest, size)| (value - function(rest)) * (curves - size);
        Noisy {
            value,
            influence: self.without.iter().zip(&self.batching.sizes).map(change).collect(),
        }
    }

    /// NaN if the number, or what it would be without a batch, is not finite.
    pub fn error(&self, noisy: &Noisy) -> f64 {
        if !noisy.influence.iter().all(|sum| sum.is_finite()) {
            return f64::NAN;
        }
        self.batching.error(self.batching.spread(&noisy.influence))
    }

    pub fn rung(&self, length: f64, found: Noisy, stray: f64) -> Rung {
        Rung { length, error: self.error(&found), found, stray }
    }

    pub fn plotted(&self, x: f64, noisy: &Noisy) -> Plotted {
        (x, noisy.value, self.error(noisy))
    }

    /// The length below which the curves are not rough.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The points in an increment of this level. Where the curves are smooth, only one in each
    /// [`step`](Self::step) counts.
    pub fn points(&self, level: usize) -> f64 {
        let smoothness = self.step * self.all.length / self.all.squares;
        self.all.steps / smoothness / self.all.increments[level].count
    }
}

/// 8(d − 1), where the chords of this level are 2^d times fewer than those half as long.
pub fn roughness(mean: &Record, level: usize) -> f64 {
    8.0 * (libm::log2(mean.chords[level + 2] / mean.chords[level]) - 1.0)
}

/// The length of the step that a typical point along the curves lies on, or more if they are smooth
/// over many steps. A lattice curve has half of its roughness by this many steps.
fn step(mean: &Record) -> f64 {
    const HALF_ROUGH: f64 = 3.5;
    let own = mean.squares / mean.length;
    let levels = (0..Record::CHORDS - 2).take_while(|&level| Record::chord(level + 2) >= 2.0 * own);
    let found: Vec<_> = levels.map(|level| roughness(mean, level)).collect();
    let half = found.iter().copied().fold(0.0, f64::max) / 2.0;
    let last_rough = found
        .iter()
        .rposition(|&roughness| roughness >= half)
        .filter(|last| last + 1 < found.len());
    let smooth = last_rough.map(|level| {
        let share = (found[level] - half) / (found[level] - found[level + 1]);
        Record::chord(level + 1) * libm::exp2(-0.5 * share) / HALF_ROUGH
    });
    smooth.map_or(own, |smooth| own.max(smooth))
}
