//! Percolation against its exact laws and its plain twin.

use slelab_models::percolation::plain;
use slelab_models::{Description, Key, Point, Simd, lattice};

use crate::jobs::{midpoints, sampler, samples, study, try_study};
use crate::laws::{KS_LIMIT, exit_angle_cdf, ks_against};
use crate::released::golden;
use crate::walks::{
    agrees_with_twin, assert_independent_of_simd_and_ranges, left_passage_scores,
    variance_slope_scores,
};

const DIMENSION: f64 = 1.75;

fn job(rest: &str) -> String {
    format!("model=percolation measure={rest}")
}

#[test]
fn the_exit_angle_has_its_exact_law() {
    let sample = midpoints(&job("midpoint radius=600"), 1, 8000);
    let angles = || sample.iter().map(|midpoint| midpoint.exit_theta.unwrap());
    assert!(ks_against(angles(), exit_angle_cdf) < KS_LIMIT);
    // The same law with exponent ½ for ⅓: a uniform angle.
    assert!(ks_against(angles(), |theta| theta / std::f64::consts::PI) > KS_LIMIT);
}

#[test]
fn left_passage_is_that_of_kappa_six() {
    let [right, wrong] = left_passage_scores(&job("midpoint radius=300"), 0.03, 4000, [6.0, 5.0]);
    assert!(right < 3.5 && wrong > 3.5, "{right} {wrong}");
}

#[test]
fn the_variance_of_fvar_is_proportional_to_dt() {
    let [right, wrong] = variance_slope_scores(&job("fvar steps=200000 dt=0.04,0.005"), 1500, 1.5);
    assert!(right < 3.3 && wrong > 3.3, "{right} {wrong}");
}

#[test]
fn the_curve_is_a_simple_path_of_unit_steps_in_the_half_plane() {
    let sites = plain::explore(Key::from_seed(3).stream(0), f64::INFINITY, 20_000);
    assert_eq!((sites.len(), sites[1]), (20_001, Point::new(0.0, 0.5)));
    assert!(sites[1..].windows(2).all(|step| ((step[1] - step[0]).norm() - 1.0).abs() < 1e-9));
    assert!(sites[1..].iter().all(|site| site.y > 0.0));
    let bits = |site: &Point| (site.x.to_bits(), site.y.to_bits());
    assert_eq!(sites.iter().map(bits).collect::<std::collections::HashSet<_>>().len(), sites.len());
}

#[test]
fn the_fast_kernel_agrees_with_the_plain_one() {
    for (rest, count) in [
        ("midpoint radius=2", 200),
        ("midpoint radius=7", 300),
        ("midpoint radius=91.3", 300),
        ("midpoint radius=1185", 20),
        ("midpoint radius=5 clock=fvar dt=0.01", 200),
        ("midpoint radius=200 clock=fvar dt=0.002", 100),
        ("midpoint radius=200 clock=fvar dt=1", 50),
        ("midpoint steps=12 rho=1.5", 500),
        ("midpoint steps=3000 rho=1.8", 300),
        ("midpoint steps=3000 rho=1.8 clock=fvar dt=0.01", 100),
        ("midpoint steps=3000 rho=10", 20),
        ("fvar steps=1 dt=0.01,1", 10),
        ("fvar steps=97 dt=0.0001,0.02,0.3", 300),
        ("fvar steps=20000 dt=0.0005,0.01,0.1", 100),
        ("fvar steps=4000000 dt=0.0005,0.04", 1),
    ] {
        agrees_with_twin(&job(rest), count, DIMENSION, |stream, radius, steps| {
            plain::explore(stream, radius.unwrap_or(f64::INFINITY), steps.unwrap_or(u64::MAX))
        });
    }
}

#[test]
fn samples_do_not_depend_on_simd_or_on_ranges() {
    for rest in [
        "midpoint radius=150",
        "midpoint radius=150 clock=fvar dt=0.01",
        "fvar steps=9000 dt=0.1,0.002",
    ] {
        assert_independent_of_simd_and_ranges(&job(rest));
    }
}

#[test]
fn a_walk_that_ends_inside_the_semicircle_is_short() {
    let job = job("midpoint steps=1000 rho=1.8");
    let mut sampler = sampler(&job, Simd::best());
    let mut short = 0;
    for (index, row) in (0..).zip(samples(&job, 4, 100).iter()) {
        let points = sampler.curve(&Key::from_seed(4), index).unwrap().points;
        let inside = points.iter().all(|point| point.norm() < 1.0 - 1e-9);
        assert_eq!(Description::is_short(row), inside);
        short += usize::from(inside);
    }
    assert!((10..90).contains(&short), "{short}");
    assert_eq!(
        study(&job).description.geometry.resolution(),
        1.0 / (1.8 * lattice::extent(1000, DIMENSION))
    );
}

#[test]
fn misleading_settings_warn_and_impossible_ones_are_refused() {
    let warnings = |rest| study(&job(rest)).description.warnings.len();
    assert_eq!(warnings("midpoint steps=4e6 rho=0.2"), 0);
    assert_eq!(warnings("midpoint steps=4e6 rho=1.5"), 1);
    assert_eq!(warnings("midpoint radius=8"), 1);
    assert_eq!(warnings("midpoint radius=100 clock=fvar dt=0.001"), 1);
    assert_eq!(warnings("fvar steps=1000 dt=0.1,0.01,0.001"), 2);
    let refused = |rest| try_study(&job(rest)).unwrap_err().key;
    assert_eq!(refused("midpoint radius=1e6"), "radius");
    assert_eq!(refused("midpoint radius=100 steps=1000"), "radius");
    assert_eq!(refused("midpoint radius=100 dt=0.1"), "dt");
    assert_eq!(refused("midpoint radius=1e5 clock=fvar dt=1e-8"), "dt");
    assert_eq!(refused("midpoint steps=100 rho=0.01"), "rho");
    assert_eq!(refused("fvar steps=1e12 dt=0.1"), "steps");
}

#[test]
fn the_papers_fvar_run_fits_in_256_megabytes() {
    assert!(study(&job("fvar steps=4e6 dt=0.04,0.0005")).description.memory < 256_000_000);
}

#[test]
fn golden_values_pin_the_kernel_version() {
    let jobs = [
        "midpoint radius=300",
        "midpoint steps=1e5 rho=0.2 clock=fvar dt=0.01",
        "fvar steps=1e4 dt=0.1,0.01",
    ];
    assert_eq!(study(&job(jobs[0])).model.kernel_version, 1);
    assert_eq!(
        jobs.map(|rest| golden(&job(rest), 20)),
        [12954914276469834678, 13756510706226075367, 378488622368997504]
    );
}
