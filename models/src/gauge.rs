//! One thread's means of turning specimens into rows, by a measurement or by the user's observer.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use crate::specimen::{Observer, Shown, Specimen};
use crate::{Curve, Failure, Meter, RowSink};

/// Rows come in the order of their specimens, and with an observer some time after them.
pub struct Gauge {
    pub(crate) meter: Meter,
    observer: Option<Box<dyn Observer>>,
    /// The samples that have no row yet. The first is never short.
    pending: VecDeque<Pending>,
}

struct Pending {
    /// A short curve is not shown to the observer.
    is_short: bool,
    floored: u32,
}

impl Gauge {
    pub(crate) fn new(meter: Meter, observer: Option<Box<dyn Observer>>) -> Self {
        Self { meter, observer, pending: VecDeque::new() }
    }

    /// Measures a sample's specimen, and hands `sink` the rows that are ready, until it breaks.
    pub fn push(
        &mut self,
        sample: u64,
        specimen: Specimen<'_>,
        sink: &mut RowSink<'_>,
    ) -> Result<ControlFlow<()>, Failure> {
        let Self { meter, observer, pending } = self;
        let Some(observer) = observer else {
            return Ok(sink(Some(&meter.row_of(sample, specimen)?)));
        };
        let curve;
        let (shown, floored) = match specimen {
            Specimen::Curve(drawn) => {
                curve = Curve::measured(drawn.points, meter.geometry());
                (curve.as_ref().map(|curve| Shown::Curve(&curve.points)), drawn.floored)
            }
            Specimen::Field(field) => (Some(Shown::Field(field)), 0),
            Specimen::Row(_) => return Err(Failure::new("an observer cannot be shown a row")),
        };
        pending.push_back(Pending { is_short: shown.is_none(), floored });
        match shown {
            Some(shown) => {
                observer.show(sample, shown, &mut |new| hand_on(meter, pending, new, sink))
            }
            None => Ok(hand_on(meter, pending, None, sink)),
        }
    }

    /// Hands `sink` the rows that are still to come, until it breaks.
    pub fn finish(&mut self, sink: &mut RowSink<'_>) -> Result<ControlFlow<()>, Failure> {
        let Self { meter, observer: Some(observer), pending } = self else {
            return Ok(ControlFlow::Continue(()));
        };
        observer.finish(&mut |new| hand_on(meter, pending, new, sink))
    }

    /// Gives up on them.
    pub fn abandon(&mut self) {
        self.pending.clear();
        self.observer.iter_mut().for_each(|observer| observer.abandon());
    }

    /// The part of its last run that more samples would not have added to.
    pub fn startup_seconds(&self) -> f64 {
        self.observer.as_ref().map_or(0.0, |observer| observer.startup_seconds())
    }
}

/// Hands on the row of the observer's new numbers, if there are any, and those of the short curves
/// that waited for it.
fn hand_on(
    meter: &Meter,
    pending: &mut VecDeque<Pending>,
    mut numbers: Option<&[f64]>,
    sink: &mut RowSink<'_>,
) -> ControlFlow<()> {
    if numbers.is_none() {
        sink(None)?;
    }
    while let Some(next) = pending.front().filter(|next| next.is_short || numbers.is_some()) {
        let own = numbers.take_if(|_| !next.is_short).unwrap_or_default();
        let row = meter.complete(own.to_vec(), next.floored);
        pending.pop_front();
        sink(Some(&row))?;
    }
    ControlFlow::Continue(())
}
