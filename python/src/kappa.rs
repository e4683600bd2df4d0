//! Whether curves are SLE, and the geometry of loops.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use pyo3::prelude::*;
use slelab_ask::answer::Answer;
use slelab_ask::fields::{Fields, Plan, SavedLines, Task};
use slelab_ask::files::keep_safe;
use slelab_ask::numbers;
use slelab_ask::verdict::{self, StoredJob};
use slelab_curves::field::Notes;

use crate::arrays;
use crate::call::{Length, call, optional, raise};
use crate::drawing::{Programs, machine};
use crate::fields::{FieldKeywords, Source};
use crate::measuring::DomainOptions;
use crate::shown::{Figure, Shown, named};
use crate::store::{StorePaths, block_on};

/// The findings, their figures, and the PNG of a field.
type Given = (Shown, Vec<Figure>, Option<Cow<'static, [u8]>>);

fn give(answer: Answer) -> Result<Given> {
    let shown = Shown(answer.json().to_string(), answer.text());
    let page = answer.page();
    Ok((shown, named(page.figures()?), page.picture.map(Cow::Owned)))
}

#[pyfunction]
pub fn kappa(
    curves: &Bound<'_, PyAny>,
    domain: DomainOptions,
    radius: Option<f64>,
    is_bulk: bool,
    save_lines: Option<PathBuf>,
    threads: Option<usize>,
) -> PyResult<Given> {
    let mut domain = domain.read()?;
    domain.radius = optional("radius", radius, numbers::LENGTH)?;
    let py = curves.py();
    let mut curves = arrays::curves(curves)?;
    call(py, Length::Long, move |stop| {
        curves.stop_on(stop);
        let threads = Length::Long.threads(threads, curves.shape().curves);
        let saved = SavedLines::open(save_lines.as_deref(), false)?;
        give(Answer::of(
            "curves".to_owned(),
            verdict::of_curves(&curves, &domain, is_bulk, saved, threads)?,
        ))
    })
}

#[pyfunction]
pub fn loops(
    curves: &Bound<'_, PyAny>,
    save_lines: Option<PathBuf>,
    threads: Option<usize>,
) -> PyResult<Given> {
    let py = curves.py();
    let mut curves = arrays::curves(curves)?;
    call(py, Length::Long, move |stop| {
        curves.stop_on(stop);
        let threads = Length::Long.threads(threads, curves.shape().curves);
        let saved = SavedLines::open(save_lines.as_deref(), false)?;
        give(Answer::of(
            "curves".to_owned(),
            slelab_ask::loops::of_curves(&curves, saved, threads)?,
        ))
    })
}

/// `task` is "bulk", "forced" or "loops".
#[pyfunction]
pub fn of_fields(
    fields: &Bound<'_, PyAny>,
    task: &str,
    keywords: FieldKeywords,
    radius: Option<f64>,
    tiles: Option<usize>,
    save_lines: Option<PathBuf>,
    threads: Option<usize>,
) -> PyResult<Given> {
    let task = match task {
        "forced" => Task::Forced,
        "loops" => Task::Loops,
        _ => Task::Bulk,
    };
    let plan = Plan {
        options: keywords.read()?,
        task,
        radius: optional("radius", radius, numbers::LENGTH)?,
        tiles,
        is_drawn: true,
        threads: Length::Long.threads(threads, u64::MAX),
    };
    let py = fields.py();
    let mut all = Fields::new(plan, SavedLines::open(save_lines.as_deref(), true).map_err(raise)?);
    let mut notes: Option<Notes> = None;
    for item in fields.try_iter()? {
        let source = Source::of(&item?)?;
        if let Source::File(path) = &source {
            keep_safe(std::slice::from_ref(path), save_lines.as_deref()).map_err(raise)?;
        }
        let choice = keywords.choice();
        let read;
        (all, read) = call(py, Length::Long, move |stop| {
            let read = source.each(&choice, |field| {
                ensure!(!stop.load(Ordering::Relaxed), "interrupted");
                all.add(field)
            })?;
            Ok((all, read))
        })?;
        read.into_iter().for_each(|read| notes.get_or_insert_default().append(read));
    }
    let finish =
        if task == Task::Loops { slelab_ask::loops::of_fields } else { verdict::of_fields };
    call(py, Length::Long, move |_| {
        let answer = finish("fields".to_owned(), all)?;
        give(match notes {
            Some(notes) => answer.read_as(notes.read, notes.warnings),
            None => answer,
        })
    })
}

#[pyfunction]
pub fn kappa_of_job(
    py: Python<'_>,
    job: (StorePaths, String, String),
    count: Option<u64>,
    is_bulk: bool,
    programs: Programs,
    threads: Option<usize>,
) -> PyResult<Given> {
    let (place, campaign, job) = job;
    call(py, Length::Long, move |stop| {
        let job = block_on(StoredJob::fetch(&place.into(), [&campaign, &job], count))?;
        give(job.find(
            machine(&programs)?,
            is_bulk,
            None,
            Length::Long.threads(threads, u64::MAX),
            stop,
        )?)
    })
}

#[pyfunction]
pub fn loops_of_job(py: Python<'_>, job: (StorePaths, String, String)) -> PyResult<Given> {
    let (place, campaign, job) = job;
    call(py, Length::Long, move |_| {
        give(block_on(StoredJob::fetch(&place.into(), [&campaign, &job], None))?.loops()?)
    })
}
