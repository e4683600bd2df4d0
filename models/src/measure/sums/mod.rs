//! κ in the bulk and the geometry of loops, as measurements: the sums of each field or curve.

mod row;

use std::sync::Arc;

pub use self::row::{Seen, Summed};
use super::{Measurement, MeasurementKind};
use crate::bulk::{self, Ruling};
use crate::field::{Field, Remark, Sides, Treatment, in_keys};
use crate::polyline::Stopped;
use crate::specimen::Output;
use crate::{
    Abilities, Column, End, Failure, Geometry, Invalid, KeyKind, KeySpec, Observable, Region,
    Settings, keys, loops,
};

/// Only so many of a job's samples keep the sums of their blocks apart, which takes 24 times the room.
const WITH_BLOCKS: u64 = 512;

const KEYS: [KeySpec; 7] = [
    KeySpec::number("level", KeyKind::Physics),
    KeySpec::number("label", KeyKind::Physics),
    KeySpec::number("nodata", KeyKind::Method),
    KeySpec::number("pixel_aspect", KeyKind::Method),
    KeySpec::word("detrend", KeyKind::Method, &["none", "plane"]),
    KeySpec::word("periodic", KeyKind::Method, &["false", "true"]),
    KeySpec::number("step", KeyKind::Method),
];

pub(super) const BULK: MeasurementKind = MeasurementKind {
    name: "bulk",
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    version: 1,
    abilities: Abilities { subject: "the bulk", tells_kappa: true, ..Abilities::PLAIN },
    scale: None,
    takes: &[Output::Curves, Output::Fields],
    extent: None,
    read: |settings, geometry| read(Task::Bulk, settings, geometry),
    clock: None,
};

pub(super) const LOOPS: MeasurementKind = MeasurementKind {
    name: "loops",
    abilities: Abilities { subject: "the loops", ..Abilities::PLAIN },
    read: |settings, geometry| read(Task::Loops, settings, geometry),
    ..BULK
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Task {
    Bulk,
    Loops,
}

#[derive(Debug)]
struct Sums {
    task: Task,
    output: Output,
    /// Of curves.
    ruling: Ruling,
    /// Of fields. Without a level, each field's median.
    level: Option<f64>,
    radius: Option<f64>,
    treatment: Treatment,
}

fn read(
    task: Task,
    settings: &mut Settings<'_>,
    geometry: &Geometry,
) -> Result<Arc<dyn Measurement>, Invalid> {
    let mut sums = Sums {
        task,
        output: geometry.output,
        ruling: Ruling::of_step(1.0),
        level: None,
        radius: None,
        treatment: Treatment::default(),
    };
    match geometry.output {
        Output::Fields => sums.read_field_keys(settings, geometry)?,
        _ => sums.ruling = read_ruling(task, settings, geometry)?,
    }
    Ok(Arc::new(sums))
}

fn read_ruling(
    task: Task,
    settings: &mut Settings<'_>,
    geometry: &Geometry,
) -> Result<Ruling, Invalid> {
    let is_whole = geometry.region() == Region::Plane;
    if task == Task::Loops && !is_whole {
        let problem = "= \"loops\" takes fields, or a program's closed curves with no `radius`, `steps` or `height`";
        return Err(Invalid::new("measure", problem));
    }
    let step = if geometry.is_foreign() {
        settings.number("step", 1e-12..=1e12, Some(1.0))?
    } else {
        geometry.step
    };
    // The diagonal of a typical curve's box.
    let extent = geometry.unit * if geometry.end == End::Circle { 1.2 } else { 1.0 };
    Ok(if is_whole { Ruling::of_step(step) } else { Ruling::new(step, extent, None) })
}

impl Sums {
    fn read_field_keys(
        &mut self,
        settings: &mut Settings<'_>,
        geometry: &Geometry,
    ) -> Result<(), Invalid> {
        let values = || -1e60..=1e60;
        let treatment = &mut self.treatment;
        self.level = settings.optional("level", values())?;
        treatment.label = match geometry.label.filter(|_| self.level.is_none()) {
            Some(label) => Some(settings.number("label", values(), Some(label))?),
            None => settings.optional("label", values())?,
        };
        treatment.nodata = settings.optional("nodata", values())?;
        treatment.aspect = settings.optional("pixel_aspect", 0.01..=100.0)?;
        treatment.is_detrended =
            settings.silent_choice("detrend", &[("none", false), ("plane", true)], "none")?;
        let periodic = if geometry.region() == Region::Torus { "true" } else { "false" };
        treatment.is_periodic =
            settings.silent_choice("periodic", &[("false", false), ("true", true)], periodic)?;
        if treatment.is_detrended && geometry.region() == Region::Torus {
            return Err(Invalid::new("detrend", "does not apply on the torus, which has no tilt"));
        }
        if treatment.label.is_some() && (self.level.is_some() || treatment.is_detrended) {
            return Err(Invalid::new("label", "cannot be given with `level` or `detrend`"));
        }
        if treatment.is_detrended && treatment.is_periodic {
            return Err(Invalid::new("detrend", "cannot be given with `periodic`"));
        }
        if self.task == Task::Bulk {
            self.radius = settings.optional("radius", 1.0..=1e12)?;
        }
        Ok(())
    }
}

impl Measurement for Sums {
    fn columns(&self) -> Vec<Column> {
        row::columns(self.output)
    }

    fn observables(&self) -> Vec<Observable> {
        row::observables(self.output)
    }

    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure> {
        let points = curve.points();
        let unit = self.ruling.unit;
        let measured = match self.task {
            Task::Bulk => self.ruling.measure(&points, false),
            Task::Loops => loops::of_curve(&points, unit, false),
        };
        Summed { seen: Seen::Curve { points: points.len(), unit }, blocks: measured.blocks }
            .write(row);
        Ok(())
    }

    fn measure_field(&self, field: &Field, row: &mut Vec<f64>) -> Result<(), Failure> {
        let unfit = |problem: String| Failure::for_good(in_keys(&problem));
        let field = field
            .clone()
            .treated(&self.treatment)
            .map_err(|problem| unfit(format!("of a field, {problem}")))?;
        let mut remark = Remark::of(&field, self.level);
        remark.labels.take().map_or(Ok(()), |labels| Err(unfit(labels)))?;
        remark.look_for_repeats(&field);
        let measured = match self.task {
            Task::Bulk => bulk::of_field(&field, remark.level, self.radius, false),
            Task::Loops => loops::of_field(&field, remark.level, false),
        };
        let sides = Sides::of(&field, remark.level);
        Summed {
            seen: Seen::Field { remark, sides, aspect: field.aspect() },
            blocks: measured.blocks,
        }
        .write(row);
        Ok(())
    }

    fn label(&self) -> Option<f64> {
        self.treatment.label
    }

    fn abridge(&self, sample: u64, numbers: &mut Vec<f64>) {
        if sample >= WITH_BLOCKS && !numbers.is_empty() {
            Summed::read(self.output, &std::mem::take(numbers)).in_one_block().write(numbers);
        }
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// A field's size is not known beforehand. This is for a few million pixels.
    fn memory(&self) -> u64 {
        128 << 20
    }
}
