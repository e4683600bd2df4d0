//! An Ising job's parameters: their limits, defaults and warnings.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::chain::{IsingChain, Update};
use super::spins::Shape;
use super::swendsen_wang::SwendsenWang;
use super::wolff::Wolff;
use crate::source::{CurveSource, Extent, Generator};
use crate::{
    Domain, Failure, Geometry, Host, Invalid, KeyKind, KeySpec, Maker, Point, Schedule, Settings,
    SourceKind, Value, keys,
};

const KEYS: [KeySpec; 8] = [
    KeySpec::number("columns", KeyKind::Size).with_lone_list(),
    KeySpec::number("rows", KeyKind::Size).with_lone_list(),
    KeySpec::number("aspect", KeyKind::Shape),
    KeySpec::RHO,
    KeySpec::word("update", KeyKind::Method, &["swendsen-wang", "wolff"]),
    KeySpec::CHAINS,
    KeySpec::BURN_IN,
    KeySpec::EVERY,
];

pub const KIND: SourceKind = SourceKind {
    name: "ising",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Ising interface".to_owned(),
    picture: &[("rows", 200.0, &[]), ("columns", 400.0, &[])],
    read,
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

/// Checked parameters.
#[derive(Debug)]
struct Ising {
    shape: Shape,
    geometry: Geometry,
    /// Where only the first ρ·L^d steps are measured.
    rho: Option<f64>,
    update: Update,
    schedule: Schedule,
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    let shape = read_shape(settings)?;
    let lattice = Geometry::new(Maker::Lattice, KAPPA, DIMENSION, 1.0);
    let (geometry, rho) = match extent {
        Extent::ToBoundary => {
            (Geometry { has_half_steps: true, ..lattice.across(shape.height()) }, None)
        }
        Extent::FixedSteps => {
            let rho = crate::lattice::read_rho(settings)?;
            let steps = (rho * natural_length(shape)).round() as u64;
            if steps == 0 {
                return Err(Invalid::new("rho", "gives less than one step: raise it, or `rows`"));
            }
            (Geometry { domain: Domain::Strip, ..lattice.first(steps) }, Some(rho))
        }
    };
    let updates = [("swendsen-wang", Update::SwendsenWang), ("wolff", Update::Wolff)];
    let update = settings.choice("update", &updates, Some("swendsen-wang"))?;
    let schedule = Schedule {
        chains: Schedule::read_chains(settings)?,
        burn_in: settings.whole("burn_in", 0..=MOST_UPDATES, Some(default_burn_in(shape)))?,
        every: settings.whole("every", 1..=MOST_UPDATES, Some(EVERY))?,
    };
    Ok(Arc::new(Ising { shape, geometry, rho, update, schedule }))
}

fn read_shape(settings: &mut Settings<'_>) -> Result<Shape, Invalid> {
    let rows = settings.whole("rows", ROWS, None)? as usize;
    if !rows.is_multiple_of(2) {
        let problem =
            format!("must be even, so that the interface ends above its start, not {rows}");
        return Err(Invalid::new("rows", problem));
    }
    let aspect = settings.silent_number("aspect", 0.01..=1000.0)?;
    let by_aspect = aspect.map(|aspect| (aspect * rows as f64).round() as u64);
    if by_aspect.is_some() && settings.has("columns") {
        return Err(Invalid::new("aspect", "sets `columns`: give one of the two"));
    }
    if let Some(columns) = by_aspect.filter(|columns| !COLUMNS.contains(columns)) {
        let (least, most) = COLUMNS.into_inner();
        let problem = format!("gives {columns} columns, and there must be from {least} to {most}");
        return Err(Invalid::new("aspect", problem));
    }
    Ok(Shape { rows, columns: settings.whole("columns", COLUMNS, by_aspect)? as usize })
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

impl CurveSource for Ising {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn memory(&self) -> u64 {
        let shape = self.shape;
        // The spins, a fresh copy at a reset, and a checkpoint in a vector that grows by doubling.
        let spins = 4 * 8 * (shape.rows + 1) * shape.words();
        let update = match self.update {
            Update::Wolff => Wolff::memory(shape),
            Update::SwendsenWang => SwendsenWang::memory(shape),
        };
        // Interfaces stay well below 8·L^d steps, and their list grows by doubling.
        let points = (2.0 * 8.0 * natural_length(shape)) as u64;
        (spins + update) as u64 + points * size_of::<Point>() as u64
    }

    fn warnings(&self) -> Vec<String> {
        let shape = self.shape;
        let mut warnings = Vec::new();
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
        if let Some(rho) = self.rho.filter(|&rho| rho > SAFE_RHO) {
            warnings.push(format!(
                "`rho` = {} is large: above {SAFE_RHO}, some interfaces end too soon to be measured (a fifth of them at 0.6)",
                Value::Number(rho)
            ));
        }
        warnings
    }

    fn schedule(&self, _: &mut Settings<'_>, _: f64) -> Result<Option<Schedule>, Invalid> {
        Ok(Some(self.schedule))
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let has_half_steps = self.geometry.has_half_steps;
        let chain = IsingChain::new(self.shape, self.update, has_half_steps, host.simd());
        Ok(Generator::Chain(Box::new(chain)))
    }
}
