//! Warnings come when they should, and seldom otherwise.

use slelab_models::Description;
use slelab_stats::analyse;

use crate::synthetic::*;

fn warns(job: &Job, word: &str) -> bool {
    analyse(job).unwrap().warnings.iter().any(|warning| warning.contains(word))
}

#[test]
fn sound_chains_seldom_warn() {
    let mut stream = stream(40);
    for shape in [(0.0, 8, 100), (0.5, 2, 1000), (0.9, 8, 600), (0.9, 64, 100), (0.5, 3000, 2)] {
        let alarms =
            (0..200).filter(|_| warns(&wandering(&mut stream, shape, |_, _| 0.0), "")).count();
        println!("{shape:?}: {alarms} false alarms");
        assert!(alarms <= 4, "{shape:?}: {alarms}");
    }
}

#[test]
fn one_chain_apart_from_the_rest() {
    let apart = |chain, _| if chain == 3 { 0.05 } else { 0.0 };
    let job = wandering(&mut stream(41), (0.5, 8, 1000), apart);
    assert!(warns(&job, "disagree") && !warns(&job, "drifts"));
    // The error grows to the scatter of the chains' means, 0.05/8, from 0.002.
    assert!(moments(&job, "y").mean_error.unwrap() > 0.005);
}

#[test]
fn chains_that_all_start_out_of_equilibrium() {
    for shape in [(0.5, 1, 8000), (0.5, 8, 1000), (0.5, 4000, 2)] {
        let relaxing = |_, step| 0.1 * libm::exp(-10.0 * step as f64 / shape.2 as f64);
        let job = wandering(&mut stream(42), shape, relaxing);
        assert!(warns(&job, "drifts") && !warns(&job, "disagree"), "{shape:?}");
    }
}

#[test]
fn chains_shorter_than_their_memory() {
    assert!(warns(&wandering(&mut stream(43), (0.995, 4, 300), |_, _| 0.0), "too short"));
}

#[test]
fn short_curves_and_floored_steps() {
    let mut job = cloud(&mut stream(44), 0.5, 10_000);
    job.chains[0][..10].fill(short());
    assert!(!warns(&job, ""));
    job.chains[0][..100].fill(short());
    job.chains[0][500][4] = 3.0;
    assert!(warns(&job, "100 of 10000 curves") && !warns(&job, "cannot refine"));
    job.description.geometry.step = 0.01;
    job.chains[0].iter_mut().for_each(|row| row[4] = 1.0);
    assert!(warns(&job, "cannot refine hide about 1.33%"));
}

fn own(values: impl IntoIterator<Item = f64>) -> Vec<Vec<f64>> {
    values.into_iter().map(|value| vec![value, 0.0]).collect()
}

#[test]
fn a_law_without_a_variance_is_told_from_one_with_long_tails() {
    let mut stream = stream(45);
    let mut alarms = |law: fn(f64) -> f64| {
        let job = |_: &i32| {
            let rows = own((0..5000).map(|_| law(stream.uniform())));
            warns(&independent(Description::of_rows(&["v"]), rows), "heavy tail")
        };
        (0..50).filter(job).count()
    };
    assert_eq!(alarms(|u| -libm::log(u)), 0);
    assert!(alarms(|u| libm::pow(u, -0.8)) >= 45);
    assert!(alarms(|u| f64::from(u < 6e-4)) >= 40);
}

#[test]
fn chains_that_are_copies_of_each_other() {
    let one = own(ar1(&mut stream(46), 0.5, 2000));
    assert!(warns(&chains(Description::of_rows(&["v"]), vec![one; 4]), "all the same"));
}
