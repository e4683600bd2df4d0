//! Sweeps whose limit is known.

use slelab_models::{Description, Rows, Stream, Study, Value};
use slelab_stats::{RowSource, Verdict, gaps, gaps_to_limit, limit};

use crate::synthetic::*;

const DX: [f64; 4] = [0.08, 0.04, 0.02, 0.005];

fn jobs(stream: &mut Stream, samples: usize, bias: impl Fn(f64) -> f64) -> [Job; 4] {
    DX.map(|dx| cloud(stream, 0.5 + bias(dx), samples))
}

fn sweep(jobs: &[Job; 4]) -> [(f64, &dyn RowSource); 4] {
    std::array::from_fn(|i| (DX[i], &jobs[i] as _))
}

fn power(dx: f64) -> f64 {
    0.2 * libm::pow(dx, 0.6)
}

#[test]
fn errors_of_the_limit_cover() {
    let mut stream = stream(30);
    let mut means = Vec::new();
    let mut medians = Vec::new();
    let mut alarms = 0;
    for _ in 0..36 {
        let jobs = jobs(&mut stream, 6000, power);
        let found = gaps_to_limit(&cloud(&mut stream, 0.5, 6000), &sweep(&jobs)).unwrap();
        let y = &found.limit.as_ref().unwrap().marginals.y;
        means.push((y.mean - 0.5) / y.error);
        let k = y.at.partition_point(|&at| at < 0.5);
        let truth = 0.5 * libm::erfc((0.5 - y.at[k]) / 0.1 / std::f64::consts::SQRT_2);
        medians.push((y.cdf[k] - truth) / y.cdf_error[k]);
        alarms += u32::from(found.verdict != Verdict::Agree);
    }
    println!("alarms {alarms}");
    assert_covers("mean at dx = 0", &means);
    assert_covers("CDF at dx = 0", &medians);
    assert!(alarms <= 6, "{alarms}");
}

#[test]
fn the_limit_removes_the_bias_and_is_not_fitted_to_the_other_job() {
    let mut stream = stream(31);
    let jobs = jobs(&mut stream, 150_000, power);
    let right = cloud(&mut stream, 0.5, 50_000);
    let wrong = cloud(&mut stream, 0.485, 50_000);
    let alone = limit(&sweep(&jobs)).unwrap();
    assert!((alone.exponent - 0.6).abs() < 3.0 * alone.exponent_error);
    assert!(alone.exponent_error < 0.1 && alone.warnings.is_empty(), "{:?}", alone.warnings);
    assert_eq!(compare(&right, &jobs[3]).verdict, Verdict::Differ);
    for (job, verdict) in [(right, Verdict::Agree), (wrong, Verdict::Differ)] {
        let found = gaps_to_limit(&job, &sweep(&jobs)).unwrap();
        assert_eq!(found.verdict, verdict);
        assert_eq!(found.limit.as_ref().unwrap().marginals.y.mean, alone.marginals.y.mean);
    }
}

#[test]
fn a_sweep_that_is_no_power_law_is_flagged() {
    let jobs = jobs(&mut stream(32), 5000, |dx| if dx == 0.02 { 0.03 } else { power(dx) - 0.01 });
    let warnings = limit(&sweep(&jobs)).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("do not follow")), "{warnings:?}");
}

/// Midpoints about (0, `height`), as if an SLE(2) job with these keys had drawn them.
fn as_sle(keys: &[(&str, Value)], height: f64, stream: &mut Stream) -> (Description, Rows) {
    let fixed = [("model", "sle".into()), ("measure", "midpoint".into()), ("kappa", 2.0.into())];
    let keys = fixed.iter().chain(keys).map(|(key, value)| (key.to_string(), value.clone()));
    let samples = &cloud(stream, height, 20_000).chains[0];
    (
        Study::new(&keys.collect()).unwrap().description,
        Rows::from_values(5, samples.concat()).unwrap(),
    )
}

#[test]
fn a_known_exponent_gives_smaller_errors_and_is_checked() {
    let limit_of = |scheme: &str, bias: fn(f64) -> f64| {
        let mut stream = stream(33);
        let keys = |dx: f64| [("scheme", scheme.into()), ("dx", dx.into())];
        let jobs = DX.map(|dx| as_sle(&keys(dx), 0.5 + bias(dx), &mut stream));
        limit(&[0, 1, 2, 3].map(|i| (DX[i], &jobs[i] as _))).unwrap()
    };
    let known = limit_of("rational", |dx| 0.2 * dx);
    let fitted = limit_of("vertical", |dx| 0.2 * dx);
    let y = &known.marginals.y;
    assert_eq!((known.exponent, known.exponent_error, known.warnings.len()), (1.0, 0.0, 0));
    assert!((y.mean - 0.5).abs() < 3.3 * y.error && y.error < 0.7 * fitted.marginals.y.error);
    assert!(limit_of("rational", |dx| 0.2 * dx.sqrt()).warnings[0].contains("power 1.000"));
}

#[test]
fn in_the_strip_the_known_exponent_is_the_dimension() {
    let mut stream = stream(35);
    let keys =
        |dx: f64| [("scheme", "rational".into()), ("domain", "strip".into()), ("dx", dx.into())];
    let jobs = DX.map(|dx| as_sle(&keys(dx), 0.5 - 2.0 * dx * dx.sqrt().sqrt(), &mut stream));
    let limit = limit(&[0, 1, 2, 3].map(|i| (DX[i], &jobs[i] as _))).unwrap();
    assert_eq!((limit.exponent, limit.warnings.len()), (1.25, 0));
    assert!((limit.marginals.y.mean - 0.5).abs() < 3.3 * limit.marginals.y.error);
}

#[test]
fn a_difference_is_put_down_to_resolution_only_where_that_can_explain_it() {
    let mut stream = stream(34);
    let mut job = |dx: f64, kappa: f64, height| {
        as_sle(&[("dx", dx.into()), ("kappa", kappa.into())], height, &mut stream)
    };
    let fine = job(0.001, 2.0, 0.5);
    let coarse = job(0.1, 2.0, 0.51);
    let notes = |a, b| gaps(a, b, &[]).unwrap().notes;
    for (notes, side) in [(notes(&fine, &coarse), "second"), (notes(&coarse, &fine), "first")] {
        assert!(matches!(&notes[..], [note] if note.contains(side) && note.contains("lower `dx`")));
    }
    let others = [job(0.1, 2.0, 0.5), job(0.1, 2.0, 0.6), job(0.1, 3.0, 0.51)];
    assert!(others.iter().all(|other| notes(&fine, other).is_empty()));
    let forced = as_sle(&[("dx", 0.1.into()), ("rho_left", 1.0.into())], 0.51, &mut stream);
    assert!(matches!(&notes(&fine, &forced)[..], [note] if note.contains("should differ")));
}
