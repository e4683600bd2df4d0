//! Larger boxes against the laws of their scaling limits.

use std::f64::consts::PI;

use slelab_models::Point;

use super::{points, seen, values};
use crate::jobs::{midpoints, study};
use crate::laws::{KS_LIMIT, SCORE_LIMIT, ks_against, left_passage, mean_score};

#[test]
fn each_interface_passes_left_of_a_point_as_its_sle_does() {
    const COUNT: usize = 2500;
    for (keys, kappa, wrong) in [
        ("model=potts q=1 interface=fk rows=20", 6.0, 16.0 / 3.0),
        ("model=potts q=2 interface=fk rows=20", 16.0 / 3.0, 4.5),
        ("model=potts q=2 rows=32", 3.0, 4.0),
        ("model=potts q=3 rows=32", 10.0 / 3.0, 4.5),
        ("model=free-field rows=64", 4.0, 10.0 / 3.0),
    ] {
        let job = format!("{keys} measure=midpoint");
        let geometry = study(&job).description.geometry;
        assert_eq!(geometry.kappa, kappa);
        let height = geometry.unit;
        let curves = seen(&job, 2, COUNT as u64, |specimen| points(specimen).to_vec());
        let worst = |kappa: f64| {
            let score = |x: f64| {
                // An FK interface has sites on its left and faces on its right, so all take turns.
                let excess = |(index, curve): (u32, &Vec<Point>)| {
                    let x = (x * height).floor() + f64::from(index % 2) - 0.5;
                    let y = (0.5 * height).floor() + f64::from(index / 2 % 2);
                    let crosses = |step: &&[Point]| (step[0].y <= y) != (step[1].y <= y);
                    let on_left = |step: &&[Point]| step[0].x + step[1].x < 2.0 * x;
                    let is_left = curve.windows(2).filter(crosses).filter(on_left).count() % 2;
                    let angle =
                        libm::atan2(libm::sin(PI * y / height), libm::sinh(PI * x / height));
                    is_left as f64 - left_passage(kappa, angle)
                };
                mean_score((0..).zip(&curves).map(excess), 0.0)
            };
            [-0.6, -0.3, 0.3, 0.6].map(score).into_iter().fold(0.0, f64::max)
        };
        let (right, wrong) = (worst(kappa), worst(wrong));
        assert!(right < SCORE_LIMIT && wrong > SCORE_LIMIT, "{keys}: {right} {wrong}");
    }
}

#[test]
fn an_fk_interface_is_symmetric_under_half_a_turn() {
    let all =
        midpoints("model=potts q=2.5 interface=fk measure=midpoint rows=4 every=40", 3, 40_000);
    assert!(mean_score(all.iter().map(|each| each.point.x), 0.0) < SCORE_LIMIT);
    assert!(mean_score(all.iter().map(|each| each.point.y), 0.5) < SCORE_LIMIT);
}

#[test]
fn a_free_fields_steps_are_normal_with_a_variance_of_one_half() {
    let job = "model=free-field domain=torus measure=loops rows=24 columns=24";
    let steps = seen(job, 4, 20_000, |field| values(field)[23] - values(field)[0]);
    // The N − 1 waves share their energy between 2N edges.
    let distance = |variance: f64| {
        ks_against(steps.iter().copied(), |x| 0.5 * libm::erfc(-x / (2.0 * variance).sqrt()))
    };
    assert!(distance(0.5 * 575.0 / 576.0) < KS_LIMIT && distance(0.6) > KS_LIMIT);
}

#[test]
fn a_watershed_has_its_dimension() {
    let mean_length = |rows: u32, count: u64| {
        let all = midpoints(&format!("model=watershed measure=midpoint rows={rows}"), 5, count);
        all.iter().map(|each| each.length).sum::<f64>() / count as f64
    };
    // Lengths scatter by a fifth, so the error is 0.004.
    let dimension = libm::log2(mean_length(256, 800) / mean_length(32, 4000)) / 3.0;
    assert!((dimension - 1.2168).abs() < SCORE_LIMIT * 0.004, "{dimension}");
}
