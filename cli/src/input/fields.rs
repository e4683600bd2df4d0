//! The flags that say what a user's fields mean.

use anyhow::Result;
use clap::ValueEnum;
use slelab_ask::fields::FieldOptions;
use slelab_ask::numbers::{ASPECT, LEVEL, value};
use slelab_curves::Choice;
use slelab_curves::field::Treatment;

#[derive(clap::Args)]
#[group(id = "meaning", multiple = true)]
#[command(next_help_heading = "Fields")]
pub struct FieldArgs {
    /// The level. Several give a scan [default: each field's median]
    #[arg(long, value_name = "L[,L…]", value_parser = LEVEL.parser(), value_delimiter = ',', allow_hyphen_values = true)]
    level: Vec<f64>,

    /// Take this value against all others, as for one colour of Potts spins
    #[arg(long, value_name = "N", value_parser = LEVEL.parser(), allow_hyphen_values = true, conflicts_with_all = ["level", "detrend"])]
    label: Option<f64>,

    /// The value that marks a gap. NaN always does
    #[arg(long, value_name = "V", value_parser = value, allow_hyphen_values = true)]
    nodata: Option<f64>,

    /// A pixel's height over its width [default: as the file says, or 1]
    #[arg(long, value_name = "A", value_parser = ASPECT.parser())]
    pixel_aspect: Option<f64>,

    /// Subtract each field's best plane. The level is then that of what is left
    #[arg(long, value_enum, ignore_case = true, value_name = "TREND", conflicts_with = "periodic")]
    detrend: Option<Trend>,

    /// Each side of a field joins the opposite one
    #[arg(long)]
    periodic: bool,

    /// The band, channel or colour to read, from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    band: Option<u32>,

    /// The axis along which an array's fields lie, from 0, or -1 for the last [default: 0, or the last
    /// in MATLAB, or the time in NetCDF]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    stack_axis: Option<i64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Trend {
    Plane,
}

impl FieldArgs {
    pub fn added_to(&self, choice: Choice) -> Choice {
        Choice { band: self.band.map(|band| band as usize), stack_axis: self.stack_axis, ..choice }
    }

    pub fn options(&self) -> Result<FieldOptions> {
        let mut treatment = Treatment::default();
        treatment.nodata = self.nodata;
        treatment.label = self.label;
        treatment.aspect = self.pixel_aspect;
        treatment.is_detrended = self.detrend.is_some();
        treatment.is_periodic = self.periodic;
        FieldOptions::new(self.level.clone(), treatment)
    }
}
