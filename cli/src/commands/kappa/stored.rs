//! The κ of a stored job: from its rows if it measures that, and else from its curves, drawn again.

use std::ops::Range;

use anyhow::{Context, Result};
use slelab_curves::{Pool, Table};
use slelab_models::{Curve, Domain, End, Failure, Geometry, Meter, Parameters};
use slelab_stats::analyse;

use super::{Args, Found};
use crate::args::StoreArgs;
use crate::client::{document, job_of, with_client};
use crate::failure::wrong;
use crate::subject::Subject;
use crate::{analysis, recompute};

/// Within this share of N^(1/d), a walk of N steps is like an endless one.
const SAFE_RHO: f64 = 0.3;
/// The independent curves that one thread draws at a time.
const AT_ONCE: u64 = 16;

pub async fn find([campaign, job]: [&str; 2], args: &Args, store: &StoreArgs) -> Result<Found> {
    let name = format!("{campaign}, {job}");
    let (campaign, stored) = with_client(store, async |client| {
        let campaign = client.campaign(campaign).await?;
        let job = job_of(&campaign, job)?;
        let mut wanted = analysis::name_of(&campaign, job);
        wanted.samples = wanted.samples.min(args.count.or(wanted.samples));
        let is_stored = recompute::study(job)?.description.measure == "kappa";
        let stored =
            if is_stored { Some(document(client.tables().analyse(wanted).await)?) } else { None };
        Ok((campaign, stored))
    })
    .await
    .with_context(|| format!("there is no file {campaign:?}, so it was taken for a campaign"))?;
    if args.domain.is_given() || args.radius.is_some() {
        return Err(wrong(
            "a stored job has a domain of its own: --radius, --boundary and the strip's flags are for files",
        ));
    }
    if let Some(analysis) = stored {
        return Ok(Found::new(name, "the stored samples".to_owned(), analysis));
    }
    let job = job_of(&campaign, job)?;
    let subject = Subject::of_job(&campaign, job, args.machine.machine()?)?;
    let table =
        measure(&subject, job.samples.min(args.count.unwrap_or(u64::MAX)), args.domain.threads())?;
    Ok(Found::new(name, "the curves behind its samples".to_owned(), analyse(&table)?))
}

/// That of a job's curves as they are given out, in the units of its results.
fn scaled(mut geometry: Geometry) -> Result<Geometry> {
    let radius = match (geometry.end, geometry.domain) {
        (End::Steps(_), Domain::Strip) => {
            return Err(wrong(
                "the job's curves stop short of the strip's far side: take a midpoint job, or a kappa job",
            ));
        }
        (End::Steps(_), Domain::HalfPlane) => SAFE_RHO,
        _ => 1.0,
    };
    (geometry.step, geometry.unit, geometry.end) = (geometry.resolution(), radius, End::Last);
    Ok(geometry)
}

/// What a thread is given.
enum Task {
    Draw(Range<u64>),
    Measure(Curve),
}

fn measure(subject: &Subject, samples: u64, threads: usize) -> Result<Table> {
    let own = &subject.recipe.study.description;
    let keys = Parameters::from([("measure".to_owned(), "kappa".into())]);
    let meter = Meter::of(&keys, &scaled(own.geometry)?)?;
    let mut description = meter.description();
    description.schedule = own.schedule;
    let mut table = Table::new(description);

    let row = |curve: Curve| -> Result<Vec<f64>, Failure> { meter.row(&mut &curve.points[..]) };
    let work = |task| -> Result<Vec<f64>> {
        let mut rows = Vec::new();
        match task {
            Task::Measure(curve) => rows = row(curve)?,
            Task::Draw(samples) => subject.curves(samples, |curve| {
                rows.extend(row(curve)?);
                Ok(())
            })?,
        }
        Ok(rows)
    };
    let mut keep = |rows: Result<Vec<f64>>| -> Result<()> { Ok(table.push(&rows?)?) };
    let mut pool = Pool::new(threads, &work, &mut keep);
    if own.schedule.is_some() {
        subject.curves(0..samples, |curve| {
            let points = curve.points.len();
            pool.push(Task::Measure(curve), points)
        })?;
    } else {
        for first in (0..samples).step_by(AT_ONCE as usize) {
            pool.push(Task::Draw(first..samples.min(first + AT_ONCE)), 1 << 13)?;
        }
    }
    pool.finish()?;
    Ok(table)
}
