//! What each curve says of κ: by its driving function, its passage, its winding and its dimension.
//!
//! A curve is followed to the semicircle, or to its end if that comes first. Both are stopping
//! times, so what is a martingale for SLE keeps its mean. A strip is first mapped to the half
//! plane, with its middle line on the semicircle, and a disc with its centre twice as far. Lengths
//! are in units of the radius. In a job, a curve that ends inside the semicircle counts as short,
//! and is left out.
//!
//! A [`Record`] holds sums at a ladder of scales. The estimates are made from their means.

mod increments;
mod passage;
mod record;
mod winding;

use std::f64::consts::FRAC_2_PI;
use std::sync::Arc;

pub(crate) use self::increments::joined;
pub use self::record::{Increments, Moment, Record, Windings};
pub(crate) use self::winding::turn;
use super::{Measurement, MeasurementKind, Meter, Ruler};
use crate::columns::Formula;
use crate::geometry::Variant;
use crate::loewner::{self, Contacts, Setting, Shape, Sifted, Strip};
use crate::polyline::Stopped;
use crate::sle::Step;
use crate::source::Extent;
use crate::specimen::Output;
use crate::{
    Abilities, Column, Domain, Failure, Geometry, Invalid, KeyKind, KeySpec, Maker, Observable,
    Point, Region, Role, Simd, keys,
};

const KEYS: [KeySpec; 1] = [KeySpec::word("end", KeyKind::Physics, &["fixed", "free"])];

pub(super) const KIND: MeasurementKind = MeasurementKind {
    name: "kappa",
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    version: 1,
    abilities: Abilities { subject: "the kappa", tells_kappa: true, ..Abilities::PLAIN },
    scale: None,
    takes: &[Output::Curves],
    extent: Some(Extent::ToBoundary),
    read: |settings, geometry| {
        if geometry.is_forced() {
            let problem = "= \"kappa\" takes the driving function for a Brownian motion, and force points give it a drift: give \"bulk\"";
            return Err(Invalid::new("measure", problem));
        }
        let may_be_free = geometry.domain == Domain::Strip && geometry.is_foreign();
        let ends = [("fixed", false), ("free", true)];
        let is_end_free = geometry.variant == Variant::Dipolar
            || (may_be_free && settings.choice("end", &ends, Some("fixed"))?);
        Ok(Arc::new(Kappa { geometry: *geometry, is_end_free }))
    },
    clock: None,
};

/// A radius of fewer of the curves' steps than this gets a warning.
const FEWEST_STEPS: f64 = 64.0;
/// A fixed end is no further to one side than this share of the strip's height.
const ASIDE: f64 = 0.25;

#[derive(Debug)]
struct Kappa {
    geometry: Geometry,
    is_end_free: bool,
}

impl Meter {
    /// The rows of `measure = "kappa"` for a user's curves, which are upright and start at the
    /// origin. They cross a strip, or else are followed as far as this radius. `step` is their
    /// mean step, or 0 if that is not known.
    pub fn kappa(radius: f64, step: f64, strip: Option<Strip>) -> Self {
        let whole = Geometry { unit: radius, ..Geometry::of_data(1.0, step) };
        let geometry = strip.map_or(whole, |strip| whole.across(strip.height()));
        let is_end_free = matches!(strip, Some(Strip::FreeEnd(_)));
        Self::new(KIND.name, &geometry, Arc::new(Kappa { geometry, is_end_free }))
    }

    /// The same for curves that end at the centre of a disc of about this radius.
    #[doc(hidden)]
    pub fn kappa_in_disc(radius: f64, step: f64) -> Self {
        let geometry = Geometry::of_data(1.0, step).in_disc(radius);
        Self::new(KIND.name, &geometry, Arc::new(Kappa { geometry, is_end_free: false }))
    }
}

impl Kappa {
    fn strip(&self) -> Option<Strip> {
        let strip = if self.is_end_free { Strip::FreeEnd } else { Strip::FixedEnd };
        (self.geometry.domain == Domain::Strip).then_some(strip(self.geometry.unit))
    }

    fn radius(&self) -> f64 {
        self.strip().map_or(self.geometry.unit, |strip| FRAC_2_PI * strip.height())
    }

    fn record(&self, mut whole: Vec<Point>) -> Record {
        let is_disc = self.geometry.region() == Region::Disc;
        let setting = Setting { strip: self.strip(), is_disc, ..Setting::default() };
        if is_disc {
            whole = setting.upright(&whole);
        }
        let start = whole[0];
        whole.iter_mut().for_each(|point| *point = *point - start);
        let shape = setting.shape(&whole);
        let radius = self.radius();
        let simd = Simd::best();
        let cut = |points: &mut Vec<Point>| {
            let outside = points.iter().position(|point| point.norm_squared() >= radius * radius);
            points.truncate(outside.map_or(usize::MAX, |first| first + 1));
        };
        if matches!(shape, Shape::HalfPlane) {
            cut(&mut whole);
        }
        let contacts =
            if self.geometry.is_foreign() { Contacts::of(&whole) } else { Contacts::default() };
        let Sifted { points: mut curve, outside, .. } = Sifted::new(&whole, shape, &contacts);
        cut(&mut curve);

        let steps = shape.own_steps(loewner::steps(&curve, simd));
        let scaled = |Step { dt, dw }| Step { dt: dt / radius / radius, dw: dw / radius };
        let steps: Vec<_> = steps.into_iter().map(scaled).collect();
        curve.iter_mut().for_each(|point| *point = *point * (1.0 / radius));
        if let [.., inside, last] = &mut curve[..]
            && last.norm_squared() > 1.0
        {
            *last = inside.exit(*last, Point::ORIGIN, 1.0);
        }

        let lengths = curve.windows(2).map(|step| (step[1] - step[0]).norm());
        let (length, squares) = lengths.fold((0.0, 0.0), |(a, b), one| (a + one, b + one * one));
        Record {
            t: steps.iter().map(|step| step.dt).sum(),
            w: steps.iter().map(|step| step.dw).sum(),
            steps: steps.len() as f64,
            length,
            squares,
            outside: outside as f64,
            crosses: contacts.crossing.is_some().into(),
            is_dipolar: (self.is_end_free || is_disc).into(),
            increments: std::array::from_fn(|level| {
                Increments::of(joined(&steps, Record::interval(level)))
            }),
            moments: increments::moments(&steps),
            first_increments: increments::first(&steps),
            passage: passage::angles(&steps, simd),
            windings: winding::sums(&curve, length),
            chords: chords(&curve, 2.0 * self.geometry.step / radius),
        }
    }
}

/// The chords of each length, with the unfinished one as a half.
fn chords(curve: &[Point], shortest: f64) -> [f64; Record::CHORDS] {
    std::array::from_fn(|level| {
        if Record::chord(level) < shortest {
            return 0.0;
        }
        let mut ruler = Ruler::new(Record::chord(level));
        curve.windows(2).for_each(|step| ruler.follow(step[0], step[1]));
        ruler.count() as f64 + 0.5
    })
}

impl Measurement for Kappa {
    fn columns(&self) -> Vec<Column> {
        Record::names().into_iter().map(Column::real).collect()
    }

    fn observables(&self) -> Vec<Observable> {
        let observable = |(column, name): (usize, String)| {
            let role = if matches!(&*name, "t" | "w") { Role::Main } else { Role::Raw };
            Observable::new(name, Formula::Column(column), role)
        };
        Record::names().into_iter().enumerate().map(observable).collect()
    }

    fn measure(&self, curve: &mut Stopped<'_>, row: &mut Vec<f64>) -> Result<(), Failure> {
        let is_fixed = self.geometry.maker == Maker::Program
            && matches!(self.strip(), Some(Strip::FixedEnd(_)));
        let aside = curve.end().x / self.geometry.unit;
        if is_fixed && aside.abs() > ASIDE {
            return Err(Failure::for_good(format!(
                "a curve ends {aside:.2} heights aside of its start, so the strip's end is not fixed above that: give end = \"free\""
            )));
        }
        // Only a first step that is many radii long gives numbers anywhere near the limit.
        self.record(curve.points()).visit(&mut |_, number| row.push(number.clamp(-1e60, 1e60)));
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let steps = self.radius() / self.geometry.step;
        Vec::from_iter((steps < FEWEST_STEPS).then(|| {
            format!("the curves are only {steps:.0} of their steps across, too few to tell κ well: it takes {FEWEST_STEPS} or more")
        }))
    }

    fn memory(&self) -> u64 {
        // The curve three times over, its steps and the zipper's series, for 4·R^d points.
        let points = 4.0 * libm::pow(self.geometry.resolution(), -self.geometry.dimension);
        // Nothing is known of the steps of a program.
        let points = if points.is_finite() { points } else { crate::program::USUAL_POINTS as f64 };
        (200.0 * points.min(1e7)) as u64
    }
}
