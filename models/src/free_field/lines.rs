//! Orthogonal transforms of real lines. Two lines make one complex sequence.

use std::array::from_fn;

use super::fourier::{Fourier, LANES, Terms};

/// The lines that are transformed together. They lie one after the other.
pub const BATCH: usize = 2 * LANES;

#[inline(always)]
fn read(lines: &[f64], length: usize, at: usize) -> Terms {
    Terms {
        re: from_fn(|k| lines[k * length + at]),
        im: from_fn(|k| lines[(LANES + k) * length + at]),
    }
}

#[inline(always)]
fn write(lines: &mut [f64], length: usize, at: usize, terms: Terms) {
    for k in 0..LANES {
        lines[k * length + at] = terms.re[k];
        lines[(LANES + k) * length + at] = terms.im[k];
    }
}

/// Of lines with the places 0 to n, whose ends are left alone: place k becomes `offset` plus
/// √(2/n)·Σ f(j)·sin(πjk/n). It takes a transform of length 2n.
#[inline(always)]
pub fn sine(lines: &mut [f64], offsets: Terms, fourier: &mut Fourier) {
    let n = lines.len() / BATCH - 1;
    (fourier.terms[0], fourier.terms[n]) = Default::default();
    for j in 1..n {
        let terms = read(lines, n + 1, j);
        (fourier.terms[j], fourier.terms[2 * n - j]) = (terms, Terms::default() - terms);
    }
    fourier.transform();
    let scale = (0.5 / n as f64).sqrt();
    for k in 1..n {
        let Terms { re, im } = fourier.terms[k];
        let sums = Terms { re: im.map(|im| -scale * im), im: re.map(|re| scale * re) };
        write(lines, n + 1, k, sums + offsets);
    }
}

/// Of lines of n places: place k becomes Σ f(j)·(cos + sin)(2πjk/n)/√n, as Hartley has it.
#[inline(always)]
pub fn hartley(lines: &mut [f64], fourier: &mut Fourier) {
    let n = lines.len() / BATCH;
    (0..n).for_each(|j| fourier.terms[j] = read(lines, n, j));
    fourier.transform();
    let scale = 0.5 / (n as f64).sqrt();
    for k in 0..n {
        let (own, mirrored) = (fourier.terms[k], fourier.terms[if k == 0 { 0 } else { n - k }]);
        let (even, odd) = (own + mirrored, own - mirrored);
        let re = from_fn(|k| scale * (even.re[k] - odd.im[k]));
        let im = from_fn(|k| scale * (even.im[k] + odd.re[k]));
        write(lines, n, k, Terms { re, im });
    }
}
