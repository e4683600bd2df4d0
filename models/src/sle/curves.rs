//! The curves of a job, in their own domain and with their own driving function.

use std::f64::consts::PI;
use std::ops::Range;

use super::Trace;
use super::tracer::Tracer;
use super::yardstick::{to_disc, to_strip};
use crate::geometry::Variant;
use crate::{CurveSink, Domain, Drawn, Failure, Independent, Key, Point};

pub struct Curves {
    tracer: Box<dyn Tracer>,
    view: View,
}

/// A trace as the job sees it.
struct View {
    domain: Domain,
    variant: Variant,
    mapped: Vec<Point>,
    times: Vec<f64>,
    driving: Vec<f64>,
}

impl Curves {
    pub fn new(domain: Domain, variant: Variant, tracer: Box<dyn Tracer>) -> Self {
        let (mapped, times, driving) = Default::default();
        Self { tracer, view: View { domain, variant, mapped, times, driving } }
    }
}

impl View {
    fn of<'a>(&'a mut self, Trace { steps, tips, floored }: &'a Trace) -> Drawn<'a> {
        // The tracer's strip has the height π.
        let unit = if self.variant == Variant::Dipolar { 1.0 / PI } else { 1.0 };
        let time = sum_up(&mut self.times, steps.iter().map(|step| step.dt * (unit * unit)));
        let value = sum_up(&mut self.driving, steps.iter().map(|step| step.dw * unit));

        self.mapped.clear();
        let end = match (self.variant, self.domain) {
            (Variant::Radial, _) => {
                self.mapped.extend(tips.iter().map(|&tip| to_disc(tip)));
                Some(Point::ORIGIN)
            }
            (_, Domain::HalfPlane) => None,
            (variant, Domain::Strip) => {
                self.mapped.extend(tips.iter().map(|&tip| to_strip(tip)));
                let is_free = variant == Variant::Dipolar;
                Some(Point::new(if is_free { self.mapped[steps.len()].x } else { 0.0 }, 1.0))
            }
        };
        // The curve reaches its end only at infinite time, so that point takes the last tip's.
        self.mapped.extend(end);
        self.times.extend(end.map(|_| time));
        self.driving.extend(end.map(|_| value));
        let points = if end.is_some() { &self.mapped } else { tips };
        Drawn { points, times: &self.times, driving: &self.driving, floored: *floored }
    }
}

/// Replaces `sums` by 0 and the sum up to each term, and gives the last.
fn sum_up(sums: &mut Vec<f64>, terms: impl Iterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    sums.clear();
    sums.push(sum);
    sums.extend(terms.map(|term| {
        sum += term;
        sum
    }));
    sum
}

impl Independent for Curves {
    fn draw(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        let mut streams = indices.map(|index| key.stream(index));
        self.tracer.trace(&mut streams, &mut |trace| sink(Some(self.view.of(trace))));
        Ok(())
    }
}
