//! The κ of a stored job: from its rows if it measures that, and else from its curves, drawn again.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use slelab_curves::{Pool, Table};
use slelab_models::bulk::{Measured, Ruling};
use slelab_models::{Curve, Domain, End, Failure, Geometry, Meter, Parameters};
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_stats::specimens::Basis;
use slelab_stats::{Analysis, analyse_with_warnings};
use slelab_worker::Machine;

use super::{InBulk, summary_of, with_bulk};
use crate::Place;
use crate::analysis::name_of;
use crate::answer::{Answer, Found};
use crate::client::{document, job_of, with_client};
use crate::failure::wrong;
use crate::recompute;
use crate::subject::Subject;

/// Within this share of N^(1/d), a walk of N steps is like an endless one.
const SAFE_RHO: f64 = 0.3;
/// The independent curves that one thread draws at a time.
const AT_ONCE: u64 = 16;

pub struct StoredJob {
    campaign: CampaignStatus,
    /// Its `samples` are those that are to be used.
    job: JobStatus,
    /// If it measures κ.
    analysis: Option<Analysis>,
}

impl StoredJob {
    /// A campaign's job, with at most `count` of its samples.
    pub async fn fetch(
        store: &Place,
        [campaign, job]: [&str; 2],
        count: Option<u64>,
    ) -> Result<Self> {
        with_client(store, async |client| {
            let campaign = client.campaign(campaign).await?;
            let mut job = job_of(&campaign, job)?.clone();
            job.samples = job.samples.min(count.unwrap_or(u64::MAX));
            let mut analysis = None;
            if recompute::study(&job)?.description.abilities.tells_kappa {
                analysis = Some(document(client.tables().analyse(name_of(&campaign, &job)).await)?);
            }
            Ok(Self { campaign, job, analysis })
        })
        .await
    }

    /// It fails soon after `stop` is set.
    pub fn find(
        self,
        machine: Machine,
        is_bulk: bool,
        threads: usize,
        stop: Arc<AtomicBool>,
    ) -> Result<Answer> {
        let name = format!("{}, {}", self.campaign.name, self.job.name);
        if let Some(mut analysis) = self.analysis.filter(|_| !is_bulk) {
            summary_of(&mut analysis).leave_unchecked("the job stores no sums of the bulk, which --bulk gives by drawing its curves again");
            return Ok(Answer::of(
                name,
                Found::of_kappa("the stored samples".to_owned(), "boundary", analysis),
            ));
        }
        let mut subject = Subject::of_job(&self.campaign, &self.job, machine)?;
        subject.stop = stop;
        let (table, in_bulk) = measure(&subject, self.job.samples, is_bulk, threads)?;
        let (bulk, _) = in_bulk.analyse();
        let curves = "the curves behind its samples".to_owned();
        let Some(table) = table else {
            return Ok(Answer::of(name, Found::of_kappa(curves, "bulk", bulk)));
        };
        // The job says which of its samples are correlated.
        let analysis = with_bulk(analyse_with_warnings(&table)?, &bulk, Basis::Specimens);
        Ok(Answer::of(
            name,
            Found { bulk: Some(bulk), ..Found::of_kappa(curves, "boundary", analysis) },
        ))
    }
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

/// What measures the job's curves from their boundary, and an empty table for that.
fn from_boundary(subject: &Subject) -> Result<(Meter, Table)> {
    let own = &subject.recipe.study.description;
    let keys = Parameters::from([("measure".to_owned(), "kappa".into())]);
    let meter = Meter::of(&keys, &scaled(own.geometry)?)?;
    let mut description = meter.description();
    description.schedule = own.schedule;
    Ok((meter, Table::new(description)))
}

/// The rows from the boundary, unless only the bulk is wanted, and the sums of the bulk.
fn measure(
    subject: &Subject,
    samples: u64,
    is_bulk: bool,
    threads: usize,
) -> Result<(Option<Table>, InBulk)> {
    let (meter, mut table) = (!is_bulk).then(|| from_boundary(subject)).transpose()?.unzip();
    let mut in_bulk = InBulk::new(Ruling::new(1.0, 1.0, None));
    subject.curves(0..samples.min(1), |first| {
        in_bulk.ruling = Ruling::like(&first.points);
        Ok(())
    })?;

    let ruling = in_bulk.ruling;
    let both = |curve: Curve| -> Result<(Vec<f64>, Measured), Failure> {
        let row = meter.as_ref().map(|meter| meter.row(&mut &curve.points[..])).transpose()?;
        Ok((row.unwrap_or_default(), ruling.measure(&curve.points, false)))
    };
    let work = |task| -> Result<Vec<_>> {
        let mut all = Vec::new();
        match task {
            Task::Measure(curve) => all.push(both(curve)?),
            Task::Draw(samples) => subject.curves(samples, |curve| {
                all.push(both(curve)?);
                Ok(())
            })?,
        }
        Ok(all)
    };
    let mut keep = |all: Result<Vec<(Vec<f64>, Measured)>>| -> Result<()> {
        for (row, measured) in all? {
            table.iter_mut().try_for_each(|table| table.push(&row))?;
            in_bulk.add(&measured);
        }
        Ok(())
    };
    let mut pool = Pool::new(threads, &work, &mut keep);
    if subject.recipe.study.description.schedule.is_some() {
        subject.announce(&(0..samples));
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
    Ok((table, in_bulk))
}
