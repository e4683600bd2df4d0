//! Each length other than fractal variation, from the list of measurements.

use anyhow::Result;
use slelab_models::{Geometry, MEASUREMENTS, Meter, Parameters, Value};

use crate::failure::wrong;

#[derive(Clone, Default)]
pub struct Lengths {
    /// A measurement's name and key, and the values of that key.
    scales: Vec<(&'static str, &'static str, Vec<f64>)>,
    /// A measurement's name and key, and the value to halve the curves at, if there is one.
    clock: Option<(&'static str, &'static str, Option<f64>)>,
    pub(super) halves_by_fvar: bool,
}

impl Lengths {
    /// Each one's name, key, and what the key means.
    pub fn kinds() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
        let others = MEASUREMENTS.iter().filter(|kind| !kind.abilities.counts_chords);
        others.filter_map(|kind| kind.scale.map(|(key, meaning)| (kind.name, key, meaning)))
    }

    /// What a curve can be halved by.
    pub fn clocks() -> impl Iterator<Item = &'static str> {
        ["steps", "fvar"].into_iter().chain(Self::kinds().map(|(name, ..)| name))
    }

    /// `given` has, for a key, the values to measure at and the one to halve at.
    pub fn new(clock: &str, given: impl Fn(&str) -> (Vec<f64>, Option<f64>)) -> Result<Self> {
        let chosen = clock.to_lowercase();
        if Self::clocks().all(|name| name != chosen) {
            let clocks = Vec::from_iter(Self::clocks()).join(", ");
            return Err(wrong(format!(
                "invalid value '{clock}' for clock: it must be one of {clocks}"
            )));
        }
        let mut lengths = Self { halves_by_fvar: chosen == "fvar", ..Self::default() };
        for (name, key, _) in Self::kinds() {
            let (values, for_clock) = given(key);
            if chosen == name || for_clock.is_some() {
                let only = values.first().copied().filter(|_| values.len() == 1);
                lengths.clock = Some((name, key, for_clock.or(only)));
            }
            lengths.scales.extend((!values.is_empty()).then_some((name, key, values)));
        }
        Ok(lengths)
    }

    pub(super) fn names_a_clock(&self) -> bool {
        self.halves_by_fvar || self.clock.is_some()
    }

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
