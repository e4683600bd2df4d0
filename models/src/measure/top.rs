//! The example of a measurement in `docs/architecture.md`. It is built only for the tests.

use std::sync::Arc;

use super::{Measurement, MeasurementKind};
use crate::columns::Formula;
use crate::polyline::Stopped;
use crate::source::Extent;
use crate::specimen::Output;
use crate::{Abilities, Column, Failure, Observable, Role};

pub const KIND: MeasurementKind = MeasurementKind {
    name: "top",
    keys: &[],
    declared: &[],
    version: 1,
    abilities: Abilities::PLAIN,
    scale: None,
    takes: &[Output::Curves],
    extent: Some(Extent::ToBoundary),
    read: |_, geometry| Ok(Arc::new(Top { unit: geometry.unit })),
    clock: None,
};

#[derive(Debug)]
struct Top {
    unit: f64,
}

impl Measurement for Top {
    fn columns(&self) -> Vec<Column> {
        vec![Column::real("top")]
    }

    fn observables(&self) -> Vec<Observable> {
        vec![Observable::new("top", Formula::Column(0), Role::Main)]
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure> {
        let mut top = 0f64;
        curve.follow(|_, to| top = top.max(to.y));
        row.push(top / self.unit);
        Ok(())
    }
}
