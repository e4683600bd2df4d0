//! Estimates of κ, and verdicts, on curves whose law is known.

use std::ops::ControlFlow;

use slelab_models::loewner::{self, Driving};
use slelab_models::{Key, Meter, Point, Rows, Runner, Simd, Stream, Study, Value};
use slelab_stats::{Analysis, Findings, KappaSummary, SleVerdict, analyse};

use crate::synthetic::{normal, stream};

fn walks(model: &str, radius: f64, count: u64) -> Vec<Vec<Point>> {
    let keys = [("model", model.into()), ("measure", "midpoint".into()), ("radius", radius.into())];
    let study =
        Study::new(&keys.map(|(key, value): (_, Value)| (key.to_owned(), value)).into()).unwrap();
    let Runner::Independent(mut sampler) = study.runner(&Simd::best()).unwrap() else {
        unreachable!()
    };
    let mut curves = Vec::new();
    let keep = &mut |curve: slelab_models::Curve| {
        curves.push(curve.points);
        ControlFlow::Continue(())
    };
    sampler.curves(&Key::from_seed(50), 0..count, keep).unwrap();
    curves
}

fn summary(curves: &[Vec<Point>], radius: f64) -> KappaSummary {
    let meter = Meter::kappa(radius, 0.0, None);
    let mut rows = Rows::new(meter.description().width());
    for curve in curves {
        let row = meter.row(&mut &curve[..]).unwrap();
        assert!(meter.description().admits(&row));
        rows.push(&row);
    }
    let analysis = analyse(&(meter.description(), rows)).unwrap();
    // Nothing in it is NaN, which would not come back from the coordinator.
    serde_json::from_str::<Analysis>(&serde_json::to_string(&analysis).unwrap()).unwrap();
    let Findings::Kappa(summary) = analysis.findings else { unreachable!() };
    summary
}

/// Traces of 1,500 equal steps in time, which are `increments` times the root of that.
fn traces(count: usize, mut increments: impl FnMut(&mut Stream) -> Vec<f64>) -> Vec<Vec<Point>> {
    let (mut stream, dt) = (stream(51), 1.0 / STEPS as f64);
    let trace = |_| {
        let mut w = vec![0.0];
        increments(&mut stream).into_iter().for_each(|dw| w.push(w[w.len() - 1] + dw * dt.sqrt()));
        let t = (0..=STEPS).map(|k| k as f64 * dt).collect();
        loewner::trace(&Driving { t, w }, Simd::best()).unwrap()
    };
    (0..count).map(trace).collect()
}

const STEPS: usize = 1500;

/// Fractionally integrated noise, whose sums tend to a fractional Brownian motion.
fn fractional(hurst: f64) -> impl FnMut(&mut Stream) -> Vec<f64> {
    let mut weights = vec![f64::sqrt(3.0) * libm::pow(STEPS as f64 / 4.0, 0.5 - hurst)];
    (1..STEPS).for_each(|k| weights.push(weights[k - 1] * (k as f64 - 1.5 + hurst) / k as f64));
    move |stream| {
        let noise: Vec<_> = (0..STEPS).map(|_| normal(stream)).collect();
        (0..STEPS)
            .map(|k| noise[..=k].iter().rev().zip(&weights).map(|(a, b)| a * b).sum())
            .collect()
    }
}

fn assert_finds(summary: &KappaSummary, kappa: f64, wrong: f64) {
    assert_eq!(summary.verdict, SleVerdict::Consistent, "{}", summary.reason);
    for method in &summary.methods {
        let found = method.estimate.as_ref().unwrap();
        assert!((found.value - kappa).abs() < 3.0 * found.error, "{}: {found:?}", method.name);
        assert!((found.value - wrong).abs() > 3.0 * found.error, "{}: {found:?}", method.name);
    }
}

#[test]
fn all_four_methods_find_the_kappa_of_lattice_models() {
    assert_finds(&summary(&walks("percolation", 280.0, 200), 1.0), 6.0, 3.0);
    assert_finds(&summary(&walks("lerw", 300.0, 1000), 1.0), 2.0, 8.0 / 3.0);
}

#[test]
fn a_stretched_walk_is_not_sle() {
    let walks = walks("lerw", 500.0, 3000);
    for (x, y) in [(1.2, 1.0), (1.0, 1.2)] {
        let stretch =
            |curve: &Vec<Point>| curve.iter().map(|z| Point::new(z.x * x, z.y * y)).collect();
        let found = summary(&walks.iter().map(stretch).collect::<Vec<_>>(), 1.1);
        assert_eq!(found.verdict, SleVerdict::NotSle, "{x} {y}: {found:?}");
    }
}

#[test]
fn only_a_brownian_driving_function_passes() {
    let failed = |curves: Vec<Vec<Point>>| {
        let found = summary(&curves, 1.8);
        let failed: Vec<_> = found
            .tests
            .into_iter()
            .filter(|test| test.p_value < 1e-4)
            .map(|test| test.name)
            .collect();
        assert_eq!(
            found.verdict,
            if failed.is_empty() { SleVerdict::Consistent } else { SleVerdict::NotSle }
        );
        failed
    };
    assert!(failed(traces(300, fractional(0.5))).is_empty());
    for hurst in [0.4, 0.6] {
        assert!(failed(traces(300, fractional(hurst))).contains(&"independent".into()), "{hurst}");
    }
    let with = |change: fn(usize, f64, f64) -> f64| {
        failed(traces(300, |stream| {
            let own = stream.uniform();
            (0..STEPS).map(|k| change(k, normal(stream), own)).collect()
        }))
    };
    assert!(with(|_, dw, _| dw + 0.03).contains(&"centred".into()));
    assert!(with(|k, dw, _| dw * if k < 300 { 0.7 } else { 2.0 }).contains(&"linear".into()));
}

#[test]
fn a_coarse_lattice_or_little_data_is_never_grounds_for_not_sle() {
    for (model, radius, count) in
        [("percolation", 12.0, 5000), ("percolation", 45.0, 5000), ("lerw", 60.0, 10_000)]
    {
        let found = summary(&walks(model, radius, count), 1.0);
        assert_ne!(found.verdict, SleVerdict::NotSle, "{model} {radius}: {}", found.reason);
    }
    for count in [0, 1, 19, 25] {
        assert_eq!(
            summary(&walks("lerw", 150.0, count), 1.0).verdict,
            SleVerdict::CannotTell,
            "{count}"
        );
    }
}

#[test]
fn degenerate_curves_give_no_estimate() {
    let line =
        |x: f64, y: f64| (0..3000).map(|k| Point::new(x, y) * (f64::from(k) / 2000.0)).collect();
    for curve in [
        vec![Point::ORIGIN],
        line(0.0, 0.0),
        line(1.0, 0.0),
        line(0.0, 1.0),
        line(1.0, -1.0),
        line(1e30, 1e20),
    ] {
        let found = summary(&vec![curve; 30], 1.0);
        assert_eq!((found.verdict, found.estimate("driving")), (SleVerdict::CannotTell, None));
    }
}
