//! An Ising job's parameters: their limits, defaults and warnings.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::chain::IsingChain;
use super::spins::Shape;
use super::swendsen_wang::SwendsenWang;
use super::wolff::Wolff;
use crate::lattice::{Clock, Variation};
use crate::{
    Domain, Experiment, Facts, Invalid, Kernel, Measure, Point, Schedule, Settings, Simd, Value,
};

const KAPPA: f64 = 3.0;
const DIMENSION: f64 = 1.0 + KAPPA / 8.0;

// Both must fit a `u16`, and their product a `u32`.
const ROWS: RangeInclusive<u64> = 2..=8_000;
const COLUMNS: RangeInclusive<u64> = 3..=32_000;
const MOST_UPDATES: u64 = 1_000_000_000;

/// The default `every`. The slowest observable is X, whose integrated autocorrelation time is
/// 5 to 8 sweeps from 16 to 1000 rows. In Wolff updates it is a little less.
const EVERY: u64 = 10;

/// The least W/L at which the box stands for a strip.
const WIDE: f64 = 2.0;
/// Fewer rows than this show the lattice.
const FEW_ROWS: usize = 20;
/// Up to this `rho`, under one interface in a thousand has fewer than ρ·L^d steps.
const SAFE_RHO: f64 = 0.35;

/// How the chain moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Wolff,
    SwendsenWang,
}

/// What is measured on each interface.
#[derive(Clone, Debug)]
pub enum Measurement {
    Midpoint(Clock),
    Fvar { rho: f64, variation: Variation },
}

impl Measurement {
    /// The length that is scaled to 1, in steps.
    pub fn unit(&self, shape: Shape) -> f64 {
        match self {
            Self::Midpoint(_) => shape.height(),
            Self::Fvar { variation, .. } => variation.extent,
        }
    }
}

/// Checked parameters.
#[derive(Debug)]
pub struct Job {
    pub shape: Shape,
    pub update: Update,
    pub measurement: Measurement,
    schedule: Schedule,
}

pub fn midpoint(settings: &mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid> {
    let shape = read_shape(settings)?;
    let clock = Clock::read(settings, DIMENSION)?;
    read_chain(settings, shape, Measurement::Midpoint(clock))
}

pub fn fvar(settings: &mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid> {
    let shape = read_shape(settings)?;
    let rho = settings.number("rho", 1e-6..=10.0, None)?;
    let steps = (rho * natural_length(shape)).round() as u64;
    if steps == 0 {
        return Err(Invalid::new("rho", "gives less than one step: raise it, or `rows`"));
    }
    let variation = Variation::read(settings, steps, DIMENSION)?;
    read_chain(settings, shape, Measurement::Fvar { rho, variation })
}

fn read_shape(settings: &mut Settings<'_>) -> Result<Shape, Invalid> {
    let rows = settings.whole("rows", ROWS, None)? as usize;
    if !rows.is_multiple_of(2) {
        let problem =
            format!("must be even, so that the interface ends above its start, not {rows}");
        return Err(Invalid::new("rows", problem));
    }
    Ok(Shape { rows, columns: settings.whole("columns", COLUMNS, None)? as usize })
}

fn read_chain(
    settings: &mut Settings<'_>,
    shape: Shape,
    measurement: Measurement,
) -> Result<Arc<dyn Experiment>, Invalid> {
    let updates = [("swendsen-wang", Update::SwendsenWang), ("wolff", Update::Wolff)];
    let update = settings.choice("update", &updates, Some("swendsen-wang"))?;
    let schedule = Schedule {
        chains: settings.whole("chains", 1..=100_000, Some(8))? as u32,
        burn_in: settings.whole("burn_in", 0..=MOST_UPDATES, Some(default_burn_in(shape)))?,
        every: settings.whole("every", 1..=MOST_UPDATES, Some(EVERY))?,
    };
    Ok(Arc::new(Job { shape, update, measurement, schedule }))
}

/// A straight interface roughens one scale after another, so the time to equilibrium grows as
/// log(rows): about 30 sweeps at 32 rows and 80 at 400. This allows over four times as long.
fn default_burn_in(shape: Shape) -> u64 {
    40 * u64::from(shape.rows.next_power_of_two().ilog2())
}

/// L^d: the steps of an interface, up to a constant.
fn natural_length(shape: Shape) -> f64 {
    libm::pow(shape.height(), DIMENSION)
}

impl Job {
    fn memory(&self) -> u64 {
        let shape = self.shape;
        // The spins, a fresh copy at a reset, and a checkpoint in a vector that grows by doubling.
        let spins = 4 * 8 * (shape.rows + 1) * shape.words();
        let update = match self.update {
            Update::Wolff => Wolff::memory(shape),
            Update::SwendsenWang => SwendsenWang::memory(shape),
        };
        // Interfaces stay well below 8·L^d steps. A clock keeps the end of every chord.
        let per_step = match self.measurement {
            Measurement::Midpoint(Clock::Fvar { chord, .. }) => {
                1.0 + 1.0 / (chord * shape.height())
            }
            _ => 1.0,
        };
        let points = (2.0 * 8.0 * natural_length(shape) * per_step) as u64;
        (spins + update) as u64 + points * size_of::<Point>() as u64
    }

    fn warnings(&self) -> Vec<String> {
        let (shape, mut warnings) = (self.shape, Vec::new());
        let aspect = shape.width() / shape.height();
        if aspect < WIDE {
            let enough = (shape.columns as f64 * WIDE / aspect).ceil();
            warnings.push(format!(
                "`columns` = {} makes the box {aspect:.2} times as wide as it is high, too narrow to stand for a strip: take at least {enough}",
                shape.columns
            ));
        }
        if shape.rows < FEW_ROWS {
            warnings.push(format!(
                "`rows` = {} is so few that it measures the lattice rather than the curve",
                shape.rows
            ));
        }
        let burn_in = default_burn_in(shape);
        if self.schedule.burn_in < burn_in / 2 {
            warnings.push(format!(
                "`burn_in` = {} may leave the chains short of equilibrium: the default for this box is {burn_in}",
                self.schedule.burn_in
            ));
        }
        match &self.measurement {
            Measurement::Midpoint(clock) => warnings.extend(clock.warning(shape.height())),
            Measurement::Fvar { rho, variation } => {
                if *rho > SAFE_RHO {
                    warnings.push(format!(
                        "`rho` = {} is large: above {SAFE_RHO}, some interfaces end too soon to be measured (a fifth of them at 0.6)",
                        Value::Number(*rho)
                    ));
                }
                warnings.extend(variation.warnings());
            }
        }
        warnings
    }
}

impl Experiment for Job {
    fn facts(&self) -> Facts {
        Facts {
            measure: match &self.measurement {
                Measurement::Midpoint(_) => Measure::Midpoint,
                Measurement::Fvar { variation, .. } => Measure::Fvar(variation.dt.clone()),
            },
            kappa: KAPPA,
            domain: Domain::Strip,
            resolution: 1.0 / self.measurement.unit(self.shape),
            schedule: Some(self.schedule),
            memory: self.memory(),
            warnings: self.warnings(),
        }
    }

    fn kernel(&self, simd: Simd) -> Kernel {
        Kernel::Chain(Box::new(IsingChain::new(self, simd)))
    }
}
