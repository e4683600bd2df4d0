//! A job's time limit.

use std::fmt;
use std::str::FromStr;

use crate::args;

/// A time limit in whole minutes, to which Slurm rounds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Walltime {
    pub minutes: u64,
    /// Whether it was given as minutes:seconds, which looks like hours:minutes.
    pub may_mislead: bool,
}

impl FromStr for Walltime {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let time = args::time(&with_units(text).unwrap_or_else(|| text.to_owned())).ok();
        // A bare 1.5 would be seconds, where sbatch's bare numbers are minutes.
        let is_fraction = text.parse::<f64>().is_ok() && with_units(text).is_none();
        let may_mislead = text.matches(':').count() == 1 && !text.contains('-');
        time.filter(|time| time.as_secs() > 0 && !is_fraction)
            .map(|time| Self { minutes: time.as_secs().div_ceil(60), may_mislead })
            .ok_or("give a time such as 90m, 12h or 1-12:00:00, above zero and below ten years")
    }
}

/// Spells out sbatch's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
fn with_units(text: &str) -> Option<String> {
    let (days, clock) =
        text.split_once('-').map_or((None, text), |(days, rest)| (Some(days), rest));
    let fields: Vec<_> = days.into_iter().chain(clock.split(':')).collect();
    let units = match (days, fields.len()) {
        (Some(_), ..=4) => "dhms",
        (None, 3) => "hms",
        (None, ..=2) => "ms",
        _ => return None,
    };
    let spell = |(field, unit): (&str, char)| Some(format!("{}{unit}", field.parse::<u64>().ok()?));
    fields.into_iter().zip(units.chars()).map(spell).collect()
}

/// As H:MM:SS, which every scheduler takes.
impl fmt::Display for Walltime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{:02}:00", self.minutes / 60, self.minutes % 60)
    }
}
