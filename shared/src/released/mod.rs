//! The first interface, whose jobs measure midpoints or fractal variation and give `Sample`s. It is
//! a thin layer over studies and rows.
#![deprecated(since = "0.1.2", note = "use `CampaignSpec` and `UnitRows`")]
#![allow(deprecated)]

pub mod campaign;
pub mod unit;
pub mod wire;
