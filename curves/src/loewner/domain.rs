//! Where curves live: what the user says of that, and what the curves show.

use slelab_models::Point;
use slelab_models::loewner::{Setting, Strip};

use crate::{Curves, Error, Result};

/// Ends that are within this many steps of each other are at one place.
const NEAR: f64 = 2.0;

/// What the user says of the curves' domain.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Domain {
    /// The angle, in degrees from the y axis and anticlockwise, that points away from the boundary.
    pub turn: f64,
    /// Whether they cross a strip.
    pub is_strip: bool,
    /// Its height. By default it is that of the curves' ends.
    pub height: Option<f64>,
    /// Whether they were free to end anywhere on its far side. By default, whether they do.
    pub is_end_free: Option<bool>,
    /// How far to follow them for κ. By default it is their median reach.
    pub radius: Option<f64>,
    /// Whether each runs from the edge of a disc to the centre, which is its last point. The other
    /// fields then say nothing.
    pub is_disc: bool,
}

/// Where the curves end and how far they get, when they are upright.
pub(super) struct Survey {
    pub ends: Vec<Point>,
    pub reaches: Vec<f64>,
    pub near: f64,
}

impl Survey {
    pub(super) fn of(curves: &Curves, setting: Setting) -> Result<Self> {
        let mut survey =
            Self { ends: Vec::new(), reaches: Vec::new(), near: NEAR * curves.shape().step() };
        curves.each(|curve| {
            let (mut last, mut reach) = (Point::ORIGIN, 0.0f64);
            curve.follow(curve.points() - 1, |_, to| {
                (last, reach) = (to, reach.max(to.norm_squared()))
            })?;
            survey.ends.push(setting.upright(&[Point::ORIGIN, last])[1]);
            survey.reaches.extend((reach > 0.0).then(|| reach.sqrt()));
            Ok(())
        })?;
        Ok(survey)
    }

    /// The median radius of the discs whose centres are the ends.
    pub(super) fn disc(&self) -> Result<f64> {
        let radius = self.common(|end| end.y).0;
        if radius <= self.near.min(0.25 * median(self.reaches.clone())).max(1e-30) {
            let problem =
                "the curves end where they start, so their ends are not the centres of discs";
            return Err(Error::Unfit(problem.to_owned()));
        }
        Ok(radius)
    }

    /// The median of a coordinate of the ends, and whether nine in ten are near it.
    pub(super) fn common(&self, coordinate: fn(&Point) -> f64) -> (f64, bool) {
        let middle = median(self.ends.iter().map(coordinate).collect());
        let near =
            self.ends.iter().filter(|end| (coordinate(end) - middle).abs() <= self.near).count();
        (middle, 10 * near >= 9 * self.ends.len())
    }
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or_default()
}

impl Domain {
    /// Fills in from the curves what was not given.
    pub fn setting(&self, curves: &Curves) -> Result<Setting> {
        if self.is_disc {
            Survey::of(curves, self.disc())?.disc()?;
            return Ok(self.disc());
        }
        let mut setting = self.half_plane();
        if self.has_strip() {
            setting.strip = Some(self.strip(&Survey::of(curves, setting)?)?);
        }
        Ok(setting)
    }

    pub(super) fn disc(&self) -> Setting {
        let mut setting = self.half_plane();
        setting.is_disc = true;
        setting
    }

    pub(super) fn half_plane(&self) -> Setting {
        let mut setting = Setting::default();
        let (sine, cosine) = libm::sincos(self.turn.to_radians());
        // A quarter turn must leave a lattice's boundary exactly where it is.
        let exact = |part: f64| if self.turn % 90.0 == 0.0 { part.round() } else { part };
        setting.inward = Point::new(exact(-sine), exact(cosine));
        setting
    }

    pub(super) fn has_strip(&self) -> bool {
        self.is_strip || self.height.is_some() || self.is_end_free.is_some()
    }

    pub(super) fn strip(&self, survey: &Survey) -> Result<Strip> {
        let height = self.height.unwrap_or(survey.common(|end| end.y).0);
        if height < 1e-30 {
            let problem = "the curves do not end above their start, so they cross no strip";
            return Err(Error::Unfit(problem.to_owned()));
        }
        let is_free = self.is_end_free.unwrap_or(!survey.common(|end| end.x).1);
        Ok(if is_free { Strip::FreeEnd(height) } else { Strip::FixedEnd(height) })
    }
}
