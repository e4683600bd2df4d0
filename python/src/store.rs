//! Queries of a store, or of its coordinator.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use slelab_ask::Place;
use slelab_ask::across::Other;
use slelab_ask::analysis::Results;
use slelab_ask::client::{Client, job_of, with_client};
use slelab_ask::note::warn;
use slelab_ask::overview::Overview;
use slelab_ask::table::{Column, Samples, Writer};
use slelab_ask::{analysis, recompute, show};
use slelab_models::{Rows, Simd};

use crate::arrays::Flat;
use crate::basis::Basis;
use crate::call::{Length, Stop, call};
use crate::shown::{self, Figure, Shown};

/// A store's directory, and perhaps an access file.
#[derive(FromPyObject)]
pub struct StorePaths(PathBuf, Option<PathBuf>);

impl From<StorePaths> for Place {
    fn from(StorePaths(directory, access): StorePaths) -> Self {
        Self { directory, access }
    }
}

pub fn block_on<T>(task: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(task)
}

pub fn query<T: Send + 'static>(
    py: Python<'_>,
    place: StorePaths,
    task: impl AsyncFnOnce(&Client, Stop) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    call(py, Length::Long, |stop| {
        block_on(with_client(&place.into(), async |client| task(client, stop).await))
    })
}

#[pyfunction]
pub fn status(py: Python<'_>, place: StorePaths, campaign: Option<String>) -> PyResult<Shown> {
    let store = Place::from(place);
    call(py, Length::Long, move |_| {
        let overview = block_on(Overview::fetch(&store, campaign.as_deref()))?;
        Ok(Shown(overview.json().to_string(), overview.text()))
    })
}

/// Those of one job or, with the campaign's comparisons, of all. With them comes their [`Basis`].
#[pyfunction]
pub fn results(
    py: Python<'_>,
    place: StorePaths,
    campaign: String,
    job: Option<String>,
) -> PyResult<(Shown, String)> {
    query(py, place, async move |client, _| {
        let mut campaign = client.campaign(&campaign).await?;
        if let Some(name) = &job {
            campaign.jobs = vec![job_of(&campaign, name)?.clone()];
            let job = &campaign.jobs[0];
            let analysis = &analysis::analyses(client, &campaign).await?[0];
            let document = analysis::job_json(&campaign, job, analysis);
            let shown = Shown(document.to_string(), show::summary::job(job, analysis));
            return Ok((shown, Basis::text(&campaign, &[], &[])));
        }
        let results = Results::fetch(client, &campaign).await?;
        let shown = Shown(
            results.json(&campaign).to_string(),
            show::summary::campaign(&campaign.jobs, &results),
        );
        Ok((shown, Basis::text(&campaign, &results.pairs, &results.fits)))
    })
}

/// The results of each job, as JSON.
#[pyfunction]
pub fn jobs(py: Python<'_>, place: StorePaths, campaign: String) -> PyResult<String> {
    query(py, place, async move |client, _| {
        let campaign = client.campaign(&campaign).await?;
        let analyses = analysis::analyses(client, &campaign).await?;
        for (job, analysis) in campaign.jobs.iter().zip(&analyses) {
            analysis::note_if_unfinished(job);
            analysis.warnings.iter().for_each(|warning| warn(format!("{}: {warning}", job.name)));
        }
        Ok(analysis::jobs_json(&campaign, &analyses).to_string())
    })
}

/// A list of comparisons, also where two jobs are named. The second may be of another campaign, or store.
#[pyfunction]
pub fn compare(
    py: Python<'_>,
    place: StorePaths,
    campaign: String,
    jobs: Option<[String; 2]>,
    columns: Vec<String>,
    other: (Option<String>, Option<PathBuf>),
) -> PyResult<(Shown, String)> {
    query(py, place, async move |client, _| {
        let other = Other::new(&campaign, other.0, other.1.as_deref());
        let mut campaign = client.campaign(&campaign).await?;
        let pairs = match other.zip(jobs.as_ref()) {
            Some((other, jobs)) => vec![other.compare(client, &campaign, jobs, &columns).await?],
            None => analysis::compare(client, &campaign, jobs.clone(), &columns).await?,
        };
        let named = Vec::from_iter(pairs.iter().flat_map(|pair| [&pair.a, &pair.b]));
        campaign.jobs.retain(|job| {
            let is_named =
                |name: &String| *name == job.name || Some(&**name) == analysis::dx_family(job);
            jobs.is_none() || named.iter().copied().any(is_named)
        });
        let shown =
            Shown(analysis::pairs_json(&pairs).to_string(), show::comparison::comparisons(&pairs));
        Ok((shown, Basis::text(&campaign, &pairs, &[])))
    })
}

/// Those of a result, from the samples that it was of.
#[pyfunction]
pub fn figures(
    py: Python<'_>,
    place: StorePaths,
    campaign: String,
    basis: String,
) -> PyResult<Vec<Figure>> {
    query(py, place, async move |client, _| {
        shown::figures(&Basis::parse(&basis)?.gather(client, &campaign).await?)
    })
}

/// A campaign file that gives the same numbers.
#[pyfunction]
pub fn campaign_file(py: Python<'_>, place: StorePaths, campaign: String) -> PyResult<String> {
    query(py, place, async move |client, _| client.file_of(&campaign).await)
}

/// Writes the report, and gives the path of its page.
#[pyfunction]
pub fn report(
    py: Python<'_>,
    place: StorePaths,
    campaign: String,
    out: Option<PathBuf>,
) -> PyResult<PathBuf> {
    let store = Place { directory: place.0.clone(), access: None };
    let out = out.unwrap_or_else(|| slelab_ask::report::default_directory(&store, &campaign));
    query(py, place, async move |client, _| {
        slelab_ask::report::make(client, &campaign, &Simd::best().into(), &out).await
    })
}

/// The columns of an export, as they are filled.
#[derive(Clone, Default)]
struct Columns(Arc<Mutex<Vec<Filled>>>);

type Filled = (Column, Vec<f64>);

impl Columns {
    fn lock(&self) -> MutexGuard<'_, Vec<Filled>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Writer for Columns {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()> {
        for ((_, column), cell) in self.lock().iter_mut().zip(cells) {
            column.push(cell.unwrap_or(f64::NAN));
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// Each column's name, whether it holds whole numbers, and its values.
#[pyfunction]
pub fn samples(
    py: Python<'_>,
    place: StorePaths,
    campaign: String,
    job: String,
) -> PyResult<Vec<(String, bool, Flat<'_>)>> {
    let columns = query(py, place, async move |client, stop| {
        let campaign = client.campaign(&campaign).await?;
        let job = job_of(&campaign, &job)?;
        analysis::note_if_unfinished(job);
        let description = recompute::study(job)?.description;
        let columns = Columns::default();
        let mut samples = Samples::start(&description, |names| {
            *columns.lock() = names.into_iter().map(|name| (name, Vec::new())).collect();
            Ok(Box::new(columns.clone()))
        })?;
        let keep = |_, rows: Rows| {
            ensure!(!stop.load(Ordering::Relaxed), "interrupted");
            rows.iter().try_for_each(|row| samples.push(row))
        };
        client.rows((&campaign.name, &job.name), 0..job.samples, keep).await?;
        Ok(std::mem::take(&mut *columns.lock()))
    })?;
    Ok(columns
        .into_iter()
        .map(|(column, values)| (column.name, column.is_whole, values.into_pyarray(py)))
        .collect())
}
