//! Exact laws, and distances from them.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use slelab_models::Point;
use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::beta::beta_reg;

/// √n times a Kolmogorov-Smirnov distance exceeds this by chance once in a thousand times.
pub const KS_LIMIT: f64 = 1.95;

/// A normal score exceeds this by chance once in a thousand times.
pub const SCORE_LIMIT: f64 = 3.3;

/// The CDF of the angle at which percolation or SLE(6) first leaves the semicircle.
pub fn exit_angle_cdf(theta: f64) -> f64 {
    let sine = libm::sin(theta / 2.0);
    beta_reg(1.0 / 3.0, 1.0 / 3.0, (sine * sine).clamp(0.0, 1.0))
}

/// Schramm's probability that SLE(κ) passes left of a point at angle θ. Its derivative in θ is
/// proportional to sin^(8/κ − 2) θ, which makes it an incomplete beta function.
pub fn left_passage(kappa: f64, theta: f64) -> f64 {
    let sine = libm::sin(theta);
    let tail = beta_reg(4.0 / kappa - 0.5, 0.5, sine * sine) / 2.0;
    if theta < FRAC_PI_2 { 1.0 - tail } else { tail }
}

/// Whether a curve from the origin, continued straight outwards from its end, has `point` on its
/// right: seen from there, it has then turned clockwise.
pub fn passes_left_of(curve: &[Point], point: Point) -> bool {
    let turn = |a: Point, b: Point| libm::atan2(a.x * b.y - a.y * b.x, a.dot(b));
    let end = curve[curve.len() - 1];
    let swept: f64 = curve.windows(2).map(|s| turn(s[0] - point, s[1] - point)).sum();
    swept + turn(end - point, end) < end.theta() - point.theta()
}

/// √n times the largest gap between the values' CDF and `cdf`.
pub fn ks_against(values: impl IntoIterator<Item = f64>, cdf: impl Fn(f64) -> f64) -> f64 {
    let values = sorted(values);
    let n = values.len() as f64;
    let gap = |(i, &x): (usize, &f64)| (cdf(x) - i as f64 / n).max((i + 1) as f64 / n - cdf(x));
    values.iter().enumerate().map(gap).fold(0.0, f64::max) * n.sqrt()
}

/// The largest gap between two samples' CDFs, times √(nm / (n + m)).
pub fn ks_between(a: impl IntoIterator<Item = f64>, b: impl IntoIterator<Item = f64>) -> f64 {
    let (a, b) = (sorted(a), sorted(b));
    let cdf =
        |values: &[f64], x: f64| values.partition_point(|&v| v <= x) as f64 / values.len() as f64;
    let gap = a.iter().chain(&b).map(|&x| (cdf(&a, x) - cdf(&b, x)).abs()).fold(0.0, f64::max);
    gap / (1.0 / a.len() as f64 + 1.0 / b.len() as f64).sqrt()
}

/// How many standard errors `hits` in `trials` lie from the probability `p`.
pub fn binomial_score(hits: usize, trials: usize, p: f64) -> f64 {
    (hits as f64 - trials as f64 * p).abs() / (trials as f64 * p * (1.0 - p)).sqrt()
}

/// How many standard errors the mean of the values lies from `mean`.
pub fn mean_score(values: impl Iterator<Item = f64>, mean: f64) -> f64 {
    let values: Vec<_> = values.map(|value| value - mean).collect();
    values.iter().sum::<f64>().abs() / values.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// The p-value of Pearson's χ², with outcomes that are expected under 10 times pooled.
pub fn p_value<T: Ord>(seen: &[T], weights: impl Iterator<Item = (T, f64)>) -> f64 {
    let mut cells = BTreeMap::<T, (f64, f64)>::new();
    weights.for_each(|(outcome, weight)| cells.entry(outcome).or_default().0 += weight);
    seen.iter().for_each(|outcome| cells.get_mut(outcome).unwrap().1 += 1.0);
    let scale = seen.len() as f64 / cells.values().map(|cell| cell.0).sum::<f64>();
    let cells = cells.values().map(|&(weight, count)| (weight * scale, count));
    let (mut cells, rare): (Vec<_>, Vec<_>) = cells.partition(|cell| cell.0 >= 10.0);
    cells.extend(rare.into_iter().reduce(|a, b| (a.0 + b.0, a.1 + b.1)));
    let chi_squared = cells.iter().map(|(due, count)| (count - due) * (count - due) / due).sum();
    ChiSquared::new(cells.len() as f64 - 1.0).unwrap().sf(chi_squared)
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    assert!(!values.is_empty());
    values.sort_by(f64::total_cmp);
    values
}

#[test]
fn left_passage_has_its_closed_forms() {
    for theta in [0.3, 1.0, 2.0, 3.0] {
        let saw = (1.0 + libm::cos(theta)) / 2.0;
        let lerw = 1.0 - theta / PI + libm::sin(2.0 * theta) / (2.0 * PI);
        assert!((left_passage(8.0 / 3.0, theta) - saw).abs() < 1e-10);
        assert!((left_passage(2.0, theta) - lerw).abs() < 1e-10);
    }
}

#[test]
fn a_curve_passes_left_of_what_it_hooks_around() {
    let hook = [(0.0, 0.0), (0.0, 1.0), (3.0, 1.0), (3.0, 3.0), (-9.0, 3.0)];
    let hook = hook.map(|(x, y)| Point::new(x, y));
    assert!(passes_left_of(&hook, Point::new(1.0, 0.5)));
    assert!(passes_left_of(&hook, Point::new(-1.0, 4.0)));
    assert!(!passes_left_of(&hook, Point::new(2.0, 2.0)));
    assert!(!passes_left_of(&hook, Point::new(-1.0, 0.5)));
}
