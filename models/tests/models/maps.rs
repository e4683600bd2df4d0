//! Conformal maps against Loewner's differential equations, and curves by another clock.

use std::f64::consts::PI;

use slelab_models::loewner::Driving;
use slelab_models::loewner::map::{Equation, Map};
use slelab_models::resample::{Pace, resample};
use slelab_models::{Key, Point, Simd};

use crate::jobs;

const EQUATIONS: [Equation; 3] = [Equation::Chordal, Equation::Radial, Equation::Dipolar(1.5)];
const POINTS: [Point; 3] = [Point::new(-0.6, 0.5), Point::new(0.1, 0.9), Point::new(-0.2, 0.75)];

fn driving() -> Driving {
    let t: Vec<_> = (0..=20).map(|k| f64::from(k) / 400.0).collect();
    Driving { w: t.iter().map(|t| 0.3 * libm::sin(100.0 * t)).collect(), t }
}

fn apply(equation: Equation, is_inverse: bool, z: Point) -> [Point; 2] {
    Map::new(&driving(), equation, is_inverse).unwrap().apply(&[z], Simd::best())[0]
}

fn times(a: Point, b: Point) -> Point {
    Point::new(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x)
}

fn over(a: Point, b: Point) -> Point {
    times(a, Point::new(b.x, -b.y)) * (1.0 / b.norm_squared())
}

fn exp(z: Point) -> Point {
    Point::new(libm::cos(z.y), libm::sin(z.y)) * libm::exp(z.x)
}

fn velocity(equation: Equation, g: Point, w: f64) -> Point {
    let (one, from_tip) = (Point::new(1.0, 0.0), g - Point::new(w, 0.0));
    match equation {
        Equation::Chordal => over(one * 2.0, from_tip),
        Equation::Radial => {
            let tip = exp(Point::new(0.0, w));
            times(g, over(tip + g, tip - g))
        }
        Equation::Dipolar(height) => {
            let power = exp(from_tip * (PI / height));
            over(power + one, power - one) * (PI / height)
        }
    }
}

#[test]
fn a_map_solves_its_equation() {
    let Driving { t, w } = driving();
    for equation in EQUATIONS {
        for z in POINTS {
            let mut g = z;
            for k in 1..t.len() {
                let dt = (t[k] - t[k - 1]) / 200.0;
                for _ in 0..200 {
                    let halfway = g + velocity(equation, g, w[k]) * (dt / 2.0);
                    g = g + velocity(equation, halfway, w[k]) * dt;
                }
            }
            let found = apply(equation, false, z)[0];
            assert!((found - g).norm() < 1e-8 && (g - z).norm() > 0.01, "{equation:?}: {found:?}");
        }
    }
}

#[test]
fn the_derivative_is_the_limit_of_quotients_and_the_inverse_goes_back() {
    for equation in EQUATIONS {
        for z in POINTS {
            let [g, slope] = apply(equation, false, z);
            let step = Point::new(3e-6, 4e-6);
            let change = apply(equation, false, z + step)[0] - apply(equation, false, z - step)[0];
            assert!((over(change, step * 2.0) - slope).norm() < 1e-7, "{equation:?}: {slope:?}");
            let [back, back_slope] = apply(equation, true, g);
            let product = times(slope, back_slope) - Point::new(1.0, 0.0);
            assert!((back - z).norm() < 1e-12 && product.norm() < 1e-12, "{equation:?}: {back:?}");
        }
    }
    let [centre, slope] = apply(Equation::Radial, false, Point::ORIGIN);
    assert!(centre.norm() < 1e-50 && (slope - Point::new(libm::exp(0.05), 0.0)).norm() < 1e-12);
}

#[test]
fn natural_length_parts_a_curve_where_a_midpoint_job_does() {
    let job = "model=sle measure=midpoint kappa=3 dx=0.005 chord_in_dx=4";
    let mut sampler = jobs::sampler(job, Simd::best());
    for (index, midpoint) in (0..).zip(jobs::midpoints(job, 1, 20)) {
        let curve = sampler.curve(&Key::from_seed(1), index).unwrap().points;
        let found =
            resample(&curve, 3, Pace::Fvar { dimension: 1.375, chord: Some(0.02) }).unwrap();
        assert_eq!([found[0], found[2]], [curve[0], curve[curve.len() - 1]]);
        // The two differ only in how they share out the time of one chord.
        assert!((found[1] - midpoint.point).norm() < 0.02, "{found:?} {midpoint:?}");
    }
}

#[test]
fn detail_below_the_chord_takes_no_time() {
    // The first half zigzags, and is ten times as long as the second.
    let zigzag = (0..=10_000).map(|k| Point::new(f64::from(k % 2) * 1e-3, f64::from(k) * 1e-4));
    let curve: Vec<_> = zigzag.chain([Point::new(0.0, 2.0)]).collect();
    let middle = |pace| resample(&curve, 3, pace).unwrap()[1].y;
    assert!((middle(Pace::Fvar { dimension: 1.0, chord: Some(0.1) }) - 1.0).abs() < 0.01);
    assert!((middle(Pace::Steps) - 0.5).abs() < 0.01);
    assert!(resample(&curve, 3, Pace::Fvar { dimension: 1.0, chord: Some(1e-20) }).is_err());
    assert!(resample(&[], 3, Pace::Steps).is_err());
    let still = resample(&[curve[5]; 2], 3, Pace::Fvar { dimension: 1.5, chord: None });
    assert_eq!(still.unwrap(), [curve[5]; 3]);
}
