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
//! use slelab_models::{Key, Parameters, Runner, Simd, Study};
//!
//! let study = Study::new(&Parameters::from([
//!     ("model".into(), "saw".into()),
//!     ("measure".into(), "midpoint".into()),
//!     ("steps".into(), 2000.0.into()),
//!     ("rho".into(), 0.2.into()),
//! ]))?;
//! let Runner::Chain(mut chain) = study.runner(&Simd::best())? else { unreachable!() };
//! chain.advance(study.description.schedule.unwrap().burn_in, &mut Key::from_seed(1).stream(0));
//! let [x, y, ..] = chain.row()?[..] else { unreachable!() };
//! assert!(y > 0.0 && x.hypot(y) < 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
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

use std::sync::Arc;

use self::chain::PivotChain;
use self::pivots::Pivots;
use crate::lattice::{Limits, Reach, Semicircle};
#[allow(deprecated)]
pub use crate::released::models::SAW as MODEL;
use crate::source::{CurveSource, Extent, Generator};
use crate::{
    Failure, Geometry, Host, Invalid, KeyKind, KeySpec, Schedule, Settings, SourceKind, keys,
};

const KEYS: [KeySpec; 6] = [
    KeySpec::STEPS,
    KeySpec::RHO,
    KeySpec::CHAINS,
    KeySpec::BURN_IN,
    KeySpec::EVERY,
    KeySpec::word("pivots", KeyKind::Method, &["uniform", "start"]),
];

pub(crate) const KIND: SourceKind = SourceKind {
    name: "saw",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Self-avoiding walk".to_owned(),
    picture: &[("steps", 30_000.0, &[]), ("rho", 0.3, &["steps"])],
    read,
};

/// Up to the safe `rho` the means of Y and R move by less than 0.001. At 0.6, one walk in 100 is
/// too short.
const LIMITS: Limits = Limits {
    kappa: 8.0 / 3.0,
    dimension: 4.0 / 3.0,
    radii: 1.0..=1e7,
    steps: 1..=50_000_000,
    safe_rho: 0.4,
};
const MOST_ATTEMPTS: u64 = 1_000_000_000_000;

#[derive(Clone, Copy, Debug)]
struct Saw {
    steps: u32,
    reach: Reach,
    pivots: Pivots,
    burn_in: u64,
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    let steps = settings.whole("steps", LIMITS.steps, None)? as u32;
    let (reach, default_pivots) = match extent {
        Extent::ToBoundary => {
            let semicircle =
                Semicircle::read_finite(settings, LIMITS.dimension, LIMITS.radii, LIMITS.steps)?;
            (LIMITS.up_to(semicircle), "start")
        }
        Extent::FixedSteps => (LIMITS.read(settings, extent)?, "uniform"),
    };
    let measured =
        (libm::pow(reach.geometry.unit, LIMITS.dimension).round() as u32).clamp(1, steps);
    let choices = [("uniform", Pivots::Uniform), ("start", Pivots::Start { measured })];
    let pivots = settings.choice("pivots", &choices, Some(default_pivots))?;
    let burn_in = schedule::burn_in(steps, &reach);
    let burn_in = settings.whole("burn_in", 0..=MOST_ATTEMPTS, Some(burn_in))?;
    Ok(Arc::new(Saw { steps, reach, pivots, burn_in }))
}

impl CurveSource for Saw {
    fn geometry(&self) -> Geometry {
        self.reach.geometry
    }

    /// The tree takes 3 bytes a step, a checkpoint less than 1, and a curve 16. Halving by chords
    /// on the tree takes less than the curve.
    fn memory(&self) -> u64 {
        20 * u64::from(self.steps) + (1 << 16)
    }

    fn warnings(&self) -> Vec<String> {
        let given = self.burn_in;
        let default = schedule::burn_in(self.steps, &self.reach);
        let mut warnings = self.reach.warnings();
        warnings.extend((given < default / 2).then(|| {
            format!("`burn_in` = {given} is short: the walk starts straight, and takes about {default} attempts to forget it")
        }));
        warnings
    }

    fn schedule(
        &self,
        settings: &mut Settings<'_>,
        finest: f64,
    ) -> Result<Option<Schedule>, Invalid> {
        let every = schedule::every(self.steps, &self.reach, self.pivots, finest);
        Ok(Some(Schedule {
            chains: Schedule::read_chains(settings)?,
            burn_in: self.burn_in,
            every: settings.whole("every", 1..=MOST_ATTEMPTS, Some(every))?,
        }))
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        Ok(Generator::Chain(Box::new(PivotChain::new(*self, host.simd()))))
    }
}
