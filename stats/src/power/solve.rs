//! Least squares for y = a·s^x·(1 + Σ b/s^p).

use crate::Plotted;
use crate::law::add_scaled;

const MOST_STEPS: usize = 200;

/// The best parameters for some points (s, y, error), all of whose y are positive.
pub struct Solution {
    pub exponent: f64,
    pub error: f64,
    pub amplitude: f64,
    pub coefficients: Vec<f64>,
    pub chi_squared: f64,
}

/// Gauss and Newton's method, from the fit of ln y that is linear. That start matters: the same points
/// are also fitted by a greater exponent, with an amplitude near 0 and a correction in its place.
pub fn solve(points: &[Plotted], powers: &[f64]) -> Option<Solution> {
    let terms = |s: f64| powers.iter().map(move |power| libm::pow(s, -power));
    let start = points.iter().map(|&(s, y, error)| {
        let row = [1.0].into_iter().chain(terms(s)).chain([libm::log(s), libm::log(y)]);
        row.map(|entry| entry * y / error).collect()
    });
    // ln a, each b, and x.
    let (mut parameters, _) = linear(start.collect())?;
    let last = parameters.len() - 1;
    let linearised = |parameters: &[f64]| -> Vec<Vec<f64>> {
        let row = |&(s, y, error): &Plotted| {
            let leading = libm::exp(parameters[0] + parameters[last] * libm::log(s));
            let model = leading
                * (1.0 + terms(s).zip(&parameters[1..]).map(|(term, b)| b * term).sum::<f64>());
            let row = [model].into_iter().chain(terms(s).map(|term| leading * term));
            row.chain([model * libm::log(s), y - model]).map(|entry| entry / error).collect()
        };
        points.iter().map(row).collect()
    };
    let misfit = |parameters: &[f64]| -> f64 {
        linearised(parameters).iter().map(|row| row[last + 1] * row[last + 1]).sum()
    };
    let mut chi_squared = misfit(&parameters);
    for _ in 0..MOST_STEPS {
        let (step, _) = linear(linearised(&parameters))?;
        let mut trials = (0..30).map(|halvings| {
            let mut trial = parameters.clone();
            add_scaled(&mut trial, libm::exp2(-f64::from(halvings)), &step);
            (misfit(&trial), trial)
        });
        match trials.find(|(misfit, _)| *misfit < chi_squared - 1e-10) {
            Some(better) => (chi_squared, parameters) = better,
            None => break,
        }
    }
    let (_, error) = linear(linearised(&parameters))?;
    let solution = Solution {
        exponent: parameters[last],
        error,
        amplitude: libm::exp(parameters[0]),
        coefficients: parameters[1..last].to_vec(),
        chi_squared,
    };
    (parameters.iter().sum::<f64>() + error + chi_squared + solution.amplitude)
        .is_finite()
        .then_some(solution)
}

/// The multiples of the other columns that best give the last, and the error of the last of those.
fn linear(rows: Vec<Vec<f64>>) -> Option<(Vec<f64>, f64)> {
    let count = rows[0].len() - 1;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Gram and Schmidt: `shares[k][j]` is the part of column k that lies along what is left of column j.
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let mut shares = Vec::new();
    for column in 0..=count {
        let mut rest: Vec<_> = rows.iter().map(|row| row[column]).collect();
        let mut own = Vec::new();
        for earlier in &columns {
            let share = dot(&rest, earlier) / dot(earlier, earlier);
            add_scaled(&mut rest, -share, earlier);
            own.push(share);
        }
        columns.push(rest);
        shares.push(own);
    }
    let mut multiples = shares.pop()?;
    for column in (1..count).rev() {
        let own = multiples[column];
        add_scaled(&mut multiples[..column], -own, &shares[column]);
    }
    let error = 1.0 / dot(&columns[count - 1], &columns[count - 1]).sqrt();
    (multiples.iter().sum::<f64>() + error).is_finite().then_some((multiples, error))
}
