//! The interface of the critical Ising model in a strip: κ = 3, d = 11/8.
//!
//! Spins sit on a triangular lattice, with coupling K = ln(3)/4, in a box of width W = √3·`columns`
//! and height L = 3·`rows`/2. On the bottom and top rows they are fixed: −1 left of x = 0, and +1
//! right of it. The sides are joined antiperiodically. That forces an interface from 0 to iL along
//! the hexagonal dual, whose edges have length 1. A `midpoint` or `kappa` job takes all of it and
//! scales by 1/L. Other jobs take its first N = ρ·L^d steps and scale by N^(−1/d).
//!
//! The spins are a Markov chain that starts from a straight interface. An update is a sweep that
//! may flip every cluster (Swendsen and Wang, 1987), or the flip of one (Wolff, 1989). The
//! box is that of Kennedy's "The Length of an SLE".
//!
//! On the torus the lattice is square, and the fields are those of the Potts model with two colours.
//!
//! ```
//! use slelab_models::{Key, Parameters, Point, Runner, Simd, Study};
//!
//! let study = Study::new(&Parameters::from([
//!     ("model".into(), "ising".into()),
//!     ("measure".into(), "midpoint".into()),
//!     ("rows".into(), 40.0.into()),
//!     ("columns".into(), 80.0.into()),
//! ]))?;
//! let Runner::Chain(mut chain) = study.runner(&Simd::best())? else { unreachable!() };
//! chain.advance(study.description.schedule.unwrap().burn_in, &mut Key::from_seed(1).stream(0));
//! assert_eq!(chain.curve().points.last(), Some(&Point::new(0.0, 1.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod interface;
mod job;
mod mirrors;
mod spins;
mod swendsen_wang;
mod wolff;

pub(crate) use self::job::KIND;
#[allow(deprecated)]
pub use crate::released::models::ISING as MODEL;
