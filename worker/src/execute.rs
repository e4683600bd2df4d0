//! Running one unit on the calling thread.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use slelab_models::{Chain, Facts, Kernel, Parameters, Sample, Sampler, Simd};
use slelab_shared::unit::{Checkpoint, Layout, Lease, MOST_SAMPLES, Span, UnitResult};

/// A chain looks up from its work about this often.
const SLICE: Duration = Duration::from_millis(20);

/// Told the ticks done so far and the seconds spent on them, it says whether to go on. It is shown
/// each independent sample, but none of a chain: those are of no use without their checkpoint.
pub type Watcher<'a> = dyn FnMut(u64, f64, Option<&Sample>) -> ControlFlow<()> + 'a;

/// A unit panicked, or could not be started.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Crash(pub String);

/// Runs units, and keeps the last one's kernel for the next.
pub struct Executor {
    simd: Simd,
    held: Option<Held>,
}

struct Held {
    parameters: Parameters,
    facts: Facts,
    kernel: Kernel,
    /// The sealed checkpoint of the state that the chain is in.
    state: Vec<u8>,
}

/// What a kernel made of a unit.
struct Run {
    end: u64,
    samples: Vec<Sample>,
    checkpoint: Vec<u8>,
    /// The time spent on the ticks themselves.
    seconds: f64,
}

impl Executor {
    /// One that holds no kernel yet.
    pub fn new(simd: Simd) -> Self {
        Self { simd, held: None }
    }

    /// How well its kernel suits a unit: None if not at all, and true if a chain is already there.
    pub(crate) fn suits(&self, lease: &Lease) -> Option<bool> {
        let held = self.held.as_ref().filter(|held| held.parameters == lease.parameters)?;
        Some(held.state == lease.checkpoint)
    }

    /// Runs the unit to its end, or until `watcher` breaks. It makes at least one tick.
    pub fn run(&mut self, lease: &Lease, watcher: &mut Watcher<'_>) -> Result<UnitResult, Crash> {
        catch_unwind(AssertUnwindSafe(|| self.try_run(lease, watcher))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<&str>().copied();
            let message = message.or(panic.downcast_ref::<String>().map(String::as_str));
            Err(Crash(format!("the kernel panicked: {}", message.unwrap_or("no message"))))
        })
    }

    /// A kernel that fails is not put back, as its state is in doubt.
    fn try_run(&mut self, lease: &Lease, watcher: &mut Watcher<'_>) -> Result<UnitResult, Crash> {
        let (started, cpu_before) = (Instant::now(), cpu_seconds());
        let kept = self.held.take().filter(|held| held.parameters == lease.parameters);
        let mut held = kept.map_or_else(|| Held::new(&lease.parameters, self.simd), Ok)?;
        let layout = Layout::of(&held.facts);
        let due = layout.samples_in(&lease.span.ticks);
        if lease.span.ticks.is_empty() || due.end - due.start > MOST_SAMPLES {
            return Err(Crash(format!("ticks {:?} are no unit", lease.span.ticks)));
        }
        let run = match &mut held.kernel {
            Kernel::Independent(sampler) => draw(&mut **sampler, lease, watcher),
            Kernel::Chain(chain) => walk(&mut **chain, layout, &held.state, lease, watcher)?,
        };
        let wall_seconds = started.elapsed().as_secs_f64();
        let result = UnitResult {
            lease: lease.id,
            span: Span { ticks: lease.span.ticks.start..run.end, ..lease.span },
            samples: run.samples,
            checkpoint: run.checkpoint,
            wall_seconds,
            cpu_seconds: cpu_seconds() - cpu_before,
            setup_seconds: wall_seconds - run.seconds,
        };
        // The coordinator would refuse it and lease it again, for ever. A crash is counted.
        let impossible = |why| Crash(format!("the kernel's result is impossible: {why}"));
        result.check(&held.facts, &lease.key, layout.most_samples()).map_err(impossible)?;
        held.state.clone_from(&result.checkpoint);
        self.held = Some(held);
        Ok(result)
    }
}

impl Held {
    fn new(parameters: &Parameters, simd: Simd) -> Result<Self, Crash> {
        let prepared = slelab_models::prepare(parameters).map_err(|e| Crash(e.to_string()))?;
        let (facts, kernel) = (prepared.facts, prepared.experiment.kernel(simd));
        Ok(Self { parameters: parameters.clone(), facts, kernel, state: Vec::new() })
    }
}

fn draw(sampler: &mut dyn Sampler, lease: &Lease, watcher: &mut Watcher<'_>) -> Run {
    let (started, mut samples) = (Instant::now(), Vec::new());
    sampler.run(&lease.key, lease.span.ticks.clone(), &mut |sample| {
        samples.push(sample);
        watcher(samples.len() as u64, started.elapsed().as_secs_f64(), samples.last())
    });
    let end = lease.span.ticks.start + samples.len() as u64;
    Run { end, samples, checkpoint: Vec::new(), seconds: started.elapsed().as_secs_f64() }
}

fn walk(
    chain: &mut dyn Chain,
    layout: Layout,
    state: &[u8],
    lease: &Lease,
    watcher: &mut Watcher<'_>,
) -> Result<Run, Crash> {
    let Span { lane, ticks, .. } = &lease.span;
    let mut stream = lease.key.stream((*lane).into());
    if ticks.start == 0 {
        chain.reset();
    } else {
        let crash = |error: slelab_models::BadCheckpoint| Crash(error.to_string());
        let start = Checkpoint::unseal_at(&lease.checkpoint, &lease.key, *lane, ticks.start)
            .map_err(crash)?;
        if state != lease.checkpoint {
            chain.restore(start.state).map_err(crash)?;
        }
        stream.seek(start.position);
    }

    let (mut tick, mut slice, mut samples) = (ticks.start, 1u64, Vec::new());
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
        samples.extend((tick == next_sample).then(|| chain.measure()));
        seconds = started.elapsed().as_secs_f64();
        if watcher(tick - ticks.start, seconds, None).is_break() {
            break;
        }
    }
    let end = Checkpoint { tick, position: stream.position(), state: &chain.save() };
    Ok(Run { end: tick, samples, checkpoint: end.seal(&lease.key, *lane), seconds })
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}
