//! What a source yields for each sample, and the programs of a [`Host`](crate::Host) that yield or
//! measure it.

use std::ops::{ControlFlow, Range};

use crate::field::Field;
use crate::{Drawn, Failure, Independent, Key, Point, RowSink};

/// The kind of a source's specimens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Curves,
    Fields,
    /// Numbers that are measured already.
    Rows,
}

/// What one sample is measured on.
#[derive(Clone, Copy, Debug)]
pub enum Specimen<'a> {
    Curve(Drawn<'a>),
    Field(&'a Field),
    Row(&'a [f64]),
}

/// Takes each specimen, and says whether to go on. It is given None now and then while one is awaited.
pub type SpecimenSink<'a> = dyn FnMut(Option<Specimen<'_>>) -> ControlFlow<()> + 'a;

/// Draws independent specimens. Specimen i depends on `key.stream(i)` and on nothing else.
pub trait Specimens: Send {
    /// Hands `sink` those of these indices, in order, until it breaks.
    fn draw(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<(), Failure>;

    /// The part of the last [`draw`](Self::draw) that more specimens would not have added to.
    fn startup_seconds(&self) -> f64;
}

/// What an observer is shown.
#[derive(Clone, Copy)]
pub enum Shown<'a> {
    /// In the units of results.
    Curve(&'a [Point]),
    Field(&'a Field),
}

/// A program that measures. Its numbers come in order, but may come long after their specimen.
pub trait Observer: Send {
    /// Shows it a sample's specimen, and hands `sink` the numbers that have come meanwhile.
    fn show(
        &mut self,
        sample: u64,
        specimen: Shown<'_>,
        sink: &mut RowSink<'_>,
    ) -> Result<ControlFlow<()>, Failure>;

    /// Hands `sink` all the numbers that are still to come.
    fn finish(&mut self, sink: &mut RowSink<'_>) -> Result<ControlFlow<()>, Failure>;

    /// Gives up on them.
    fn abandon(&mut self);

    /// The part of its last run that more specimens would not have added to.
    fn startup_seconds(&self) -> f64;
}

impl Output {
    /// In the plural.
    pub fn name(self) -> &'static str {
        match self {
            Self::Curves => "curves",
            Self::Fields => "fields",
            Self::Rows => "rows",
        }
    }
}

impl Specimens for Box<dyn Independent> {
    fn draw(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<(), Failure> {
        (**self).draw(key, indices, &mut |drawn| sink(drawn.map(Specimen::Curve)))
    }

    fn startup_seconds(&self) -> f64 {
        (**self).startup_seconds()
    }
}
