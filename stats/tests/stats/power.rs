//! Exponents of means whose law is known.

use slelab_models::Stream;
use slelab_stats::{PowerLaw, Towards};

use crate::synthetic::{normal, stream};

const SIZES: [f64; 10] = [20.0, 30.0, 45.0, 70.0, 100.0, 150.0, 250.0, 400.0, 700.0, 1200.0];

/// Each mean has an error of a thousandth of itself.
fn fit(stream: &mut Stream, law: impl Fn(f64) -> f64, corrections: &[f64]) -> PowerLaw {
    let point = |size| (size, law(size) * (1.0 + 1e-3 * normal(stream)), 1e-3 * law(size).abs());
    PowerLaw::fit(&SIZES.map(point), corrections, Towards::Infinity).unwrap()
}

/// Of 400 fits: the shares that have 5/4 within two errors, and that warn; and how many
/// statistical errors their errors come to.
fn trials(seed: u64, factor: fn(f64) -> f64, corrections: &[f64]) -> [f64; 3] {
    let mut stream = stream(seed);
    let mut sums = [0.0; 3];
    let mut statistical = 0.0;
    for _ in 0..400 {
        let law = fit(&mut stream, |size| 3.0 * libm::pow(size, 1.25) * factor(size), corrections);
        let (value, error) = law.exponent.map_or((1.25, 0.0), |found| (found.value, found.error));
        sums[0] += f64::from((value - 1.25).abs() <= 2.0 * error);
        sums[1] += f64::from(!law.warnings.is_empty());
        sums[2] += error;
        statistical += law.exponent.map_or(0.0, |found| found.statistical_error);
    }
    let found = [sums[0] / 400.0, sums[1] / 400.0, sums[2] / statistical];
    println!("{corrections:?}: {found:?}");
    found
}

#[test]
fn exact_means_give_back_their_law() {
    let law = |size: f64| -3.0 * libm::pow(size, -0.4) * (1.0 + 2.0 / size.sqrt() - 5.0 / size);
    let points = SIZES.map(|size| (size, law(size), 1e-4 * law(size).abs()));
    let found = PowerLaw::fit(&points, &[0.5, 1.0], Towards::Infinity).unwrap();
    let first = &found.fits[0];
    let all = [first.exponent, first.amplitude, first.coefficients[0], first.coefficients[1]];
    assert!(all.iter().zip([-0.4, -3.0, 2.0, -5.0]).all(|(own, truth)| (own - truth).abs() < 1e-6));
    assert!((found.value(first, 55.0) / law(55.0) - 1.0).abs() < 1e-8);

    let steps = points.map(|(size, mean, error)| (1.0 / size, mean, error));
    let found = PowerLaw::fit(&steps, &[0.5, 1.0], Towards::Zero).unwrap();
    assert!((found.exponent.unwrap().value - 0.4).abs() < 1e-6);
}

#[test]
fn a_law_that_holds_is_covered_without_a_warning_or_a_needless_error() {
    let [covered, warned, error] = trials(70, |size| 1.0 + 1.0 / size, &[1.0]);
    assert!(covered > 0.94 && warned < 0.02 && error < 2.5);
    // The error of a plain law is by design that of one with a correction.
    let [covered, warned, _] = trials(71, |_| 1.0, &[]);
    assert!(covered > 0.94 && warned < 0.02);
    let errors = [&[][..], &[1.0]]
        .map(|corrections| fit(&mut stream(71), |size| size, corrections).exponent.unwrap().error);
    assert!((0.5..2.0).contains(&(errors[0] / errors[1])), "{errors:?}");
}

#[test]
fn a_plain_law_allows_for_a_correction_that_is_too_small_to_be_seen() {
    let [covered, warned, _] = trials(75, |size| 1.0 + 0.08 / size, &[]);
    assert!(covered > 0.9 && warned < 0.2);
}

#[test]
fn a_correction_that_is_left_out_is_named_and_allowed_for() {
    let [covered, warned, _] = trials(72, |size| 1.0 + 1.0 / size, &[]);
    assert!(covered > 0.9 && warned > 0.99);
    let [covered, ..] = trials(73, |size| 1.0 + 1.0 / size - 20.0 / (size * size), &[1.0]);
    assert!(covered > 0.9);
}

#[test]
fn means_that_follow_no_power_give_no_exponent() {
    for corrections in [&[][..], &[1.0]] {
        let law = fit(&mut stream(74), |size| libm::exp(-size / 200.0), corrections);
        assert!(law.exponent.is_none() && law.warnings[0].contains("no power at all"));
    }
}

#[test]
fn points_that_cannot_be_fitted_are_refused() {
    let sound = [(1.0, 1.0, 0.1), (2.0, 2.0, 0.1), (3.0, 3.0, 0.1)];
    assert!(PowerLaw::fit(&sound, &[], Towards::Infinity).is_ok());
    assert!(PowerLaw::fit(&sound, &[1.0], Towards::Infinity).is_err());
    for last in
        [(2.0, 3.0, 0.1), (-3.0, 3.0, 0.1), (3.0, -3.0, 0.1), (3.0, 0.2, 0.1), (3.0, f64::NAN, 0.1)]
    {
        assert!(PowerLaw::fit(&[sound[0], sound[1], last], &[], Towards::Infinity).is_err());
    }
}
