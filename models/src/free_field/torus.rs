//! The field on a torus. Hartley's waves are eigenvectors of the Laplacian, so their amplitudes are
//! independent.

use std::f64::consts::PI;

use super::fourier::Fourier;
use super::lines::{self, BATCH};
use crate::Simd;

pub struct Torus {
    rows: usize,
    columns: usize,
    /// For each wave number along x up to the half, and each along y up to the half.
    amplitudes: Vec<Vec<f64>>,
    /// Column after column, and then row after row, each with room for whole batches.
    by_columns: Vec<f64>,
    by_rows: Vec<f64>,
    fouriers: [Fourier; 2],
}

impl Torus {
    /// A bound on the bytes held.
    pub fn memory(rows: usize, columns: usize) -> usize {
        19 * (rows + BATCH) * (columns + BATCH) + (rows + columns) * Fourier::BYTES_PER_TERM
    }

    pub fn new(rows: usize, columns: usize, hurst: f64) -> Self {
        let eigenvalues = |n: usize| -> Vec<_> {
            let sines = (0..=n / 2).map(|k| libm::sin(PI * k as f64 / n as f64));
            sines.map(|sine| 4.0 * sine * sine).collect()
        };
        let amplitude = |sum: f64| if sum > 0.0 { libm::pow(sum, -0.5 - 0.5 * hurst) } else { 0.0 };
        let along_y = eigenvalues(rows);
        let column = |x: f64| along_y.iter().map(|y| amplitude(x + y)).collect();
        Self {
            rows,
            columns,
            amplitudes: eigenvalues(columns).into_iter().map(column).collect(),
            by_columns: vec![0.0; rows * columns.next_multiple_of(BATCH)],
            by_rows: vec![0.0; columns * rows.next_multiple_of(BATCH)],
            fouriers: [rows, columns].map(Fourier::new),
        }
    }

    /// A new field, row after row. `noise` fills a slice with normal numbers.
    pub fn draw(&mut self, noise: &mut dyn FnMut(&mut [f64]), simd: Simd) -> &[f64] {
        let Self { rows, columns, .. } = *self;
        let [along_y, along_x] = &mut self.fouriers;
        // What the spare lines held would leak into the others' last bits.
        self.by_columns[rows * columns..].fill(0.0);
        self.by_rows[rows * columns..].fill(0.0);
        for (number, batch) in self.by_columns.chunks_exact_mut(BATCH * rows).enumerate() {
            for (x, line) in (number * BATCH..columns).zip(batch.chunks_exact_mut(rows)) {
                noise(line);
                let amplitudes = &self.amplitudes[x.min(columns - x)];
                (0..rows).for_each(|y| line[y] *= amplitudes[y.min(rows - y)]);
            }
            fearless_simd::dispatch!(simd.level(), _ => lines::hartley(batch, along_y));
        }
        for (number, batch) in self.by_rows.chunks_exact_mut(BATCH * columns).enumerate() {
            let ys = number * BATCH..rows.min((number + 1) * BATCH);
            for x in 0..columns {
                let values = self.by_columns[x * rows..][ys.clone()].iter().enumerate();
                values.for_each(|(line, &value)| batch[line * columns + x] = value);
            }
            fearless_simd::dispatch!(simd.level(), _ => lines::hartley(batch, along_x));
        }
        &self.by_rows[..rows * columns]
    }
}
