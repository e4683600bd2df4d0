//! The midpoint: the point halfway along a curve, by one of several clocks.
//!
//! It is scaled so that the radius of the semicircle or the disc, or the strip's height, is 1. The
//! row also has the angle at which the curve leaves the semicircle, and its length: in steps or,
//! for a continuous curve, by its clock.

use std::sync::Arc;

use super::halving::{BySteps, Halving};
use super::{MEASUREMENTS, Measurement, MeasurementKind};
use crate::columns::Formula;
use crate::polyline::Stopped;
use crate::source::{Extent, Task};
use crate::specimen::Output;
use crate::{
    Abilities, Column, Failure, Form, Geometry, Invalid, KeyKind, KeySpec, Maker, Observable,
    Point, Region, Role, Rows, Settings, keys,
};

const KEYS: [KeySpec; 2] = [
    KeySpec::new("clock", Form::Measure, KeyKind::Method),
    KeySpec::number("chord_in_dx", KeyKind::Method).with_lone_list(),
];

pub const KIND: MeasurementKind = MeasurementKind {
    name: "midpoint",
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    version: 1,
    abilities: Abilities {
        subject: "the midpoint's coordinates",
        is_place: true,
        ..Abilities::PLAIN
    },
    scale: None,
    takes: &[Output::Curves],
    extent: Some(Extent::ToBoundary),
    read: |settings, geometry| {
        Ok(Arc::new(Midpoint { geometry: *geometry, halving: read_clock(settings, geometry)? }))
    },
    clock: None,
};

#[derive(Debug)]
pub struct Midpoint {
    pub geometry: Geometry,
    pub halving: Box<dyn Halving>,
}

/// Steps, or any measurement that is a length. A continuous curve has no steps to count.
fn read_clock(
    settings: &mut Settings<'_>,
    geometry: &Geometry,
) -> Result<Box<dyn Halving>, Invalid> {
    let lengths =
        MEASUREMENTS.iter().filter_map(|kind| Some((kind.name, kind.clock?, kind.scale?.0)));
    let mut clocks: Vec<_> =
        lengths.clone().map(|(name, read, key)| (name, Some((read, key)))).collect();
    let chosen = if geometry.maker == Maker::Continuum {
        settings.silent_choice("clock", &clocks, "fvar")?
    } else {
        clocks.insert(0, ("steps", None));
        settings.choice("clock", &clocks, Some("steps"))?
    };
    for (name, _, key) in lengths {
        if settings.has(key) && chosen.is_none_or(|(_, own)| own != key) {
            return Err(Invalid::new(
                key,
                format!("applies to a midpoint only with clock = {name:?}"),
            ));
        }
    }
    match chosen {
        Some((read, _)) => read(settings, geometry),
        None => Ok(Box::new(BySteps)),
    }
}

/// The numbers of a curve with this `middle` and `exit`, in the source's units, and this length.
pub fn numbers(middle: Point, exit: Option<Point>, length: f64, unit: f64) -> Vec<f64> {
    let Point { x, y } = middle * (1.0 / unit);
    vec![x, y, exit.map_or(Rows::ABSENT, Point::theta), length]
}

impl Midpoint {
    /// A lattice curve may stand a step or two outside the domain that it approximates.
    fn slack(&self) -> f64 {
        if self.geometry.is_foreign() { 1e60 } else { 2.0 * self.geometry.resolution() }
    }
}

impl Measurement for Midpoint {
    fn columns(&self) -> Vec<Column> {
        let exit = match self.geometry.region() {
            Region::HalfPlane | Region::Plane => Column::real("exit_theta").within(-7.0..=7.0),
            _ => Column::absent("exit_theta"),
        };
        let lowest = if self.geometry.region() == Region::Disc { -1.0 } else { 0.0 };
        let widest = self.slack().max(1e9);
        vec![
            Column::real("x").within(-widest..=widest),
            Column::real("y").within(lowest - self.slack()..=1.0 + self.slack()),
            exit,
            Column::real("length").within(0.0..=1e18),
        ]
    }

    fn observables(&self) -> Vec<Observable> {
        let (furthest, exit) = match self.geometry.region() {
            Region::HalfPlane | Region::Plane => (1.0 + self.slack(), Role::Extra),
            Region::Disc => (1.0 + self.slack(), Role::Absent),
            _ => (f64::MAX, Role::Absent),
        };
        vec![
            Observable::new("x", Formula::Column(0), Role::Main),
            Observable::new("y", Formula::Column(1), Role::Main),
            Observable::new("r", Formula::Distance(0, 1), Role::Main).at_most(furthest),
            Observable::new("theta", Formula::Angle(0, 1), Role::Main),
            Observable::new("exit_theta", Formula::Column(2), exit),
            Observable::new("length", Formula::Column(3), Role::Extra),
        ]
    }

    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure> {
        let (middle, by_clock) = self.halving.halve(curve)?;
        let length = match self.geometry.maker {
            Maker::Continuum => by_clock,
            _ => (curve.steps() - u64::from(self.geometry.has_half_steps)) as f64,
        };
        row.extend(numbers(middle, curve.exit(), length, self.geometry.unit));
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        self.halving.warning().into_iter().collect()
    }

    fn memory(&self) -> u64 {
        self.halving.memory()
    }

    fn task(&self) -> Option<Task> {
        self.halving.task()
    }
}
