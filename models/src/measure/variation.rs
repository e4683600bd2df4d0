//! [Fractal variation](crate::fvar), as a measurement and as a clock.
//!
//! A row has the number n of whole chords for each `dt`, and fvar = n·dt.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::halving::Halving;
use super::ruler::Ruler;
use super::{Measurement, MeasurementKind};
use crate::fvar::{self, Chords, DT_RANGE, chord_length};
use crate::polyline::Stopped;
use crate::source::{Extent, Task};
use crate::specimen::Output;
use crate::{
    Abilities, Column, End, Failure, Form, Geometry, Invalid, KeyKind, KeySpec, Maker, Observable,
    Point, Settings, Value, keys,
};

const KEYS: [KeySpec; 1] = [KeySpec::new("dt", Form::Numbers, KeyKind::Resolution)];

pub const KIND: MeasurementKind = MeasurementKind {
    name: "fvar",
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    version: 1,
    abilities: Abilities {
        subject: "the fractal variation",
        counts_chords: true,
        ..Abilities::PLAIN
    },
    scale: Some(("dt", "a chord of length dt^(1/D) counts for dt")),
    takes: &[Output::Curves],
    extent: Some(Extent::FixedSteps),
    read: |settings, geometry| {
        Ok(Arc::new(Variation::new(settings.numbers("dt", geometry.range(DT_RANGE))?, geometry)))
    },
    clock: Some(|settings, geometry| Ok(Box::new(ByChords::read(settings, geometry)?))),
};

/// A kernel that halves a walk as it goes keeps some 1/dt points, which rules out the smallest `dt`.
pub const CLOCK_DT_RANGE: RangeInclusive<f64> = 1e-6..=1.0;

/// The ends of so many chords are kept. A midpoint beyond them takes a second pass.
const KEPT_ENDS: usize = 1 << 16;

#[derive(Debug)]
pub struct Variation {
    geometry: Geometry,
    dts: Vec<f64>,
    /// In the source's units.
    chords: Vec<f64>,
}

impl Variation {
    pub fn new(dts: Vec<f64>, geometry: &Geometry) -> Self {
        let chord = |&dt: &f64| match geometry.end {
            End::Steps(steps) => chord_length(steps as f64 * dt, geometry.dimension),
            _ => chord_length(dt, geometry.dimension) * geometry.unit_of_keys(),
        };
        Self { geometry: *geometry, chords: dts.iter().map(chord).collect(), dts }
    }

    fn counts(&self, curve: &mut Stopped<'_>) -> Vec<u64> {
        let start = curve.site(0);
        if self.geometry.is_foreign() {
            let mut all: Vec<_> = self.chords.iter().map(|&chord| Ruler::new(chord)).collect();
            curve.follow(|from, to| all.iter_mut().for_each(|ruler| ruler.follow(from, to)));
            return all.iter().map(Ruler::count).collect();
        }
        let mut all: Vec<_> = self.chords.iter().map(|&chord| Chords::new(start, chord)).collect();
        curve.follow(|from, to| all.iter_mut().for_each(|chords| chords.follow(from, to, |_| ())));
        all.iter().map(Chords::count).collect()
    }
}

impl Measurement for Variation {
    fn columns(&self) -> Vec<Column> {
        self.dts.iter().map(|dt| Column::count(format!("n@dt={dt}"))).collect()
    }

    fn observables(&self) -> Vec<Observable> {
        let fvar = |(column, &dt)| Observable::at_scale("fvar", ("dt", dt), column).times(dt);
        self.dts.iter().enumerate().map(fvar).collect()
    }

    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure> {
        for (count, &dt) in self.counts(curve).into_iter().zip(&self.dts) {
            let too_many = |_| {
                let dt = Value::Number(dt);
                let most = u32::MAX;
                Failure::new(format!(
                    "dt = {dt} lays more than {most} chords on one curve: give a larger one"
                ))
            };
            row.push(u32::try_from(count).map_err(too_many)?.into());
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let warn = |(&dt, &chord)| self.geometry.too_fine(("dt", dt), "chord", chord);
        self.dts.iter().zip(&self.chords).filter_map(warn).collect()
    }

    fn finest(&self) -> f64 {
        self.dts.iter().copied().fold(1.0, f64::min)
    }

    fn task(&self) -> Option<Task> {
        Some(Task::CountChords(self.chords.clone()))
    }
}

/// Halves a curve on the chord in which half of its fractal variation falls.
#[derive(Debug)]
pub struct ByChords {
    geometry: Geometry,
    dt: f64,
    /// In the source's units.
    chord: f64,
}

impl ByChords {
    fn read(settings: &mut Settings<'_>, geometry: &Geometry) -> Result<Self, Invalid> {
        let dt = if geometry.maker == Maker::Continuum {
            let steps = settings.silent_number("chord_in_dx", 1.0..=100.0)?;
            if steps.is_some() && settings.has("dt") {
                return Err(Invalid::new("chord_in_dx", "sets `dt`: give only one of the two"));
            }
            let dt = libm::pow(steps.unwrap_or(2.0) * geometry.step, geometry.dimension);
            if steps.is_some() && !DT_RANGE.contains(&dt) {
                let (least, most) = DT_RANGE.into_inner();
                let problem =
                    format!("gives `dt` = {dt:.2e}, which must be from {least:e} to {most}");
                return Err(Invalid::new("chord_in_dx", problem));
            }
            settings.number("dt", DT_RANGE, Some(dt.max(*DT_RANGE.start())))?
        } else {
            settings.number("dt", geometry.range(CLOCK_DT_RANGE), None)?
        };
        let chord = chord_length(dt, geometry.dimension) * geometry.unit_of_keys();
        Ok(Self { geometry: *geometry, dt, chord })
    }

    pub fn of_length(chord: f64, geometry: &Geometry) -> Self {
        let dt = libm::pow(chord / geometry.unit_of_keys(), geometry.dimension);
        Self { geometry: *geometry, dt, chord }
    }

    /// Lays the chords, and keeps the ends from number `first` on. End 0 is the curve's start.
    fn lay(&self, curve: &mut Stopped<'_>, first: u64) -> (Chords, Vec<Point>) {
        let start = curve.site(0);
        let mut kept = Vec::new();
        let mut passed = 0;
        let mut keep = |end| {
            if passed >= first && kept.len() < KEPT_ENDS {
                kept.push(end);
            }
            passed += 1;
        };
        let mut chords = Chords::new(start, self.chord);
        keep(start);
        curve.follow(|from, to| chords.follow(from, to, &mut keep));
        keep(curve.end());
        (chords, kept)
    }
}

impl Halving for ByChords {
    fn halve(&self, curve: &mut Stopped<'_>) -> Result<(Point, f64), Failure> {
        let (chords, ends) = self.lay(curve, 0);
        let length =
            chords.count() as f64 + chords.unfinished(curve.end(), self.geometry.dimension);
        let (before, share) = fvar::halfway(chords.count(), length);
        let middle = match ends.get(before as usize..) {
            Some([from, to, ..]) => from.towards(*to, share),
            _ => {
                let (_, ends) = self.lay(curve, before);
                ends[0].towards(ends[1], share)
            }
        };
        Ok((middle, length * self.dt))
    }

    fn warning(&self) -> Option<String> {
        self.geometry.too_fine(("dt", self.dt), "chord", self.chord)
    }

    fn memory(&self) -> u64 {
        (2 * KEPT_ENDS * size_of::<Point>()) as u64
    }

    fn task(&self) -> Option<Task> {
        Some(Task::MidpointByChords(self.chord))
    }
}
