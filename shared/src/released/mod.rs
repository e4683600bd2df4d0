//! The first interface, whose jobs measure midpoints or fractal variation and give `Sample`s. It is
//! a thin layer over studies and rows.

pub mod campaign;
pub mod unit;
pub mod wire;
