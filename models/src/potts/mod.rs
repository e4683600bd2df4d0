//! The critical Potts model on the square lattice, and its random clusters for any q from 1 to 4.
//!
//! Neighbours of one colour are bonded with the probability p = √q/(1 + √q) (Fortuin and Kasteleyn).
//! The box has the rows 0 to `rows`, of `columns` sites each. The left half of its rim has colour 0.
//!
//! - The *FK interface* runs between the cluster of that half, which is wired, and the dual cluster
//!   of the right half, which is free. It has κ = 4π/arccos(−√q/2), and steps of half a lattice spacing.
//! - The *spin interface* runs between colour 0 and all the others, which alone may lie on the right
//!   half of the rim (Gamsa and Cardy, 2007). Its κ is 16 over that.
//!
//! An update is a sweep of Chayes and Machta (1998), with as many active colours as fit in q. For a
//! whole q that is the sweep of Swendsen and Wang. On the torus the model yields fields.

mod chain;
mod clusters;
mod job;
#[cfg(test)]
mod plain;
mod state;
mod sweep;

pub(crate) use self::job::{KIND, ising_on_torus};
