//! The interface of release 0.1.0 gives the numbers of the general one.
#![allow(deprecated)]

use slelab_models::released::{facts_of, sample_of};
use slelab_stats::{
    Distributions, InMemory, RowSource, Source, analyse, cdfs, chord_counts, compare_extrapolated,
    distributions, extrapolate, gaps_to_limit, histogram, summarise,
};

use crate::synthetic::*;

fn as_samples(job: &Job) -> InMemory {
    let facts = facts_of(&job.description).unwrap();
    let chain =
        |rows: &Vec<Vec<f64>>| rows.iter().map(|row| sample_of(&facts.measure, row)).collect();
    InMemory { chains: job.chains.iter().map(chain).collect(), facts }
}

#[test]
fn summaries_and_distributions() {
    let mut midpoints = wandering(&mut stream(50), (0.5, 3, 200), |_, _| 0.0);
    midpoints.chains[1][7] = short();
    let counts = (0..50).map(|i| chords([i % 5 + 1, i % 11 + 4])).collect();
    let lengths = independent(of_chords(&[0.5, 0.25]), counts);
    for job in [&midpoints, &lengths] {
        let document = analyse(job).unwrap().document();
        let summary = serde_json::to_value(summarise(&as_samples(job)).unwrap()).unwrap();
        let keys = summary.as_object().unwrap();
        assert!(keys.len() > 5 && keys.iter().all(|(key, value)| document[key] == *value));
    }
    let Distributions::Midpoint(found) = distributions(&as_samples(&midpoints)).unwrap() else {
        panic!()
    };
    assert_eq!(found.y, cdfs(&midpoints).unwrap()[1]);
    assert_eq!(histogram(&as_samples(&lengths)), chord_counts(&lengths));

    let mut mixed = as_samples(&midpoints);
    mixed.chains[0].extend(as_samples(&lengths).chains.concat());
    assert!(summarise(&mixed).is_err());
}

#[test]
fn comparisons_and_limits() {
    const DX: [f64; 3] = [0.1, 0.05, 0.02];
    let mut stream = stream(51);
    let jobs = DX.map(|dx| cloud(&mut stream, 0.5 + dx, 500));
    let samples = jobs.each_ref().map(as_samples);
    let old = slelab_stats::compare(&samples[0], &samples[1]).unwrap();
    assert_eq!(Some(&old.gaps.y), compare(&jobs[0], &jobs[1]).gap("y"));

    let rows = [0, 1, 2].map(|i| (DX[i], &jobs[i] as &dyn RowSource));
    let sweep = [0, 1, 2].map(|i| (DX[i], &samples[i] as &dyn Source));
    let gaps = gaps_to_limit(&jobs[0], &rows).unwrap();
    let old = compare_extrapolated(&samples[0], &sweep).unwrap();
    assert_eq!(Some(&old.comparison.gaps.r), gaps.gap("r"));
    assert_eq!(extrapolate(&sweep), slelab_stats::limit(&rows));
}
