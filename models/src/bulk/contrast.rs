//! The large-scale shape of the part of a field that is above the level. It is the same for any
//! rising function of the field, and for a mask of it.

use crate::Point;
use crate::bulk::Record;
use crate::field::{Field, Terrain};

/// Squares of pixels, each with the mean of ±1 over it, or NaN if it has a gap.
struct Coarse {
    side: usize,
    width: usize,
    means: Vec<f64>,
}

impl Coarse {
    /// The squares of twice the side of these, which have been through `value`.
    fn of(side: usize, width: usize, values: &[f64], value: impl Fn(f64) -> f64) -> Self {
        let mean = |four: [f64; 4]| 0.25 * four.map(&value).iter().sum::<f64>();
        Self { side: 2 * side, width: width / 2, means: fours(width, values).map(mean).collect() }
    }

    fn centre(&self, index: usize) -> Point {
        Point::new((index % self.width) as f64 + 0.5, (index / self.width) as f64 + 0.5)
            * self.side as f64
    }
}

fn fours(width: usize, values: &[f64]) -> impl Iterator<Item = [f64; 4]> {
    values.chunks_exact(2 * width.max(1)).flat_map(move |rows| {
        let pairs = rows[..width].as_chunks().0.iter().zip(rows[width..].as_chunks().0);
        pairs.map(|(&[a, b], &[c, d])| [a, b, c, d])
    })
}

/// Fills in `contrast` for so many discs, `above` and `trends`.
pub fn add(field: &Field, level: f64, terrain: &Terrain, discs: usize, blocks: &mut [Record]) {
    let known = field.values().len() - field.gaps();
    let above = field.values().iter().filter(|&&value| value > level).count();
    blocks[0].above = above as f64 / known.max(1) as f64;
    let mut coarse = Coarse::of(1, field.width(), field.values(), |value| (value - level).signum());
    blocks[0].trends = trends(&coarse);
    for disc in 0..discs {
        let coarser = Coarse::of(coarse.side, coarse.width, &coarse.means, |mean| mean);
        for (index, four) in fours(coarse.width, &coarse.means).enumerate() {
            let variance: f64 =
                four.iter().map(|own| own - coarser.means[index]).map(|off| off * off).sum();
            if !variance.is_nan() {
                let sums = blocks
                    [terrain.block_of(coarser.centre(index).stretched(field.aspect()))]
                .disc(disc);
                sums.contrast = [sums.contrast[0] + 1.0, sums.contrast[1] + variance];
            }
        }
        coarse = coarser;
    }
}

/// The mean squared projection on the linear and on the quadratic Legendre polynomials.
fn trends(coarse: &Coarse) -> [f64; 2] {
    let known = || coarse.means.iter().filter(|mean| !mean.is_nan());
    let count = known().count().max(1) as f64;
    let mean = known().sum::<f64>() / count;
    let height = coarse.means.len() / coarse.width;
    let place = |index: usize, count: usize| (2 * index + 1) as f64 / count as f64 - 1.0;
    let mut sums = [0.0; 5];
    for (row, means) in coarse.means.chunks(coarse.width).enumerate() {
        let y = place(row, height);
        let mut moments = [0.0; 3];
        for (column, value) in means.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let x = place(column, coarse.width);
            let value = value - mean;
            moments = [
                moments[0] + value,
                moments[1] + value * x,
                moments[2] + value * (1.5 * x * x - 0.5),
            ];
        }
        let terms = [
            moments[1],
            moments[0] * y,
            moments[2],
            moments[0] * (1.5 * y * y - 0.5),
            moments[1] * y,
        ];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term / count);
    }
    let [x, y, xx, yy, xy] = sums.map(|sum| sum * sum);
    [3.0 * (x + y) / 2.0, (5.0 * (xx + yy) + 9.0 * xy) / 3.0]
}
