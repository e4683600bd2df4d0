//! All that is kept of some fields at one level.

use std::collections::HashSet;

use slelab_models::field::{Likeness, Remark, Sides};

use super::{Basis, Remarks, Specimens};
use crate::Analysis;
use crate::bulk::{self, Circumstances};

/// So many tiles are enough to tell whether fields are alike.
const TELLING_TILES: usize = 9;

/// The fields so far.
pub struct Gathered {
    /// What is to be said of them.
    pub remarks: Remarks,
    /// Their sums.
    pub specimens: Specimens,
    /// The height of a pixel over its width.
    pub aspect: f64,
    fingerprints: HashSet<u64>,
    /// One for each tile.
    likenesses: Vec<Likeness>,
}

impl Gathered {
    /// No fields yet.
    pub fn new(remarks: Remarks) -> Self {
        Self {
            remarks,
            specimens: Specimens::default(),
            aspect: 1.0,
            fingerprints: HashSet::new(),
            likenesses: Vec::new(),
        }
    }

    /// Takes note of the next, which is this tile of its frame. Says whether its sums are to be added,
    /// which a copy's are not.
    pub fn admit(&mut self, remark: Remark, tile: usize, sides: Sides) -> bool {
        let is_copy = remark.fingerprint.is_some_and(|print| !self.fingerprints.insert(print));
        self.remarks.add(remark);
        if is_copy {
            self.remarks.copies += 1;
        } else if tile < TELLING_TILES {
            self.likenesses.resize_with(self.likenesses.len().max(tile + 1), Likeness::default);
            self.likenesses[tile].add(sides);
            self.specimens.are_alike = self.likenesses.iter().any(Likeness::are_alike);
        }
        !is_copy
    }

    /// What their level lines say of κ, and what its errors go by. Its warnings lack the remarks.
    pub fn in_bulk(&self) -> (Analysis, Basis) {
        let circumstances = Circumstances {
            unit: 1.0,
            aspect: Some(self.aspect),
            is_labelled: self.remarks.label.is_some(),
        };
        let (mut analysis, basis) = bulk::analyse(&self.specimens, circumstances);
        if let Some(summary) = analysis.findings.kappa_mut() {
            self.remarks.obstacle().into_iter().for_each(|obstacle| summary.withhold(obstacle));
            if self.remarks.has_gaps() && summary.estimate("driving").is_none() {
                analysis.warnings.push(
                    "no disc may hold a gap, so scattered gaps leave room only for small ones: fill in single pixels".to_owned(),
                );
            }
        }
        (analysis, basis)
    }
}
