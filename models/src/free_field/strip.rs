//! The field in a box, a column at a time.
//!
//! In the sines sin(πky/n) of a column, the modes k are independent. Along the box each has the
//! tridiagonal precision (−1, 2·cosh θ, −1), with cosh θ = 2 − cos(πk/n). So it is a Markov chain,
//! by Cholesky's pivots d(x) = 2·cosh θ − 1/d(x − 1): h(x) = (ξ + h(x + 1)/√d)/√d for a normal ξ.

use std::array::from_fn;
use std::f64::consts::PI;

use super::fourier::{Fourier, LANES, Terms};
use super::lines::{self, BATCH};
use crate::Simd;

/// λ = √(π/8), on the right half of the rim.
pub const LAMBDA: f64 = 0.626_657_068_657_750_1;
/// e to the minus this is lost in rounding.
const NEGLIGIBLE: f64 = 40.0;

pub struct Strip {
    rows: usize,
    columns: usize,
    /// Column after column, with room for whole batches after the first.
    values: Vec<f64>,
    /// For each column, 1/√d of the first modes. The others are at their limit.
    gains: Vec<Vec<f64>>,
    limits: Vec<f64>,
    /// For each column right of the middle, the first modes of the mean less λ. The others are 0.
    dips: Vec<Vec<f64>>,
    modes: Vec<f64>,
    fourier: Fourier,
}

impl Strip {
    /// A bound on the bytes held.
    pub fn memory(rows: usize, columns: usize) -> usize {
        let tables = (20 * rows * (2 + columns.ilog2() as usize)).min(2 * rows * columns);
        8 * ((rows + 4) * (columns + BATCH) + tables + 9 * columns)
            + 2 * rows * Fourier::BYTES_PER_TERM
    }

    pub fn new(rows: usize, columns: usize) -> Self {
        let angle = |k: usize| 0.5 * PI * k as f64 / rows as f64;
        let rates: Vec<_> = (1..rows).map(|k| 2.0 * libm::asinh(libm::sin(angle(k)))).collect();
        let first = |reach: f64| rates.iter().take_while(move |&&rate| rate * reach < NEGLIGIBLE);
        // d(x) = sinh((x + 1)θ)/sinh(xθ).
        let gain = |x: f64, rate: f64| {
            let rest = |x: f64| libm::expm1(-2.0 * x * rate);
            (libm::exp(-rate) * rest(x) / rest(x + 1.0)).sqrt()
        };
        // At x from the middle, with the rim at X, the mean's mode is that of λ times
        // 1 − sinh((X − x)θ)/(sinh(Xθ)·cosh(θ/2)).
        let rim = 0.5 * (columns - 1) as f64;
        let dip = |x: f64, (k, &rate): (usize, &f64)| {
            let of_one = (k % 2) as f64 * (2.0 / rows as f64).sqrt() / libm::tan(angle(k));
            let rest = |x: f64| libm::expm1(-2.0 * x * rate);
            let share = libm::exp(-x * rate) * rest(rim - x) / rest(rim) / libm::cosh(0.5 * rate);
            -LAMBDA * of_one * share
        };
        let gains = |x: f64| first(2.0 * x).map(|&rate| gain(x, rate)).collect();
        let dips = |x: f64| (1..).zip(first(x)).map(|mode| dip(x, mode)).collect();
        Self {
            rows,
            columns,
            values: vec![0.0; (rows + 1) * (columns + BATCH)],
            gains: (1..columns - 1).map(|x| gains(x as f64)).collect(),
            limits: rates.iter().map(|&rate| libm::exp(-0.5 * rate)).collect(),
            dips: (0..columns / 2).map(|x| dips(x as f64 + 0.5)).collect(),
            modes: vec![0.0; rows - 1],
            fourier: Fourier::new(2 * rows),
        }
    }

    /// The value at a site. The columns count from 0.
    #[inline(always)]
    pub fn value(&self, x: usize, y: usize) -> f64 {
        let is_on_rim = x == 0 || x + 1 == self.columns || y == 0 || y == self.rows;
        if is_on_rim { self.side(x) * LAMBDA } else { self.values[(x - 1) * (self.rows + 1) + y] }
    }

    #[inline(always)]
    fn side(&self, x: usize) -> f64 {
        if 2 * x < self.columns { -1.0 } else { 1.0 }
    }

    /// Draws a new field. `noise` fills a slice with normal numbers.
    pub fn draw(&mut self, noise: &mut dyn FnMut(&mut [f64]), simd: Simd) {
        self.modes.fill(0.0);
        let inner = self.columns - 2;
        for first in (0..inner).step_by(BATCH).rev() {
            for column in (first..inner.min(first + BATCH)).rev() {
                noise(&mut self.values[column * (self.rows + 1) + 1..][..self.rows - 1]);
                fearless_simd::dispatch!(simd.level(), _ => self.step(column));
            }
            let offset = |line: usize| self.side(first + line + 1) * LAMBDA;
            let offsets = Terms { re: from_fn(offset), im: from_fn(|k| offset(LANES + k)) };
            let batch = &mut self.values[first * (self.rows + 1)..][..BATCH * (self.rows + 1)];
            // What the spare lines held would leak into the others' last bits.
            batch[(inner - first).min(BATCH) * (self.rows + 1)..].fill(0.0);
            fearless_simd::dispatch!(simd.level(), _ => lines::sine(batch, offsets, &mut self.fourier));
        }
    }

    /// Replaces an inner column's noise by its modes.
    #[inline(always)]
    fn step(&mut self, column: usize) {
        let side = self.side(column + 1);
        let line = &mut self.values[column * (self.rows + 1) + 1..][..self.rows - 1];
        let own = &self.gains[column];
        for (start, gains) in [(0, &own[..]), (own.len(), &self.limits[own.len()..])] {
            for ((value, mode), gain) in
                line[start..].iter_mut().zip(&mut self.modes[start..]).zip(gains)
            {
                *mode = gain * (*value + gain * *mode);
                *value = *mode;
            }
        }
        let dips = &self.dips[(2 * column + 3).abs_diff(self.columns) / 2];
        line.iter_mut().zip(dips).for_each(|(value, dip)| *value += side * dip);
    }
}
