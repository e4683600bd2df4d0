//! The bulk's sums of curves that are closed, or whose boundary is not to be relied on.

use super::{Line, Measured, Plane, Record};
use crate::Point;

/// An open curve's largest disc is at most this share of its extent, so that its ends do not show.
/// The ladder of discs is set so that a typical curve's is the smaller share.
const LARGEST: f64 = 0.36;
const TYPICAL: f64 = 0.28;
/// The points that are unzipped for a curve's largest disc, for each of its own.
const EFFORT: f64 = 1.5;
/// A curve is closed if its ends are no further apart than so many of its longest steps, and than
/// this share of its length.
const GAP: f64 = 1.01;
const GAP_SHARE: f64 = 0.26;

/// The curve with its first point again at the end, if it is closed. Many programs leave that out.
pub fn closed(points: &[Point]) -> Option<Vec<Point>> {
    let (&first, &last) = points.first().zip(points.last()).filter(|_| points.len() > 3)?;
    let steps = points.windows(2).map(|step| (step[1] - step[0]).norm());
    let (length, longest) =
        steps.fold((0.0, 0.0), |(sum, most), step| (sum + step, step.max(most)));
    let gap = (last - first).norm();
    let is_closed = length > 0.0 && gap <= (GAP * longest).min(GAP_SHARE * (length + gap));
    // An end that misses the start only by rounding is that point.
    let own = &points[..points.len() - usize::from(gap <= 1e-6 * longest)];
    is_closed.then(|| own.iter().copied().chain([first]).collect())
}

/// The ladder of discs for some curves.
#[derive(Clone, Copy, Debug)]
pub struct Ruling {
    /// The length that is 1 on that ladder, which is about a step.
    pub unit: f64,
    largest: f64,
}

impl Ruling {
    /// For curves of about this step and extent. No disc is larger than `radius`.
    pub fn new(step: f64, extent: f64, radius: Option<f64>) -> Self {
        let top = radius.unwrap_or(f64::INFINITY).min(TYPICAL * extent);
        let discs = libm::log2(top / step / Record::radius(0))
            .round()
            .clamp(0.0, Record::DISCS as f64 - 2.0);
        let unit = Some(top / Record::radius(discs as usize))
            .filter(|&unit| unit > 0.7 * step)
            .unwrap_or(step);
        Self { unit, largest: radius.map_or(f64::INFINITY, |radius| 1.001 * radius / unit) }
    }

    /// For curves of about this step, and of any extent.
    pub(crate) fn of_step(step: f64) -> Self {
        Self { unit: step, largest: f64::INFINITY }
    }

    /// For curves that are like this one.
    pub fn like(points: &[Point]) -> Self {
        let length: f64 = points.windows(2).map(|step| (step[1] - step[0]).norm()).sum();
        let step = Some(length / (points.len() as f64 - 1.0)).filter(|&step| step > 0.0);
        Self::new(step.unwrap_or(1.0), Line::size_of(points).norm(), None)
    }

    /// The sums of a curve.
    pub fn measure(&self, points: &[Point], keeps_lines: bool) -> Measured {
        if Line::size_of(points).norm() < Record::radius(0) * self.unit {
            return Measured::default();
        }
        let round = closed(points);
        let scaled =
            round.as_deref().unwrap_or(points).iter().map(|&point| point * (1.0 / self.unit));
        let Some((line, crossings)) = Line::sifted(scaled.collect(), round.is_some()) else {
            return Measured::default();
        };
        let largest =
            self.largest.min(line.extent() * if line.is_closed() { 1.0 } else { LARGEST });
        let discs = (0..Record::DISCS).take_while(|&disc| Record::radius(disc) <= largest).count();
        if discs == 0 {
            return Measured::default();
        }
        let ground = Plane(super::scatter(line.length()));
        let (mut blocks, used) =
            super::measure(&[line], &ground, discs, EFFORT * points.len() as f64);
        blocks[0].crossings = crossings as f64;
        let lines = Vec::from_iter((keeps_lines && used[0]).then(|| points.to_vec()));
        Measured { blocks: blocks.into_iter().map(Record::into_row).collect(), lines }
    }
}
