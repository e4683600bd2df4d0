//! Functions of the sums of some independent groups, with errors by the jackknife.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{Basis, total};
use crate::Plotted;
use crate::batches::student_factor;
use crate::ladder::Rung;
use crate::noisy::Noisy;

pub struct Groups<R> {
    pub basis: Basis,
    /// The sums of all specimens.
    pub all: R,
    each: Vec<R>,
    /// The sums without each group.
    without: Vec<R>,
    /// What variances are multiplied by, for what correlation is left between groups.
    widening: f64,
    /// The root of the share of the specimens that the groups hold.
    shrinking: f64,
}

impl<R> Groups<R> {
    pub(super) fn new(basis: Basis, rows: &[Vec<f64>], of_row: fn(&[f64]) -> R) -> Self {
        // Sums of the others, and not differences, so that what only one group has leaves exactly 0.
        let without = |own: usize| total(&[total(&rows[..own]), total(&rows[own + 1..])]);
        Self {
            basis,
            all: of_row(&total(rows)),
            each: rows.iter().map(|row| of_row(row)).collect(),
            without: (0..rows.len()).map(|own| of_row(&without(own))).collect(),
            widening: 1.0,
            shrinking: 1.0,
        }
    }

    /// With the errors of these groups, and the values of other sums.
    pub(super) fn standing_for(self, all: R) -> Self {
        Self { all, ..self }
    }

    /// With the errors of all specimens, of which these groups hold this share.
    pub(super) fn for_share(self, share: f64) -> Self {
        Self { shrinking: share.sqrt(), ..self }
    }

    pub fn widen(&mut self, factor: f64) {
        self.widening *= factor;
    }

    pub fn of(&self, function: impl Fn(&R) -> f64) -> Noisy {
        let influence = self.without.iter().map(|rest| -function(rest) * self.shrinking).collect();
        Noisy { value: function(&self.all), influence }
    }

    /// How many equal groups they are worth, if each counts for this much.
    pub fn worth(&self, weight: impl Fn(&R) -> f64) -> f64 {
        let sum: f64 = self.each.iter().map(&weight).sum();
        let squares: f64 = self.each.iter().map(|group| weight(group) * weight(group)).sum();
        if squares > 0.0 { sum * sum / squares } else { 0.0 }
    }

    /// Its variance, and the degrees of freedom of that.
    pub fn spread(&self, noisy: &Noisy) -> (f64, f64) {
        (variance(noisy), freedom(noisy))
    }

    fn deviation(&self, noisy: &Noisy) -> f64 {
        (self.widening * variance(noisy)).sqrt()
    }

    /// It is widened so that 1.96 errors hold 95%, however few groups it rests on. It is NaN if the
    /// number, or what it would be without a group, is not finite.
    pub fn error(&self, noisy: &Noisy) -> f64 {
        self.deviation(noisy) * student_factor(freedom(noisy))
    }

    /// The chance that it is off by this much, either way.
    pub fn chance(&self, noisy: &Noisy, excess: f64) -> f64 {
        let law = StudentsT::new(0.0, 1.0, freedom(noisy));
        let size = excess / self.deviation(noisy);
        law.ok().filter(|_| size.is_finite()).map_or(f64::NAN, |law| 2.0 * law.sf(size.max(0.0)))
    }

    /// The chance that a vector with these two parts is off by this much.
    pub fn chance_in_plane(&self, parts: &[Noisy; 2], excess: f64) -> f64 {
        let deviation = self.deviation(&parts[0]).max(self.deviation(&parts[1]));
        let freedom = freedom(&parts[0]) + freedom(&parts[1]);
        let size = excess.max(0.0) / deviation;
        libm::pow(1.0 + size * size / freedom, -0.5 * freedom)
    }

    pub fn plotted(&self, x: f64, noisy: &Noisy) -> Plotted {
        (x, noisy.value, self.error(noisy))
    }

    pub fn rung(&self, length: f64, found: Noisy) -> Rung {
        Rung { length, error: self.error(&found), found, stray: 0.0 }
    }
}

pub(super) fn residuals(noisy: &Noisy) -> Vec<f64> {
    let mean = noisy.influence.iter().sum::<f64>() / noisy.influence.len() as f64;
    noisy.influence.iter().map(|term| term - mean).collect()
}

pub(super) fn variance(noisy: &Noisy) -> f64 {
    let squares: f64 = residuals(noisy).iter().map(|residual| residual * residual).sum();
    squares * (1.0 - 1.0 / noisy.influence.len() as f64)
}

/// The degrees of freedom of that variance, by Satterthwaite's rule. They are fewer than the groups
/// if some of those outweigh the rest.
fn freedom(noisy: &Noisy) -> f64 {
    let squares: Vec<_> = residuals(noisy).iter().map(|residual| residual * residual).collect();
    let count = squares.len() as f64;
    let sum = squares.iter().sum::<f64>();
    let spread = squares.iter().map(|square| square * square).sum::<f64>() - sum * sum / count;
    (2.0 * sum * sum / spread.max(0.0)).min(count - 1.0).max(1.0)
}
