//! A user's program as a model. This module reads its keys, and the [`Host`] runs it.

mod call;
mod variables;

use std::sync::Arc;

pub use self::call::Program;
pub(crate) use self::call::{Keys, read_observables};
use crate::lattice::Semicircle;
use crate::source::{CurveSource, Extent, Generator};
use crate::specimen::Output;
use crate::{
    End, Failure, Form, Geometry, Host, Invalid, KeyKind, KeySpec, Maker, MeasurementKind, Point,
    Region, Schedule, Settings, SourceKind, keys,
};

pub(crate) const ARGUMENTS: KeySpec = KeySpec::new("arguments", Form::Arguments, KeyKind::Physics);
pub(crate) const VARIABLES: KeySpec = KeySpec::new("variables", Form::Variables, KeyKind::Physics);

const KEYS: [KeySpec; 12] = [
    KeySpec::new("program", Form::Program, KeyKind::Physics),
    ARGUMENTS,
    VARIABLES,
    KeySpec::word("output", KeyKind::Method, &["curves", "fields", "rows"]),
    KeySpec::number("dimension", KeyKind::Method).with_lone_list(),
    KeySpec::STEPS,
    KeySpec::RADIUS,
    KeySpec::RHO,
    KeySpec::number("height", KeyKind::Size).with_lone_list(),
    KeySpec::CHAINS,
    KeySpec::BURN_IN,
    KeySpec::EVERY,
];

pub const KIND: SourceKind = SourceKind {
    name: "program",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "A program".to_owned(),
    picture: &[],
    read,
};

/// The points that memory is stated for, where the job does not say.
pub(crate) const USUAL_POINTS: u64 = 1 << 20;
const MOST_UPDATES: u64 = 1_000_000_000_000;
/// It stands for a dimension that nothing depends on.
const ANY_DIMENSION: f64 = 1.5;

#[derive(Debug)]
struct External {
    program: Program,
    geometry: Geometry,
    schedule: Option<Schedule>,
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    let keys = Keys { name: "program", arguments: "arguments", hash: Program::HASH_KEY };
    let mut program = Program::read(settings, keys)?;
    let measure = MeasurementKind::choose(settings)?;
    let outputs =
        [Output::Curves, Output::Fields, Output::Rows].map(|output| (output.name(), output));
    let output = settings.silent_choice("output", &outputs, measure.takes[0].name())?;
    measure.check_takes(output)?;
    let has_end = ["radius", "steps", "height"].iter().any(|key| settings.has(key));
    let geometry = match output {
        Output::Curves if has_end || measure.extent.is_some() => {
            let needs_dimension = measure.extent.is_some() || settings.has("steps");
            read_geometry(settings, extent, needs_dimension)?
        }
        _ => {
            let dimension = read_dimension(settings, false)?;
            let whole = Geometry::of_dimension(Maker::Program, dimension, 0.0);
            Geometry { region: Some(Region::Plane), output, ..whole }
        }
    };
    if output == Output::Rows {
        program.observables = read_observables(settings)?;
        // They only stand in its arguments.
        for key in ["radius", "steps", "height"] {
            settings.optional(key, 0.0..=1e15)?;
        }
    }
    Ok(Arc::new(External { program, geometry, schedule: read_schedule(settings)? }))
}

fn read_dimension(settings: &mut Settings<'_>, is_needed: bool) -> Result<f64, Invalid> {
    if is_needed || settings.has("dimension") {
        settings.number("dimension", 1.0..=2.0, None)
    } else {
        Ok(ANY_DIMENSION)
    }
}

fn read_geometry(
    settings: &mut Settings<'_>,
    extent: Extent,
    needs_dimension: bool,
) -> Result<Geometry, Invalid> {
    let dimension = read_dimension(settings, needs_dimension)?;
    let geometry = Geometry::of_dimension(Maker::Program, dimension, 0.0);
    let sizes = 1e-12..=1e12;
    let steps = 1..=Program::MOST_POINTS - 1;
    // A count of steps stands for a length only if a step is about 1 long.
    let on_a_lattice = Geometry { step: 1.0, ..geometry };
    Ok(match extent {
        Extent::FixedSteps if !settings.has("radius") && !settings.has("height") => {
            on_a_lattice.first(settings.whole("steps", steps, None)?)
        }
        _ if settings.has("height") => geometry.across(settings.number("height", sizes, None)?),
        _ => {
            let Semicircle { radius, finite } =
                Semicircle::read(settings, dimension, sizes, steps)?;
            if finite.is_some() { on_a_lattice } else { geometry }.within(radius)
        }
    })
}

/// Nothing is known of the chain, so `burn_in` has no default.
fn read_schedule(settings: &mut Settings<'_>) -> Result<Option<Schedule>, Invalid> {
    if !["chains", "burn_in", "every"].iter().any(|key| settings.has(key)) {
        return Ok(None);
    }
    Ok(Some(Schedule {
        chains: Schedule::read_chains(settings)?,
        burn_in: settings.whole("burn_in", 0..=MOST_UPDATES, None)?,
        every: settings.whole("every", 1..=MOST_UPDATES, Some(1))?,
    }))
}

impl CurveSource for External {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The program's own memory is not known, and not counted.
    fn memory(&self) -> u64 {
        let points = match (self.geometry.output, self.geometry.end) {
            (Output::Rows, _) => 0,
            (_, End::Steps(steps)) => steps,
            _ => USUAL_POINTS,
        };
        2 * points * size_of::<Point>() as u64 + (1 << 20)
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    fn schedule(&self, _: &mut Settings<'_>, _: f64) -> Result<Option<Schedule>, Invalid> {
        Ok(self.schedule)
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        if self.schedule.is_some() {
            return Err(Failure::new(
                "a program that is a Markov chain is run a unit at a time, by a worker",
            ));
        }
        host.specimens(&self.program, &self.geometry).map(Generator::Specimens)
    }

    fn program(&self) -> Option<&Program> {
        Some(&self.program)
    }
}
