//! Distances are exact, and p-values mean what they say.

use proptest::prelude::*;
use slelab_stats::{Gaps, Verdict};

use crate::synthetic::*;

/// The plain twin: the largest gap at any sample.
fn sorted_distance(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|values| {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values
    });
    let cdf = |of: &[f64], at: f64| of.partition_point(|&x| x <= at) as f64 / of.len() as f64;
    a.iter().chain(&b).map(|&at| (cdf(&a, at) - cdf(&b, at)).abs()).fold(0.0, f64::max)
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    let job =
        |xs: &[f64]| independent(of_midpoints(), xs.iter().map(|&x| midpoint(x, 1.0)).collect());
    compare(&job(a), &job(b)).gap("x").unwrap().distance
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_distance_is_that_of_a_plain_sort(a in values(), b in values()) {
        prop_assert!((distance(&a, &b) - sorted_distance(&a, &b)).abs() < 1e-12);
    }
}

/// Atoms, a continuum, both zeros, and a crowd within one bin.
fn values() -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![
        1 => (-3..3).prop_map(f64::from),
        1 => -3.0..3.0,
        1 => Just(-0.0),
        5 => (-50..50).prop_map(|k| f64::from(k) * 1e-9),
    ];
    prop::collection::vec(value, 2..60)
}

#[test]
fn the_distance_is_exact_when_one_scan_cannot_hold_the_open_bins() {
    // Interleaved combs keep every bin open, and one displaced tooth hides inside a bin.
    let a: Vec<_> = (0..600_000).map(f64::from).collect();
    let mut b: Vec<_> = a.iter().map(|x| x + 0.5).collect();
    b[3] += 1.25;
    assert!((distance(&a, &b) * 600_000.0 - 2.0).abs() < 1e-6);
}

/// Checks that p-values of x and y are uniform, and that each noise and error has the right size.
fn assert_calibrated(what: &str, comparisons: &[Gaps]) {
    let gaps: Vec<_> = comparisons
        .iter()
        .flat_map(|each| ["x", "y"].map(|name| each.gap(name).unwrap()))
        .collect();
    let count = gaps.len() as f64;
    let p_values: Vec<_> = gaps.iter().map(|gap| gap.p_value).collect();
    let uniform: Vec<_> = (0..10_000).map(|k| f64::from(k) / 1e4).collect();
    let unevenness = sorted_distance(&p_values, &uniform);
    let small = p_values.iter().filter(|&&p| p < 0.05).count() as f64 / count;
    let ratio = gaps.iter().map(|gap| gap.distance / gap.noise).sum::<f64>() / count;
    println!(
        "{what}: unevenness {unevenness:.3}, p < 0.05 in {small:.3}, distance/noise {ratio:.2}"
    );
    assert!(unevenness < 1.95 / count.sqrt(), "{what}: {unevenness}");
    assert!(small < 0.05 + 3.3 * (0.05 * 0.95 / count).sqrt(), "{what}: {small}");
    let scores: Vec<_> =
        gaps.iter().map(|gap| gap.mean_difference / gap.mean_difference_error).collect();
    assert_covers(what, &scores);
    let median = |gap: &&slelab_stats::Gap| {
        let cdfs = &gap.cdfs;
        let k = gap.cdfs.at.len() / 2;
        (cdfs.a[k] - cdfs.b[k]) / cdfs.noise[k]
    };
    assert_covers(what, &gaps.iter().map(median).collect::<Vec<_>>());
    // A distance scatters by a third of its mean.
    assert!((ratio - 1.0).abs() < 3.3 / 3.0 / count.sqrt(), "{what}: {ratio}");
}

#[test]
fn independent_samples_of_one_law() {
    let mut stream = stream(20);
    let trial = |_| compare(&cloud(&mut stream, 0.5, 900), &cloud(&mut stream, 0.5, 1301));
    assert_calibrated("independent", &(0..60).map(trial).collect::<Vec<_>>());
}

#[test]
fn a_chain_against_independent_samples_of_its_law() {
    let mut stream = stream(21);
    let trial = |_| {
        let chains = wandering(&mut stream, (0.9, 4, 2000), |_, _| 0.0);
        compare(&chains, &cloud(&mut stream, 0.5, 5000))
    };
    assert_calibrated("correlated", &(0..60).map(trial).collect::<Vec<_>>());
}

#[test]
fn a_shift_of_a_quarter_deviation_is_seen() {
    let mut stream = stream(22);
    let chains = wandering(&mut stream, (0.8, 4, 4000), |_, _| 0.025);
    let comparison = compare(&chains, &cloud(&mut stream, 0.5, 5000));
    assert_eq!(comparison.verdict, Verdict::Differ);
    let p_value = |name| comparison.gap(name).unwrap().p_value;
    assert!(p_value("y") < 1e-6 && p_value("x") > 1e-3);
}
