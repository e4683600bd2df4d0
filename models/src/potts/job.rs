//! A Potts job's parameters: their limits, defaults and warnings.

use std::f64::consts::PI;
use std::sync::Arc;

use super::chain::{PottsChain, View};
use super::state::{Rim, State};
use super::sweep::Rules;
use crate::frame::{self, Frame, Grid, Sampling};
use crate::source::{CurveSource, Extent, Generator};
use crate::{
    Failure, Geometry, Host, Invalid, KeyKind, KeySpec, Point, Schedule, Settings, SourceKind,
    keys, rough,
};

const KEYS: [KeySpec; 10] = [
    KeySpec::number("q", KeyKind::Physics),
    KeySpec::word("interface", KeyKind::Physics, &["spin", "fk"]),
    frame::DOMAIN_KEY,
    frame::COLUMNS_KEY,
    frame::ROWS_KEY,
    frame::ASPECT_KEY,
    KeySpec::RHO,
    KeySpec::CHAINS,
    KeySpec::BURN_IN,
    KeySpec::EVERY,
];

pub const KIND: SourceKind = SourceKind {
    name: "potts",
    // Ising on the torus has this kernel, so a change to its numbers raises Ising's version too.
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |geometry| format!("Potts interface, κ = {}", rough(geometry.kappa)),
    picture: &[("q", 3.0, &[]), ("rows", 120.0, &[])],
    read,
};

/// Above this q, corrections to scaling fall more slowly than L^(−1/2).
const SLOW_Q: f64 = 3.5;

/// Checked parameters.
#[derive(Debug)]
struct Potts {
    q: f64,
    view: View,
    frame: Frame,
    sampling: Sampling,
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    let q = settings.number("q", 1.0..=4.0, None)?;
    let views = [("spin", View::Colours), ("fk", View::Bonds)];
    let view = settings.choice("interface", &views, Some("spin"))?;
    if view == View::Colours && (q.fract() != 0.0 || q == 1.0) {
        let problem = "must be 2, 3 or 4 for spins: any other takes interface = \"fk\"";
        return Err(Invalid::new("q", problem));
    }
    let grid = grid(q, view);
    let mut frame = match Grid::is_torus(settings)? {
        true => grid.torus(settings)?,
        false => grid.strip(settings, extent)?,
    };
    frame.geometry.label = (frame.is_torus() && view == View::Colours && q > 2.0).then_some(0.0);
    Potts::sampled(settings, q, view, frame)
}

/// The Ising model is that of two colours.
pub fn ising_on_torus(settings: &mut Settings<'_>) -> Result<Arc<dyn CurveSource>, Invalid> {
    let frame = grid(2.0, View::Signs).torus(settings)?;
    Potts::sampled(settings, 2.0, View::Signs, frame)
}

fn grid(q: f64, view: View) -> Grid {
    let of_clusters = 4.0 * PI / libm::acos(-0.5 * q.sqrt());
    // Rounded, so that a κ such as 4 is the number that a user would write.
    let exact = |kappa: f64| {
        let nearest = (15.0 * kappa).round() / 15.0;
        if (nearest - kappa).abs() < 1e-12 { nearest } else { kappa }
    };
    match view {
        View::Bonds => Grid {
            cell: Point::new(2.0, 2.0),
            margin: 1.0,
            ..Grid::square(exact(of_clusters), 0.2)
        },
        _ => Grid::square(exact(16.0 / of_clusters), if q < 4.0 { 0.3 } else { 0.2 }),
    }
}

/// That of the energy on a torus, in sweeps. It is a fit to measurements, and no law.
fn autocorrelation_time(q: f64, side: usize) -> f64 {
    q * q * q / q.floor() * libm::pow(side as f64 / 16.0, libm::exp2(q - 4.0))
}

impl Potts {
    fn sampled(
        settings: &mut Settings<'_>,
        q: f64,
        view: View,
        frame: Frame,
    ) -> Result<Arc<dyn CurveSource>, Invalid> {
        let side = frame.rows.min(frame.columns).max(16);
        let time = autocorrelation_time(q, side);
        // The slowest observable of a spin interface takes at most as long, and that of FK half.
        let share = match view {
            _ if q == 1.0 => 0.0,
            _ if frame.is_torus() => 2.0,
            View::Bonds => 0.7,
            _ => 1.3,
        };
        let burn_in = (20.0 * time) as u64 + 20 * u64::from(side.next_power_of_two().ilog2());
        let sampling = Sampling::read(settings, burn_in, ((share * time) as u64).max(1))?;
        Ok(Arc::new(Self { q, view, frame, sampling }))
    }

    /// The sites in a row, and the rows of sites.
    fn size(&self) -> (usize, usize) {
        (self.frame.columns, self.frame.rows + usize::from(!self.frame.is_torus()))
    }
}

impl CurveSource for Potts {
    fn geometry(&self) -> Geometry {
        self.frame.geometry
    }

    fn memory(&self) -> u64 {
        let (width, height) = self.size();
        // A run for each site. For each word, its count of runs and the four planes, with their
        // fresh copy at a reset, and a checkpoint in a vector that grows by doubling.
        let state = 4 * width * height + (4 + 4 * 32) * width.div_ceil(64) * height + 16 * width;
        state as u64 + self.frame.specimen_memory()
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.frame.warnings();
        warnings.extend(self.sampling.warning());
        warnings.extend((self.q > SLOW_Q).then(|| {
            format!(
                "`q` = {} nears its scaling limit very slowly, and at 4 only logarithmically: no box that can be afforded has the limit's numbers",
                self.q
            )
        }));
        warnings
    }

    fn schedule(&self, _: &mut Settings<'_>, _: f64) -> Result<Option<Schedule>, Invalid> {
        Ok(Some(self.sampling.schedule))
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let rim = match self.view {
            _ if self.frame.is_torus() => Rim::Torus,
            View::Bonds => Rim::Free,
            _ => Rim::OtherColours,
        };
        let (width, height) = self.size();
        let (state, rules) = (State::new(width, height, rim), Rules::new(self.q, rim));
        Ok(Generator::Chain(Box::new(PottsChain::new(state, rules, self.view, host.simd()))))
    }
}
