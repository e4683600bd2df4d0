//! κ from Schramm's formula for the chance of passing left of a point.
//!
//! With s = arsinh cot θ, that chance is ½ + h(s)/2h(∞), where h′ = cosh(s)^(1 − 8/κ). Taken at the
//! angle at which the tip sees the point, h is a martingale. The estimate is the κ for which it is.

use std::f64::consts::PI;
use std::ops::Range;

use slelab_models::kappa::Record;

use super::means::Means;
use super::{Estimate, Method, Plotted};
use crate::Error;
use crate::noisy::Noisy;
use crate::tally::Tally;

/// Functions of s are straight between knots, which are this far apart and reach from −6 to 6.
const SPACING: f64 = 1.0 / 64.0;
const MIDDLE: usize = 384;
const KNOTS: usize = 2 * MIDDLE + 1;
const KAPPAS: Range<f64> = 0.3..12.0;
/// The least radius of a ring, in steps.
const SMALLEST_RING: f64 = 16.0;
/// A ring's κ is off by up to this many steps over its radius, as a share.
const LATTICE: f64 = 2.0;

pub struct Passage {
    pub method: Method,
    pub measured: Vec<Plotted>,
    pub law: Vec<(f64, f64)>,
}

/// h at each knot.
struct Scale([f64; KNOTS]);

impl Scale {
    fn new(kappa: f64) -> Self {
        let mut values = [0.0; KNOTS];
        for k in 1..=MIDDLE {
            let slope = libm::pow(libm::cosh((k as f64 - 0.5) * SPACING), 1.0 - 8.0 / kappa);
            values[MIDDLE + k] = values[MIDDLE + k - 1] + SPACING * slope;
            values[MIDDLE - k] = -values[MIDDLE + k];
        }
        Self(values)
    }

    fn at(&self, s: f64) -> f64 {
        let (knot, share) = place(s);
        self.0[knot] + share * (self.0[knot + 1] - self.0[knot])
    }
}

/// The knot below s, and the share of the way to the next.
fn place(s: f64) -> (usize, f64) {
    let along = (s / SPACING + MIDDLE as f64).clamp(0.0, (KNOTS - 1) as f64);
    let knot = (along as usize).min(KNOTS - 2);
    (knot, along - knot as f64)
}

fn s_of(theta: f64) -> f64 {
    libm::asinh(1.0 / libm::tan(theta))
}

/// How much a point's angle says of κ, and with which sign.
fn weight(angle: usize) -> f64 {
    libm::sin(2.0 * Record::angle(angle))
}

/// The mean over curves of Σ weight·(h(last s) − h(first s)) on one ring, as a weight for each knot.
struct Balance([f64; KNOTS]);

impl Balance {
    fn add(&mut self, s: f64, weight: f64) {
        let (knot, share) = place(s);
        self.0[knot] += weight * (1.0 - share);
        self.0[knot + 1] += weight * share;
    }

    /// It rises with κ.
    fn at(&self, kappa: f64) -> f64 {
        self.0.iter().zip(Scale::new(kappa).0).map(|(weight, h)| weight * h).sum()
    }

    fn root(&self) -> Option<f64> {
        let halve = |range: Range<f64>, _| match range.start.midpoint(range.end) {
            middle if self.at(middle) < 0.0 => middle..range.end,
            middle => range.start..middle,
        };
        (self.at(KAPPAS.start) < 0.0 && self.at(KAPPAS.end) > 0.0)
            .then(|| (0..32).fold(KAPPAS, halve).start)
    }
}

pub fn fit(tally: &Tally<'_>, means: &Means) -> Result<Passage, Error> {
    let absent = |reason: String| {
        let method = Method::new("passage", Err(reason), Vec::new());
        Ok(Passage { method, measured: Vec::new(), law: Vec::new() })
    };
    let rings = (0..Record::RINGS)
        .filter(|&ring| Record::ring(ring) >= SMALLEST_RING * means.step())
        .count();
    if means.all.is_dipolar > 0.0 {
        return absent(
            "Schramm's formula is for curves with a fixed end on the boundary".to_owned(),
        );
    } else if rings == 0 {
        return absent(means.too_coarse(SMALLEST_RING / Record::ring(0)));
    }
    let mut kappas = Vec::new();
    for (ring, balance) in balances(tally, rings)?.iter().enumerate() {
        let Some(kappa) = balance.root() else {
            return absent(format!("no κ from {} to {} fits", KAPPAS.start, KAPPAS.end));
        };
        let scale = Scale::new(kappa);
        let slope = (balance.at(kappa + 1e-3) - balance.at(kappa)) / 1e-3;
        let weights: [f64; Record::ANGLES] = std::array::from_fn(weight);
        let [own] = batch_means(tally, means, |record| {
            [record.passage[ring]
                .iter()
                .zip(weights)
                .map(|(&s, weight)| weight * scale.at(s))
                .sum()]
        })?;
        kappas.push(Noisy { value: kappa, ..Noisy::sum([(-1.0 / slope, &own)]) });
    }
    let method = combine(means, &kappas);
    let (measured, law) = match method.estimate {
        Ok(Estimate { value: kappa @ ..7.9, .. }) => plot(tally, means, kappa)?,
        _ => Default::default(),
    };
    Ok(Passage { method, measured, law })
}

fn balances(tally: &Tally<'_>, rings: usize) -> Result<Vec<Balance>, Error> {
    let mut balances: Vec<_> = (0..rings).map(|_| Balance([0.0; KNOTS])).collect();
    let shares: [f64; Record::ANGLES] =
        std::array::from_fn(|angle| weight(angle) / tally.measured as f64);
    tally.scan_rows(|_, row| {
        for (balance, ring) in balances.iter_mut().zip(Record::of_row(row).passage) {
            ring.into_iter().zip(shares).for_each(|(s, share)| balance.add(s, share));
        }
    })?;
    for (balance, angle) in
        (0..rings).flat_map(|ring| (0..Record::ANGLES).map(move |angle| (ring, angle)))
    {
        balances[balance].add(s_of(Record::angle(angle)), -weight(angle));
    }
    Ok(balances)
}

/// The means of some functions of each curve's record.
fn batch_means<const N: usize>(
    tally: &Tally<'_>,
    means: &Means,
    of: impl Fn(&Record) -> [f64; N],
) -> Result<[Noisy; N], Error> {
    let batching = &means.batching;
    let mut all =
        std::array::from_fn(|_| Noisy { value: 0.0, influence: vec![0.0; batching.sizes.len()] });
    tally.scan_rows(|place, row| {
        for (noisy, value) in all.iter_mut().zip(of(&Record::of_row(row))) {
            noisy.value += value / tally.measured as f64;
            noisy.influence[batching.batch(place)] += value;
        }
    })?;
    Ok(all)
}

/// The rings' lattice biases have one sign, so they add up.
fn combine(means: &Means, kappas: &[Noisy]) -> Method {
    let typical = kappas.iter().map(|kappa| kappa.value).sum::<f64>() / kappas.len() as f64;
    let bias = |ring: usize| LATTICE * typical * means.step() / Record::ring(ring);
    // A ring's own error grows with its own κ, which as a weight would favour the low ones.
    let error = kappas.iter().map(|kappa| means.error(kappa)).sum::<f64>() / kappas.len() as f64;
    let weights: Vec<_> = (0..kappas.len())
        .map(|ring| 1.0 / (error * error + 2.0 * bias(ring) * bias(ring)))
        .collect();
    let shares = || weights.iter().map(|weight| weight / weights.iter().sum::<f64>());
    let kappa = Noisy::sum(shares().zip(kappas));
    let bias = shares().enumerate().map(|(ring, share)| share * bias(ring)).sum();
    let by_scale =
        kappas.iter().enumerate().map(|(ring, kappa)| means.plotted(Record::ring(ring), kappa));
    Method::new(
        "passage",
        Ok(Estimate::new(kappa.value, means.error(&kappa), &[bias])),
        by_scale.collect(),
    )
}

type Plot = (Vec<Plotted>, Vec<(f64, f64)>);

/// On the largest ring. A curve that has not settled a point counts by its chance of passing left.
fn plot(tally: &Tally<'_>, means: &Means, kappa: f64) -> Result<Plot, Error> {
    let scale = Scale::new(kappa);
    let half_power = 4.0 / kappa - 0.5;
    let whole = PI.sqrt() * libm::tgamma(half_power) / libm::tgamma(half_power + 0.5);
    let chance = |s: f64| 0.5 + scale.at(s) / whole;
    let chances = batch_means(tally, means, |record| record.passage[0].map(chance))?;
    let measured =
        chances.iter().enumerate().map(|(angle, of)| means.plotted(Record::angle(angle), of));
    let law = (1..200).map(|k| PI * f64::from(k) / 200.0).map(|theta| (theta, chance(s_of(theta))));
    Ok((measured.collect(), law.collect()))
}
