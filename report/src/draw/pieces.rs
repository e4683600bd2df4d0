//! Cutting a curve into pieces of equal time, by either clock.

use slelab_models::fvar::Chords;
use slelab_models::{Curve, Point};

use super::bounds::bounds;
use crate::Error;

/// Where a piece ends: at `point`, on the segment that ends at vertex `before`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub before: usize,
    pub point: Point,
}

pub(super) fn by_capacity(curve: &Curve, pieces: u32) -> Result<Vec<Cut>, Error> {
    let points = &curve.points;
    let Some(times) = curve.capacity.as_ref().filter(|times| times.len() == points.len()) else {
        return Err(Error::Unfit("only an SLE curve can be coloured by capacity".into()));
    };
    // A curve that crosses the strip takes for ever over its last segment.
    let total = times.iter().copied().filter(|time| time.is_finite()).fold(0.0, f64::max);
    let cut = |piece: u32| {
        let time = total * f64::from(piece) / f64::from(pieces);
        let before = times.partition_point(|&passed| passed < time);
        let (from, to) = (before.checked_sub(1)?, points.get(before)?);
        let share = (time - times[from]) / (times[before] - times[from]);
        Some(Cut { before, point: points[from].towards(*to, share) })
    };
    Ok((1..pieces).filter_map(cut).collect())
}

pub(super) fn by_fvar(points: &[Point], resolution: f64, pieces: u32) -> Vec<Cut> {
    let (low, high) = bounds(points.iter().copied());
    let extent = (high - low).norm();
    if extent <= 1e-9 * (1e-100 + high.norm()) {
        return Vec::new();
    }
    // Chords span a couple of the curve's steps, unless that leaves few to a piece.
    let chord = (2.0 * resolution).min(extent / f64::from(8 * pieces)).max(extent / 4000.0);
    let lay = |ended: &mut dyn FnMut(Cut)| {
        let mut chords = Chords::new(points[0], chord);
        for before in 1..points.len() {
            chords.follow(points[before - 1], points[before], |point| ended(Cut { before, point }));
        }
        chords.count()
    };
    let (total, pieces) = (lay(&mut |_| ()), u64::from(pieces));
    let (mut cuts, mut passed) = (Vec::new(), 0);
    lay(&mut |cut| {
        passed += 1;
        if passed < total && passed * pieces >= (cuts.len() as u64 + 1) * total {
            cuts.push(cut);
        }
    });
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slit_is_halved_at_different_heights_by_the_two_clocks() {
        let heights = || (0..=100).map(|step| f64::from(step) / 100.0);
        let curve = Curve {
            points: heights().map(|y| Point::new(0.0, y)).collect(),
            capacity: Some(heights().map(|y| y * y / 4.0).collect()),
        };
        let [cut] = by_capacity(&curve, 2).unwrap()[..] else { panic!("not one cut") };
        assert!((cut.point.y - 0.5f64.sqrt()).abs() < 1e-4 && cut.before == 71, "{cut:?}");
        let [cut] = by_fvar(&curve.points, 0.01, 2)[..] else { panic!("not one cut") };
        assert!((cut.point.y - 0.5).abs() < 1e-9, "{cut:?}");
    }
}
