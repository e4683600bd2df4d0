//! Laws that are known exactly. Each also rejects a wrong κ or a biased sampler.

use std::f64::consts::PI;

use slelab_models::loewner::plain::remove_slit;
use slelab_models::sle::{Sle, Step, Trace, plain};
use slelab_models::{Domain, Point};

use super::{SCHEMES, rational_traces, traces, whole_curves};
use crate::jobs::{Midpoint, midpoints, samples};
use crate::laws::{
    KS_LIMIT, SCORE_LIMIT, binomial_score, exit_angle_cdf, ks_against, ks_between, left_passage,
    mean_score, passes_left_of,
};

#[test]
fn sle6_leaves_the_semicircle_by_cardys_law() {
    let distance = |keys: &str, count| {
        let all = midpoints(&format!("model=sle measure=midpoint {keys}"), 1, count);
        ks_against(all.iter().map(|midpoint| midpoint.exit_theta.unwrap()), exit_angle_cdf)
    };
    assert!(distance("kappa=6 dx=0.04", 4000) < KS_LIMIT);
    assert!(distance("kappa=5 dx=0.04", 4000) > KS_LIMIT);
    assert!(distance("kappa=6 dx=0.1 refine=pockets", 1500) < KS_LIMIT);
    assert!(distance("kappa=6 dx=0.1 refine=pockets scheme=rational", 4000) < KS_LIMIT);
    assert!(distance("kappa=5 dx=0.04 scheme=rational", 4000) > KS_LIMIT);
    assert!(distance("kappa=6 dx=0.08 scheme=tilted", 1000) < KS_LIMIT);
    assert!(distance("kappa=4 dx=0.08 scheme=tilted", 1000) > KS_LIMIT);
}

#[test]
fn curves_pass_left_of_a_point_by_schramms_law() {
    const COUNT: usize = 3000;
    // A curve stopped at radius r is undecided with probability about r^(1 − 8/κ), so for κ > 4 it
    // takes the next test.
    for (kappa, wrong) in [(1.0, 1.5), (2.0, 8.0 / 3.0), (4.0, 3.0)] {
        let angles = [0.8, PI / 2.0, 2.1];
        let mut hits = [0; 3];
        for trace in whole_curves(kappa, 0.05, 2, COUNT as u64) {
            for (&theta, hits) in angles.iter().zip(&mut hits) {
                let point = Point::new(libm::cos(theta), libm::sin(theta));
                *hits += usize::from(passes_left_of(&trace.tips, point));
            }
        }
        let worst = |kappa| {
            let score = |(&theta, hits)| binomial_score(hits, COUNT, left_passage(kappa, theta));
            angles.iter().zip(hits).map(score).fold(0.0, f64::max)
        };
        assert!(worst(kappa) < SCORE_LIMIT, "{kappa}: {}", worst(kappa));
        assert!(worst(wrong) > SCORE_LIMIT, "{kappa} as {wrong}: {}", worst(wrong));
    }
}

/// g(z) − W for Loewner's map g, after these steps or once its angle is within 0.1 of 0 or π.
///
/// By then z is in a pocket that is about to close. Steps are no longer short beside g(z) − W, so
/// the driving function could jump over it. Going on gives a bias that falls only as dx^(1/3).
fn seen_from_the_tip(steps: &[Step], z: Point) -> Point {
    let unzip = |z: Point, time: f64| remove_slit(z, Point::new(0.0, 2.0 * time.sqrt()));
    let step = |z: Point, &Step { dt, dw }| {
        if z.y < 0.1 * z.norm() {
            return z;
        }
        unzip(unzip(z, dt / 2.0) - Point::new(dw, 0.0), dt / 2.0)
    };
    steps.iter().fold(z, step)
}

#[test]
fn schramms_law_is_a_martingale_at_kappa_six() {
    // The chance of passing left of z, given the curve so far, is Schramm's formula at the angle of
    // g(z) − W. Its mean is the law at any stopping time: here, at the semicircle or sooner.
    const COUNT: u64 = 4000;
    let sle = Sle::new(6.0, 0.05);
    let schemes: [Vec<_>; 2] =
        [traces(sle, 9, COUNT).collect(), rational_traces(sle, 9, COUNT).collect()];
    for traces in schemes {
        let score = |kappa, theta: f64| {
            let z = Point::new(libm::cos(theta), libm::sin(theta)) * 0.4;
            let chance =
                |trace: &Trace| left_passage(kappa, seen_from_the_tip(&trace.steps, z).theta());
            mean_score(traces.iter().map(chance), left_passage(kappa, theta))
        };
        let worst =
            |kappa| [0.3, 1.0, 2.6].map(|at| score(kappa, at)).into_iter().fold(0.0, f64::max);
        assert!(
            worst(6.0) < SCORE_LIMIT && worst(5.0) > SCORE_LIMIT,
            "{} {}",
            worst(6.0),
            worst(5.0)
        );
    }
}

/// How near a curve comes to the point 1.
fn nearest(trace: Trace) -> f64 {
    trace.tips.iter().map(|&tip| (tip - Point::new(1.0, 0.0)).norm()).fold(1.0, f64::min)
}

/// The chance that SLE(8/3) comes within t of the point 1.
fn restriction(t: f64) -> f64 {
    1.0 - libm::pow(1.0 - t * t, 5.0 / 8.0)
}

#[test]
fn sle_eight_thirds_avoids_half_discs_by_the_restriction_law() {
    const COUNT: usize = 1500;
    let worst = |kappa| {
        let nearest: Vec<_> = whole_curves(kappa, 0.015, 3, COUNT as u64).map(nearest).collect();
        let score = |t: f64| {
            let hits = nearest.iter().filter(|&&distance| distance < t).count();
            binomial_score(hits, COUNT, restriction(t))
        };
        [0.3, 0.5, 0.7, 0.85].map(score).into_iter().fold(0.0, f64::max)
    };
    let right = worst(8.0 / 3.0);
    let wrong = worst(2.0);
    assert!(right < SCORE_LIMIT && wrong > SCORE_LIMIT, "{right} {wrong}");
}

#[test]
fn the_restriction_law_holds_near_one_once_dx_is_extrapolated_away() {
    // The curve strays from its tips by about dx/3, and the law's slope grows as (1 − t)^(−3/8).
    // So the bias at a finite dx is largest near t = 1, and it is linear in dx.
    let nearest = |kappa, dx| -> Vec<_> {
        let sle = Sle { domain: Domain::Strip, ..Sle::new(kappa, dx) };
        rational_traces(sle, 10, 4000).map(nearest).collect()
    };
    let score = |coarse: &[f64], fine: &[f64], t: f64| {
        let limit = |(&a, &b): (&f64, &f64)| 2.0 * f64::from(b < t) - f64::from(a < t);
        mean_score(coarse.iter().zip(fine).map(limit), restriction(t))
    };
    let coarse = nearest(8.0 / 3.0, 0.03);
    let fine = nearest(8.0 / 3.0, 0.015);
    let wrong_coarse = nearest(2.0, 0.03);
    let wrong_fine = nearest(2.0, 0.015);
    for t in [0.9, 0.95, 0.98, 0.99] {
        assert!(score(&coarse, &fine, t) < SCORE_LIMIT, "{t}: {}", score(&coarse, &fine, t));
        assert!(score(&wrong_coarse, &wrong_fine, t) > SCORE_LIMIT, "{t}");
    }
    assert!(score(&coarse, &coarse, 0.99) > SCORE_LIMIT);
}

#[test]
fn the_midpoint_in_the_strip_is_symmetric() {
    let all = midpoints("model=sle measure=midpoint kappa=3 dx=0.01 domain=strip", 4, 3000);
    let (a, b) = all.split_at(all.len() / 2);
    let mirrored = |value: fn(&Midpoint) -> f64, centre: f64| {
        ks_between(a.iter().map(value), b.iter().map(|midpoint| 2.0 * centre - value(midpoint)))
    };
    assert!(mirrored(|m| m.point.x, 0.0) < KS_LIMIT);
    assert!(mirrored(|m| m.point.y, 0.5) < KS_LIMIT);
    assert!(mirrored(|m| m.point.x, 0.04) > KS_LIMIT);
    assert!(mirrored(|m| m.point.y, 0.52) > KS_LIMIT);
}

#[test]
fn loop_erased_walks_have_the_midpoints_of_sle2_and_not_of_sle4() {
    let walks = midpoints("model=lerw measure=midpoint radius=150", 6, 4000);
    let distances = |keys: &str| {
        let curves = midpoints(&format!("model=sle measure=midpoint {keys}"), 7, 4000);
        [|p: Point| p.x, |p: Point| p.y, Point::norm, Point::theta].map(|value| {
            ks_between(walks.iter().map(|m| value(m.point)), curves.iter().map(|m| value(m.point)))
        })
    };
    let right = distances("kappa=2 dx=0.015");
    let wrong = distances("kappa=4 dx=0.04");
    assert!(right.iter().all(|&distance| distance < KS_LIMIT), "{right:?}");
    assert!(wrong.iter().all(|&distance| distance > KS_LIMIT), "{wrong:?}");
}

#[test]
fn refining_pockets_finds_length_that_the_ends_miss() {
    // Chords far longer than dx see little of the segments, but they do see lost excursions.
    let length = |keys: &str| {
        let job = format!("model=sle measure=midpoint kappa=6 dt=0.1 {keys}");
        midpoints(&job, 8, 1500).iter().map(|midpoint| midpoint.length).sum::<f64>() / 1500.0
    };
    // Each mean has a standard error of 1%.
    let ends = length("dx=0.1");
    let pockets = length("dx=0.1 refine=pockets");
    assert!(pockets > 1.08 * ends, "{pockets} {ends}");
}

#[test]
fn square_root_driving_gives_a_straight_slit() {
    for scheme in SCHEMES {
        for c in [-3.0, 0.0, 1.0] {
            let time = |n: u32| libm::pow(f64::from(n) / 200.0, 2.0);
            let step = |n| Step { dt: time(n + 1) - time(n), dw: c / 200.0 };
            let tips = plain::tips(scheme, &(0..200).map(step).collect::<Vec<_>>());
            let alpha = 0.5 - c / (2.0 * f64::sqrt(16.0 + c * c));
            let length = 2.0 * libm::pow((1.0 - alpha) / alpha, 0.5 - alpha);
            let end = Point::new(libm::cos(alpha * PI), libm::sin(alpha * PI)) * length;
            for (n, &tip) in tips.iter().enumerate() {
                let error = (tip - end * (n as f64 / 200.0)).norm();
                assert!(error < length / 200.0, "{scheme:?}, c = {c}, step {n}: {error}");
            }
        }
    }
}

#[test]
fn the_variance_of_fvar_is_proportional_to_dt() {
    // A whole curve's fvar is random. What vanishes with dt is the error in measuring it, seen here
    // in the part of fvar(dt) that a much finer measurement of the same curve does not explain.
    let dt = [0.04, 0.01, 0.001];
    let job = "model=sle measure=fvar kappa=2 dx=0.002 dt=0.04,0.01,0.001";
    let fvar: Vec<Vec<f64>> = samples(job, 5, 800)
        .iter()
        .map(|chords| chords.iter().zip(dt).map(|(n, dt)| n * dt).collect())
        .collect();
    let mean = |value: &dyn Fn(&Vec<f64>) -> f64| fvar.iter().map(value).sum::<f64>() / 800.0;
    let covariance =
        |i: usize, j: usize| mean(&|f| f[i] * f[j]) - mean(&|f| f[i]) * mean(&|f| f[j]);
    let unexplained = |i| covariance(i, i) - covariance(i, 2) * covariance(i, 2) / covariance(2, 2);
    let slope = |variance: &dyn Fn(usize) -> f64| libm::log2(variance(0) / variance(1)) / 2.0;
    // The slope's standard error is 0.05.
    assert!((slope(&unexplained) - 1.0).abs() < 0.2, "{}", slope(&unexplained));
    assert!(slope(&|i| covariance(i, i)) < 0.5);
}
