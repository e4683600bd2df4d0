//! The flags of each length other than fractal variation, made from the list of measurements.

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use slelab_models::{Geometry, MEASUREMENTS, Meter, Parameters, Value};

use crate::failure::wrong;
use crate::input::size;

/// What was asked for with `--KEY`, `--clock-KEY` and `--clock`.
pub struct Lengths {
    /// A measurement's name and key, and the values of that key.
    scales: Vec<(&'static str, &'static str, Vec<f64>)>,
    /// A measurement's name and key, and the value to halve the curves at, if there is one.
    clock: Option<(&'static str, &'static str, Option<f64>)>,
    pub halves_by_fvar: bool,
}

/// Each one's name, key, and what the key means.
fn kinds() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    let others = MEASUREMENTS.iter().filter(|kind| kind.name != "fvar");
    others.filter_map(|kind| kind.scale.map(|(key, meaning)| (kind.name, key, meaning)))
}

impl clap::Args for Lengths {
    fn augment_args(command: Command) -> Command {
        let clocks = ["steps", "fvar"].into_iter().chain(kinds().map(|(name, ..)| name));
        let clock =
            Arg::new("clock").long("clock").value_name("CLOCK").help("What to halve a curve by");
        let clock = clock.value_parser(PossibleValuesParser::new(clocks)).ignore_case(true);
        kinds().fold(
            command.arg(clock.default_value("steps").requires("bound")),
            |command, (name, key, meaning)| {
                let (value, for_clock) = (key[..1].to_uppercase(), format!("clock-{key}"));
                let scales = Arg::new(key)
                    .long(key)
                    .value_name(format!("{value}[,{value}…]"))
                    .value_delimiter(',');
                let scales =
                    scales.help(format!("Also measure the {name}. In the file's units: {meaning}"));
                let clock =
                    Arg::new(&for_clock).long(&for_clock).value_name(value).requires("bound");
                let clock = clock.help(format!(
                    "Halve by {name} at this {key} [default with --clock {name}: --{key}]"
                ));
                command
                    .arg(scales.action(ArgAction::Append).value_parser(size))
                    .arg(clock.value_parser(size))
            },
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Lengths {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let chosen = matches
            .get_one::<String>("clock")
            .map_or("steps".to_owned(), |name| name.to_lowercase());
        let mut lengths =
            Self { scales: Vec::new(), clock: None, halves_by_fvar: chosen == "fvar" };
        for (name, key, _) in kinds() {
            let values: Vec<f64> = matches.get_many(key).into_iter().flatten().copied().collect();
            let for_clock = matches.get_one::<f64>(&format!("clock-{key}")).copied();
            if chosen == name || for_clock.is_some() {
                let only = values.first().copied().filter(|_| values.len() == 1);
                lengths.clock = Some((name, key, for_clock.or(only)));
            }
            lengths.scales.extend((!values.is_empty()).then_some((name, key, values)));
        }
        Ok(lengths)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|lengths| *self = lengths)
    }
}

impl Lengths {
    /// One for each length that was asked for.
    pub fn meters(&self, geometry: &Geometry) -> Result<Vec<Meter>> {
        let meter = |&(name, key, ref values): &(&str, &str, Vec<f64>)| {
            meter(&[("measure", name.into()), (key, Value::List(values.clone()))], geometry)
        };
        self.scales.iter().map(meter).collect()
    }

    /// What finds midpoints, if one of these lengths is to halve the curves.
    pub fn halving(&self, geometry: &Geometry, is_fvar_asked_for: bool) -> Result<Option<Meter>> {
        let Some((name, key, value)) = self.clock else { return Ok(None) };
        if is_fvar_asked_for || self.halves_by_fvar {
            return Err(wrong(format!("a curve is halved by fvar or by {name}, not by both")));
        }
        let value = value.ok_or_else(|| wrong(format!("--clock {name} needs --clock-{key}")))?;
        meter(
            &[("measure", "midpoint".into()), ("clock", name.into()), (key, value.into())],
            geometry,
        )
        .map(Some)
    }
}

fn meter(keys: &[(&str, Value)], geometry: &Geometry) -> Result<Meter> {
    let parameters: Parameters =
        keys.iter().map(|(key, value)| ((*key).to_owned(), value.clone())).collect();
    Meter::of(&parameters, geometry)
        .map_err(|error| wrong(format!("--{} {}", error.key, error.problem)))
}
