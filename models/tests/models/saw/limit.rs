//! The paper's comparison: midpoints of the walk against those of SLE.

use crate::jobs::{Midpoint, midpoints};
use crate::laws::{KS_LIMIT, ks_between};

/// The Kolmogorov-Smirnov scores of X, Y, R and θ.
fn scores(a: &[Midpoint], b: &[Midpoint]) -> [f64; 4] {
    let coordinates: [fn(&Midpoint) -> f64; 4] =
        [|m| m.point.x, |m| m.point.y, |m| m.point.norm(), |m| m.point.theta()];
    coordinates.map(|coordinate| ks_between(a.iter().map(coordinate), b.iter().map(coordinate)))
}

#[test]
fn midpoints_are_those_of_sle_8_3_and_not_of_sle_4() {
    // The scores assume independent samples, hence twice the default spacing.
    let saw = midpoints("model=saw measure=midpoint steps=20000 rho=0.2 every=1200", 1, 4000);
    let sle =
        |kappa| midpoints(&format!("model=sle measure=midpoint kappa={kappa} dx=0.02"), 2, 4000);
    let right = scores(&saw, &sle("8/3"));
    let wrong = scores(&saw, &sle("4"));
    assert!(right.iter().all(|&score| score < KS_LIMIT), "{right:?}");
    assert!(wrong.iter().any(|&score| score > 2.0 * KS_LIMIT), "{wrong:?}");
}
