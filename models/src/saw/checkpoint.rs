//! Checkpoints: the attempts made so far (8 bytes, little-endian), then each step's direction in
//! two bits, lowest bits first, and zeros to fill the last byte.

use fearless_simd::dispatch;

use super::geometry::{DIRECTIONS, Site, UP};
use super::tree::Tree;
use super::{collision, measure};
use crate::{BadCheckpoint, Simd};

pub fn save(tree: &Tree, attempts: u64) -> Vec<u8> {
    let mut packed = vec![0; tree.steps().div_ceil(4)];
    let (mut previous, mut index) = (None, 0);
    measure::sites(tree, tree.steps(), |site| {
        if let Some(from) = previous.replace(site) {
            let step: Site = site - from;
            let direction = u8::from(step.x == 0) | u8::from(step.x + step.y < 0) << 1;
            packed[index / 4] |= direction << (index % 4 * 2);
            index += 1;
        }
    });
    [&attempts.to_le_bytes()[..], &packed].concat()
}

/// Lays the saved walk in `tree`, and gives its attempts. After an error the tree holds a valid walk.
pub fn restore(simd: Simd, tree: &mut Tree, saved: &[u8]) -> Result<u64, BadCheckpoint> {
    let steps = tree.steps();
    let Some((attempts, packed)) =
        saved.split_first_chunk().filter(|(_, packed)| packed.len() == steps.div_ceil(4))
    else {
        return Err(BadCheckpoint(format!("{} bytes are no walk of {steps} steps", saved.len())));
    };
    let direction = |index: usize| usize::from(packed[index / 4] >> (index % 4 * 2) & 3);
    if (steps..4 * packed.len()).any(|index| direction(index) != 0) {
        return Err(BadCheckpoint(format!("the walk has more than {steps} steps")));
    }
    let mut height = 0;
    let inside = (0..steps).all(|index| {
        height += DIRECTIONS[direction(index)].y;
        height > 0
    });
    if !inside {
        return Err(BadCheckpoint("the walk leaves the half plane".into()));
    }
    tree.lay(direction);
    if !dispatch!(simd.level(), simd => collision::avoids_itself(simd, tree)) {
        tree.lay(|_| UP);
        return Err(BadCheckpoint("the walk visits a site twice".into()));
    }
    Ok(u64::from_le_bytes(*attempts))
}
