//! Running one unit on the calling thread.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use slelab_models::{Failure, Parameters, RowChain, RowSampler, Rows, Runner, Study};
use slelab_shared::unit::{Checkpoint, Layout, Lease, MOST_SAMPLES, Span, UnitRows};

use crate::Machine;

/// A chain looks up from its work about this often.
const SLICE: Duration = Duration::from_millis(20);

/// Told the ticks done so far and the seconds spent on them, it says whether to go on. It is shown
/// each independent sample, but none of a chain: those are of no use without their checkpoint.
pub type RowWatcher<'a> = dyn FnMut(u64, f64, Option<&[f64]>) -> ControlFlow<()> + 'a;

/// Runs units, and keeps the last one's runner for the next.
pub struct RowExecutor {
    machine: Machine,
    held: Option<Held>,
}

struct Held {
    parameters: Parameters,
    study: Study,
    runner: Runner,
    /// The sealed checkpoint of the state that the chain is in.
    state: Vec<u8>,
}

/// What a runner made of a unit.
struct Run {
    end: u64,
    rows: Rows,
    checkpoint: Vec<u8>,
    /// The time spent on the ticks themselves.
    seconds: f64,
}

impl RowExecutor {
    /// One that holds no runner yet.
    pub fn new(machine: Machine) -> Self {
        Self { machine, held: None }
    }

    /// How well its runner suits a unit: None if not at all, and true if a chain is already there.
    pub(crate) fn suits(&self, lease: &Lease) -> Option<bool> {
        let held = self.held.as_ref().filter(|held| held.parameters == lease.parameters)?;
        Some(held.state == lease.checkpoint)
    }

    /// Runs the unit to its end, or until `watcher` breaks. Only a program can be stopped before
    /// its first tick.
    pub fn run(
        &mut self,
        lease: &Lease,
        watcher: &mut RowWatcher<'_>,
    ) -> Result<UnitRows, Failure> {
        catch_unwind(AssertUnwindSafe(|| self.try_run(lease, watcher))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<&str>().copied();
            let message = message.or(panic.downcast_ref::<String>().map(String::as_str));
            Err(Failure::new(format!("the kernel panicked: {}", message.unwrap_or("no message"))))
        })
    }

    /// A runner that fails is not put back, as its state is in doubt.
    fn try_run(
        &mut self,
        lease: &Lease,
        watcher: &mut RowWatcher<'_>,
    ) -> Result<UnitRows, Failure> {
        let (started, cpu_before) = (Instant::now(), cpu_seconds());
        let kept = self.held.take().filter(|held| held.parameters == lease.parameters);
        let mut held = kept.map_or_else(|| Held::new(&lease.parameters, &self.machine), Ok)?;
        let description = &held.study.description;
        let (layout, rows) = (Layout::new(description.schedule), Rows::new(description.width()));
        let due = layout.samples_in(&lease.span.ticks);
        if lease.span.ticks.is_empty() || due.end - due.start > MOST_SAMPLES {
            return Err(Failure::new(format!("ticks {:?} are no unit", lease.span.ticks)));
        }
        let run = match &mut held.runner {
            Runner::Independent(sampler) => draw(sampler, rows, lease, watcher)?,
            Runner::Chain(chain) => walk(chain, rows, layout, &held.state, lease, watcher)?,
        };
        let wall_seconds = started.elapsed().as_secs_f64();
        let result = UnitRows {
            lease: lease.id,
            span: Span { ticks: lease.span.ticks.start..run.end, ..lease.span },
            rows: run.rows,
            checkpoint: run.checkpoint,
            wall_seconds,
            cpu_seconds: cpu_seconds() - cpu_before,
            setup_seconds: wall_seconds - run.seconds,
        };
        if !result.span.ticks.is_empty() {
            // The coordinator would refuse it and lease it again, for ever. A crash is counted.
            let impossible =
                |why| Failure::new(format!("the kernel's result is impossible: {why}"));
            result.check(description, &lease.key, layout.most_samples()).map_err(impossible)?;
        }
        held.state.clone_from(&result.checkpoint);
        self.held = Some(held);
        Ok(result)
    }
}

impl Held {
    fn new(parameters: &Parameters, machine: &Machine) -> Result<Self, Failure> {
        let study = Study::new(parameters).map_err(|error| Failure::new(error.to_string()))?;
        let runner = study.runner(machine)?;
        Ok(Self { parameters: parameters.clone(), study, runner, state: Vec::new() })
    }
}

fn draw(
    sampler: &mut RowSampler,
    mut rows: Rows,
    lease: &Lease,
    watcher: &mut RowWatcher<'_>,
) -> Result<Run, Failure> {
    let started = Instant::now();
    sampler.run(&lease.key, lease.span.ticks.clone(), &mut |row| {
        rows.push(row.unwrap_or_default());
        watcher(rows.len() as u64, started.elapsed().as_secs_f64(), row)
    })?;
    let seconds = (started.elapsed().as_secs_f64() - sampler.startup_seconds()).max(0.0);
    Ok(Run {
        end: lease.span.ticks.start + rows.len() as u64,
        rows,
        checkpoint: Vec::new(),
        seconds,
    })
}

fn walk(
    chain: &mut RowChain,
    mut rows: Rows,
    layout: Layout,
    state: &[u8],
    lease: &Lease,
    watcher: &mut RowWatcher<'_>,
) -> Result<Run, Failure> {
    let Span { lane, ticks, .. } = &lease.span;
    let mut stream = lease.key.stream((*lane).into());
    if ticks.start == 0 {
        chain.reset();
    } else {
        let bad = |error: slelab_models::BadCheckpoint| Failure::new(error.to_string());
        let start = Checkpoint::unseal_at(&lease.checkpoint, &lease.key, *lane, ticks.start)
            .map_err(bad)?;
        if state != lease.checkpoint {
            chain.restore(start.state).map_err(bad)?;
        }
        stream.seek(start.position);
    }

    let (mut tick, mut slice) = (ticks.start, 1u64);
    let (started, mut seconds) = (Instant::now(), 0.0);
    while tick < ticks.end {
        let next_sample = layout.tick_of(layout.samples_by(tick));
        let updates = slice.min(next_sample.min(ticks.end) - tick);
        let before = Instant::now();
        chain.advance(updates, &mut stream);
        if before.elapsed() > 2 * SLICE {
            slice = slice.div_ceil(2);
        } else if updates == slice && before.elapsed() < SLICE {
            slice = slice.saturating_mul(2);
        }
        tick += updates;
        if tick == next_sample {
            rows.push(&chain.row()?);
        }
        seconds = started.elapsed().as_secs_f64();
        if watcher(tick - ticks.start, seconds, None).is_break() {
            break;
        }
    }
    let end = Checkpoint { tick, position: stream.position(), state: &chain.save() };
    Ok(Run { end: tick, rows, checkpoint: end.seal(&lease.key, *lane), seconds })
}

/// That of this thread, and of the programs that it has run.
fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9 + crate::program::cpu_seconds()
}
