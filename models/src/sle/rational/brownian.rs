//! A Brownian path that is the same however finely it is looked at.
//!
//! Each stretch of the path carries a seed, which decides its midpoint and the seeds of its two
//! halves. So the curves of one stream at different `dx` are approximations of one SLE.

use crate::Stream;
use crate::normal::{ZIGGURAT, Ziggurat, split_mix};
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

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

    use super::*;
    use crate::Key;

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
