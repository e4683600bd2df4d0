//! κ as Σ ΔW²/Σ Δt, and the plots of the driving function.

use slelab_models::kappa::Record;

use super::means::Means;
use super::{Estimate, Method, Plotted};
use crate::Error;
use crate::ladder::{self, Rung};
use crate::noisy::Noisy;
use crate::tally::Tally;

/// The lattice smooths the driving function, which lowers κ by a power of the length √interval.
/// The differences between rungs show that power, with no need to know κ: on every model here they
/// fall by a factor of 2.2 to 2.9 from rung to rung.
const POWER: f64 = -4.0 / 3.0;
const OTHER_POWERS: [&[f64]; 2] = [&[-1.1], &[-1.6]];
/// The law holds for increments of so many points, and with no more correlation than this.
const FEWEST_POINTS: f64 = 8.0;
const MOST_CORRELATION: f64 = 0.1;

pub fn kappa(mean: &Record, level: usize) -> f64 {
    mean.increments[level].w2 / mean.t
}

/// That of neighbouring increments.
pub fn correlation(mean: &Record, level: usize) -> f64 {
    mean.increments[level].w_w / mean.increments[level].w2
}

pub fn method(means: &Means) -> Method {
    let rung = |level| {
        means.rung(Record::interval(level).sqrt(), means.of(|mean| kappa(mean, level)), 0.0)
    };
    let levels = (0..Record::INTERVALS).take_while(|&level| means.points(level) >= 2.0);
    let rungs: Vec<_> = levels.map(rung).collect();
    let is_rough = |&level: &usize| {
        let correlation = means.of(|mean| correlation(mean, level));
        correlation.value.abs() <= MOST_CORRELATION + 2.0 * means.error(&correlation)
    };
    let long = (0..rungs.len()).take_while(|&level| means.points(level) >= FEWEST_POINTS);
    let usable = long.clone().take_while(is_rough).count();
    // More rungs give less noise and more doubt.
    let estimates = (2..=usable).map(|count| estimate(means, &rungs[..count]));
    let best =
        estimates.min_by(|a, b| (a.error / a.value).abs().total_cmp(&(b.error / b.value).abs()));
    let reason = match long.count() {
        ..2 => {
            format!("the curves have {:.0} points each, and it takes 150 or more", means.all.steps)
        }
        _ => "the driving function's increments are correlated at all scales".to_owned(),
    };
    Method::new("driving", best.ok_or(reason), rungs.iter().map(Rung::plotted).collect())
}

fn estimate(means: &Means, rungs: &[Rung]) -> Estimate {
    let kappa = ladder::fit(rungs, &[POWER]);
    // What the finest rung changes, beyond the noise of that change.
    let misfit = if rungs.len() > 2 {
        let change =
            Noisy::sum([(1.0, &ladder::fit(&rungs[..rungs.len() - 1], &[POWER])), (-1.0, &kappa)]);
        (change.value.abs() - 2.0 * means.error(&change)).max(0.0)
    } else {
        0.0
    };
    // A step's width changes the whole curve's capacity, which no rung shows.
    let width = kappa.value * means.step();
    let doubt = ladder::doubt(rungs, kappa.value, &OTHER_POWERS);
    Estimate::new(kappa.value, means.error(&kappa), &[doubt, misfit, width])
}

pub fn variance(means: &Means) -> Vec<Plotted> {
    let point = |level: usize| {
        means.plotted(means.all.moments[level].t, &means.of(|mean| mean.moments[level].w2))
    };
    (0..Record::TIMES).rev().map(point).filter(|point| point.0 > 0.0 && point.1 > 0.0).collect()
}

/// A histogram out to four deviations.
pub fn increments(tally: &Tally<'_>) -> Result<Vec<Plotted>, Error> {
    const WIDTH: f64 = 0.4;
    const BINS: usize = 21;
    let each = |visit: &mut dyn FnMut(f64)| {
        tally.scan_rows(|_, row| {
            Record::of_row(row)
                .first_increments
                .into_iter()
                .filter(|&x| x != 0.0)
                .for_each(&mut *visit);
        })
    };
    let mut count = 0.0;
    let mut squares = 0.0;
    let mut bins = [0.0f64; BINS];
    each(&mut |x| (count, squares) = (count + 1.0, squares + x * x))?;
    let deviation = f64::sqrt(squares / count);
    let middle = BINS as f64 / 2.0;
    each(&mut |x| {
        let place = x / deviation / WIDTH + middle;
        if (0.0..BINS as f64).contains(&place) {
            bins[place as usize] += 1.0;
        }
    })?;
    let point = |(bin, &found): (usize, &f64)| {
        ((bin as f64 + 0.5 - middle) * WIDTH, found / count / WIDTH, found.sqrt() / count / WIDTH)
    };
    Ok(bins.iter().enumerate().filter(|(_, found)| **found > 0.0).map(point).collect())
}
