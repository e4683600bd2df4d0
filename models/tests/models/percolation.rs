//! Percolation against its exact laws and its plain twin.

use crate::jobs::midpoints;
use crate::laws::{KS_LIMIT, exit_angle_cdf, ks_against};

#[test]
fn the_exit_angle_has_its_exact_law() {
    let sample = midpoints("model=percolation measure=midpoint radius=200", 1, 1000);
    let angles = || sample.iter().map(|midpoint| midpoint.exit_theta.unwrap());
    assert!(ks_against(angles(), exit_angle_cdf) < KS_LIMIT);
    assert!(ks_against(angles(), |theta| (1.0 - libm::cos(theta)) / 2.0) > KS_LIMIT);
}
