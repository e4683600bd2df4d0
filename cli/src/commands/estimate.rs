//! `slelab run --estimate`.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use anyhow::Result;
use bytesize::ByteSize;
use serde::Serialize;
use serde_json::json;
use slelab_models::{Chain, Kernel, Key, Sample, Sampler, Simd};
use slelab_shared::campaign::{Campaign, Job};
use slelab_shared::job_key;
use slelab_shared::unit::Layout;

use crate::args::Simulating;
use crate::output::{note, print, print_json};
use crate::show::{duration, table};

/// How long each job is tried for.
const TRIAL: Duration = Duration::from_secs(1);

#[derive(Serialize)]
struct Estimate {
    job: String,
    samples: u64,
    core_hours: f64,
    /// Of the work that cannot be shared: one chain.
    serial_hours: f64,
    memory_bytes: u64,
    disk_bytes: u64,
}

/// What a short run showed.
struct Trial {
    per_tick: f64,
    per_measurement: f64,
    samples: Vec<Sample>,
    checkpoint_bytes: usize,
}

pub fn run(campaign: &Campaign, simulating: &Simulating, json: bool) -> Result<()> {
    note(format!("timing {} jobs, for about a second each", campaign.jobs.len()));
    let seed = campaign.seed.unwrap_or(0);
    let jobs: Vec<_> =
        campaign.jobs.iter().map(|job| estimate(job, seed, simulating.simd)).collect();
    let core_hours: f64 = jobs.iter().map(|job| job.core_hours).sum();
    let serial_hours = jobs.iter().map(|job| job.serial_hours).fold(0.0, f64::max);
    let memory = jobs.iter().map(|job| job.memory_bytes).max().unwrap_or(0);
    let disk = jobs.iter().fold(0u64, |sum, job| sum.saturating_add(job.disk_bytes));
    if json {
        return print_json(
            &json!({ "jobs": jobs, "core_hours": core_hours, "memory_bytes": memory, "disk_bytes": disk }),
        );
    }
    let line = |name: &str, samples: String, hours: f64, memory: u64, disk: u64| {
        vec![
            name.to_owned(),
            samples,
            format!("{hours:.3}"),
            ByteSize(memory).to_string(),
            ByteSize(disk).to_string(),
        ]
    };
    let lines = jobs.iter().map(|job| {
        line(&job.job, job.samples.to_string(), job.core_hours, job.memory_bytes, job.disk_bytes)
    });
    let lines = lines.chain([line("total", String::new(), core_hours, memory, disk)]);
    let threads = simulating.threads();
    let mut text = table(&["job", ">samples", ">core-hours", ">memory a thread", ">disk"], lines);
    text += &format!(
        "\nOn {threads} threads: about {}.",
        duration(3600.0 * serial_hours.max(core_hours / f64::from(threads)))
    );
    if serial_hours > 0.0 {
        text += &format!(
            " On any number: at least {}, for the longest chain.",
            duration(3600.0 * serial_hours)
        );
        text += "\nChains are timed near their start, where their cost may be several times more or less than later.";
    }
    if campaign.jobs.iter().any(|job| job.precision.is_some()) {
        text += "\nJobs with a `precision` are counted at their cap.";
    }
    print(text)
}

fn estimate(job: &Job, seed: u64, simd: Simd) -> Estimate {
    let (key, layout) = (job_key(seed, &job.name), Layout::of(&job.prepared.facts));
    let trial = match job.prepared.experiment.kernel(simd) {
        Kernel::Independent(mut sampler) => try_sampler(&mut *sampler, &key, job.samples),
        Kernel::Chain(mut chain) => try_chain(&mut *chain, &key, layout.lane_end(0, job.samples)),
    };
    let hours = |lane| {
        let (ticks, samples) =
            (layout.lane_end(lane, job.samples), layout.lane_samples(lane, job.samples));
        (ticks as f64 * trial.per_tick + samples as f64 * trial.per_measurement) / 3600.0
    };
    let checkpoints = trial.checkpoint_bytes as u64 * u64::from(layout.lanes());
    Estimate {
        job: job.name.clone(),
        samples: job.samples,
        core_hours: (0..layout.lanes()).map(hours).sum(),
        serial_hours: if layout.is_chained() { hours(0) } else { 0.0 },
        memory_bytes: job.prepared.facts.memory,
        disk_bytes: slelab_coordinator::disk_needed(&trial.samples, job.samples, checkpoints),
    }
}

/// Runs batches that double, as a sampler may work on several curves at once. The first tick also
/// pays for tables, so it counts only if there is no time for more.
fn time_per_tick(most: u64, mut run: impl FnMut(Range<u64>)) -> f64 {
    let started = Instant::now();
    run(0..1);
    let (first, mut done) = (started.elapsed(), 1);
    while done < most && started.elapsed() < TRIAL / 2 {
        let end = most.min(2 * done);
        run(done..end);
        done = end;
    }
    if done == 1 {
        first.as_secs_f64()
    } else {
        (started.elapsed() - first).as_secs_f64() / (done - 1) as f64
    }
}

fn try_sampler(sampler: &mut dyn Sampler, key: &Key, most: u64) -> Trial {
    let mut samples = Vec::new();
    let per_tick = time_per_tick(most, |ticks| {
        sampler.run(key, ticks, &mut |sample| {
            samples.push(sample);
            ControlFlow::Continue(())
        });
    });
    Trial { per_tick, per_measurement: 0.0, samples, checkpoint_bytes: 0 }
}

fn try_chain(chain: &mut dyn Chain, key: &Key, most: u64) -> Trial {
    let mut stream = key.stream(0);
    chain.reset();
    let per_tick = time_per_tick(most, |ticks| chain.advance(ticks.end - ticks.start, &mut stream));
    let before = Instant::now();
    let samples = vec![chain.measure()];
    Trial {
        per_tick,
        per_measurement: before.elapsed().as_secs_f64(),
        samples,
        checkpoint_bytes: chain.save().len(),
    }
}
