//! Periodic Gaussian fields with any spectrum.

use std::f64::consts::TAU;

use slelab_curves::field::Field;
use slelab_models::{Key, Point};

/// In place, of a length that is a power of two.
fn fourier(values: &mut [Point], turns: &[Point]) {
    let count = values.len();
    for index in 0..count {
        let reversed = index.reverse_bits() >> (usize::BITS - count.ilog2());
        if index < reversed {
            values.swap(index, reversed);
        }
    }
    for half in (0..count.ilog2()).map(|level| 1 << level) {
        for block in values.chunks_mut(2 * half) {
            for k in 0..half {
                let a = block[k];
                let b = block[k + half];
                let turn = turns[k * count / (2 * half)];
                let b = Point::new(b.x * turn.x - b.y * turn.y, b.x * turn.y + b.y * turn.x);
                (block[k], block[k + half]) = (a + b, a - b);
            }
        }
    }
}

fn on_circle(angle: f64) -> Point {
    Point::new(libm::cos(angle), libm::sin(angle))
}

/// Squares with this amplitude at the wave numbers along x and y. They have the mean 0.
pub fn fields(
    seed: u64,
    side: usize,
    amplitude: impl Fn(f64, f64) -> f64,
) -> impl Iterator<Item = Field> {
    let wave = |k: usize| TAU * (((k + side / 2) % side) as f64 / side as f64 - 0.5);
    let mut amplitudes: Vec<_> =
        (0..side * side).map(|at| amplitude(wave(at % side), wave(at / side))).collect();
    amplitudes[0] = 0.0;
    let turns: Vec<_> = (0..side).map(|k| on_circle(TAU * k as f64 / side as f64)).collect();
    let mut stream = Key::from_seed(seed).stream(0);
    let two = move || {
        let mut mode = |size: &f64| {
            on_circle(TAU * stream.uniform()) * (size * (-2.0 * libm::log(stream.uniform())).sqrt())
        };
        let mut values: Vec<_> = amplitudes.iter().map(&mut mode).collect();
        for _ in 0..2 {
            values.chunks_mut(side).for_each(|row| fourier(row, &turns));
            values = (0..side * side).map(|at| values[at % side * side + at / side]).collect();
        }
        let parts: [fn(&Point) -> f64; 2] = [|z| z.x, |z| z.y];
        parts.map(|part| {
            Field::new(side, values.iter().map(|z| part(z) / side as f64).collect()).unwrap()
        })
    };
    std::iter::repeat_with(two).flatten()
}

/// Of unit variance.
pub fn white(seed: u64, side: usize) -> impl Iterator<Item = Field> {
    fields(seed, side, |_, _| 1.0)
}

/// With a Hurst exponent of 0 it is the free field.
pub fn rough(seed: u64, side: usize, hurst: f64) -> impl Iterator<Item = Field> {
    let laplacian = |p: f64, q: f64| 4.0 - 2.0 * libm::cos(p) - 2.0 * libm::cos(q);
    fields(seed, side, move |p, q| libm::pow(laplacian(p, q), -0.5 - 0.5 * hurst))
}

/// The free field of a plane that is stretched at this angle to the x axis.
pub fn stretched(
    seed: u64,
    side: usize,
    stretch: f64,
    degrees: f64,
) -> impl Iterator<Item = Field> {
    let way = on_circle(degrees.to_radians());
    fields(seed, side, move |p, q| {
        1.0 / libm::hypot(stretch * (way.x * p + way.y * q), way.x * q - way.y * p)
    })
}

/// The same field, with each value changed by its column and row.
pub fn changed(field: &Field, change: impl Fn(f64, usize, usize) -> f64) -> Field {
    let width = field.width();
    let values =
        field.values().iter().enumerate().map(|(at, &value)| change(value, at % width, at / width));
    Field::new(width, values.collect()).unwrap()
}
