//! The discrete Gaussian free field on the square lattice, with the weight exp(−½ Σ (Δh)²).
//!
//! In a box with the rows 0 to `rows`, of `columns` sites each, it is −λ on the left half of the rim
//! and λ on the right, where λ = √(π/8). Its line of level 0 then tends to SLE(4) (Schramm and
//! Sheffield, 2009). On the torus it has mean 0, and yields fields with any Hurst exponent H: their
//! spectrum is that of the lattice's Laplacian to the power −1 − H.
//!
//! Each field is exact and independent. It is made of normal numbers by Fourier transforms.

mod fourier;
mod job;
mod lines;
#[cfg(test)]
mod plain;
mod strip;
mod torus;

pub(crate) use self::job::KIND;
