//! Drawing any of a job's rows, curves or fields again, in this process.

use std::collections::{HashMap, VecDeque};
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use slelab_models::field::Field;
use slelab_models::specimen::{Output, Specimen, SpecimenSink};
use slelab_models::{Curve, Failure, Key, RowChain, Runner, Stream, Study};
use slelab_shared::unit::{Layout, Lease, MOST_SAMPLES, Span, most_samples};

use crate::program::{Leg, ProgramChain};
use crate::{Machine, RowExecutor};

/// About the most points that are drawn before they are wanted.
const POINTS_AHEAD: u64 = 1 << 22;

/// Where a program's chain stands, and the specimens up to there that are still wanted.
struct Ahead<T> {
    tick: u64,
    state: Vec<u8>,
    kept: VecDeque<T>,
}

/// A curve or a field, as it is given out.
trait Kept: Sized {
    fn of(study: &Study, specimen: Specimen<'_>) -> Option<Self>;

    /// Its points, or its pixels.
    fn size(&self) -> usize;
}

impl Kept for Curve {
    fn of(study: &Study, specimen: Specimen<'_>) -> Option<Self> {
        if let Specimen::Curve(drawn) = specimen { Some(study.scaled(drawn)) } else { None }
    }

    fn size(&self) -> usize {
        self.points.len()
    }
}

impl Kept for Field {
    fn of(_: &Study, specimen: Specimen<'_>) -> Option<Self> {
        if let Specimen::Field(field) = specimen { Some(field.clone()) } else { None }
    }

    fn size(&self) -> usize {
        self.values().len()
    }
}

/// All that a job's samples depend on.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// Its source, measurement and parameters.
    pub study: Study,
    /// Its random numbers.
    pub key: Key,
}

impl Recipe {
    /// Where in its lanes each sample falls.
    pub fn layout(&self) -> Layout {
        Layout::new(self.study.description.schedule)
    }

    /// Visits the rows of any stretch of a lane. A chain that does not start at tick 0 needs its
    /// `checkpoint`.
    pub fn rows(
        &self,
        machine: &Machine,
        (lane, ticks): (u32, Range<u64>),
        mut checkpoint: Vec<u8>,
        mut visit: impl FnMut(&[f64]),
    ) -> Result<(), Failure> {
        let longest = self.layout().every().saturating_mul(most_samples(&self.study.description));
        let mut executor = RowExecutor::new(machine.clone());
        let mut start = ticks.start;
        while start < ticks.end {
            let lease = Lease {
                id: 0,
                span: Span {
                    job: 0,
                    lane,
                    ticks: start..ticks.end.min(start.saturating_add(longest)),
                },
                key: self.key,
                parameters: self.study.parameters.clone(),
                checkpoint,
                limit_seconds: f64::INFINITY,
                expected_seconds: 0.0,
            };
            let result = executor.run(&lease, &mut |_, _, _| ControlFlow::Continue(()))?;
            result.rows.iter().for_each(&mut visit);
            (start, checkpoint) = (result.span.ticks.end, result.checkpoint);
        }
        Ok(())
    }

    /// Hands `sink` the curves behind these samples, in order, until it breaks. A chain is run from
    /// its start, and is left where it is once `stop` is set.
    pub fn curves(
        &self,
        machine: &Machine,
        samples: Range<u64>,
        stop: &AtomicBool,
        sink: &mut dyn FnMut(Curve) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        self.study.description.geometry.check_has(Output::Curves)?;
        self.specimens(machine, samples, stop, sink)
    }

    /// The same for fields.
    #[doc(hidden)]
    pub fn fields(
        &self,
        machine: &Machine,
        samples: Range<u64>,
        stop: &AtomicBool,
        sink: &mut dyn FnMut(Field) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        self.study.description.geometry.check_has(Output::Fields)?;
        self.specimens(machine, samples, stop, sink)
    }

    fn specimens<T: Kept>(
        &self,
        machine: &Machine,
        samples: Range<u64>,
        stop: &AtomicBool,
        sink: &mut dyn FnMut(T) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        if let Some(mut chain) = machine.chain(&self.study)? {
            return self.of_program(&mut chain, samples, stop, sink);
        }
        let mut keep = |specimen: Option<Specimen<'_>>| {
            let kept = specimen.and_then(|specimen| T::of(&self.study, specimen));
            kept.map_or(ControlFlow::Continue(()), &mut *sink)
        };
        match self.study.drawer(machine)? {
            Runner::Independent(mut sampler) => sampler.specimens(&self.key, samples, &mut keep),
            Runner::Chain(mut chain) => self.of_chains(&mut chain, samples, stop, &mut keep),
        }
    }

    /// Each chain runs some samples ahead, as its program is started anew each time.
    fn of_program<T: Kept>(
        &self,
        chain: &mut ProgramChain,
        samples: Range<u64>,
        stop: &AtomicBool,
        sink: &mut dyn FnMut(T) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let layout = self.layout();
        let mut lanes = HashMap::new();
        let mut at_once = 1;
        for sample in samples.clone() {
            let (lane, number) = layout.place(sample);
            let ahead = lanes.entry(lane).or_insert(Ahead {
                tick: 0,
                state: Vec::new(),
                kept: VecDeque::new(),
            });
            let end =
                layout.tick_of((number + at_once).min(layout.lane_samples(lane, samples.end)) - 1);
            while ahead.kept.is_empty() && !stop.load(Ordering::Relaxed) {
                let ticks = ahead.tick
                    ..end.min(layout.tick_of(layout.samples_by(ahead.tick) + MOST_SAMPLES));
                let mut next = layout.samples_by(ticks.start);
                let leg =
                    Leg { key: &self.key, lane, ticks, state: &ahead.state, expected_seconds: 0.0 };
                let reached = chain.run(&leg, &mut |_, specimen| {
                    if let Some(specimen) = specimen {
                        ahead.kept.extend(
                            (next >= number).then(|| T::of(&self.study, specimen)).flatten(),
                        );
                        next += 1;
                    }
                    if stop.load(Ordering::Relaxed) {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })?;
                (ahead.tick, ahead.state) = (reached.tick, reached.state);
            }
            let Some(kept) = ahead.kept.pop_front().filter(|_| !stop.load(Ordering::Relaxed))
            else {
                break;
            };
            let room = POINTS_AHEAD / (kept.size() as u64 + 100) / u64::from(layout.lanes());
            at_once = (2 * at_once).min(room).clamp(1, MOST_SAMPLES);
            if sink(kept).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// The chains take turns in one runner.
    fn of_chains(
        &self,
        chain: &mut RowChain,
        samples: Range<u64>,
        stop: &AtomicBool,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<(), Failure> {
        let layout = self.layout();
        let mut resting = HashMap::<_, (Vec<u8>, _)>::new();
        for sample in samples.clone() {
            let (lane, number) = layout.place(sample);
            let (updates, mut stream) = match resting.remove(&lane) {
                Some((state, stream)) => {
                    chain.restore(&state).map_err(|error| Failure::new(error.to_string()))?;
                    (layout.every(), stream)
                }
                None => {
                    chain.reset();
                    (layout.tick_of(number), self.key.stream(lane.into()))
                }
            };
            if !advance(chain, updates, &mut stream, stop)
                || sink(Some(chain.specimen())).is_break()
            {
                break;
            }
            if samples.end - sample > layout.lanes().into() {
                resting.insert(lane, (chain.save(), stream));
            }
        }
        Ok(())
    }
}

/// Makes these updates in slices of about a tenth of a second. Says whether it got to their end.
fn advance(chain: &mut RowChain, mut updates: u64, stream: &mut Stream, stop: &AtomicBool) -> bool {
    let mut slice = 1;
    while updates > 0 && !stop.load(Ordering::Relaxed) {
        let started = Instant::now();
        let now = updates.min(slice);
        chain.advance(now, stream);
        updates -= now;
        slice *= if started.elapsed() < Duration::from_millis(50) { 2 } else { 1 };
    }
    updates == 0
}
