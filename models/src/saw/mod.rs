//! The self-avoiding walk: κ = 8/3, d = 4/3.
//!
//! The law is uniform on the N-step walks of the square lattice that start at the origin, visit no
//! site twice and have y > 0 from then on. It is sampled by the pivot algorithm: choose a site and
//! a lattice symmetry, apply the symmetry about that site to the rest of the walk, and keep the
//! result if it is again such a walk. One update is one attempt, kept or not. With
//! `pivots = "uniform"` every site is chosen equally often; `"start"` favours the sites that a
//! midpoint depends on, which leaves the law unchanged. The burn-in has a choice of its own.
//!
//! The walk is held in a SAW-tree (N. Clisby, *Efficient implementation of the pivot algorithm for
//! self-avoiding walks*, J. Stat. Phys. 140, 2010), whose nested boxes make an attempt, a first
//! exit or a chord cost about log N. This tree has a fixed shape, with 16 children to a node and
//! 32 sites to a leaf, so that one vector instruction compares them all.
//!
//! ```
//! use slelab_models::{Kernel, Key, Observation, Simd, Value, prepare};
//!
//! let job: [(&str, Value); 4] = [
//!     ("model", "saw".into()),
//!     ("measure", "midpoint".into()),
//!     ("steps", 2000.0.into()),
//!     ("rho", 0.2.into()),
//! ];
//! let saw = prepare(&job.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())?;
//! let Kernel::Chain(mut chain) = saw.experiment.kernel(Simd::best()) else { unreachable!() };
//! chain.advance(saw.facts.schedule.unwrap().burn_in, &mut Key::from_seed(1).stream(0));
//! let Observation::Midpoint(midpoint) = chain.measure().observation else { panic!() };
//! assert!(midpoint.point.y > 0.0 && midpoint.point.norm() < 1.0);
//! # Ok::<(), slelab_models::Invalid>(())
//! ```

mod chain;
mod checkpoint;
mod collision;
mod geometry;
mod leaf;
mod measure;
mod node;
mod pivots;
#[cfg(test)]
mod plain;
mod schedule;
mod tree;

use std::ops::RangeInclusive;
use std::sync::Arc;

use self::chain::PivotChain;
use self::pivots::Pivots;
use crate::lattice::{Clock, Semicircle, Task, Variation};
use crate::{Experiment, Facts, Invalid, Kernel, Model, Schedule, Settings, Simd};

/// The model `saw`.
pub const MODEL: Model = Model {
    name: "saw",
    kernel_version: 1,
    keys: &["steps", "rho", "clock", "dt", "chains", "burn_in", "every", "pivots"],
    midpoint,
    fvar,
};

const KAPPA: f64 = 8.0 / 3.0;
const DIMENSION: f64 = 4.0 / 3.0;
const STEPS: RangeInclusive<u64> = 1..=50_000_000;
const RADII: RangeInclusive<f64> = 1.0..=1e7;
const MOST_ATTEMPTS: u64 = 1_000_000_000_000;
/// Up to here the means of Y and R move by less than 0.001. At 0.6, one walk in 100 is too short.
const SAFE_RHO: f64 = 0.4;

#[derive(Clone, Debug)]
struct Saw {
    steps: u32,
    task: Task,
    pivots: Pivots,
    schedule: Schedule,
}

fn midpoint(settings: &mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid> {
    let steps = settings.whole("steps", STEPS, None)?;
    let semicircle = Semicircle::read_finite(settings, DIMENSION, RADII, STEPS)?;
    let clock = Clock::read(settings, DIMENSION)?;
    // The clock keeps every chord, so their number must be bounded by the walk's.
    if matches!(clock, Clock::Fvar { chord, .. } if chord * semicircle.radius < 1.0) {
        let least = libm::pow(semicircle.radius, -DIMENSION);
        let problem = format!("gives a chord shorter than a step: it must be above {least:.2e}");
        return Err(Invalid::new("dt", problem));
    }
    Saw::read(settings, steps as u32, Task::Midpoint(semicircle, clock), "start")
}

fn fvar(settings: &mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid> {
    let steps = settings.whole("steps", STEPS, None)?;
    let variation = Variation::read(settings, steps, DIMENSION)?;
    Saw::read(settings, steps as u32, Task::Fvar(variation), "uniform")
}

impl Saw {
    /// Reads the keys of the chain.
    fn read(
        settings: &mut Settings<'_>,
        steps: u32,
        task: Task,
        default_pivots: &str,
    ) -> Result<Arc<dyn Experiment>, Invalid> {
        let measured = (libm::pow(task.size(), DIMENSION).round() as u32).clamp(1, steps);
        let choices = [("uniform", Pivots::Uniform), ("start", Pivots::Start { measured })];
        let pivots = settings.choice("pivots", &choices, Some(default_pivots))?;
        let burn_in = schedule::burn_in(steps, &task);
        let every = schedule::every(steps, &task, pivots);
        let schedule = Schedule {
            chains: settings.whole("chains", 1..=100_000, Some(8))? as u32,
            burn_in: settings.whole("burn_in", 0..=MOST_ATTEMPTS, Some(burn_in))?,
            every: settings.whole("every", 1..=MOST_ATTEMPTS, Some(every))?,
        };
        Ok(Arc::new(Self { steps, task, pivots, schedule }))
    }

    fn burn_in_warning(&self) -> Option<String> {
        let (given, default) = (self.schedule.burn_in, schedule::burn_in(self.steps, &self.task));
        (given < default / 2).then(|| {
            format!("`burn_in` = {given} is short: the walk starts straight, and takes about {default} attempts to forget it")
        })
    }

    /// The tree takes 3 bytes a step, a checkpoint less than 1, and a curve 16. The fvar clock
    /// keeps three points a chord, in vectors that grow by doubling.
    fn memory(&self) -> u64 {
        let clock = match self.task {
            Task::Midpoint(semicircle, Clock::Fvar { chord, .. }) => {
                76.0 / (chord * semicircle.radius)
            }
            _ => 0.0,
        };
        (f64::from(self.steps) * (20.0 + clock)) as u64 + (1 << 16)
    }
}

impl Experiment for Saw {
    fn facts(&self) -> Facts {
        let mut facts = self.task.facts(KAPPA, SAFE_RHO, self.memory());
        facts.schedule = Some(self.schedule);
        facts.warnings.extend(self.burn_in_warning());
        facts
    }

    fn kernel(&self, simd: Simd) -> Kernel {
        Kernel::Chain(Box::new(PivotChain::new(self.clone(), simd)))
    }
}
