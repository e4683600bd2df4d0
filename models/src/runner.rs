//! One thread's means of drawing a study's rows, and the curves behind them.

use std::ops::{ControlFlow, Range};

use crate::source::{MarkovChain, ShortcutSampler, Task};
use crate::{BadCheckpoint, Curve, Drawn, Failure, Independent, Key, Meter, Stream};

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
    pub(crate) curves: Box<dyn Independent>,
    pub(crate) shortcut: Option<Box<dyn ShortcutSampler>>,
    pub(crate) meter: Meter,
}

/// A Markov chain whose states are measured.
///
/// Its course depends on the stream alone. Splitting an `advance` in two changes nothing, nor does
/// a `row`, a `curve`, or a `save` followed by a `restore` in another runner.
pub struct RowChain {
    pub(crate) chain: Box<dyn MarkovChain>,
    pub(crate) task: Option<Task>,
    pub(crate) meter: Meter,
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
        let meter = &self.meter;
        if let Some(shortcut) = &mut self.shortcut {
            shortcut
                .run(key, indices, &mut |numbers| sink(Some(&meter.complete(numbers.to_vec()))));
            return Ok(());
        }
        let mut outcome = Ok(());
        self.curves.draw(key, indices, &mut |drawn| match drawn
            .map(|drawn| meter.row_of(drawn))
            .transpose()
        {
            Ok(row) => sink(row.as_deref()),
            Err(failure) => {
                outcome = Err(failure);
                ControlFlow::Break(())
            }
        })?;
        outcome
    }

    /// Hands `sink` the curves that these samples are measured on, in order, until it breaks.
    pub fn curves(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut dyn FnMut(Curve) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let geometry = self.meter.geometry();
        self.curves.draw(key, indices, &mut |drawn| match drawn {
            Some(Drawn { points, times, .. }) => sink(Curve::scaled(points, times, geometry)),
            None => ControlFlow::Continue(()),
        })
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

    /// The part of the last run that more samples would not have added to.
    pub fn startup_seconds(&self) -> f64 {
        self.curves.startup_seconds()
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
        match self.task.as_ref().and_then(|task| self.chain.shortcut(task)) {
            Some(numbers) => Ok(self.meter.complete(numbers)),
            None => self.meter.row(&mut self.chain.curve()),
        }
    }

    /// The curve that [`row`](Self::row) sees.
    pub fn curve(&mut self) -> Curve {
        Curve::scaled(self.chain.curve(), &[], self.meter.geometry())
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
