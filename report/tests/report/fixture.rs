//! A small campaign with one of everything.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::LazyLock;

use slelab_models::{Description, Key, Parameters, RowSampler, Rows, Runner, Simd, Study, Value};
use slelab_report::{CampaignResults, JobResults, PairResults, Sweep};
use slelab_stats::{RowSource, analyse_with_warnings, cdfs, gaps, gaps_to_limit};

pub fn parameters(model: &str, measure: &str, rest: &[(&str, Value)]) -> Parameters {
    let start = [("model", model.into()), ("measure", measure.into())];
    start.iter().chain(rest).map(|(key, value)| (key.to_string(), value.clone())).collect()
}

pub fn sampler(parameters: &Parameters) -> (RowSampler, Description) {
    let study = Study::new(parameters).unwrap();
    let Runner::Independent(sampler) = study.runner(&Simd::best()).unwrap() else { panic!() };
    (sampler, study.description)
}

pub fn run(name: &str, parameters: Parameters, count: u64) -> (JobResults, (Description, Rows)) {
    let (mut sampler, description) = sampler(&parameters);
    let mut rows = Rows::new(description.width());
    let mut keep = |row: Option<&[f64]>| {
        rows.push(row.unwrap());
        ControlFlow::Continue(())
    };
    sampler.run(&Key::from_seed(name.bytes().map(u64::from).sum()), 0..count, &mut keep).unwrap();
    let source = (description, rows);
    let mut job = JobResults::new(
        name.into(),
        analyse_with_warnings(&source).unwrap(),
        cdfs(&source).unwrap(),
    );
    job.parameters = parameters;
    job.kernel_version = 1;
    job.wanted = 4000;
    job.finished = count == 4000;
    job.cpu_seconds = 30.0;
    (job, source)
}

pub fn midpoints(model: &str, radius: f64) -> Parameters {
    parameters(model, "midpoint", &[("radius", radius.into())])
}

pub fn fvar(model: &str, steps: f64) -> Parameters {
    let dt = Value::List(vec![0.08, 0.04, 0.02, 0.01, 0.005]);
    parameters(model, "fvar", &[("steps", steps.into()), ("dt", dt)])
}

/// Percolation on coarser and coarser lattices stands in for a sweep of dx.
pub static CAMPAIGN: LazyLock<CampaignResults> = LazyLock::new(|| {
    let mut campaign = CampaignResults::default();
    campaign.name = "demo".into();
    campaign.seed = u64::MAX;
    campaign.version = "1.2.3".into();
    let (fine, fine_source) = run("perc", midpoints("percolation", 100.0), 4000);
    campaign.jobs.extend([fine, run("lerw", midpoints("lerw", 20.0), 4000).0]);
    let mut sweep = Vec::new();
    for dx in [0.1, 0.05, 0.025] {
        let (mut job, source) =
            run(&format!("coarse@dx={dx}"), midpoints("percolation", 1.0 / dx), 4000);
        let found = gaps(&fine_source, &source, &[]).unwrap();
        campaign.pairs.push(PairResults::new("perc".into(), job.name.clone(), found));
        job.sweep = Some(Sweep { family: "coarse".into(), key: "dx".into(), value: dx });
        campaign.jobs.push(job);
        sweep.push((dx, source));
    }
    let sweep: Vec<_> = sweep.iter().map(|(dx, source)| (*dx, source as &dyn RowSource)).collect();
    let found = gaps_to_limit(&fine_source, &sweep).unwrap();
    campaign.limits.push(("coarse".into(), found.limit.clone().unwrap()));
    campaign.pairs.push(PairResults::new("perc".into(), "coarse".into(), found));
    for steps in [2000.0, 8000.0] {
        let mut job = run(&format!("fvar@steps={steps}"), fvar("percolation", steps), 4000).0;
        job.sweep = Some(Sweep { family: "fvar".into(), key: "steps".into(), value: steps });
        campaign.jobs.push(job);
    }
    campaign
});

pub fn keep(folder: &str, name: &str, bytes: &[u8]) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("report").join(folder);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(name), bytes).unwrap();
}

/// The files of a report, as text. Each SVG has been checked to be well-formed and finite.
pub fn files(folder: &str, campaign: &CampaignResults) -> Vec<(String, String)> {
    let check = |(name, bytes): (String, Vec<u8>)| {
        keep(folder, &name, &bytes);
        let text = String::from_utf8(bytes).unwrap();
        assert!(!text.contains("NaN"), "{name}");
        if name.ends_with(".svg") {
            roxmltree::Document::parse(&text).unwrap();
        }
        (name, text)
    };
    slelab_report::files(campaign).unwrap().into_iter().map(check).collect()
}
