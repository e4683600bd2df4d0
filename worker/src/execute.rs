//! Running one unit on the calling thread.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use slelab_models::gauge::Gauge;
use slelab_models::{Failure, Parameters, RowChain, RowSampler, Rows, Runner, Study};
use slelab_shared::unit::{Checkpoint, Layout, Lease, Span, UnitRows, most_samples};

use crate::Machine;
use crate::program::{Leg, ProgramChain};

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
    kernel: Kernel,
    /// The sealed checkpoint of the state that the chain is in.
    state: Vec<u8>,
}

enum Kernel {
    Runner(Runner),
    Program(Box<ProgramChain>, Gauge),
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
        let started = Instant::now();
        let cpu_before = cpu_seconds();
        let kept = self.held.take().filter(|held| held.parameters == lease.parameters);
        let mut held = kept.map_or_else(|| Held::new(&lease.parameters, &self.machine), Ok)?;
        let description = &held.study.description;
        let layout = Layout::new(description.schedule);
        let rows = Rows::new(description.width());
        let due = layout.samples_in(&lease.span.ticks);
        if lease.span.ticks.is_empty() || due.end - due.start > most_samples(description) {
            return Err(Failure::new(format!("ticks {:?} are no unit", lease.span.ticks)));
        }
        let run = match &mut held.kernel {
            Kernel::Runner(Runner::Independent(sampler)) => draw(sampler, rows, lease, watcher)?,
            Kernel::Runner(Runner::Chain(chain)) => {
                walk(chain, rows, layout, &held.state, lease, watcher)?
            }
            Kernel::Program(chain, gauge) => follow(chain, gauge, rows, layout, lease, watcher)?,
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
        let kernel = match machine.chain(&study)? {
            Some(chain) => Kernel::Program(Box::new(chain), study.gauge(machine)?),
            None => Kernel::Runner(study.runner(machine)?),
        };
        Ok(Self { parameters: parameters.clone(), study, kernel, state: Vec::new() })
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
        row.into_iter().for_each(|row| rows.push_ragged(row));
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
        let start = start_of(lease)?;
        if state != lease.checkpoint {
            chain.restore(start.state).map_err(|error| Failure::new(error.to_string()))?;
        }
        stream.seek(start.position);
    }

    let mut tick = ticks.start;
    let mut slice = 1u64;
    let started = Instant::now();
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
            let sample = layout.index(*lane, layout.samples_by(tick) - 1);
            chain.begin_row(sample, &mut keeping(&mut rows))?;
        }
        if watcher(tick - ticks.start, started.elapsed().as_secs_f64(), None).is_break() {
            break;
        }
    }
    chain.finish_rows(&mut keeping(&mut rows))?;
    let seconds = (started.elapsed().as_secs_f64() - chain.startup_seconds()).max(0.0);
    let end = Checkpoint { tick, position: stream.position(), state: &chain.save() };
    Ok(Run { end: tick, rows, checkpoint: end.seal(&lease.key, *lane), seconds })
}

/// Runs a unit of a chain that is a program.
fn follow(
    chain: &mut ProgramChain,
    gauge: &mut Gauge,
    mut rows: Rows,
    layout: Layout,
    lease: &Lease,
    watcher: &mut RowWatcher<'_>,
) -> Result<Run, Failure> {
    let Span { lane, ticks, .. } = &lease.span;
    let state = if ticks.start == 0 { &[] } else { start_of(lease)?.state };
    let leg = Leg {
        key: &lease.key,
        lane: *lane,
        ticks: ticks.clone(),
        state,
        expected_seconds: lease.expected_seconds,
    };
    let started = Instant::now();
    let mut number = layout.samples_by(ticks.start);
    let mut measured = Ok(ControlFlow::Continue(()));
    let reached = chain.run(&leg, &mut |safe, specimen| {
        if let Some(specimen) = specimen.filter(|_| measured.is_ok()) {
            measured = gauge.push(layout.index(*lane, number), specimen, &mut keeping(&mut rows));
            number += 1;
        }
        if measured.is_err() {
            return ControlFlow::Break(());
        }
        watcher(safe - ticks.start, started.elapsed().as_secs_f64(), None)
    })?;
    let _ = measured?;
    let _ = gauge.finish(&mut keeping(&mut rows))?;
    let due = layout.samples_in(&(ticks.start..reached.tick)).count();
    let mut kept = Rows::new(rows.width());
    rows.iter().take(due).for_each(|row| kept.push(row));
    let end = Checkpoint { tick: reached.tick, position: 0, state: &reached.state };
    let seconds = started.elapsed().as_secs_f64();
    // Both are estimates, and the ticks must not seem to be free.
    let setup = (reached.setup_seconds + gauge.startup_seconds()).min(0.95 * seconds);
    Ok(Run {
        end: reached.tick,
        rows: kept,
        checkpoint: end.seal(&lease.key, *lane),
        seconds: seconds - setup,
    })
}

fn start_of(lease: &Lease) -> Result<Checkpoint<'_>, Failure> {
    Checkpoint::unseal_at(&lease.checkpoint, &lease.key, lease.span.lane, lease.span.ticks.start)
        .map_err(|error| Failure::new(error.to_string()))
}

/// A chain's rows are all waited for, as its checkpoint is ahead of them.
fn keeping(rows: &mut Rows) -> impl FnMut(Option<&[f64]>) -> ControlFlow<()> {
    |row| {
        row.into_iter().for_each(|row| rows.push_ragged(row));
        ControlFlow::Continue(())
    }
}

/// That of this thread, and of the programs that it has run.
fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9 + crate::program::cpu_seconds()
}
