//! The interface of release 0.1.0 gives the files of the general one.
#![allow(deprecated)]

use slelab_models::released::{facts_of, sample_of};
use slelab_report::tables::{self, Format};
use slelab_report::{Campaign, CampaignResults, Job, JobResults, PairResults, Row, draw, render};
use slelab_stats::{InMemory, compare, distributions, gaps, summarise};

use crate::fixture::*;

#[test]
fn a_report_and_its_tables() {
    let [(a, a_rows), (b, b_rows)] =
        ["percolation", "lerw"].map(|model| run(model, midpoints(model, 30.0), 200));
    let [a_samples, b_samples] = [&a_rows, &b_rows].map(|(description, rows)| {
        let facts = facts_of(description).unwrap();
        InMemory {
            chains: vec![rows.iter().map(|row| sample_of(&facts.measure, row)).collect()],
            facts,
        }
    });
    let job = |job: &JobResults, samples: &InMemory| Job {
        name: job.name.clone(),
        parameters: job.parameters.clone(),
        kernel_version: job.kernel_version,
        wanted: job.wanted,
        finished: job.finished,
        cpu_seconds: job.cpu_seconds,
        sweep: None,
        summary: summarise(samples).unwrap(),
        distributions: distributions(samples).unwrap(),
    };
    let comparison = compare(&a_samples, &b_samples).unwrap();
    let rows = vec![Row { a: a.name.clone(), b: b.name.clone(), comparison, extrapolated: false }];
    let old = Campaign {
        jobs: vec![job(&a, &a_samples), job(&b, &b_samples)],
        rows,
        ..Campaign::default()
    };

    let mut new = CampaignResults::default();
    new.pairs.push(PairResults::new(
        a.name.clone(),
        b.name.clone(),
        gaps(&a_rows, &b_rows, &[]).unwrap(),
    ));
    new.jobs = vec![a, b];
    // A summary has only the main observables.
    new.jobs.iter_mut().for_each(|job| job.analysis.observables.retain(|each| each.is_main));
    assert!(render(&old) == slelab_report::files(&new));
    assert_eq!(tables::comparisons(&old.rows, Format::Csv), tables::gaps(&new.pairs, Format::Csv));
    assert_eq!(
        tables::summaries(&[("a", &old.jobs[0].summary)], Format::Latex),
        tables::analyses(&[("a", &new.jobs[0].analysis)], Format::Latex)
    );
}

#[test]
fn a_picture() {
    let (mut sampler, description) = sampler(&midpoints("lerw", 30.0));
    let curve = sampler.curve(&slelab_models::Key::from_seed(1), 0).unwrap();
    let colour = draw::Colour::Fvar;
    let format = draw::Format::Svg;
    let old = draw::curve(&curve, &facts_of(&description).unwrap(), "a", colour, 3, format);
    assert_eq!(old, draw::picture(&curve, &description.geometry, "a", colour, 3, format));
}

#[test]
fn the_files_of_a_kappa() {
    let (job, _) = run("a", parameters("lerw", "kappa", &[("radius", 80.0.into())]), 60);
    let picture = draw::FieldPicture::new(&[0.0, 1.0, 1.0, 0.0], 2, 0.5).unwrap().png().unwrap();
    let files =
        slelab_report::kappa_files("walks", "60 walks", job.analysis, Some(picture.clone()));
    let files = files.unwrap();
    assert!(files.iter().any(|(_, bytes)| *bytes == picture));
    let page = files.iter().find(|(name, _)| name == "index.html").unwrap();
    assert!(String::from_utf8_lossy(&page.1).contains("60 walks"));
}
