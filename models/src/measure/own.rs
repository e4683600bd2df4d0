//! The user's own observables: the rows that a program prints, or those of a program that observes
//! any model's curves or fields.

use std::sync::Arc;

use super::{Measurement, MeasurementKind};
use crate::columns::Formula;
use crate::polyline::Stopped;
use crate::program::{self, Keys, read_observables};
use crate::specimen::Output;
use crate::{
    Abilities, Column, Description, Failure, Form, Geometry, Invalid, KeyKind, KeySpec, Maker,
    Meter, Observable, Program, Role, Settings, keys,
};

const OBSERVABLES: KeySpec = KeySpec::new("observables", Form::Words, KeyKind::Method);

pub const ROWS: MeasurementKind = MeasurementKind {
    name: "rows",
    keys: &keys::names(&[OBSERVABLES]),
    declared: &[OBSERVABLES],
    version: 1,
    abilities: Abilities { is_users: true, ..Abilities::PLAIN },
    scale: None,
    takes: &[Output::Rows],
    extent: None,
    read: |settings, _| Ok(Arc::new(Own { names: read_observables(settings)?, observer: None })),
    clock: None,
};

const KEYS: [KeySpec; 5] = [
    KeySpec::new("observer", Form::Program, KeyKind::Method),
    KeySpec::new("observer_arguments", Form::Arguments, KeyKind::Method),
    OBSERVABLES,
    program::ARGUMENTS,
    program::VARIABLES,
];

pub const OBSERVER: MeasurementKind = MeasurementKind {
    name: "program",
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    takes: &[Output::Curves, Output::Fields],
    read: read_observer,
    ..ROWS
};

#[derive(Debug)]
struct Own {
    names: Vec<String>,
    observer: Option<Program>,
}

/// `arguments` are the observer's, unless the model is a program too.
fn read_observer(
    settings: &mut Settings<'_>,
    geometry: &Geometry,
) -> Result<Arc<dyn Measurement>, Invalid> {
    let is_alone = geometry.maker != Maker::Program && !settings.has("observer_arguments");
    let arguments = if is_alone { "arguments" } else { "observer_arguments" };
    let mut observer =
        Program::read(settings, Keys { name: "observer", arguments, hash: Program::HASH_KEYS[1] })?;
    observer.observables = read_observables(settings)?;
    Ok(Arc::new(Own { names: observer.observables.clone(), observer: Some(observer) }))
}

impl Description {
    /// That of independent rows of these observables, each followed by a 0 for `floored`.
    #[doc(hidden)]
    pub fn of_rows(observables: &[&str]) -> Self {
        let own = Own {
            names: observables.iter().map(|&name| name.to_owned()).collect(),
            observer: None,
        };
        Meter::new(ROWS.name, &Geometry::of_data(1.0, 0.0), Arc::new(own)).description()
    }
}

impl Measurement for Own {
    fn columns(&self) -> Vec<Column> {
        self.names.iter().map(Column::real).collect()
    }

    fn observables(&self) -> Vec<Observable> {
        let observable =
            |(column, name)| Observable::new(name, Formula::Column(column), Role::Main);
        self.names.iter().enumerate().map(observable).collect()
    }

    fn measure(&self, _: &mut Stopped<'_>, _: &mut Vec<f64>) -> Result<(), Failure> {
        Err(Failure::new("only the user's program can measure these observables"))
    }

    fn program(&self) -> Option<&Program> {
        self.observer.as_ref()
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}
