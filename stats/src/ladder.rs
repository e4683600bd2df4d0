//! From the value at each of several scales to one that is free of their biases.

use crate::Plotted;
use crate::noisy::Noisy;

/// The value that is found at one length.
pub struct Rung {
    pub length: f64,
    pub found: Noisy,
    /// Its statistical error.
    pub error: f64,
    /// How far it may stray from any smooth fit.
    pub stray: f64,
}

impl Rung {
    pub fn plotted(&self) -> Plotted {
        (self.length, self.found.value, self.error)
    }
}

/// The v of v + Σ c·length^power, by weighted least squares. There must be more rungs than powers.
pub fn fit(rungs: &[Rung], powers: &[f64]) -> Noisy {
    Noisy::sum(weights(rungs, powers).into_iter().zip(rungs.iter().map(|rung| &rung.found)))
}

/// The error that the rungs' straying gives that fit.
pub fn stray_error(rungs: &[Rung], powers: &[f64]) -> f64 {
    let parts =
        weights(rungs, powers).into_iter().zip(rungs).map(|(weight, rung)| weight * rung.stray);
    parts.fold(0.0, libm::hypot)
}

/// What each rung counts for in that fit. They add up to 1.
pub fn weights(rungs: &[Rung], powers: &[f64]) -> Vec<f64> {
    let scales: Vec<_> =
        rungs.iter().map(|rung| 1.0 / libm::hypot(rung.error, rung.stray)).collect();
    let column = |power: f64| -> Vec<f64> {
        rungs
            .iter()
            .zip(&scales)
            .map(|(rung, scale)| scale * libm::pow(rung.length, power))
            .collect()
    };
    // Gram-Schmidt: the last column is what is left of the constant once the biases have had theirs.
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for &power in powers.iter().chain(&[0.0]) {
        let mut rest = column(power);
        for earlier in &columns {
            let share = dot(&rest, earlier) / dot(earlier, earlier);
            crate::law::add_scaled(&mut rest, -share, earlier);
        }
        columns.push(rest);
    }
    let constant = &columns[powers.len()];
    constant
        .iter()
        .zip(&scales)
        .map(|(part, scale)| part * scale / dot(constant, constant))
        .collect()
}

/// The most that a value moves when it is fitted with each of these other powers.
pub fn doubt(rungs: &[Rung], value: f64, others: &[&[f64]]) -> f64 {
    others.iter().map(|powers| (fit(rungs, powers).value - value).abs()).fold(0.0, f64::max)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
