//! The Markov chain: spins, an update, and the measurement of their interface.

use super::interface;
use super::job::{Job, Measurement, Update};
use super::spins::Spins;
use super::swendsen_wang::SwendsenWang;
use super::wolff::Wolff;
use crate::{BadCheckpoint, Chain, Curve, Observation, Point, Sample, Simd, Stream};

/// Its whole state is the spins. The rest is room to work in.
pub struct IsingChain {
    spins: Spins,
    updater: Updater,
    measurement: Measurement,
    points: Vec<Point>,
}

enum Updater {
    Wolff(Wolff),
    SwendsenWang(SwendsenWang),
}

impl IsingChain {
    pub fn new(job: &Job, simd: Simd) -> Self {
        let updater = match job.update {
            Update::Wolff => Updater::Wolff(Wolff::new(job.shape)),
            Update::SwendsenWang => Updater::SwendsenWang(SwendsenWang::new(job.shape, simd)),
        };
        let measurement = job.measurement.clone();
        Self { spins: Spins::new(job.shape), updater, measurement, points: Vec::new() }
    }

    /// Finds the points to measure, in lattice units.
    fn trace(&mut self) {
        interface::trace(&self.spins, &mut self.points);
        if let Measurement::Fvar { variation, .. } = &self.measurement {
            // N whole steps, without the half steps at the ends.
            self.points.pop();
            self.points.remove(0);
            self.points.truncate(variation.steps as usize + 1);
        }
    }
}

impl Chain for IsingChain {
    fn reset(&mut self) {
        self.spins = Spins::new(self.spins.shape());
    }

    fn advance(&mut self, updates: u64, stream: &mut Stream) {
        for _ in 0..updates {
            match &mut self.updater {
                Updater::Wolff(wolff) => wolff.update(&mut self.spins, stream),
                Updater::SwendsenWang(sweep) => sweep.update(&mut self.spins, stream),
            }
        }
    }

    fn measure(&mut self) -> Sample {
        self.trace();
        let mut observation = match &self.measurement {
            Measurement::Midpoint(clock) => {
                clock.midpoint_in_strip(&self.points, self.spins.shape().height())
            }
            Measurement::Fvar { variation, .. } => variation.measure(&self.points),
        };
        if let Observation::Midpoint(midpoint) = &mut observation {
            // The half steps at the ends make one.
            midpoint.length -= 1.0;
        }
        observation.into()
    }

    fn curve(&mut self) -> Curve {
        self.trace();
        let (start, unit) = (self.points[0], self.measurement.unit(self.spins.shape()));
        let scale =
            |&point: &Point| Point::new((point.x - start.x) / unit, (point.y - start.y) / unit);
        Curve { points: self.points.iter().map(scale).collect(), capacity: None }
    }

    fn save(&self) -> Vec<u8> {
        self.spins.save()
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.spins.restore(saved)
    }
}
