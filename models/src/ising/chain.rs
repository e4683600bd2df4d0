//! The Markov chain: spins, an update, and their interface.

use super::interface;
use super::mirrors::Mirrors;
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

/// Its whole state is the spins and the mirrors. The rest is room to work in.
pub struct IsingChain {
    spins: Spins,
    /// If each update ends with a random choice of them.
    mirrors: Option<Mirrors>,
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
        Self {
            spins: Spins::new(shape),
            mirrors: None,
            updater,
            has_half_steps,
            points: Vec::new(),
        }
    }

    pub fn with_mirrors(self, has_mirrors: bool) -> Self {
        Self { mirrors: has_mirrors.then(Mirrors::default), ..self }
    }
}

impl MarkovChain for IsingChain {
    fn reset(&mut self) {
        self.spins = Spins::new(self.spins.shape());
        self.mirrors = self.mirrors.map(|_| Mirrors::default());
    }

    fn advance(&mut self, updates: u64, stream: &mut Stream) {
        for _ in 0..updates {
            match &mut self.updater {
                Updater::Wolff(wolff) => wolff.update(&mut self.spins, stream),
                Updater::SwendsenWang(sweep) => sweep.update(&mut self.spins, stream),
            }
            self.mirrors = self.mirrors.map(|_| Mirrors::draw(stream));
        }
    }

    fn specimen(&mut self) -> Specimen<'_> {
        interface::trace(&self.spins, &mut self.points);
        self.mirrors.unwrap_or_default().reflect(&mut self.points);
        let cut = usize::from(!self.has_half_steps);
        Specimen::Curve(self.points[cut..self.points.len() - cut].into())
    }

    fn save(&self) -> Vec<u8> {
        let mut saved = self.spins.save();
        saved.extend(self.mirrors.map(Mirrors::save));
        saved
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), BadCheckpoint> {
        if let Some(mirrors) = &mut self.mirrors {
            (*mirrors, saved) = Mirrors::restore(saved)?;
        }
        self.spins.restore(saved)
    }
}
