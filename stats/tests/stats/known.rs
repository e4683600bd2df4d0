//! Jobs against laws that are known, and functions of means.

use std::convert::Infallible;

use slelab_models::Description;
use slelab_stats::{Gaps, Jackknife, KnownLaw, Verdict};

use crate::synthetic::*;

fn job(values: Vec<Vec<f64>>) -> Job {
    let rows = |chain: Vec<f64>| chain.into_iter().map(|v| vec![v, v * v, 0.0]).collect();
    let all: Vec<_> = values.into_iter().map(rows).collect();
    let description = Description::of_rows(&["v", "square"]);
    if all.len() == 1 { Job { description, chains: all } } else { chains(description, all) }
}

fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}

fn normal_law(points: u32, shift: f64) -> KnownLaw {
    let at: Vec<_> = (0..=points).map(|k| 12.0 * f64::from(k) / f64::from(points) - 6.0).collect();
    let share = at.iter().map(|x| normal_cdf(x - shift)).collect();
    KnownLaw::new(at, share).unwrap()
}

fn against(law: &KnownLaw, job: &Job) -> Gaps {
    law.gaps(job, "v").unwrap()
}

#[test]
fn the_distance_is_kolmogorovs() {
    let mut values = ar1(&mut stream(60), 0.0, 700);
    let found = against(&normal_law(20_000, 0.0), &job(vec![values.clone()]));
    values.sort_by(f64::total_cmp);
    let gap = |(below, &x): (usize, &f64)| {
        (normal_cdf(x) - below as f64 / 700.0).max((below + 1) as f64 / 700.0 - normal_cdf(x))
    };
    let plain = values.iter().enumerate().map(gap).fold(0.0, f64::max);
    assert!((found.gap("v").unwrap().distance - plain).abs() < 1e-4);
}

#[test]
fn p_values_are_uniform_for_the_true_law_and_a_shifted_one_is_rejected() {
    let law = normal_law(2000, 0.0);
    let mut stream = stream(61);
    for (phi, chains) in [(0.0, 1), (0.8, 4)] {
        let mut draw = || job((0..chains).map(|_| ar1(&mut stream, phi, 2000)).collect());
        let gaps: Vec<_> =
            (0..150).map(|_| against(&law, &draw()).observables.remove(0).1).collect();
        for level in [0.05, 0.5] {
            let share = gaps.iter().filter(|gap| gap.p_value < level).count() as f64 / 150.0;
            assert!(
                (share - level).abs() < 3.3 * (level * (1.0 - level) / 150.0f64).sqrt(),
                "{phi}: {share}"
            );
        }
        let scores: Vec<_> =
            gaps.iter().map(|gap| gap.mean_difference / gap.mean_difference_error).collect();
        assert_covers("the difference of the means", &scores);
        assert_eq!(against(&normal_law(2000, 0.25), &draw()).verdict, Verdict::Differ);
    }
}

#[test]
fn a_coarse_table_is_no_reason_to_differ_or_to_agree() {
    let found = against(&normal_law(24, 0.0), &job(vec![ar1(&mut stream(62), 0.0, 400_000)]));
    let gap = found.gap("v").unwrap();
    assert!(gap.distance > 3.0 * gap.noise && found.verdict == Verdict::Borderline);
    assert!(found.notes[0].contains("give more points"));

    let sample = job(vec![ar1(&mut stream(62), 0.0, 2000)]);
    assert_ne!(against(&normal_law(4, 0.5), &sample).verdict, Verdict::Agree);
    assert!(against(&normal_law(2, 0.0), &sample).notes[0].contains("if the law is curved"));
}

#[test]
fn a_discrete_table_may_end_early_and_its_samples_may_be_rounded() {
    let mut stream = stream(160);
    let at = Vec::from_iter((0..9).map(|k| f64::from(k) / 36.0));
    let law =
        KnownLaw::new(at, Vec::from_iter((1..10).map(|k| 1.0 - 1.0 / f64::from(1 << k)))).unwrap();
    let draw = |_| (libm::floor(-libm::log2(stream.uniform())) / 36.0 * 1e4).round() / 1e4;
    let mut values: Vec<_> = (0..5000).map(draw).collect();
    assert!(values.iter().any(|&value| value > 0.24));
    assert_ne!(against(&law, &job(vec![values.clone()])).verdict, Verdict::Differ);
    values[0] = 0.01;
    assert!(against(&law, &job(vec![values])).notes[0].contains("1 lie between them"));
}

#[test]
fn a_number_that_has_not_varied_has_no_variance_and_is_not_yet_precise() {
    let found = slelab_stats::analyse(&job(vec![vec![libm::pow(3.0, 1.25); 1000]])).unwrap();
    assert_eq!((found.observables[0].variance, found.largest_error()), (Some(0.0), Some(0.003)));
    let warnings: Vec<_> = found.warnings_of("square").collect();
    assert!(
        warnings.len() == 1 && warnings[0].starts_with("square: it is the same"),
        "{warnings:?}"
    );
}

#[test]
fn many_chains_that_hardly_move_cannot_vouch_for_their_burn_in() {
    let mut stream = stream(161);
    for (phi, length, is_doubted) in [(0.0, 1, true), (0.995, 20, true), (0.5, 20, false)] {
        let chains = job((0..300).map(|_| ar1(&mut stream, phi, length)).collect());
        let warnings = slelab_stats::analyse(&chains).unwrap().warnings;
        assert_eq!(warnings.join(" ").contains("chain"), is_doubted, "{warnings:?}");
    }
}

#[test]
fn a_die_is_compared_at_its_faces() {
    let law = KnownLaw::new(
        Vec::from_iter((1..=6).map(f64::from)),
        (1..=6).map(|k| f64::from(k) / 6.0).collect(),
    );
    let mut stream = stream(63);
    let mut throw = |bias| {
        job(vec![(0..6000).map(|_| (6.0 * libm::pow(stream.uniform(), bias)).ceil()).collect()])
    };
    assert_eq!(against(law.as_ref().unwrap(), &throw(1.0)).verdict, Verdict::Agree);
    assert_eq!(against(law.as_ref().unwrap(), &throw(1.15)).verdict, Verdict::Differ);
}

#[test]
fn a_table_that_is_no_cdf_is_refused() {
    for (at, share) in [
        (vec![0.0], vec![1.0]),
        (vec![0.0, 2.0, 1.0], vec![0.0, 0.5, 1.0]),
        (vec![0.0, 1.0, 2.0], vec![0.1, 0.4, 0.1]),
        (vec![0.0, 1.0], vec![0.0, 100.0]),
        (vec![0.0, f64::NAN], vec![0.0, 1.0]),
    ] {
        assert!(KnownLaw::new(at, share).is_err());
    }
}

#[test]
fn the_jackknife_covers_a_ratio_of_means() {
    let mut stream = stream(64);
    for (phi, chains) in [(0.0, 1), (0.9, 4)] {
        let score = |_| {
            let chain = |_| ar1(&mut stream, phi, 3000).into_iter().map(|z| 2.0 + z).collect();
            let jackknife = Jackknife::of(&job((0..chains).map(chain).collect())).unwrap();
            let ratio = |means: &[f64]| Ok::<_, Infallible>(means[1] / (means[0] * means[0]));
            let (value, error) = jackknife.estimate(ratio).unwrap();
            (value - 1.25) / error
        };
        assert_covers("a ratio", &(0..200).map(score).collect::<Vec<_>>());
    }
}
