//! Whether the specimens are all of one kind.
//!
//! A mixture of two values of κ passes for one in between. But its specimens then differ from each
//! other by more than their blocks do. So do fields that are each stretched in another direction.

use slelab_models::bulk::{Disc, Record};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::estimates::by_increments;
use super::scales::{Scales, roughness, sums};
use crate::analysis::kappa::{Outcome, Test};

/// The disc, in steps. The smallest that shows κ is the most precise.
const SMALLEST: f64 = 20.0;
/// How much specimens may differ: by this share of κ, or by this alignment.
const ALLOWANCE: f64 = 0.06;
/// An arm may be this share of a block's size.
const MOST_OVERLAP: f64 = 0.5;

pub fn test(scales: &Scales, specimens: u64) -> Outcome {
    Outcome::new("uniform", worst(scales, specimens as f64))
}

fn worst(scales: &Scales, specimens: f64) -> Result<Test, String> {
    let blocks = scales.blocks.as_ref().ok_or("it takes 8 independent fields or curves")?;
    let disc = scales.from(SMALLEST).next().ok_or_else(|| scales.too_coarse(SMALLEST))?;
    let all = sums(&scales.groups.all, disc);
    let overlap = all.overlap / all.length;
    if overlap > MOST_OVERLAP {
        return Err("each is too small for a κ of its own".to_owned());
    }
    let functions: [fn(&Disc) -> f64; 4] = [
        |sums| libm::log(roughness(sums, 2)),
        |sums| libm::log(by_increments(sums, 1)),
        |sums| sums.twofold[1] / sums.twofold[0],
        |sums| sums.twofold[2] / sums.twofold[0],
    ];
    // A curve has a direction of its own, which its chords remember.
    let functions = &functions[..if scales.groups.all.fields > 0.0 { 4 } else { 2 }];
    let test = |function: &fn(&Disc) -> f64| {
        let function = |record: &Record| function(&sums(record, disc));
        let (between, between_freedom) = scales.groups.spread(&scales.groups.of(function));
        let (within, within_freedom) = blocks.spread(&blocks.of(function));
        let within = within * (1.0 + overlap);
        let allowed = within + ALLOWANCE * ALLOWANCE / specimens;
        let freedom = (within_freedom * (allowed / within) * (allowed / within)).min(1e4);
        let ratio = Some(between / allowed).filter(|ratio| ratio.is_finite())?;
        let chance = FisherSnedecor::new(between_freedom, freedom).ok()?.sf(ratio);
        let scatter = (specimens * (between - within)).max(0.0).sqrt();
        let noise = specimens
            * libm::hypot(between / between_freedom.sqrt(), within / within_freedom.sqrt());
        let error = (scatter * scatter + 2f64.sqrt() * noise).sqrt() - scatter;
        let statistic = "the scatter of their κ as a share, or of their alignment";
        Some(Test::new(
            "uniform",
            statistic,
            (scatter, error),
            ALLOWANCE,
            (chance * functions.len() as f64).min(1.0),
        ))
    };
    let worst = functions
        .iter()
        .filter_map(test)
        .min_by(|a, b| a.p_value.total_cmp(&b.p_value).then(b.value.total_cmp(&a.value)));
    worst.ok_or_else(|| "the curves do not vary".to_owned())
}
