//! Measurements. Each reads its keys, names its columns, and turns a curve into a row. It is
//! written once, for the curves of every source.

mod content;
mod halving;
pub mod kappa;
mod midpoint;
mod own;
mod ruler;
pub mod sums;
#[cfg(test)]
mod top;
mod variation;

use std::fmt::Debug;
use std::sync::Arc;

use self::halving::Halving;
pub(crate) use self::midpoint::numbers as midpoint_numbers;
pub use self::ruler::Ruler;
pub(crate) use self::variation::CLOCK_DT_RANGE;
use crate::field::Field;
use crate::polyline::Stopped;
use crate::source::{Extent, Task};
use crate::specimen::{Output, Specimen};
use crate::{
    Abilities, Column, Description, Failure, Geometry, Invalid, KeySpec, Observable, Parameters,
    Polyline, Program, Rows, Settings,
};

/// Every measurement. A new one is a module and a line here.
pub const MEASUREMENTS: &[&MeasurementKind] = &[
    &midpoint::KIND,
    &variation::KIND,
    &content::KIND,
    &kappa::KIND,
    &sums::BULK,
    &sums::LOOPS,
    &own::ROWS,
    &own::OBSERVER,
    #[cfg(test)]
    &top::KIND,
];

/// A family of measurements.
#[derive(Debug)]
#[non_exhaustive]
pub struct MeasurementKind {
    /// The value of `measure` that selects it.
    pub name: &'static str,
    /// Every key that it can take.
    pub keys: &'static [&'static str],
    /// The same, with their types.
    pub declared: &'static [KeySpec],
    /// Raised whenever its numbers for a given curve change.
    pub version: u32,
    /// What can be done with its rows.
    pub abilities: Abilities,
    /// If it is a length of the curve: the key of the scales at which it is taken, and what that
    /// key means. It is then also a value of `clock`.
    pub scale: Option<(&'static str, &'static str)>,
    /// The specimens that it can measure, the usual ones first.
    pub(crate) takes: &'static [Output],
    /// None if any part of a curve will do.
    pub(crate) extent: Option<Extent>,
    read: Read<Arc<dyn Measurement>>,
    /// Reads the one scale at which it halves a curve.
    clock: Option<Read<Box<dyn Halving>>>,
}

type Read<T> = fn(&mut Settings<'_>, &Geometry) -> Result<T, Invalid>;

/// A measurement with valid parameters, for curves of one geometry.
pub(crate) trait Measurement: Debug + Send + Sync {
    /// What it stores of a curve.
    fn columns(&self) -> Vec<Column>;

    /// What follows from those.
    fn observables(&self) -> Vec<Observable>;

    /// Adds a number to `row` for each column. The first is never absent.
    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure>;

    /// The same for a field.
    fn measure_field(&self, _: &Field, _: &mut Vec<f64>) -> Result<(), Failure> {
        Err(Failure::new("the measurement takes no fields"))
    }

    /// The value of a field that it takes against all others, if it does.
    fn label(&self) -> Option<f64> {
        None
    }

    /// Takes out of a sample's numbers what only the first samples need to keep.
    fn abridge(&self, _sample: u64, _: &mut Vec<f64>) {}

    /// The user's program that measures in its place, if one does.
    fn program(&self) -> Option<&Program> {
        None
    }

    /// Settings that would give misleading numbers, a sentence for each.
    fn warnings(&self) -> Vec<String>;

    /// A bound on the bytes that it holds beside the curve.
    fn memory(&self) -> u64 {
        0
    }

    /// The smallest share of a curve's length that it sees.
    fn finest(&self) -> f64 {
        1.0
    }

    /// The same, in a form that a kernel may do for itself.
    fn task(&self) -> Option<Task> {
        None
    }
}

/// Turns curves into rows.
///
/// ```
/// use slelab_models::{Geometry, Meter, Parameters, Point};
///
/// let keys = Parameters::from([("measure".into(), "fvar".into()), ("dt".into(), 0.3.into())]);
/// let meter = Meter::of(&keys, &Geometry::of_data(1.0, 5.0))?;
/// let row = meter.row(&mut &[Point::ORIGIN, Point::new(3.0, 4.0)][..])?;
/// assert_eq!(meter.description().observables[0].value(&row), Some(16.0 * 0.3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Meter {
    name: &'static str,
    geometry: Geometry,
    width: usize,
    pub(crate) measurement: Arc<dyn Measurement>,
}

impl MeasurementKind {
    /// The measurement of this name, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        MEASUREMENTS.iter().copied().find(|kind| kind.name.eq_ignore_ascii_case(name.trim()))
    }

    /// Reads the key `measure`.
    pub(crate) fn choose(settings: &mut Settings<'_>) -> Result<&'static Self, Invalid> {
        let kinds: Vec<_> = MEASUREMENTS.iter().map(|&kind| (kind.name, kind)).collect();
        settings.choice("measure", &kinds, None)
    }

    pub(crate) fn meter(
        &self,
        settings: &mut Settings<'_>,
        geometry: &Geometry,
    ) -> Result<Meter, Invalid> {
        self.check_takes(geometry.output)?;
        Ok(Meter::new(self.name, geometry, (self.read)(settings, geometry)?))
    }

    pub(crate) fn check_takes(&self, output: Output) -> Result<(), Invalid> {
        if self.takes.contains(&output) {
            return Ok(());
        }
        let fitting = MEASUREMENTS.iter().filter(|kind| kind.takes.contains(&output));
        let names: Vec<_> = fitting.map(|kind| format!("{:?}", kind.name)).collect();
        let problem = format!(
            "= {:?} takes {}, and the model gives {}: for those it can be {}",
            self.name,
            self.takes[0].name(),
            output.name(),
            names.join(", ")
        );
        Err(Invalid::new("measure", problem))
    }
}

impl Meter {
    /// The measurement that `measure` and its keys ask for.
    pub fn of(given: &Parameters, geometry: &Geometry) -> Result<Self, Invalid> {
        let mut settings = Settings::new(given);
        let kind = MeasurementKind::choose(&mut settings)?;
        let meter = kind.meter(&mut settings, geometry)?;
        settings.finish(kind.name).map(|_| meter)
    }

    /// Midpoints by steps, or by chords of this length in the curves' own units.
    pub fn midpoint(geometry: &Geometry, chord: Option<f64>) -> Self {
        let halving: Box<dyn Halving> = match chord {
            None => Box::new(halving::BySteps),
            Some(chord) => Box::new(variation::ByChords::of_length(chord, geometry)),
        };
        let midpoint = midpoint::Midpoint { geometry: *geometry, halving };
        Self::new(midpoint::KIND.name, geometry, Arc::new(midpoint))
    }

    /// Fractal variation at each `dt`.
    pub fn fvar(geometry: &Geometry, dts: &[f64]) -> Self {
        let variation = variation::Variation::new(dts.to_vec(), geometry);
        Self::new(variation::KIND.name, geometry, Arc::new(variation))
    }

    fn new(name: &'static str, geometry: &Geometry, measurement: Arc<dyn Measurement>) -> Self {
        let geometry = Geometry { label: measurement.label(), ..*geometry };
        Self { name, geometry, width: measurement.columns().len() + 1, measurement }
    }

    /// The description of its rows, as of independent curves.
    pub fn description(&self) -> Description {
        let mut columns = self.measurement.columns();
        columns.push(Column::count("floored"));
        Description {
            measure: self.name,
            abilities: Abilities::of(self.name),
            columns,
            observables: self.measurement.observables(),
            geometry: self.geometry,
            schedule: None,
            memory: self.measurement.memory(),
            warnings: self.measurement.warnings(),
        }
    }

    /// The row of a curve that starts at the origin.
    pub fn row(&self, curve: &mut dyn Polyline) -> Result<Vec<f64>, Failure> {
        Ok(self.complete(self.numbers(curve)?, 0))
    }

    fn numbers(&self, curve: &mut dyn Polyline) -> Result<Vec<f64>, Failure> {
        let mut numbers = Vec::with_capacity(self.width);
        if let Some(mut stopped) = Stopped::new(curve, &self.geometry) {
            self.measurement.measure(&mut stopped, &mut numbers)?;
        }
        Ok(numbers)
    }

    pub(crate) fn row_of(&self, sample: u64, specimen: Specimen<'_>) -> Result<Vec<f64>, Failure> {
        let mut numbers = Vec::new();
        let mut floored = 0;
        match specimen {
            Specimen::Curve(mut drawn) => {
                numbers = self.numbers(&mut drawn.points)?;
                floored = drawn.floored;
            }
            Specimen::Field(field) => self.measurement.measure_field(field, &mut numbers)?,
            Specimen::Row(row) => numbers.extend(row),
        }
        self.measurement.abridge(sample, &mut numbers);
        Ok(self.complete(numbers, floored))
    }

    /// Makes a row of a measurement's numbers, which are empty for a short curve.
    pub(crate) fn complete(&self, mut numbers: Vec<f64>, floored: u32) -> Vec<f64> {
        let filling = if numbers.is_empty() { Rows::ABSENT } else { 0.0 };
        numbers.resize(numbers.len().max(self.width - 1), filling);
        numbers.push(floored.into());
        numbers
    }

    /// The length of the chords by which it halves a curve, if it does.
    pub fn halving_chord(&self) -> Option<f64> {
        match self.measurement.task()? {
            Task::MidpointByChords(chord) => Some(chord),
            _ => None,
        }
    }

    pub(crate) fn geometry(&self) -> &Geometry {
        &self.geometry
    }
}
