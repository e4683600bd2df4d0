//! SLE's midpoint law as dx → 0, from a sweep of dx.
//!
//! Each mean, and the CDF at each point, is fitted by F(dx) = F₀ + c·dx^p. One exponent p serves
//! them all. Unless the source knows it, it is fitted to the means of y and r, since symmetry fixes
//! those of x and theta. Those means also check the power law, whether p is known or fitted.
//! Errors come from repeating the whole fit, p included, on replicas of the sweep's noise.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use slelab_models::Bias;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::compare::{Null, counted, largest_gap};
use crate::coordinates::NAMES;
use crate::grid::Grid;
use crate::law::{Law, REPLICAS, add_scaled, scatter};
use crate::tally::Tally;
use crate::{Coordinates, Error, Gap, Gaps, RowSource, resolution};

/// The exponents p that the fit considers. Towards 0, any limit would fit.
pub const EXPONENTS: RangeInclusive<f64> = 0.25..=2.0;
const EXPONENT_STEPS: u32 = 350;

/// The observables whose means decide the exponent: y and r.
const DECIDING: [usize; 2] = [1, 2];

/// A midpoint law at dx = 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limit {
    /// The sweep's values of dx, in the order given.
    pub dx: Vec<f64>,
    /// The exponent p.
    pub exponent: f64,
    /// Its standard error, which is 0 if p is known rather than fitted.
    pub exponent_error: f64,
    /// The law of each coordinate.
    #[serde(flatten)]
    pub marginals: Coordinates<Marginal>,
    /// Reasons to doubt the fit, a sentence for each.
    pub warnings: Vec<String>,
}

/// The law of one coordinate at dx = 0. Its errors include that of the exponent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Marginal {
    /// The mean.
    pub mean: f64,
    /// Its standard error.
    pub error: f64,
    /// The c of mean(dx) = mean + c·dx^p.
    pub coefficient: f64,
    /// A few hundred points, ascending.
    pub at: Vec<f64>,
    /// The CDF there. Within its error it may fall, or leave [0, 1].
    pub cdf: Vec<f64>,
    /// Its standard error.
    pub cdf_error: Vec<f64>,
}

/// Extrapolates midpoint jobs that differ only in dx, given as (dx, job), to dx = 0.
pub fn limit(sweep: &[(f64, &dyn RowSource)]) -> Result<Limit, Error> {
    let dx = steps(sweep)?;
    let jobs = midpoints(sweep.iter().map(|&(_, job)| job).collect())?;
    let grids = Grid::fill(&jobs.iter().collect::<Vec<_>>())?;
    Ok(fit(dx, &jobs, &grids)?.0)
}

/// Compares a job with the limit of a sweep. Nothing is fitted to that job.
pub fn gaps_to_limit(a: &dyn RowSource, sweep: &[(f64, &dyn RowSource)]) -> Result<Gaps, Error> {
    let dx = steps(sweep)?;
    let jobs = midpoints(sweep.iter().map(|&(_, job)| job).chain([a]).collect())?;
    let grids = Grid::fill(&jobs.iter().collect::<Vec<_>>())?;
    let (limit, b) = fit(dx, &jobs[..sweep.len()], &grids)?;
    let fixed = a.description();
    let swept = sweep[0].1.description();
    let a = Law::gather(&jobs[sweep.len()], &grids, sweep.len())?;
    let gap = |(i, name): (usize, &str)| {
        let (a, b) = (&a[i], &b[i]);
        let distance = largest_gap(&a.values, &b.values);
        (name.to_owned(), Gap::new(&grids[i], a, b, distance, Null::resample(a, b)))
    };
    let gaps = Gaps::new(NAMES.into_iter().enumerate().map(gap).collect());
    let notes = resolution::notes(&gaps, swept, &[("the first job", fixed)]);
    Ok(Gaps { limit: Some(limit), notes, ..gaps })
}

fn midpoints(jobs: Vec<&dyn RowSource>) -> Result<Vec<Tally<'_>>, Error> {
    for job in &jobs {
        if !job.description().abilities.is_place {
            return Err(Error::Unfit("only midpoint jobs can be extrapolated in `dx`".into()));
        }
        job.description().in_common(jobs[0].description()).map_err(Error::Unfit)?;
    }
    jobs.into_iter().map(|job| counted(job, &NAMES.map(String::from))).collect()
}

/// The values of dx, if the sweep can be extrapolated.
fn steps(sweep: &[(f64, &dyn RowSource)]) -> Result<Vec<f64>, Error> {
    let dx: Vec<_> = sweep.iter().map(|&(dx, _)| dx).collect();
    let unfit = |cause: &str| Err(Error::Unfit(cause.into()));
    if !dx.iter().all(|dx| (1e-12..1e12).contains(dx)) {
        return unfit("each `dx` of a sweep must be a positive length");
    }
    let mut distinct = dx.clone();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup_by(|a, b| *a < *b * 1.001);
    if distinct.len() < Bias::FEWEST_TO_EXTRAPOLATE {
        let fewest = Bias::FEWEST_TO_EXTRAPOLATE;
        return unfit(&format!("extrapolation needs at least {fewest} different values of `dx`"));
    }
    let kappa = |job: &dyn RowSource| job.description().geometry.kappa;
    if sweep.iter().any(|&(_, job)| kappa(job) != kappa(sweep[0].1)) {
        return unfit("the jobs of a sweep of `dx` must have the same `kappa`");
    }
    Ok(dx)
}

fn fit(dx: Vec<f64>, jobs: &[Tally<'_>], grids: &[Grid]) -> Result<(Limit, [Law; 4]), Error> {
    let gather = |(job, tally)| Law::gather(tally, grids, job);
    let laws = jobs.iter().enumerate().map(gather).collect::<Result<Vec<_>, _>>()?;
    if laws.iter().any(|job| DECIDING.iter().any(|&i| job[i].mean_error() < 1e-100)) {
        return Err(Error::Unfit("the midpoints of a job of the sweep do not vary".into()));
    }
    let known = known_exponent(jobs);
    let least = EXPONENTS.start();
    let span = EXPONENTS.end() - EXPONENTS.start();
    let all = (0..=EXPONENT_STEPS).map(|k| least + span * f64::from(k) / f64::from(EXPONENT_STEPS));
    let exponents = known.map_or_else(|| all.collect(), |exponent| vec![exponent]);
    let lines: Vec<_> = exponents.iter().map(|&exponent| Line::new(exponent, &dx, &laws)).collect();
    let best = |mean: &dyn Fn(&Law) -> f64| {
        let misfits = lines.iter().map(|line| (line, line.misfit(&laws, mean)));
        misfits.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are exponents")
    };
    let (line, misfit) = best(&Law::mean);
    let refits: Vec<_> = (0..REPLICAS)
        .map(|replica| best(&|law| law.mean() + law.replicas[replica][law.knots()]).0)
        .collect();

    let limits: [Law; 4] = std::array::from_fn(|i| at_zero(&laws, i, line, &refits));
    let marginals = Coordinates::from_fn(|i| Marginal {
        mean: limits[i].mean(),
        error: limits[i].mean_error(),
        coefficient: laws.iter().zip(&line.slope).map(|(job, w)| w * job[i].mean()).sum(),
        at: grids[i].points(),
        cdf: limits[i].values[..limits[i].knots()].to_vec(),
        cdf_error: limits[i].errors[..limits[i].knots()].to_vec(),
    });
    let moves: Vec<_> = refits.iter().map(|refit| vec![refit.exponent - line.exponent]).collect();
    let exponent = line.exponent;
    let exponent_error = scatter(&moves)[0];
    let warnings = match known {
        Some(order) => {
            let fault = format!("do not follow `dx` to the power {order:.3}");
            Vec::from_iter(misfit_warning(misfit, dx.len() - 2, &fault))
        }
        None => warnings(exponent, exponent_error, misfit, dx.len()),
    };
    Ok((Limit { dx, exponent, exponent_error, marginals, warnings }, limits))
}

/// The law of one coordinate at dx = 0. Each replica of its noise goes by the line that was fitted to it.
fn at_zero(laws: &[Vec<Law>], coordinate: usize, line: &Line, refits: &[&Line]) -> Law {
    let laws: Vec<_> = laws.iter().map(|job| &job[coordinate]).collect();
    let mut values = vec![0.0; laws[0].values.len()];
    let mut inverse_size = 0.0;
    for (law, &weight) in laws.iter().zip(&line.intercept) {
        add_scaled(&mut values, weight, &law.values);
        inverse_size += weight * weight / law.effective_size;
    }
    let mut replicas = Vec::new();
    for (replica, refit) in refits.iter().enumerate() {
        let mut error: Vec<_> = values.iter().map(|value| -value).collect();
        for (law, &weight) in laws.iter().zip(&refit.intercept) {
            add_scaled(&mut error, weight, &law.values);
            add_scaled(&mut error, weight, &law.replicas[replica]);
        }
        replicas.push(error);
    }
    Law { errors: scatter(&replicas), effective_size: 1.0 / inverse_size, values, replicas }
}

fn warnings(exponent: f64, error: f64, misfit: f64, jobs: usize) -> Vec<String> {
    let mut warnings = Vec::new();
    if exponent <= *EXPONENTS.start() || exponent >= *EXPONENTS.end() || error > 0.5 * exponent {
        warnings.push(format!(
            "the sweep hardly determines the exponent, so the limit rests on its lying between {} \
             and {}: raise `samples`, or widen the range of `dx`",
            EXPONENTS.start(),
            EXPONENTS.end()
        ));
    }
    warnings.extend(misfit_warning(misfit, jobs - 2, "do not follow a power of `dx`"));
    warnings
}

fn misfit_warning(misfit: f64, freedom: usize, fault: &str) -> Option<String> {
    // The means of y and r move nearly as one, so their two misfits count as one, doubled.
    let is_rejected = ChiSquared::new(freedom as f64).is_ok_and(|law| law.sf(misfit / 2.0) < 1e-3);
    is_rejected.then(|| format!("the means {fault}: leave out the largest `dx`"))
}

/// The order of the bias, if every job knows it.
fn known_exponent(jobs: &[Tally<'_>]) -> Option<f64> {
    let order = |job: &Tally<'_>| job.source.description().geometry.bias()?.order;
    order(&jobs[0]).filter(|&first| jobs.iter().all(|job| order(job) == Some(first)))
}

/// Weighted least squares against dx^p for one p. Both coefficients are weighted sums over jobs.
struct Line {
    exponent: f64,
    powers: Vec<f64>,
    intercept: Vec<f64>,
    slope: Vec<f64>,
}

impl Line {
    fn new(exponent: f64, dx: &[f64], laws: &[Vec<Law>]) -> Self {
        let powers: Vec<_> = dx.iter().map(|&dx| libm::pow(dx, exponent)).collect();
        let total: f64 = laws.iter().map(|job| weight(job)).sum();
        let terms = || laws.iter().zip(&powers).map(|(job, &power)| (weight(job) / total, power));
        let centre: f64 = terms().map(|(weight, power)| weight * power).sum();
        let leverage: f64 = terms().map(|(w, power)| w * (power - centre) * (power - centre)).sum();
        let slope: Vec<_> = terms().map(|(w, power)| w * (power - centre) / leverage).collect();
        let intercept = terms().zip(&slope).map(|((w, _), slope)| w - centre * slope).collect();
        Self { exponent, powers, intercept, slope }
    }

    /// χ² of the deciding means.
    fn misfit(&self, laws: &[Vec<Law>], mean: &dyn Fn(&Law) -> f64) -> f64 {
        let mut total = 0.0;
        for coordinate in DECIDING {
            let mut intercept = 0.0;
            let mut slope = 0.0;
            for (place, job) in laws.iter().enumerate() {
                intercept += self.intercept[place] * mean(&job[coordinate]);
                slope += self.slope[place] * mean(&job[coordinate]);
            }
            let mut squares = 0.0;
            for (job, power) in laws.iter().zip(&self.powers) {
                let law = &job[coordinate];
                let residual = (mean(law) - intercept - slope * power) / law.mean_error();
                squares += residual * residual;
            }
            total += squares;
        }
        total
    }
}

/// A job's weight in every fit: with one set of weights, the limit's CDF has the limit's mean.
fn weight(job: &[Law]) -> f64 {
    DECIDING.iter().map(|&i| job[i].effective_size).sum()
}
