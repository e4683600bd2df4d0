//! Exact answers, the JSON interface, and jobs with next to no samples.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use slelab_models::Domain;
use slelab_stats::{Error, RowSource, analyse, cdfs, chord_counts, gaps, gaps_to_limit};

use crate::synthetic::*;

fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) -> T {
    let text = serde_json::to_string(&value).unwrap();
    assert_eq!(serde_json::from_str::<T>(&text).unwrap(), value);
    value
}

fn counted(dts: &[f64], counts: &[&[u32]]) -> Job {
    let samples = counts.iter().map(|counts| chords(counts.to_vec()));
    independent(of_chords(dts), samples.collect())
}

#[test]
fn a_midpoint_summary_has_the_textbook_numbers() {
    let samples = vec![midpoint(-1.0, 1.0), short(), midpoint(3.0, 2.0)];
    let summary = analyse(&independent(of_midpoints(), samples)).unwrap();
    assert_eq!(summary.largest_error(), Some(2.0));
    let json = round_trip(summary).document();
    assert_eq!([&json["samples"], &json["short_curves"]], [&json!(3), &json!(1)]);
    assert_eq!(json["effective_samples"], 2.0);
    assert_eq!([&json["mean"]["x"], &json["mean"]["y"]], [1.0, 1.5]);
    assert_eq!([&json["error"]["y"], &json["variance"]["x"]], [0.5, 8.0]);
}

#[test]
fn an_fvar_summary_has_the_textbook_numbers() {
    let job = counted(&[0.125, 0.5], &[&[6, 1], &[8, 2], &[10, 3]]);
    let json = round_trip(analyse(&job).unwrap()).document();
    let row = &json["fvar"][0];
    assert_eq!([&row["dt"], &row["mean"], &row["variance"]], [0.125, 1.0, 0.0625]);
    assert!(row["mean_error"].is_f64() && row["variance_error"].is_f64());
    assert!((json["slope"].as_f64().unwrap() - 1.0).abs() < 1e-12);
    // The two dt deviate in step, so that their errors cancel in the slope.
    assert!(json["slope_error"].as_f64().unwrap() < 1e-12);
}

#[test]
fn the_slope_stops_at_the_crossover_but_keeps_two_points() {
    let mut job = counted(&[0.5, 0.001, 0.125], &[&[1, 7, 6], &[2, 8, 8], &[3, 7, 10]]);
    for (resolution, smallest, warnings) in [(0.0, 0.001, 0), (0.01, 0.125, 0), (0.1, 0.125, 1)] {
        job.description.geometry.step = resolution;
        let summary = analyse(&job).unwrap();
        assert_eq!(of_fvar(&summary).fit.unwrap().smallest_dt, smallest);
        assert_eq!(summary.warnings.len(), warnings);
    }
}

#[test]
fn the_histogram_is_exact_and_ordered() {
    let job = counted(&[0.5, 0.25], &[&[3, 9], &[1, 9], &[3, 4]]);
    let bins = chord_counts(&job).unwrap();
    let rows: Vec<_> = bins.iter().map(|bin| (bin.dt, bin.n, bin.fvar, bin.count)).collect();
    assert_eq!(rows, [(0.5, 1, 0.5, 1), (0.5, 3, 1.5, 2), (0.25, 4, 1.0, 1), (0.25, 9, 2.25, 2)]);
    let cdf = &cdfs(&job).unwrap()[1];
    assert_eq!((&cdf.at, &cdf.share), (&vec![1.0, 2.25], &vec![1.0 / 3.0, 1.0]));
}

#[test]
fn a_midpoint_cdf_is_exact_at_its_points() {
    let xs = ar1(&mut stream(1), 0.0, 20_000);
    let job = independent(of_midpoints(), xs.iter().map(|&x| midpoint(x, 1.0)).collect());
    let cdf = &cdfs(&job).unwrap()[0];
    assert!((150..300).contains(&cdf.at.len()));
    for (&at, &share) in cdf.at.iter().zip(&cdf.share) {
        assert_eq!(share, xs.iter().filter(|&&x| x <= at).count() as f64 / 20_000.0);
    }
    assert_eq!(cdf.share.last(), Some(&1.0));
}

#[test]
fn tiny_and_constant_jobs_give_no_nan() {
    let fvar = of_chords(&[0.1, 0.2]);
    type Draw = fn(u32) -> Vec<f64>;
    let kinds: [(_, Draw); 5] = [
        (of_midpoints(), |_| midpoint(0.25, 0.5)),
        (of_midpoints(), |i| midpoint(0.1 * f64::from(i), 0.5 / f64::from(i + 1))),
        (of_midpoints(), |_| short()),
        (fvar.clone(), |_| chords([4, 2])),
        (fvar, |i| chords([i * i, i])),
    ];
    for (measure, draw) in kinds {
        for count in [0, 1, 2, 3, 20] {
            let samples: Vec<_> = (0..count).map(draw).collect();
            let jobs = [
                independent(measure.clone(), samples.clone()),
                chains(measure.clone(), vec![samples.clone(), Vec::new()]),
                chains(measure.clone(), samples.into_iter().map(|sample| vec![sample]).collect()),
            ];
            for job in &jobs {
                let summary = analyse(job).unwrap();
                assert_eq!(
                    summary.largest_error().is_some(),
                    u64::from(count) >= 2 + summary.short_curves
                );
                round_trip(summary);
                round_trip(cdfs(job).unwrap());
                let _ = gaps(job, &jobs[0], &[]).map(round_trip);
                let sweep = [0.1, 0.2, 0.4].map(|dx| (dx, job as &dyn RowSource));
                let _ = gaps_to_limit(job, &sweep).map(round_trip);
            }
        }
    }
}

#[test]
fn a_comparison_has_the_documented_keys() {
    let mut stream = stream(2);
    let json = round_trip(compare(&cloud(&mut stream, 0.5, 200), &cloud(&mut stream, 0.9, 200)))
        .document(false);
    for key in ["x", "y", "r", "theta"] {
        assert!(json[key]["distance"].is_f64() && json[key]["p_value"].is_f64());
        assert!((json[key]["noise"].as_f64().unwrap() - 0.08687).abs() < 1e-5);
    }
    assert_eq!(json["verdict"], "differ");
}

#[test]
fn what_cannot_be_compared_is_refused_with_the_cause() {
    let job = cloud(&mut stream(3), 0.5, 10);
    let mut strip = job.clone();
    strip.description.geometry.domain = Domain::Strip;
    let others =
        [(strip, "strip"), (counted(&[0.1], &[]), "fvar"), (cloud(&mut stream(3), 0.5, 1), "2")];
    for (other, word) in others {
        assert!(
            matches!(gaps(&job, &other, &[]), Err(Error::Unfit(cause)) if cause.contains(word))
        );
    }
    let sweep = [0.1, 0.2, 0.2].map(|dx| (dx, &job as &dyn RowSource));
    assert!(matches!(gaps_to_limit(&job, &sweep), Err(Error::Unfit(_))));
}

#[test]
fn damaged_samples_are_an_error() {
    for sample in [midpoint(f64::INFINITY, 0.5), chords([1])] {
        let job = independent(of_midpoints(), vec![midpoint(0.0, 0.5), sample]);
        assert!(matches!(analyse(&job), Err(Error::Source(_))));
    }
}
