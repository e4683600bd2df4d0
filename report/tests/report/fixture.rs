//! A small campaign with one of everything.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::LazyLock;

use slelab_models::{Facts, Kernel, Key, Parameters, Sampler, Simd, Value, prepare};
use slelab_report::{Campaign, Job, Row, Sweep};
use slelab_stats::{InMemory, Source, compare, compare_extrapolated, distributions, summarise};

pub fn parameters(model: &str, measure: &str, rest: &[(&str, Value)]) -> Parameters {
    let start = [("model", model.into()), ("measure", measure.into())];
    start.iter().chain(rest).map(|(key, value)| (key.to_string(), value.clone())).collect()
}

pub fn sampler(parameters: &Parameters) -> (Box<dyn Sampler>, Facts) {
    let prepared = prepare(parameters).unwrap();
    let Kernel::Independent(sampler) = prepared.experiment.kernel(Simd::best()) else { panic!() };
    (sampler, prepared.facts)
}

pub fn run(name: &str, parameters: Parameters, count: u64) -> (Job, InMemory) {
    let (mut sampler, facts) = sampler(&parameters);
    let mut samples = Vec::new();
    sampler.run(&Key::from_seed(name.bytes().map(u64::from).sum()), 0..count, &mut |sample| {
        samples.push(sample);
        ControlFlow::Continue(())
    });
    let source = InMemory { facts, chains: vec![samples] };
    let job = Job {
        name: name.into(),
        parameters,
        kernel_version: 1,
        wanted: 4000,
        finished: count == 4000,
        cpu_seconds: 30.0,
        sweep: None,
        summary: summarise(&source).unwrap(),
        distributions: distributions(&source).unwrap(),
    };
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
pub static CAMPAIGN: LazyLock<Campaign> = LazyLock::new(|| {
    let mut campaign = Campaign {
        name: "demo".into(),
        seed: u64::MAX,
        version: "1.2.3".into(),
        ..Default::default()
    };
    let (fine, fine_source) = run("perc", midpoints("percolation", 100.0), 4000);
    campaign.jobs.extend([fine, run("lerw", midpoints("lerw", 20.0), 4000).0]);
    let mut sweep = Vec::new();
    for dx in [0.1, 0.05, 0.025] {
        let (job, source) =
            run(&format!("coarse@dx={dx}"), midpoints("percolation", 1.0 / dx), 4000);
        let comparison = compare(&fine_source, &source).unwrap();
        campaign.rows.push(Row {
            a: "perc".into(),
            b: job.name.clone(),
            comparison,
            extrapolated: false,
        });
        let place = Sweep { family: "coarse".into(), key: "dx".into(), value: dx };
        campaign.jobs.push(Job { sweep: Some(place), ..job });
        sweep.push((dx, source));
    }
    let sweep: Vec<_> = sweep.iter().map(|(dx, source)| (*dx, source as &dyn Source)).collect();
    let found = compare_extrapolated(&fine_source, &sweep).unwrap();
    let comparison = found.comparison;
    campaign.rows.push(Row {
        a: "perc".into(),
        b: "coarse".into(),
        comparison,
        extrapolated: true,
    });
    campaign.limits.push(("coarse".into(), found.limit));
    for steps in [2000.0, 8000.0] {
        let job = run(&format!("fvar@steps={steps}"), fvar("percolation", steps), 4000).0;
        let place = Sweep { family: "fvar".into(), key: "steps".into(), value: steps };
        campaign.jobs.push(Job { sweep: Some(place), ..job });
    }
    campaign
});

pub fn keep(folder: &str, name: &str, bytes: &[u8]) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("report").join(folder);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(name), bytes).unwrap();
}

/// The files of a report, as text. Each SVG has been checked to be well-formed and finite.
pub fn files(folder: &str, campaign: &Campaign) -> Vec<(String, String)> {
    let check = |(name, bytes): (String, Vec<u8>)| {
        keep(folder, &name, &bytes);
        let text = String::from_utf8(bytes).unwrap();
        assert!(!text.contains("NaN"), "{name}");
        if name.ends_with(".svg") {
            roxmltree::Document::parse(&text).unwrap();
        }
        (name, text)
    };
    slelab_report::render(campaign).unwrap().into_iter().map(check).collect()
}
