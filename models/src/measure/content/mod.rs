//! Minkowski content, as a measurement and as a clock.
//!
//! **Definition.** For a curve of dimension d, the content at ε is ε^(d−2) · Area{z : dist(z, curve) ≤ ε}.
//! As ε → 0 it is the natural length of SLE (Lawler and Rezaei, 2015), and the limit of the number
//! of steps of the loop-erased walk (Lawler and Viklund, 2021) and of percolation (Holden, Li and
//! Sun, 2022).
//!
//! **Method.** The plane is ruled with lines ε/24 apart. On each line, the part within ε of the curve
//! is kept exactly, as a list of intervals, and the area is the sum of their lengths times the
//! spacing. The lines are tilted, so that they run along no lattice. A lone disc is the worst case,
//! and is good to 0.33%. As a clock, the curve is halfway when it has covered half of the area that
//! it adds to the disc about its start.

mod band;

use std::ops::RangeInclusive;
use std::sync::Arc;

use self::band::{Band, RADIUS, lines_within};
use super::halving::Halving;
use super::{Measurement, MeasurementKind};
use crate::polyline::Stopped;
use crate::source::Extent;
use crate::specimen::Output;
use crate::{
    Abilities, Column, Failure, Form, Geometry, KeyKind, KeySpec, Observable, Point, Value, keys,
};

const KEYS: [KeySpec; 1] = [KeySpec::new("epsilon", Form::Numbers, KeyKind::Resolution)];

pub const KIND: MeasurementKind = MeasurementKind {
    name: "content",
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    version: 1,
    abilities: Abilities { subject: "the content", ..Abilities::PLAIN },
    scale: Some(("epsilon", "E^(D-2) times the area within E of the curve")),
    takes: &[Output::Curves],
    extent: Some(Extent::FixedSteps),
    read: |settings, &geometry| {
        let epsilons = settings.numbers("epsilon", geometry.range(EPSILONS))?;
        Ok(Arc::new(Contents(
            epsilons.into_iter().map(|epsilon| Content { geometry, epsilon }).collect(),
        )))
    },
    clock: Some(|settings, &geometry| {
        Ok(Box::new(Content {
            geometry,
            epsilon: settings.number("epsilon", geometry.range(EPSILONS), None)?,
        }))
    }),
};

const EPSILONS: RangeInclusive<f64> = 1e-5..=1.0;
/// The angle of the lines, in radians.
const TILT: f64 = 0.4;
/// The lines that are in memory together. A taller curve is followed once for each band of them.
const BAND: i64 = 1 << 15;
/// The longest curve and the widest, in units of ε.
const LONGEST: f64 = 1e9;
const WIDEST: f64 = 4e6;
/// The area that a curve adds is kept for at most this many stretches of its steps.
const STRETCHES: u64 = 1 << 16;

/// Content at one ε, which is in the units of keys.
#[derive(Debug)]
struct Content {
    geometry: Geometry,
    epsilon: f64,
}

#[derive(Debug)]
struct Contents(Vec<Content>);

/// An area, in squares of the lines' spacing.
struct Area {
    /// That of the disc about the start.
    disc: f64,
    /// What each stretch of `stride` steps adds.
    gains: Vec<f64>,
    stride: u64,
}

impl Content {
    fn width(&self) -> f64 {
        self.epsilon * self.geometry.unit_of_keys()
    }

    fn value(&self, area: &Area) -> f64 {
        let squares = area.disc + area.gains.iter().sum::<f64>();
        libm::pow(self.epsilon, self.geometry.dimension) * squares / (RADIUS * RADIUS)
    }

    fn area(&self, curve: &mut Stopped<'_>) -> Result<Area, Failure> {
        let (start, (sine, cosine)) = (curve.site(0), libm::sincos(TILT));
        let along = Point::new(cosine, sine);
        let across = Point::new(-sine, cosine);
        let scale = RADIUS / self.width();
        let ruled = |point: Point| {
            Point::new((point - start).dot(along), (point - start).dot(across)) * scale
        };

        let mut length = 0.0;
        let mut lowest = 0f64;
        let mut highest = 0f64;
        let mut furthest = 0f64;
        curve.follow(|from, to| {
            let Point { x, y } = ruled(to);
            length += (to - from).norm();
            (lowest, highest, furthest) =
                (lowest.min(y), highest.max(y), furthest.max(x.abs().max(y.abs())));
        });
        if length > LONGEST * self.width() || furthest > WIDEST * RADIUS {
            return Err(Failure::new(format!(
                "epsilon = {} is too small: a curve may be {LONGEST:e} times as long, and {WIDEST:e} times as wide",
                Value::Number(self.epsilon)
            )));
        }

        let stride = curve.steps().div_ceil(STRETCHES).max(1);
        let mut area =
            Area { disc: 0.0, gains: vec![0.0; curve.steps().div_ceil(stride) as usize], stride };
        let all = lines_within(lowest, highest);
        for first in all.clone().step_by(BAND as usize) {
            let mut band = Band::new(first..all.end.min(first + BAND));
            let mut step = 0;
            area.disc += band.cover(Point::ORIGIN, Point::ORIGIN);
            curve.follow(|from, to| {
                area.gains[(step / stride) as usize] += band.cover(ruled(from), ruled(to));
                step += 1;
            });
        }
        Ok(area)
    }
}

impl Halving for Content {
    fn halve(&self, curve: &mut Stopped<'_>) -> Result<(Point, f64), Failure> {
        let area = self.area(curve)?;
        let mut left = area.gains.iter().sum::<f64>() / 2.0;
        let mut time = 0.0;
        for &gain in &area.gains {
            let steps = (area.stride as f64).min(curve.steps() as f64 - time);
            if gain >= left {
                time += if gain > 0.0 { steps * left / gain } else { 0.0 };
                break;
            }
            (left, time) = (left - gain, time + steps);
        }
        let whole = (time as u64).min(curve.steps());
        let next = if whole + 1 < curve.steps() { curve.site(whole + 1) } else { curve.end() };
        Ok((curve.site(whole).towards(next, time - whole as f64), self.value(&area)))
    }

    fn warning(&self) -> Option<String> {
        self.geometry.too_fine(("epsilon", self.epsilon), "neighbourhood", self.width())
    }

    fn memory(&self) -> u64 {
        // Each line has about one interval for each disc that it takes to cover the curve.
        let intervals = 2.0 * RADIUS * libm::pow(self.epsilon, -self.geometry.dimension);
        (4 << 20) + 32 * intervals.min(64.0 * BAND as f64) as u64
    }
}

impl Measurement for Contents {
    fn columns(&self) -> Vec<Column> {
        self.observables().into_iter().map(|each| Column::real(each.name)).collect()
    }

    fn observables(&self) -> Vec<Observable> {
        let named = |(column, one): (_, &Content)| {
            Observable::at_scale("content", ("epsilon", one.epsilon), column)
        };
        self.0.iter().enumerate().map(named).collect()
    }

    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure> {
        self.0.iter().try_for_each(|one| one.area(curve).map(|area| row.push(one.value(&area))))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.iter().filter_map(Content::warning).collect()
    }

    fn memory(&self) -> u64 {
        self.0.iter().map(Halving::memory).max().unwrap_or(0)
    }

    fn finest(&self) -> f64 {
        self.0.iter().map(|one| libm::pow(one.epsilon, one.geometry.dimension)).fold(1.0, f64::min)
    }
}
