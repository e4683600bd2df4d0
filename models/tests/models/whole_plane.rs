//! The driving function of an arm, against exact capacities and a plain twin.

use std::f64::consts::FRAC_PI_2;

use slelab_models::loewner::plain::remove_slit;
use slelab_models::loewner::whole_plane::{Tip, unzip};
use slelab_models::{Key, Point, Simd};

use crate::jobs::sampler;

fn last(arm: &[Point]) -> Tip {
    *unzip(arm, f64::INFINITY, Simd::best()).last().unwrap()
}

#[test]
fn a_segment_and_an_arc_have_their_exact_capacities() {
    let segment: Vec<_> = (0..=500).map(|k| Point::new(3.0, -4.0) * f64::from(k)).collect();
    let tip = last(&segment);
    assert!((tip.capacity / 625.0 - 1.0).abs() < 1e-6, "{tip:?}");
    assert!((tip.angle - FRAC_PI_2).abs() < 1e-6 && tip.martingale.abs() < 1e-6, "{tip:?}");

    for (span, side) in [(1.0, 1.0), (5.0, 1.0), (5.0, -1.0)] {
        let point = |k: u32| {
            let (sine, cosine) = libm::sincos(span * f64::from(k) / 4000.0);
            Point::new(cosine, side * sine)
        };
        let tip = last(&Vec::from_iter((0..=4000).map(point)));
        assert!((tip.capacity / libm::sin(span / 4.0) - 1.0).abs() < 1e-3, "{span}: {tip:?}");
        // The outside of an arc has the harmonic measure 1/2 + span/4π.
        assert!((side * (FRAC_PI_2 - tip.angle) - span / 4.0).abs() < 1e-2, "{span}: {tip:?}");
    }
}

/// With one map at a time, and ∫4 cot θ ds by the midpoint rule on parts of each slit.
fn plain(arm: &[Point]) -> Tip {
    let open = |z: &Point| {
        let (a, b) = (*z - arm[0], *z - arm[1]);
        let (sine, cosine) =
            libm::sincos(0.5 * Point::new(b.dot(a), b.y * a.x - b.x * a.y).theta());
        Point::new(-sine, cosine) * (b.norm() / a.norm()).sqrt()
    };
    let mut rest: Vec<_> = arm[2..].iter().map(open).collect();
    let mut p = Point::new(0.0, 1.0);
    let mut derivative = 1.0;
    let mut drift = 0.0;
    for next in 0..rest.len() {
        let top = rest[next];
        p.x -= top.x;
        for _ in 0..100 {
            let after = remove_slit(p, Point::new(0.0, top.y / 10.0));
            let gain = p.norm() / after.norm();
            let middle = p.theta().midpoint(after.theta());
            drift += libm::log(gain * p.y / after.y) / libm::tan(middle);
            derivative *= gain;
            p = after;
        }
        rest[next + 1..].iter_mut().for_each(|z| *z = remove_slit(*z, top));
    }
    let capacity = (arm[1] - arm[0]).norm() / 4.0 * derivative / p.y;
    Tip { capacity, angle: p.theta(), martingale: p.theta() - FRAC_PI_2 - drift }
}

#[test]
fn it_agrees_with_its_plain_twin_at_every_vector_width() {
    for job in ["model=lerw radius=400", "model=percolation radius=80"] {
        let mut sampler = sampler(&format!("measure=midpoint {job}"), Simd::best());
        let curve = sampler.curve(&Key::from_seed(3), 0).unwrap().points;
        let arm = &curve[curve.len() / 3..];
        let fast = last(arm);
        let slow = plain(arm);
        assert!((fast.capacity / slow.capacity - 1.0).abs() < 1e-5, "{job}: {fast:?} {slow:?}");
        assert!((fast.angle - slow.angle).abs() < 1e-4, "{job}: {fast:?} {slow:?}");
        assert!((fast.martingale - slow.martingale).abs() < 1e-3, "{job}: {fast:?} {slow:?}");
        let all = unzip(arm, f64::INFINITY, Simd::off());
        for simd in Simd::available() {
            let stopped = unzip(arm, fast.capacity / 2.0, simd);
            assert_eq!(
                stopped,
                all[..=all.partition_point(|tip| tip.capacity < fast.capacity / 2.0)]
            );
        }
    }
}
