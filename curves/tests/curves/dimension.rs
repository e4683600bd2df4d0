//! The estimate and its error, on curves of known dimension.

use std::ops::Range;

use slelab_curves::dimension::{Estimate, estimate};
use slelab_models::{Key, Parameters, Point, Runner, Simd, Study, Value};

use crate::curves_of;

/// The first `steps` steps of a model's curves.
fn model(name: &str, steps: f64, indices: Range<u64>) -> Vec<Vec<Point>> {
    let keys = [
        ("model", name.into()),
        ("measure", "fvar".into()),
        ("steps", steps.into()),
        ("dt", Value::Number(0.1)),
    ];
    let parameters: Parameters = keys.map(|(key, value)| (key.to_owned(), value)).into();
    let study = Study::new(&parameters).unwrap();
    let Runner::Independent(mut sampler) = study.runner(&Simd::best()).unwrap() else { panic!() };
    indices.map(|index| sampler.curve(&Key::from_seed(1), index).unwrap().points).collect()
}

fn random_walk(steps: usize, index: u64) -> Vec<Point> {
    let mut stream = Key::from_seed(1).stream(index);
    let moves = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|(x, y)| Point::new(x, y));
    let step = |point: &Point| Some(*point + moves[stream.below(4) as usize]);
    std::iter::successors(Some(Point::ORIGIN), step).take(steps + 1).collect()
}

fn koch(levels: u32) -> Vec<Point> {
    let refine = |points: Vec<Point>, _| {
        let bend = |side: &[Point]| {
            let (a, b) = (side[0], side[1]);
            let peak = a.towards(b, 0.5) + Point::new(a.y - b.y, b.x - a.x) * (3f64.sqrt() / 6.0);
            [a.towards(b, 1.0 / 3.0), peak, a.towards(b, 2.0 / 3.0), b]
        };
        [Point::ORIGIN].into_iter().chain(points.windows(2).flat_map(bend)).collect()
    };
    (0..levels).fold(vec![Point::ORIGIN, Point::new(1.0, 0.0)], refine)
}

fn of(curves: Vec<Vec<Point>>) -> Estimate {
    estimate(&curves_of(curves)).unwrap()
}

#[test]
fn exact_curves_have_their_dimension() {
    let arc = (0..5000).map(|i| f64::from(i) / 1000.0).map(|t| Point::new(t.cos(), t.sin()));
    for (curve, known) in [(arc.collect(), 1.0), (koch(8), 4f64.ln() / 3f64.ln())] {
        let Estimate { dimension, error, .. } = of(vec![curve]);
        assert!((dimension - known).abs() <= 2.0 * error && error < 0.05, "{dimension} ± {error}");
    }
}

/// Nine in ten intervals of two errors hold the dimension, and hardly any holds a wrong one.
#[test]
fn errors_cover_the_truth_for_one_curve_and_for_many() {
    const TRIALS: u64 = 30;
    type Family = fn(f64, Range<u64>) -> Vec<Vec<Point>>;
    let families: [(Family, f64, f64); 3] = [
        (|steps, indices| model("lerw", steps, indices), 1.25, 1.35),
        (|steps, indices| model("percolation", steps, indices), 1.75, 1.5),
        (|steps, indices| indices.map(|i| random_walk(steps as usize, i)).collect(), 2.0, 1.25),
    ];
    for (family, known, wrong) in families {
        for (steps, curves) in [(3e4, 1), (1e4, 5)] {
            let trial = |i| of(family(steps, i * curves..(i + 1) * curves));
            let all: Vec<_> = (0..TRIALS).map(trial).collect();
            let holding =
                |d: f64| all.iter().filter(|e| (e.dimension - d).abs() <= 2.0 * e.error).count();
            let right = holding(known);
            let wrong = holding(wrong);
            assert!(right >= 27 && wrong <= 3, "{all:?}");
        }
    }
}

#[test]
fn short_curves_give_no_estimate() {
    let refusal = estimate(&curves_of((0..1000).map(|index| random_walk(50, index)))).unwrap_err();
    assert!(refusal.to_string().contains("give --dimension"));
}
