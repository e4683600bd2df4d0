//! Boxes large enough to show the bulk and the scaling limit.

use slelab_models::{Key, Simd};

use crate::jobs::{self, Midpoint};
use crate::laws::{KS_LIMIT, ks_between};

/// The mean of s·s′ over bonds in the middle half of the box, and its standard error.
fn neighbour_correlation(rows: usize, sweeps: usize) -> (f64, f64) {
    // So wide that the interface, at one end of the stored rows, is far from their middle.
    let row_bytes = rows;
    let job = format!("model=ising measure=midpoint rows={rows} columns={}", 8 * row_bytes);
    let mut chain = jobs::chain(&job, Simd::best());
    let mut stream = Key::from_seed(1).stream(0);
    let mut sample = |_| {
        chain.advance(sweeps as u64, &mut stream);
        let saved = chain.save();
        let row =
            |row: usize| &saved[8 + (row - 1) * row_bytes..][row_bytes / 4..3 * row_bytes / 4];
        let differing = |(a, b): (&u8, &u8)| (a ^ b).count_ones();
        let between = |r| row(r).iter().zip(row(r + 1)).map(differing).sum::<u32>();
        let differing: u32 = (rows / 4..3 * rows / 4).map(between).sum();
        1.0 - 2.0 * f64::from(differing) / (rows / 2 * 4 * row_bytes) as f64
    };
    let values: Vec<_> = (0..1020).map(&mut sample).skip(20).collect();
    let batches: Vec<_> = values.chunks(20).map(|batch| batch.iter().sum::<f64>() / 20.0).collect();
    let count = batches.len() as f64;
    let mean = batches.iter().sum::<f64>() / count;
    let squares: f64 = batches.iter().map(|batch| (batch - mean) * (batch - mean)).sum();
    (mean, (squares / count / (count - 1.0)).sqrt())
}

#[test]
fn neighbours_have_correlation_two_thirds_in_the_bulk() {
    // The fixed rows add a term in 1/rows, which two sizes cancel.
    let small = neighbour_correlation(40, 10);
    let large = neighbour_correlation(80, 5);
    let bulk = 2.0 * large.0 - small.0;
    let error = libm::hypot(2.0 * large.1, small.1);
    let agrees = |correlation: f64| (correlation - 2.0 / 3.0).abs() < 3.3 * error;
    assert!(agrees(bulk), "{bulk} ± {error}");
    assert!(!agrees(large.0), "blind to the fixed rows: {large:?}");
}

/// Midpoints so many sweeps apart that they are as good as independent.
fn midpoints(job: &str, count: u64) -> Vec<Midpoint> {
    jobs::midpoints(&format!("model=ising measure=midpoint every=25 {job}"), 1, count)
}

#[test]
fn the_midpoint_is_symmetric_about_the_centre() {
    let all = midpoints("rows=10 columns=21", 20_000);
    let (some, others) = all.split_at(all.len() / 2);
    // Rounded, so that a lattice point and its mirror image compare as equal.
    let asymmetry = |coordinate: fn(&Midpoint) -> f64, centre: f64| {
        let offset = |midpoint| ((coordinate(midpoint) - centre) * 1e6).round();
        ks_between(some.iter().map(offset), others.iter().map(|midpoint| -offset(midpoint)))
    };
    assert!(asymmetry(|m| m.point.x, 0.0) < KS_LIMIT);
    assert!(asymmetry(|m| m.point.y, 0.5) < KS_LIMIT);
    // Half a step off centre would show.
    assert!(asymmetry(|m| m.point.x, 0.5 / 15.0) > KS_LIMIT);
    assert!(asymmetry(|m| m.point.y, 0.5 + 0.5 / 15.0) > KS_LIMIT);
}

#[test]
fn the_midpoint_has_the_law_of_sle_3() {
    // Y's law is narrow: at half this resolution the lattice, and `dx`, show in it.
    let ising = midpoints("rows=128 columns=256", 4000);
    let gaps = |kappa: f64| {
        let job = format!("model=sle measure=midpoint domain=strip kappa={kappa} dx=0.01");
        let sle = jobs::midpoints(&job, 2, 4000);
        let coordinates: [fn(&Midpoint) -> f64; 3] =
            [|m| m.point.x, |m| m.point.x.abs(), |m| m.point.y];
        coordinates.map(|of| ks_between(ising.iter().map(of), sle.iter().map(of)))
    };
    let right = gaps(3.0);
    let wrong = gaps(2.0);
    assert!(right.iter().all(|&gap| gap < KS_LIMIT), "{right:?}");
    assert!(wrong.iter().any(|&gap| gap > KS_LIMIT), "{wrong:?}");
}
