//! A Brownian path that is the same however finely it is looked at.
//!
//! Each stretch of the path carries a seed, which decides its midpoint and the seeds of its two
//! halves. So the curves of one stream at different `dx` are approximations of one SLE.

use std::sync::LazyLock;

use crate::Stream;
use crate::sle::Step;
use crate::sle::driving::coarse_dt;

/// A step, and the seed of all that happens within it.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub step: Step,
    seed: u64,
}

/// √κ·B.
pub struct Brownian {
    kappa: f64,
    stream: Stream,
    /// The end of the last coarse step.
    horizon: f64,
    ziggurat: &'static Ziggurat,
}

impl Brownian {
    pub fn new(kappa: f64, stream: Stream) -> Self {
        Self { kappa, stream, horizon: 0.0, ziggurat: &ZIGGURAT }
    }

    /// The coarse stretch that follows all those drawn so far.
    pub fn extend(&mut self) -> Stretch {
        let dt = coarse_dt(self.horizon);
        self.horizon += dt;
        let dw = (self.kappa * dt).sqrt() * self.ziggurat.normal(self.stream.next_u64());
        Stretch { step: Step { dt, dw }, seed: self.stream.next_u64() }
    }

    /// The two halves of a stretch. Given its ends, the middle has variance κ·dt/4.
    #[inline(always)]
    pub fn bisect(&self, Stretch { step, seed }: Stretch) -> [Stretch; 2] {
        let (dt, mean) = (0.5 * step.dt, 0.5 * step.dw);
        let bridge = (0.5 * self.kappa * dt).sqrt() * self.ziggurat.normal(seed);
        [
            Stretch { step: Step { dt, dw: mean + bridge }, seed: split_mix(seed, 1) },
            Stretch { step: Step { dt, dw: mean - bridge }, seed: split_mix(seed, 2) },
        ]
    }
}

/// Output number `index` of the generator SplitMix64 (Steele, Lea and Flood, 2014).
#[inline(always)]
fn split_mix(seed: u64, index: u64) -> u64 {
    let bits = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

const LAYERS: usize = 256;
/// Where the tail begins, and the area of each layer.
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 4.928_673_233_974_658e-3;

/// Layers of equal area that cover e^(−x²/2) (Marsaglia and Tsang, 2000).
struct Ziggurat {
    /// The half width of each, from the bottom up, and then 0.
    widths: [f64; LAYERS + 1],
}

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (AREA / density(TAIL), TAIL);
    for layer in 2..LAYERS {
        let below = widths[layer - 1];
        widths[layer] = (-2.0 * libm::log(density(below) + AREA / below)).sqrt();
    }
    Ziggurat { widths }
});

fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

impl Ziggurat {
    /// A standard normal number, from 64 random bits.
    #[inline(always)]
    fn normal(&self, bits: u64) -> f64 {
        let layer = bits as usize % LAYERS;
        let x = ((bits as i64 >> 11) as f64 + 0.5) / (1u64 << 52) as f64 * self.widths[layer];
        if x.abs() < self.widths[layer + 1] { x } else { self.at_the_edge(bits, layer, x) }
    }

    /// Further bits are outputs of the same generator, beyond the two that seed the halves.
    #[cold]
    fn at_the_edge(&self, bits: u64, layer: usize, x: f64) -> f64 {
        let uniform = |index| ((split_mix(bits, index) >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
        if layer == 0 {
            let mut index = 3;
            loop {
                let beyond = -libm::log(uniform(index)) / TAIL;
                if -2.0 * libm::log(uniform(index + 1)) > beyond * beyond {
                    return (TAIL + beyond).copysign(x);
                }
                index += 2;
            }
        }
        let (low, high) = (density(self.widths[layer]), density(self.widths[layer + 1]));
        if low + uniform(3) * (high - low) < density(x) {
            x
        } else {
            self.normal(split_mix(bits, 4))
        }
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

    use super::*;
    use crate::Key;

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let top = ZIGGURAT.widths[LAYERS - 1];
        assert!((top * (1.0 - density(top)) / AREA - 1.0).abs() < 1e-9);
    }

    #[test]
    fn the_finest_steps_are_independent_and_normal_into_the_tails() {
        let mut path = Brownian::new(3.0, Key::from_seed(1).stream(0));
        let mut stretches = vec![path.extend()];
        for _ in 0..22 {
            stretches = stretches.into_iter().flat_map(|each| path.bisect(each)).collect();
        }
        let scores: Vec<_> =
            stretches.iter().map(|each| each.step.dw / (3.0 * each.step.dt).sqrt()).collect();
        let count = scores.len() as f64;
        // Sums of independent normal numbers hide a wrong law, so the bridges are looked at too.
        let bridges: Vec<_> = stretches.iter().map(|each| ZIGGURAT.normal(each.seed)).collect();
        let fits = |values: &[f64], deviation: f64| {
            let (law, mut bins) = (Normal::new(0.0, deviation).unwrap(), [0.0; 90]);
            values.iter().for_each(|x| bins[((10.0 * x + 45.0) as usize).min(89)] += 1.0);
            let below = |bin: usize| match bin {
                0 => 0.0,
                90 => 1.0,
                _ => law.cdf(bin as f64 / 10.0 - 4.5),
            };
            let misfit = |(bin, found): (usize, &f64)| {
                let expected = count * (below(bin + 1) - below(bin));
                (found - expected) * (found - expected) / expected
            };
            ChiSquared::new(89.0).unwrap().sf(bins.iter().enumerate().map(misfit).sum()) > 1e-3
        };
        assert!(fits(&scores, 1.0) && fits(&bridges, 1.0) && !fits(&bridges, 1.005));
        for lag in [1, 2, 3, 4, 8] {
            let pairs = || scores.iter().zip(&scores[lag..]);
            let linear: f64 = pairs().map(|(a, b)| a * b).sum();
            let squares: f64 = pairs().map(|(a, b)| (a * a - 1.0) * (b * b - 1.0) / 2.0).sum();
            assert!(linear.abs().max(squares.abs()) < 4.0 * count.sqrt(), "{lag}");
        }
    }
}
