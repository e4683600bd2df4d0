//! A study as an [`Experiment`].

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::experiment::{Chain, Experiment, Facts, Kernel, Measure, Sampler, Sink};
use super::rows::{facts_of, sample_of};
use super::sample::Sample;
use crate::{
    BadCheckpoint, Curve, Invalid, Key, MEASUREMENTS, Region, RowChain, RowSampler, Runner,
    Settings, Simd, SourceKind, Stream, Study,
};

const INFALLIBLE: &str = "only a user's curves can fail to be drawn or measured";

/// The experiment of a built-in model, for the `measure` "midpoint" or "fvar".
pub fn experiment(
    settings: &mut Settings<'_>,
    model: &'static SourceKind,
    measure: &str,
) -> Result<Arc<dyn Experiment>, Invalid> {
    let unknown = || Invalid::new("measure", "must be \"midpoint\" or \"fvar\"");
    let kind = MEASUREMENTS.iter().find(|kind| kind.name == measure).ok_or_else(unknown)?;
    let study = Study::read(settings, model, kind)?;
    if study.description.geometry.region() == Region::Disc {
        return Err(Invalid::new("domain", "= \"disc\" has no `Facts`: use a `Study`"));
    }
    Ok(Arc::new(Adapter { facts: facts_of(&study.description).ok_or_else(unknown)?, study }))
}

#[derive(Debug)]
struct Adapter {
    study: Study,
    facts: Facts,
}

impl Experiment for Adapter {
    fn facts(&self) -> Facts {
        self.facts.clone()
    }

    fn kernel(&self, simd: Simd) -> Kernel {
        let measure = self.facts.measure.clone();
        match self.study.runner(&simd).expect(INFALLIBLE) {
            Runner::Independent(rows) => Kernel::Independent(Box::new(Samples { rows, measure })),
            Runner::Chain(rows) => Kernel::Chain(Box::new(Samples { rows, measure })),
        }
    }
}

struct Samples<R> {
    rows: R,
    measure: Measure,
}

impl Sampler for Samples<RowSampler> {
    fn run(&mut self, key: &Key, indices: Range<u64>, sink: &mut Sink<'_>) {
        let mut take = |row: Option<&[f64]>| {
            row.map_or(ControlFlow::Continue(()), |row| sink(sample_of(&self.measure, row)))
        };
        self.rows.run(key, indices, &mut take).expect(INFALLIBLE);
    }

    fn curve(&mut self, key: &Key, index: u64) -> Curve {
        self.rows.curve(key, index).expect(INFALLIBLE)
    }
}

impl Chain for Samples<RowChain> {
    fn reset(&mut self) {
        self.rows.reset();
    }

    fn advance(&mut self, updates: u64, stream: &mut Stream) {
        self.rows.advance(updates, stream);
    }

    fn measure(&mut self) -> Sample {
        sample_of(&self.measure, &self.rows.row().expect(INFALLIBLE))
    }

    fn curve(&mut self) -> Curve {
        self.rows.curve()
    }

    fn save(&self) -> Vec<u8> {
        self.rows.save()
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.rows.restore(saved)
    }
}
