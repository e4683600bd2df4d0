//! One thread's means of drawing a study's rows, and the curves behind them.

use std::f64::consts::FRAC_2_PI;
use std::ops::{ControlFlow, Range};

use crate::gauge::Gauge;
use crate::geometry::Variant;
use crate::loewner::Driving;
use crate::source::{MarkovChain, ShortcutSampler, Task};
use crate::specimen::{Output, Specimen, SpecimenSink, Specimens};
use crate::{BadCheckpoint, Curve, Domain, Failure, Key, Point, Stream};

/// Samples stand alone, or are taken along a Markov chain.
pub enum Runner {
    /// Each sample stands alone.
    Independent(RowSampler),
    /// Samples are taken along a Markov chain.
    Chain(RowChain),
}

/// Takes each finished row, and says whether to go on. It is given None now and then while a
/// program's curve is awaited.
pub type RowSink<'a> = dyn FnMut(Option<&[f64]>) -> ControlFlow<()> + 'a;

/// Draws independent samples. Sample i depends on `key.stream(i)` and on nothing else.
pub struct RowSampler {
    pub(crate) specimens: Box<dyn Specimens>,
    pub(crate) shortcut: Option<Box<dyn ShortcutSampler>>,
    pub(crate) gauge: Gauge,
}

/// A Markov chain whose states are measured.
///
/// Its course depends on the stream alone. Splitting an `advance` in two changes nothing, nor does
/// a `row`, a `curve`, or a `save` followed by a `restore` in another runner.
pub struct RowChain {
    pub(crate) chain: Box<dyn MarkovChain>,
    pub(crate) task: Option<Task>,
    pub(crate) gauge: Gauge,
}

impl Runner {
    /// The same without its shortcuts: the plain twin, which measures each curve in the general way.
    pub fn plain(self) -> Self {
        match self {
            Self::Independent(sampler) => {
                Self::Independent(RowSampler { shortcut: None, ..sampler })
            }
            Self::Chain(chain) => Self::Chain(RowChain { task: None, ..chain }),
        }
    }
}

impl RowSampler {
    /// Hands `sink` the rows of these samples, in order, until it breaks.
    pub fn run(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut RowSink<'_>,
    ) -> Result<(), Failure> {
        let gauge = &mut self.gauge;
        if let Some(shortcut) = &mut self.shortcut {
            let meter = &gauge.meter;
            shortcut
                .run(key, indices, &mut |numbers| sink(Some(&meter.complete(numbers.to_vec(), 0))));
            return Ok(());
        }
        gauge.abandon();
        let mut outcome = Ok(ControlFlow::Continue(()));
        let mut next = indices.start;
        self.specimens.draw(key, indices, &mut |specimen| {
            outcome = match specimen {
                Some(specimen) => gauge.push(next, specimen, sink),
                None => Ok(sink(None)),
            };
            next += u64::from(specimen.is_some());
            *outcome.as_ref().unwrap_or(&ControlFlow::Break(()))
        })?;
        let outcome = if outcome?.is_continue() { gauge.finish(sink).map(drop) } else { Ok(()) };
        gauge.abandon();
        outcome
    }

    /// Hands `sink` the curves that these samples are measured on, in order, until it breaks.
    pub fn curves(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut dyn FnMut(Curve) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let geometry = self.gauge.meter.geometry();
        geometry.check_has(Output::Curves)?;
        self.specimens.draw(key, indices, &mut |specimen| match specimen {
            Some(Specimen::Curve(drawn)) => {
                sink(Curve::scaled(drawn.points, drawn.times, geometry))
            }
            _ => ControlFlow::Continue(()),
        })
    }

    /// The same for specimens of any kind, as the model gives them.
    #[doc(hidden)]
    pub fn specimens(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<(), Failure> {
        self.specimens.draw(key, indices, sink)
    }

    /// The curve that one sample is measured on.
    pub fn curve(&mut self, key: &Key, index: u64) -> Result<Curve, Failure> {
        let mut found = Curve::default();
        self.curves(key, index..index.saturating_add(1), &mut |curve| {
            found = curve;
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    /// The same, with the driving function that an SLE was drawn from, in the units that
    /// [`unzip`](crate::loewner::unzip) gives. None for any other model.
    #[doc(hidden)]
    pub fn driven_curve(
        &mut self,
        key: &Key,
        index: u64,
    ) -> Result<Option<(Vec<Point>, Driving)>, Failure> {
        let geometry = self.gauge.meter.geometry();
        // The sampler's half plane has the middle of a strip with a fixed end at a radius of 1.
        let is_rescaled = geometry.domain == Domain::Strip && geometry.variant != Variant::Dipolar;
        let unit = if is_rescaled { FRAC_2_PI } else { 1.0 };
        let mut found = None;
        self.specimens.draw(key, index..index.saturating_add(1), &mut |specimen| {
            if let Some(Specimen::Curve(drawn)) = specimen
                && !drawn.driving.is_empty()
            {
                let points = Curve::scaled(drawn.points, &[], geometry).points;
                let t = drawn.times[..points.len()].iter().map(|t| t * unit * unit).collect();
                let w = drawn.driving[..points.len()].iter().map(|w| w * unit).collect();
                found = Some((points, Driving { t, w }));
            }
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    /// The part of the last run that more samples would not have added to.
    pub fn startup_seconds(&self) -> f64 {
        self.specimens.startup_seconds() + self.gauge.startup_seconds()
    }
}

impl RowChain {
    /// Goes to the starting state.
    pub fn reset(&mut self) {
        self.chain.reset();
    }

    /// Makes this many updates.
    pub fn advance(&mut self, updates: u64, stream: &mut Stream) {
        self.chain.advance(updates, stream);
    }

    /// Measures the present state.
    pub fn row(&mut self) -> Result<Vec<f64>, Failure> {
        let mut found = Vec::new();
        let mut keep = |row: Option<&[f64]>| {
            found.extend(row.unwrap_or_default());
            ControlFlow::Continue(())
        };
        self.begin_row(0, &mut keep)?;
        self.finish_rows(&mut keep)?;
        Ok(found)
    }

    /// Measures the present state as this sample, and hands `sink` the rows that are ready. An
    /// observer's may be those of earlier states. `sink` must not break.
    #[doc(hidden)]
    pub fn begin_row(&mut self, sample: u64, sink: &mut RowSink<'_>) -> Result<(), Failure> {
        let _ = match self.task.as_ref().and_then(|task| self.chain.shortcut(task)) {
            Some(numbers) => sink(Some(&self.gauge.meter.complete(numbers, 0))),
            None => self.gauge.push(sample, self.chain.specimen(), sink)?,
        };
        Ok(())
    }

    /// Hands `sink` the rest of the rows that were begun.
    #[doc(hidden)]
    pub fn finish_rows(&mut self, sink: &mut RowSink<'_>) -> Result<(), Failure> {
        self.gauge.finish(sink).map(drop)
    }

    /// The part of the time for those rows that more of them would not have added to.
    #[doc(hidden)]
    pub fn startup_seconds(&self) -> f64 {
        self.gauge.startup_seconds()
    }

    /// The curve that [`row`](Self::row) sees. It is empty if that sees a field.
    pub fn curve(&mut self) -> Curve {
        match self.chain.specimen() {
            Specimen::Curve(drawn) => Curve::scaled(drawn.points, &[], self.gauge.meter.geometry()),
            _ => Curve::default(),
        }
    }

    /// What it sees, as the model gives it.
    #[doc(hidden)]
    pub fn specimen(&mut self) -> Specimen<'_> {
        self.chain.specimen()
    }

    /// The state, compactly. Equal histories give equal bytes.
    pub fn save(&self) -> Vec<u8> {
        self.chain.save()
    }

    /// Goes to a saved state. After an error the state is valid but unspecified.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.chain.restore(saved)
    }
}
