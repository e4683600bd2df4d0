//! `slelab run --estimate`.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bytesize::ByteSize;
use serde::Serialize;
use serde_json::json;
use slelab_ask::note::note;
use slelab_ask::output::{print, print_json};
use slelab_ask::show::{duration, table};
use slelab_models::{Failure, Key, RowChain, RowSampler, Rows, Runner};
use slelab_shared::campaign::{CampaignSpec, JobSpec};
use slelab_shared::job_key;
use slelab_shared::unit::{Layout, Lease, Span, most_samples};
use slelab_worker::{Machine, RowExecutor};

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
    rows: Rows,
    checkpoint_bytes: usize,
}

pub fn run(campaign: &CampaignSpec, machine: &Machine, threads: u32, json: bool) -> Result<()> {
    note(format!("timing {} jobs, for about a second each", campaign.jobs.len()));
    let seed = campaign.seed.unwrap_or(0);
    let estimate =
        |job: &JobSpec| estimate(job, seed, machine).with_context(|| format!("job {:?}", job.name));
    let jobs = campaign.jobs.iter().map(estimate).collect::<Result<Vec<_>>>()?;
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

fn estimate(job: &JobSpec, seed: u64, machine: &Machine) -> Result<Estimate, Failure> {
    let description = &job.study.description;
    let key = job_key(seed, &job.name);
    let layout = Layout::new(description.schedule);
    let rows = Rows::new(description.width());
    let most = layout.lane_end(0, job.samples);
    let trial = if layout.is_chained() && job.study.programs().next().is_some() {
        try_units(job, key, machine, most)?
    } else {
        match job.study.runner(machine)? {
            Runner::Independent(mut sampler) => try_sampler(&mut sampler, rows, &key, most)?,
            Runner::Chain(mut chain) => try_chain(&mut chain, rows, &key, most)?,
        }
    };
    let hours = |lane| {
        let ticks = layout.lane_end(lane, job.samples);
        let samples = layout.lane_samples(lane, job.samples);
        (ticks as f64 * trial.per_tick + samples as f64 * trial.per_measurement) / 3600.0
    };
    let checkpoints = trial.checkpoint_bytes as u64 * u64::from(layout.lanes());
    Ok(Estimate {
        job: job.name.clone(),
        samples: job.samples,
        core_hours: (0..layout.lanes()).map(hours).sum(),
        serial_hours: if layout.is_chained() { hours(0) } else { 0.0 },
        memory_bytes: description.memory,
        disk_bytes: slelab_coordinator::room_needed(&trial.rows, job.samples, checkpoints),
    })
}

/// Runs batches that double, as a sampler may work on several curves at once. `run` gives the
/// seconds of a batch that are not for its ticks. The first tick also pays for tables, so it counts
/// only if there is no time for more.
fn time_per_tick(
    most: u64,
    mut run: impl FnMut(Range<u64>) -> Result<f64, Failure>,
) -> Result<f64, Failure> {
    let mut timed = |ticks| {
        let started = Instant::now();
        run(ticks).map(|startup| (started.elapsed().as_secs_f64() - startup).max(0.0))
    };
    let started = Instant::now();
    let first = timed(0..1)?;
    let mut rest = 0.0;
    let mut done = 1;
    while done < most && started.elapsed() < TRIAL / 2 {
        let end = most.min(2 * done);
        rest += timed(done..end)?;
        done = end;
    }
    Ok(if done == 1 { first } else { rest / (done - 1) as f64 })
}

fn try_sampler(
    sampler: &mut RowSampler,
    mut rows: Rows,
    key: &Key,
    most: u64,
) -> Result<Trial, Failure> {
    let per_tick = time_per_tick(most, |ticks| {
        sampler.run(key, ticks, &mut |row| {
            row.into_iter().for_each(|row| rows.push_ragged(row));
            ControlFlow::Continue(())
        })?;
        Ok(sampler.startup_seconds())
    })?;
    Ok(Trial { per_tick, per_measurement: 0.0, rows, checkpoint_bytes: 0 })
}

/// A chain that has a program is tried as a worker would run it, from its first sample on.
fn try_units(job: &JobSpec, key: Key, machine: &Machine, most: u64) -> Result<Trial, Failure> {
    let description = &job.study.description;
    let every = Layout::new(description.schedule).every();
    let mut parameters = job.study.parameters.clone();
    parameters.insert("burn_in".to_owned(), 0.0.into());
    let span = Span { job: 0, lane: 0, ticks: 0..0 };
    let mut lease = Lease {
        id: 0,
        span,
        key,
        parameters,
        checkpoint: Vec::new(),
        limit_seconds: f64::INFINITY,
        expected_seconds: 0.0,
    };
    let mut executor = RowExecutor::new(machine.clone());
    let mut rows = Rows::new(description.width());
    let per_sample = time_per_tick((most / every).min(2 * most_samples(description)), |samples| {
        lease.span.ticks = samples.start * every..samples.end * every;
        let result = executor.run(&lease, &mut |_, _, _| ControlFlow::Continue(()))?;
        result.rows.iter().for_each(|row| rows.push_ragged(row));
        lease.checkpoint = result.checkpoint;
        Ok(result.setup_seconds)
    })?;
    Ok(Trial {
        per_tick: per_sample / every as f64,
        per_measurement: 0.0,
        rows,
        checkpoint_bytes: lease.checkpoint.len(),
    })
}

fn try_chain(chain: &mut RowChain, mut rows: Rows, key: &Key, most: u64) -> Result<Trial, Failure> {
    let mut stream = key.stream(0);
    chain.reset();
    let per_tick = time_per_tick(most, |ticks| {
        chain.advance(ticks.end - ticks.start, &mut stream);
        Ok(0.0)
    })?;
    let before = Instant::now();
    rows.push_ragged(&chain.row()?);
    let per_measurement = before.elapsed().as_secs_f64();
    Ok(Trial { per_tick, per_measurement, rows, checkpoint_bytes: chain.save().len() })
}
