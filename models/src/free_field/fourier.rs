//! The discrete Fourier transform of several complex sequences at once.
//!
//! Libraries take their sines from the system and choose their method by the CPU, so their last bits
//! differ between machines. Here each sequence has a lane, and sees the same arithmetic in any.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};

use crate::Point;

pub const LANES: usize = 4;

/// One term of each sequence.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Terms {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
}

impl Add for Terms {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: from_fn(|k| self.re[k] + other.re[k]),
            im: from_fn(|k| self.im[k] + other.im[k]),
        }
    }
}

impl Sub for Terms {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: from_fn(|k| self.re[k] - other.re[k]),
            im: from_fn(|k| self.im[k] - other.im[k]),
        }
    }
}

impl Mul<Point> for Terms {
    type Output = Self;

    #[inline(always)]
    fn mul(self, Point { x, y }: Point) -> Self {
        let Self { re, im } = self;
        Self { re: from_fn(|k| re[k] * x - im[k] * y), im: from_fn(|k| re[k] * y + im[k] * x) }
    }
}

/// e^(−iπ·above/below).
fn turn(above: usize, below: usize) -> Point {
    let (sine, cosine) = libm::sincos(-PI * (above % (2 * below)) as f64 / below as f64);
    Point::new(cosine, sine)
}

/// Term k becomes Σ z(j)·e^(−2πi·jk/n).
///
/// A power of two goes by Stockham's method. Any other n is a convolution with a chirp (Bluestein,
/// 1970), which takes two longer transforms of that kind.
pub struct Fourier {
    /// At least n, of which the first n count.
    pub terms: Vec<Terms>,
    spare: Vec<Terms>,
    twiddles: Vec<Point>,
    /// e^(−iπ·j²/n), or nothing for a power of two.
    chirp: Vec<Point>,
    /// The transform of its conjugate, over the length.
    spectrum: Vec<Point>,
}

impl Fourier {
    /// A bound on the bytes held, for each of the n terms.
    pub const BYTES_PER_TERM: usize = 4 * (2 * size_of::<Terms>() + 3 * size_of::<Point>());

    pub fn new(n: usize) -> Self {
        let length = if n.is_power_of_two() { n } else { (2 * n).next_power_of_two() };
        let mut fourier = Self {
            terms: vec![Terms::default(); length],
            spare: vec![Terms::default(); length],
            twiddles: (0..length).map(|k| turn(2 * k, length)).collect(),
            chirp: (0..n).filter(|_| length > n).map(|j| turn(j * j, n)).collect(),
            spectrum: Vec::new(),
        };
        if length > n {
            for (j, chirp) in fourier.chirp.iter().enumerate() {
                let conjugate = Terms { re: [chirp.x; LANES], im: [-chirp.y; LANES] };
                fourier.terms[j] = conjugate;
                fourier.terms[(length - j) % length] = conjugate;
            }
            fourier.stockham();
            let scaled = |z: &Terms| Point::new(z.re[0], z.im[0]) * (1.0 / length as f64);
            fourier.spectrum = fourier.terms.iter().map(scaled).collect();
        }
        fourier
    }

    #[inline(always)]
    pub fn transform(&mut self) {
        let (n, length) = (self.chirp.len(), self.terms.len());
        if n == 0 {
            return self.stockham();
        }
        self.terms[n..].fill(Terms::default());
        for is_first in [true, false] {
            let factors = if is_first { &self.chirp } else { &self.spectrum };
            self.terms.iter_mut().zip(factors).for_each(|(z, &factor)| *z = *z * factor);
            self.stockham();
        }
        // A second transform is the inverse one, read backwards.
        for k in 1..n {
            self.terms[k] = self.terms[length - k] * self.chirp[k];
        }
    }

    #[inline(always)]
    fn stockham(&mut self) {
        let length = self.terms.len();
        let mut stride = 1;
        while 4 * stride <= length {
            let quarters: [&[Terms]; 4] = from_fn(|k| &self.terms[k * length / 4..][..length / 4]);
            for (block, out) in self.spare.chunks_exact_mut(4 * stride).enumerate() {
                let first = block * stride;
                let twiddles = [1, 2, 3].map(|k| self.twiddles[k * first]);
                for at in 0..stride {
                    let [a, b, c, d] = quarters.map(|quarter| quarter[first + at]);
                    let across = b - d;
                    let turned = Terms { re: across.im, im: across.re.map(|re| -re) };
                    out[at] = (a + c) + (b + d);
                    out[at + stride] = ((a - c) + turned) * twiddles[0];
                    out[at + 2 * stride] = ((a + c) - (b + d)) * twiddles[1];
                    out[at + 3 * stride] = ((a - c) - turned) * twiddles[2];
                }
            }
            std::mem::swap(&mut self.terms, &mut self.spare);
            stride *= 4;
        }
        if stride < length {
            let (first, second) = self.terms.split_at_mut(stride);
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }
}
