//! The κ of a stored job: from its rows if it measures that, and else from its curves, drawn again.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use slelab_curves::{Curves, Pool, Table, loewner};
use slelab_models::bulk::{Measured, Ruling};
use slelab_models::loewner::Strip;
use slelab_models::specimen::Output;
use slelab_models::{Curve, Domain, End, Failure, Geometry, Maker, Meter, Parameters, Region};
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_report::own::Finding;
use slelab_stats::specimens::Basis;
use slelab_stats::{Analysis, Findings, analyse_with_warnings};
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
/// So many curves show whether their end is fixed.
const TELLING_ENDS: u64 = 30;
const STORED: &str = "the stored samples";

pub struct StoredJob {
    campaign: CampaignStatus,
    /// Its `samples` are those that are to be used.
    job: JobStatus,
    /// If it measures κ, or loops.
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
            let description = recompute::study(&job)?.description;
            if description.abilities.tells_kappa || description.is_ragged() {
                analysis = Some(document(client.tables().analyse(name_of(&campaign, &job)).await)?);
            }
            Ok(Self { campaign, job, analysis })
        })
        .await
    }

    fn name(&self) -> String {
        format!("{}, {}", self.campaign.name, self.job.name)
    }

    /// The geometry of its loops.
    pub fn loops(self) -> Result<Answer> {
        let name = self.name();
        let Some(Analysis { findings: Findings::Loops(summary), warnings, .. }) = self.analysis
        else {
            return Err(wrong(format!(
                "job {:?} does not have measure = \"loops\"",
                self.job.name
            )));
        };
        Ok(Answer::of(
            name,
            Found::new(STORED.to_owned(), Finding::Loops(Box::new(summary), warnings)),
        ))
    }

    /// `is_end_free` is for a program's strip. It fails soon after `stop` is set.
    pub fn find(
        self,
        machine: Machine,
        is_bulk: bool,
        is_end_free: Option<bool>,
        threads: usize,
        stop: Arc<AtomicBool>,
    ) -> Result<Answer> {
        let name = self.name();
        let geometry = recompute::study(&self.job)?.description.geometry;
        let is_open = geometry.maker == Maker::Program && geometry.domain == Domain::Strip;
        if is_end_free.is_some() && (!is_open || self.analysis.is_some()) {
            return Err(wrong(
                "--end is for a program's curves across a strip, in a job that has no `end` of its own",
            ));
        }
        if let Some(mut analysis) =
            self.analysis.filter(|analysis| analysis.findings.kappa().is_some())
        {
            if summary_of(&mut analysis).bulk.is_some() {
                return Ok(Answer::of(name, Found::of_kappa(STORED.to_owned(), "bulk", analysis)));
            } else if !is_bulk {
                summary_of(&mut analysis).leave_unchecked("the job stores no sums of the bulk, which --bulk gives by drawing its curves again");
                return Ok(Answer::of(
                    name,
                    Found::of_kappa(STORED.to_owned(), "boundary", analysis),
                ));
            }
        }
        let mut subject = Subject::of_job(&self.campaign, &self.job, machine)?;
        subject.check_has(Output::Curves)?;
        subject.stop = stop;
        let is_bulk = is_bulk || geometry.region() == Region::Plane || geometry.is_forced();
        let is_end_free = match is_end_free {
            None if is_open && !is_bulk => Some(do_ends_scatter(&subject, self.job.samples)?),
            given => given,
        };
        let boundary = (!is_bulk).then(|| from_boundary(&subject, is_end_free)).transpose()?;
        let (table, in_bulk) = measure(&subject, self.job.samples, boundary, threads)?;
        let (mut bulk, _) = in_bulk.analyse();
        let end = is_end_free.map_or("", |is_free| {
            if is_free { ", in a strip with a free end" } else { ", in a strip with a fixed end" }
        });
        let curves = format!("the curves behind its samples{end}");
        let own_warnings = subject.recipe.study.description.warnings.iter().cloned();
        let Some(table) = table else {
            bulk.warnings.splice(..0, own_warnings);
            return Ok(Answer::of(name, Found::of_kappa(curves, "bulk", bulk)));
        };
        // The job says which of its samples are correlated.
        let mut analysis = with_bulk(analyse_with_warnings(&table)?, &bulk, Basis::Specimens);
        analysis.warnings.splice(..0, own_warnings);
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

/// Whether curves that cross a strip were free to end anywhere, as those of a file are told to be.
fn do_ends_scatter(subject: &Subject, samples: u64) -> Result<bool> {
    let mut curves = Curves::in_memory();
    subject.curves(0..samples.min(TELLING_ENDS), |curve| {
        curve.points.iter().try_for_each(|&point| curves.push(point).map(drop))?;
        Ok(curves.end_curve()?)
    })?;
    let mut domain = loewner::Domain::default();
    domain.height = Some(1.0);
    Ok(matches!(domain.setting(&curves)?.strip, Some(Strip::FreeEnd(_))))
}

/// What a thread is given.
enum Task {
    Draw(Range<u64>),
    Measure(Curve),
}

/// What measures the job's curves from their boundary, and an empty table for that.
fn from_boundary(subject: &Subject, is_end_free: Option<bool>) -> Result<(Meter, Table)> {
    let own = &subject.recipe.study.description;
    let mut keys = Parameters::from([("measure".to_owned(), "kappa".into())]);
    keys.extend(
        is_end_free
            .map(|is_free| ("end".to_owned(), if is_free { "free" } else { "fixed" }.into())),
    );
    let meter = Meter::of(&keys, &scaled(own.geometry)?)?;
    let mut description = meter.description();
    description.schedule = own.schedule;
    Ok((meter, Table::new(description)))
}

/// The rows from the boundary, unless only the bulk is wanted, and the sums of the bulk.
fn measure(
    subject: &Subject,
    samples: u64,
    boundary: Option<(Meter, Table)>,
    threads: usize,
) -> Result<(Option<Table>, InBulk)> {
    let (meter, mut table) = boundary.unzip();
    let mut in_bulk = InBulk::new(Ruling::new(1.0, 1.0, None));
    subject.curves(0..samples.min(1), |first| {
        in_bulk.ruling = Ruling::like(&first.points);
        Ok(())
    })?;

    let schedule = subject.recipe.study.description.schedule;
    in_bulk.turns = schedule.map(|schedule| [samples, schedule.chains.into()]);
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
    if schedule.is_some() {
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
