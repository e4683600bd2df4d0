//! The Markov chain: spins, an update, and their interface.

use super::interface;
use super::spins::{Shape, Spins};
use super::swendsen_wang::SwendsenWang;
use super::wolff::Wolff;
use crate::source::MarkovChain;
use crate::specimen::Specimen;
use crate::{BadCheckpoint, Point, Simd, Stream};

/// How the chain moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Wolff,
    SwendsenWang,
}

/// Its whole state is the spins. The rest is room to work in.
pub struct IsingChain {
    spins: Spins,
    updater: Updater,
    /// Whether its curve includes the half steps to the two walls.
    has_half_steps: bool,
    points: Vec<Point>,
}

enum Updater {
    Wolff(Wolff),
    SwendsenWang(SwendsenWang),
}

impl IsingChain {
    pub fn new(shape: Shape, update: Update, has_half_steps: bool, simd: Simd) -> Self {
        let updater = match update {
            Update::Wolff => Updater::Wolff(Wolff::new(shape)),
            Update::SwendsenWang => Updater::SwendsenWang(SwendsenWang::new(shape, simd)),
        };
        Self { spins: Spins::new(shape), updater, has_half_steps, points: Vec::new() }
    }
}

impl MarkovChain for IsingChain {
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

    fn specimen(&mut self) -> Specimen<'_> {
        interface::trace(&self.spins, &mut self.points);
        let cut = usize::from(!self.has_half_steps);
        Specimen::Curve(self.points[cut..self.points.len() - cut].into())
    }

    fn save(&self) -> Vec<u8> {
        self.spins.save()
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.spins.restore(saved)
    }
}
