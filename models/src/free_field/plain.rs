//! The exact law of the fields, by plain linear algebra.
//!
//! A field is affine in its noise. No noise gives its mean, and each unit vector gives a column of a
//! matrix R, so that its covariance is R·Rᵀ.

use std::f64::consts::{PI, TAU};

use super::strip::{LAMBDA, Strip};
use super::torus::Torus;
use crate::Simd;

type Noise<'a> = &'a mut dyn FnMut(&mut [f64]);

/// The mean, and the covariance of each site with this one.
fn law(sites: usize, with: usize, mut draw: impl FnMut(Noise<'_>) -> Vec<f64>) -> [Vec<f64>; 2] {
    let mut response = |unit: usize| {
        let mut places = 0..;
        draw(&mut |line| line.fill_with(|| (places.next() == Some(unit)).into()))
    };
    let mean = response(sites);
    let mut covariance = vec![0.0; mean.len()];
    for field in (0..sites).map(response) {
        for site in 0..mean.len() {
            covariance[site] += (field[site] - mean[site]) * (field[with] - mean[with]);
        }
    }
    [mean, covariance]
}

#[test]
fn in_a_box_the_mean_is_harmonic_and_the_covariance_is_greens_function() {
    assert!((LAMBDA - (PI / 8.0).sqrt()).abs() < 1e-15);
    for (rows, columns) in [(2, 4), (3, 6), (8, 12), (7, 18), (16, 70)] {
        let mut strip = Strip::new(rows, columns);
        let inner = (1..rows).flat_map(|y| (1..columns - 1).map(move |x| y * columns + x));
        for with in inner.clone().step_by(1 + rows * columns / 9) {
            let [mean, covariance] = law(inner.clone().count(), with, |noise| {
                strip.draw(noise, Simd::best());
                (0..(rows + 1) * columns)
                    .map(|at| strip.value(at % columns, at / columns))
                    .collect()
            });
            assert_eq!(mean[columns / 2 - 1..][..2], [-LAMBDA, LAMBDA]);
            for at in inner.clone() {
                let laplacian = |f: &[f64]| {
                    4.0 * f[at] - f[at - 1] - f[at + 1] - f[at - columns] - f[at + columns]
                };
                let errors = [laplacian(&mean), laplacian(&covariance) - f64::from(at == with)];
                assert!(errors.iter().all(|error| error.abs() < 1e-12), "{rows}, {at}: {errors:?}");
            }
        }
    }
}

#[test]
fn on_a_torus_the_covariance_is_the_sum_over_waves() {
    for (rows, columns, hurst) in [(3, 3, 0.0), (8, 16, 0.0), (5, 12, 0.7), (11, 9, -1.0)] {
        let (mut torus, sites) = (Torus::new(rows, columns, hurst), rows * columns);
        let place = |at: usize| [(at % columns) as f64, (at / columns) as f64];
        for with in [0, sites / 2 + 1] {
            let [mean, covariance] =
                law(sites, with, |noise| torus.draw(noise, Simd::best()).to_vec());
            for at in 0..sites {
                let wave = |[k, l]: [f64; 2]| {
                    let (k, l) = (TAU * k / columns as f64, TAU * l / rows as f64);
                    let ([x, y], [x0, y0]) = (place(at), place(with));
                    let eigenvalue = 4.0 - 2.0 * libm::cos(k) - 2.0 * libm::cos(l);
                    libm::cos(k * (x - x0) + l * (y - y0)) * libm::pow(eigenvalue, -1.0 - hurst)
                };
                let exact = (1..sites).map(place).map(wave).sum::<f64>() / sites as f64;
                assert!(mean[at] == 0.0 && (covariance[at] - exact).abs() < 1e-12, "{rows}, {at}");
            }
        }
    }
}
