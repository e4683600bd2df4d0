//! The loop-erased walk against its exact laws and its plain twin.

use std::collections::HashSet;
use std::f64::consts::PI;

use slelab_models::lerw::plain;
use slelab_models::{Key, Simd};

use crate::jobs::{Midpoint, midpoints, sampler, study, try_study};
use crate::laws::{KS_LIMIT, binomial_score, ks_between};
use crate::released::golden;
use crate::walks::{
    agrees_with_twin, assert_independent_of_simd_and_ranges, left_passage_scores,
    variance_slope_scores,
};

const DIMENSION: f64 = 1.25;

fn job(rest: &str) -> String {
    format!("model=lerw measure={rest}")
}

#[test]
fn left_passage_is_that_of_kappa_two() {
    let job = job("midpoint radius=100");
    let [right, wrong] = left_passage_scores(&job, 0.2, 6000, [2.0, 2.4]);
    assert!(right < 3.5 && wrong > 3.5, "{right} {wrong}");
}

/// The erased walk steps in proportion to the function that is harmonic off its past and grows as
/// y. With the potential kernel of the square lattice, its second step is up with chance 8/π − 2.
#[test]
fn the_second_step_has_its_exact_law() {
    const TRIALS: usize = 20_000;
    let score = |rest| {
        let mut sampler = sampler(&job(rest), Simd::best());
        let up = |&i: &u64| sampler.curve(&Key::from_seed(1), i).unwrap().points[2].x == 0.0;
        binomial_score((0..TRIALS as u64).filter(up).count(), TRIALS, 8.0 / PI - 2.0)
    };
    assert!(score("midpoint radius=2") < 3.3);
    assert!(score("fvar steps=2 dt=1") > 3.3);
}

#[test]
fn the_variance_of_fvar_is_proportional_to_dt() {
    let [right, wrong] = variance_slope_scores(&job("fvar steps=3000 dt=0.04,0.01"), 1500, 1.0);
    assert!(right < 3.3 && wrong > 3.3, "{right} {wrong}");
}

/// The paper's rule takes no leaps, so with a small `rho` it checks them. With a large one it
/// misses the loops that come back from far away, as wrong leaps would.
#[test]
fn the_infinite_walk_is_the_limit_of_the_papers_rule() {
    let infinite = midpoints(&job("midpoint radius=8.1"), 1, 20_000);
    let gap = |rest| {
        let finite = midpoints(&job(rest), 2, 10_000);
        // Lattice values repeat, and must not be told apart by the last digit of the radius.
        let observables: [fn(&Midpoint) -> f64; 2] =
            [|midpoint| (midpoint.point.y * 16.2).round(), |midpoint| midpoint.length];
        let gap = |of| ks_between(infinite.iter().map(of), finite.iter().map(of));
        observables.map(gap).into_iter().fold(0.0, f64::max)
    };
    let small = gap("midpoint steps=243 rho=0.1");
    let large = gap("midpoint steps=16 rho=0.8814");
    assert!(small < KS_LIMIT && large > KS_LIMIT, "{small} {large}");
}

#[test]
fn the_curve_is_a_simple_path_of_unit_steps_in_the_half_plane() {
    let mut sampler = sampler(&job("fvar steps=1024 dt=0.1"), Simd::best());
    for index in 0..20 {
        let points = sampler.curve(&Key::from_seed(3), index).unwrap().points;
        let site = |x: f64, y: f64| ((256.0 * x).round() as i32, (256.0 * y).round() as i32);
        let sites: Vec<_> = points.iter().map(|point| site(point.x, point.y)).collect();
        assert_eq!((sites[0], sites.iter().collect::<HashSet<_>>().len()), ((0, 0), 1025));
        assert!(sites.windows(2).all(|s| (s[1].0 - s[0].0).abs() + (s[1].1 - s[0].1).abs() == 1));
        assert!(sites[1..].iter().all(|site| site.1 > 0));
    }
}

#[test]
fn the_fast_kernel_agrees_with_the_plain_one() {
    for (rest, count) in [
        ("midpoint radius=2", 200),
        ("midpoint radius=5", 500),
        ("midpoint radius=41.7", 200),
        ("midpoint radius=300", 20),
        ("midpoint radius=2000", 2),
        ("midpoint radius=60 clock=fvar dt=0.05", 50),
        ("midpoint steps=40 rho=1", 300),
        ("midpoint steps=1000 rho=0.4 clock=fvar dt=0.05", 20),
        ("midpoint steps=2000 rho=0.1", 20),
        ("fvar steps=1 dt=0.01,1", 5),
        ("fvar steps=33 dt=0.001,0.3", 500),
        ("fvar steps=15000 dt=0.0002,0.01", 2),
    ] {
        agrees_with_twin(&job(rest), count, DIMENSION, |stream, radius, steps| match steps {
            Some(steps) => plain::finite(stream, steps),
            None => plain::infinite(stream, radius.unwrap()),
        });
    }
}

#[test]
fn samples_do_not_depend_on_simd_or_on_ranges() {
    for rest in ["midpoint radius=150", "fvar steps=500 dt=0.1,0.01"] {
        assert_independent_of_simd_and_ranges(&job(rest));
    }
}

#[test]
fn misleading_settings_warn_and_impossible_ones_are_refused() {
    let warnings = |rest| study(&job(rest)).description.warnings.len();
    assert_eq!(warnings("midpoint steps=1e5 rho=0.2"), 0);
    assert_eq!(warnings("midpoint steps=1e5 rho=0.8"), 1);
    assert_eq!(warnings("fvar steps=1e5 dt=0.0002,0.00001"), 1);
    let refused = |rest| try_study(&job(rest)).unwrap_err().key;
    assert_eq!(refused("midpoint radius=1e7"), "radius");
    assert_eq!(refused("midpoint steps=1000"), "rho");
    assert_eq!(refused("fvar steps=1000 dt=0.1 radius=30"), "radius");
}

#[test]
fn the_papers_fvar_run_fits_in_256_megabytes() {
    assert!(study(&job("fvar steps=1e5 dt=0.04,0.0002")).description.memory < 256_000_000);
}

#[test]
fn golden_values_pin_the_kernel_version() {
    let jobs = [
        "midpoint radius=500",
        "midpoint steps=1000 rho=0.4 clock=fvar dt=0.05",
        "fvar steps=1000 dt=0.1,0.01",
    ];
    assert_eq!(study(&job(jobs[0])).model.kernel_version, 1);
    assert_eq!(
        jobs.map(|rest| golden(&job(rest), 20)),
        [391614501770251292, 9577713684063357484, 6010969837093304829]
    );
}
