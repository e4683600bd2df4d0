//! The fast kernel against plain composition, and its promise of the same bytes everywhere.

use std::ops::ControlFlow;

use slelab_models::sle::{Sle, plain, to_strip};
use slelab_models::{Domain, Key, Point, Simd};

use super::{SCHEMES, traces};
use crate::jobs::{bits, draw, sampler, samples};
use crate::released::golden;

const JOBS: [&str; 5] = [
    "model=sle measure=midpoint kappa=6 dx=0.03",
    "model=sle measure=midpoint kappa=3 dx=0.02 domain=strip",
    "model=sle measure=midpoint kappa=8/3 dx=0.03 scheme=tilted",
    "model=sle measure=fvar kappa=2 dx=0.005 dt=0.1,0.01",
    "model=sle measure=midpoint kappa=6 dx=0.08 refine=pockets",
];

#[test]
fn the_tree_of_series_agrees_with_plain_composition() {
    for scheme in SCHEMES {
        for (kappa, dx, domain) in [
            (1.0, 0.004, Domain::HalfPlane),
            (3.0, 0.015, Domain::Strip),
            (6.0, 0.025, Domain::HalfPlane),
            (7.5, 0.06, Domain::HalfPlane),
        ] {
            for trace in traces(Sle { domain, scheme, ..Sle::new(kappa, dx) }, 1, 2) {
                for (&fast, plain) in trace.tips.iter().zip(plain::tips(scheme, &trace.steps)) {
                    let error = (fast - plain).norm() / plain.norm().max(1.0);
                    assert!(error < 1e-6, "{scheme:?}, kappa = {kappa}: {error:e}");
                }
            }
        }
    }
}

#[test]
fn only_floored_steps_are_longer_than_dx() {
    let mut floored = 0;
    for (kappa, domain) in [(2.0, Domain::Strip), (6.0, Domain::HalfPlane), (7.99, Domain::Strip)] {
        let place = |z: Point| if domain == Domain::Strip { to_strip(z) } else { z };
        for trace in traces(Sle { domain, ..Sle::new(kappa, 0.02) }, 2, 30) {
            let long = |step: &&[Point]| (place(step[1]) - place(step[0])).norm() > 0.02;
            assert!(trace.tips.windows(2).filter(long).count() <= trace.floored as usize);
            assert!(kappa > 6.0 || trace.floored == 0);
            floored += trace.floored;
        }
    }
    assert!(floored > 0, "no curve met the floor");
}

#[test]
fn samples_are_the_same_for_every_vector_width_and_split() {
    for job in JOBS.into_iter().chain(super::rational::JOBS) {
        let whole = bits(samples(job, 3, 6).values(0..6));
        for simd in Simd::available() {
            let mut sampler = sampler(job, simd);
            let late = draw(&mut sampler, 3, 2..6);
            let early = draw(&mut sampler, 3, 0..2);
            assert_eq!(bits(&[early, late].concat()), whole, "{job} with {}", simd.name());
        }
    }
}

#[test]
fn a_run_stops_when_the_sink_breaks() {
    let mut seen = 0;
    sampler(JOBS[0], Simd::best())
        .run(&Key::from_seed(4), 0..5, &mut |_| {
            seen += 1;
            ControlFlow::Break(())
        })
        .unwrap();
    assert_eq!(seen, 1);
}

#[test]
fn golden_values() {
    assert_eq!(
        JOBS.map(|job| golden(job, 8)),
        [
            7588695865961600219,
            1800859098069032720,
            3070351677882667391,
            16565291171467069958,
            14090391616829175332
        ]
    );
}
