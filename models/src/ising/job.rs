//! An Ising job's parameters: their limits, defaults and warnings.

use std::sync::Arc;

use super::chain::{IsingChain, Update};
use super::spins::Shape;
use super::swendsen_wang::SwendsenWang;
use super::wolff::Wolff;
use crate::frame::{self, Frame, Grid, Sampling};
use crate::source::{CurveSource, Extent, Generator};
use crate::{
    Failure, Geometry, Host, Invalid, KeyKind, KeySpec, Point, Schedule, Settings, SourceKind, keys,
};

const KEYS: [KeySpec; 10] = [
    frame::COLUMNS_KEY,
    frame::ROWS_KEY,
    frame::ASPECT_KEY,
    KeySpec::RHO,
    KeySpec::word("update", KeyKind::Method, &["swendsen-wang", "wolff"]),
    KeySpec::word("mirrors", KeyKind::Method, &["none", "random"]),
    KeySpec::CHAINS,
    KeySpec::BURN_IN,
    KeySpec::EVERY,
    frame::DOMAIN_KEY,
];

pub const KIND: SourceKind = SourceKind {
    name: "ising",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Ising interface".to_owned(),
    picture: &[("rows", 200.0, &[]), ("columns", 400.0, &["aspect", "domain"])],
    read,
};

/// The default `every`. The slowest observable is X, whose integrated autocorrelation time is
/// 5 to 8 sweeps from 16 to 1000 rows. In Wolff updates it is a little less.
const EVERY: u64 = 10;

/// Checked parameters.
#[derive(Debug)]
struct Ising {
    frame: Frame,
    update: Update,
    has_mirrors: bool,
    sampling: Sampling,
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    if Grid::is_torus(settings)? {
        return crate::potts::ising_on_torus(settings);
    }
    let triangular = Grid {
        cell: Point::new(3f64.sqrt(), 1.5),
        are_rows_even: true,
        has_half_steps: true,
        ..Grid::square(3.0, 0.35)
    };
    let frame = triangular.strip(settings, extent)?;
    let updates = [("swendsen-wang", Update::SwendsenWang), ("wolff", Update::Wolff)];
    let update = settings.choice("update", &updates, Some("swendsen-wang"))?;
    let mirrors = [("none", false), ("random", true)];
    let has_mirrors = settings.silent_choice("mirrors", &mirrors, "none")?;
    let sampling = Sampling::read(settings, default_burn_in(frame.rows), EVERY)?;
    Ok(Arc::new(Ising { frame, update, has_mirrors, sampling }))
}

/// A straight interface roughens one scale after another, so the time to equilibrium grows as
/// log(rows): about 30 sweeps at 32 rows and 80 at 400. This allows over four times as long.
fn default_burn_in(rows: usize) -> u64 {
    40 * u64::from(rows.next_power_of_two().ilog2())
}

impl Ising {
    fn shape(&self) -> Shape {
        Shape { rows: self.frame.rows, columns: self.frame.columns }
    }
}

impl CurveSource for Ising {
    fn geometry(&self) -> Geometry {
        self.frame.geometry
    }

    fn memory(&self) -> u64 {
        let shape = self.shape();
        // The spins, a fresh copy at a reset, and a checkpoint in a vector that grows by doubling.
        let spins = 4 * 8 * (shape.rows + 1) * shape.words();
        let update = match self.update {
            Update::Wolff => Wolff::memory(shape),
            Update::SwendsenWang => SwendsenWang::memory(shape),
        };
        (spins + update) as u64 + self.frame.specimen_memory()
    }

    fn warnings(&self) -> Vec<String> {
        self.frame.warnings().into_iter().chain(self.sampling.warning()).collect()
    }

    fn schedule(&self, _: &mut Settings<'_>, _: f64) -> Result<Option<Schedule>, Invalid> {
        Ok(Some(self.sampling.schedule))
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let has_half_steps = self.frame.geometry.has_half_steps;
        let chain = IsingChain::new(self.shape(), self.update, has_half_steps, host.simd());
        Ok(Generator::Chain(Box::new(chain.with_mirrors(self.has_mirrors))))
    }
}
