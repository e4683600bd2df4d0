//! The scheme `"rational"` against plain composition, and its one driving function at every `dx`.

use std::ops::ControlFlow;

use slelab_models::sle::{Refine, Scheme, Sle, Trace, plain, to_strip};
use slelab_models::{Domain, Key, Point, Simd};

use super::rational_traces;
use crate::jobs::{midpoints, sampler};
use crate::laws::{KS_LIMIT, ks_between};
use crate::released::golden;

pub const JOBS: [&str; 3] = [
    "model=sle measure=midpoint scheme=rational kappa=2 dx=0.005",
    "model=sle measure=midpoint scheme=rational kappa=3 dx=0.02 domain=strip",
    "model=sle measure=midpoint scheme=rational kappa=6 dx=0.08 refine=pockets",
];

#[test]
fn tips_agree_with_plain_composition_to_a_small_part_of_dx() {
    for (kappa, dx, domain, refine) in [
        (0.01, 0.01, Domain::HalfPlane, Refine::Ends),
        (2.0, 0.004, Domain::HalfPlane, Refine::Ends),
        (3.0, 0.015, Domain::Strip, Refine::Ends),
        (6.0, 0.025, Domain::HalfPlane, Refine::Ends),
        (6.0, 0.08, Domain::HalfPlane, Refine::Pockets),
        (7.5, 0.06, Domain::HalfPlane, Refine::Ends),
    ] {
        let place = |z: Point| if domain == Domain::Strip { to_strip(z) } else { z };
        let mut errors = Vec::new();
        for trace in rational_traces(Sle { domain, refine, ..Sle::new(kappa, dx) }, 1, 2) {
            let pairs = trace.tips.iter().zip(plain::tips(Scheme::Vertical, &trace.steps));
            errors.extend(pairs.map(|(&fast, plain)| (place(fast) - place(plain)).norm() / dx));
        }
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        let worst = errors.iter().copied().fold(0.0, f64::max);
        assert!(mean < 0.02 && worst < 0.1, "kappa = {kappa}: {mean} {worst}");
    }
}

#[test]
fn only_floored_steps_are_longer_than_dx() {
    for (kappa, domain) in [(2.0, Domain::Strip), (6.0, Domain::HalfPlane), (7.99, Domain::Strip)] {
        let place = |z: Point| if domain == Domain::Strip { to_strip(z) } else { z };
        for trace in rational_traces(Sle { domain, ..Sle::new(kappa, 0.02) }, 2, 30) {
            let is_long = |step: &&[Point]| (place(step[1]) - place(step[0])).norm() > 0.02;
            assert!(trace.tips.windows(2).filter(is_long).count() <= trace.floored as usize);
            assert!(trace.tips.iter().all(|tip| tip.x.is_finite() && tip.y >= 0.0));
        }
    }
}

#[test]
fn a_stream_gives_one_curve_at_every_dx() {
    // The largest distance from a tip of one trace to the nearest of the other.
    let distance = |(coarse, fine): (Trace, Trace)| {
        let nearest =
            |&tip: &Point| fine.tips.iter().map(|&z| (z - tip).norm()).fold(9.0, f64::min);
        coarse.tips.iter().filter(|tip| tip.norm() < 0.9).map(nearest).fold(0.0, f64::max)
    };
    let mean_distance = |dx, seed| {
        let fine = rational_traces(Sle::new(3.0, 0.002), 5, 20);
        rational_traces(Sle::new(3.0, dx), seed, 20).zip(fine).map(distance).sum::<f64>() / 20.0
    };
    assert!(mean_distance(0.04, 5) < 0.04 && mean_distance(0.01, 5) < 0.01);
    assert!(mean_distance(0.01, 6) > 0.2);
}

#[test]
fn midpoints_have_the_law_of_the_vertical_schemes() {
    let draw =
        |keys: &str, seed| midpoints(&format!("model=sle measure=midpoint {keys}"), seed, 4000);
    let distance = |keys: &str| {
        let (a, b) = (draw("scheme=rational kappa=4 dx=0.04", 1), draw(keys, 2));
        let of = |value: fn(Point) -> f64| {
            ks_between(a.iter().map(|m| value(m.point)), b.iter().map(|m| value(m.point)))
        };
        [|p: Point| p.y, Point::norm, Point::theta].map(of).into_iter().fold(0.0, f64::max)
    };
    assert!(distance("kappa=4 dx=0.04") < KS_LIMIT && distance("kappa=3 dx=0.04") > KS_LIMIT);
}

#[test]
fn golden_values() {
    assert_eq!(
        JOBS.map(|job| golden(job, 8)),
        [15565076985206774700, 4609234339207142149, 12610731553946474724]
    );
}

#[test]
fn curves_that_are_drawn_side_by_side_are_those_that_are_drawn_alone() {
    for keys in ["kappa=3 dx=0.02", "kappa=7 dx=0.1 refine=pockets", "kappa=2 dx=0.02 domain=disc"]
    {
        let job = format!("model=sle measure=midpoint scheme=rational {keys}");
        let mut sampler = sampler(&job, Simd::best());
        let key = Key::from_seed(3);
        // The first run is cut short, and must leave nothing behind.
        for wanted in [2, 40] {
            let mut together = Vec::new();
            let mut keep = |curve| {
                together.push(curve);
                if together.len() < wanted {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            sampler.curves(&key, 0..41, &mut keep).unwrap();
            let alone = (0..wanted as u64).map(|index| sampler.curve(&key, index).unwrap());
            assert!(alone.eq(together), "{keys}");
        }
    }
}
