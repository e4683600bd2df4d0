//! SLE as a source of curves: its parameters, limits and warnings.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::gauge::to_strip;
use super::hull::Hull;
use super::rational::Rational;
use super::slit::Tilted;
use super::tracer::Tracer;
use super::{Refine, Scheme, Sle, Step, Trace};
use crate::source::{CurveSource, Generator};
use crate::{
    Bias, CurveSink, Domain, Drawn, Failure, Geometry, Host, Independent, Invalid, Key, KeyKind,
    KeySpec, Maker, Point, Settings, SourceKind, Stream, keys,
};

const KEYS: [KeySpec; 5] = [
    KeySpec::number("kappa", KeyKind::Physics),
    KeySpec::number("dx", KeyKind::Resolution),
    KeySpec::word("domain", KeyKind::Physics, &["half-plane", "strip"]),
    KeySpec::word("scheme", KeyKind::Resolution, &["rational", "vertical", "tilted"]),
    KeySpec::word("refine", KeyKind::Resolution, &["ends", "pockets"]),
];

pub const KIND: SourceKind = SourceKind {
    name: "sle",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |geometry| {
        let place = if geometry.domain == Domain::Strip { " in a strip" } else { "" };
        format!("SLE{place}, κ = {}", crate::rough(geometry.kappa))
    },
    picture: &[("kappa", 6.0, &[]), ("dx", 0.004, &[])],
    read: |settings, _| Ok(Arc::new(read(settings)?)),
};

const KAPPA_RANGE: RangeInclusive<f64> = 0.01..=7.99;
const DX_RANGE: RangeInclusive<f64> = 1e-5..=0.25;
/// The most steps that a typical curve may have.
const MOST_STEPS: f64 = 1e7;
/// The longest curves that memory is stated for, in typical curves.
const LONG_CURVE: f64 = 8.0;

/// The curves of a job.
#[derive(Debug)]
struct Source {
    sle: Sle,
    /// Whether the scheme is `"rational"`, whose maps are those of [`Scheme::Vertical`].
    is_rational: bool,
}

fn read(settings: &mut Settings<'_>) -> Result<Source, Invalid> {
    let domains = [("half-plane", Domain::HalfPlane), ("strip", Domain::Strip)];
    let schemes = [
        ("rational", (Scheme::Vertical, true)),
        ("vertical", (Scheme::Vertical, false)),
        ("tilted", (Scheme::Tilted, false)),
    ];
    let rules = [("ends", Refine::Ends), ("pockets", Refine::Pockets)];
    let kappa = settings.number("kappa", KAPPA_RANGE, None)?;
    let dx = settings.number("dx", DX_RANGE, None)?;
    let domain = settings.choice("domain", &domains, Some("half-plane"))?;
    let (scheme, is_rational) = settings.choice("scheme", &schemes, Some("vertical"))?;
    let refine = settings.choice("refine", &rules, Some("ends"))?;
    let sle = Sle { kappa, dx, domain, scheme, refine };
    let source = Source { sle, is_rational };
    let steps = source.typical_steps();
    if steps > MOST_STEPS {
        // Rounded up, so that the value shown is allowed.
        let least = 1.05 * sle.dx * libm::pow(steps / MOST_STEPS, 1.0 / sle.dimension());
        let problem = format!(
            "gives curves of about {steps:.1e} steps, and the limit is {MOST_STEPS:e}: at this `kappa`, give {least:.1e} or more"
        );
        return Err(Invalid::new("dx", problem));
    }
    Ok(source)
}

impl Source {
    /// About the mean number of steps of a curve, and rather more than less.
    fn typical_steps(&self) -> f64 {
        let Sle { kappa, dx, domain, refine, .. } = self.sle;
        let factor = match domain {
            Domain::HalfPlane => 2.0,
            Domain::Strip => 4.0,
        };
        let extra = match (refine == Refine::Pockets && kappa > 4.0, self.is_rational) {
            (false, _) => 1.0,
            (true, false) => 8.0,
            (true, true) => 16.0,
        };
        factor * extra * libm::pow(dx, -self.sle.dimension())
    }

    /// As measured at κ = 2, 8/3, 3 and 6, with the default chord.
    fn bias(&self) -> Bias {
        let Sle { kappa, dx, domain, refine, .. } = self.sle;
        let has_pockets = refine == Refine::Pockets;
        let finer = "lower `dx`, or sweep it for the limit dx → 0";
        let (gap_in_dx, remedy) = match (kappa > 4.0, has_pockets, self.is_rational) {
            (false, ..) if domain == Domain::HalfPlane => (0.3, finer),
            (false, ..) => (1.3, finer),
            (true, true, true) => (0.3, finer),
            (true, true, false) => (0.45, "set scheme = \"rational\", or lower `dx`"),
            (true, false, _) => (
                0.75 * libm::log(0.35 / dx).max(1.0),
                "set refine = \"pockets\" and scheme = \"rational\"",
            ),
        };
        // A curve has of the order of dx^-d chords, so one more or less, and their scatter, give a
        // term in dx^d. Stopping at a semicircle adds one in dx.
        let order = if domain == Domain::Strip { self.sle.dimension() } else { 1.0 };
        let hidden_chords = if has_pockets { 0.12 } else { 1.5 };
        Bias {
            gap: gap_in_dx * dx,
            remedy,
            // For the other schemes the exponent is fitted. For κ > 4, terms in dx and in dx^d are
            // alike in size at any dx that can be afforded.
            order: (self.is_rational && kappa <= 4.0).then_some(order),
            floored_share: Bias::share_of_chords(hidden_chords, dx, self.sle.dimension()),
        }
    }
}

impl CurveSource for Source {
    fn geometry(&self) -> Geometry {
        let sle = &self.sle;
        let geometry = Geometry::new(Maker::Continuum, sle.kappa, sle.dimension(), sle.dx);
        let geometry = Geometry { bias: Some(self.bias()), ..geometry };
        match sle.domain {
            Domain::HalfPlane => geometry.within(1.0),
            Domain::Strip => geometry.across(1.0),
        }
    }

    fn memory(&self) -> u64 {
        let beside_the_hull = size_of::<Step>() + 2 * size_of::<Point>() + size_of::<f64>();
        let per_step = Hull::<Tilted>::BYTES_PER_MAP + beside_the_hull;
        (LONG_CURVE * self.typical_steps() * per_step as f64) as u64 + (1 << 16)
    }

    fn warnings(&self) -> Vec<String> {
        let kappa = self.sle.kappa;
        Vec::from_iter((kappa > 6.0).then(|| {
            format!(
                "`kappa` = {kappa} is above 6, the largest that is tested: the curve enters fjords too narrow to resolve"
            )
        }))
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let tracer = if self.is_rational {
            Box::new(Rational::new(&self.sle, host.simd()))
        } else {
            self.sle.tracer(host.simd())
        };
        Ok(Generator::Independent(Box::new(Curves {
            domain: self.sle.domain,
            tracer,
            trace: Trace::default(),
            in_strip: Vec::new(),
            times: Vec::new(),
        })))
    }
}

struct Curves {
    domain: Domain,
    tracer: Box<dyn Tracer>,
    trace: Trace,
    in_strip: Vec<Point>,
    times: Vec<f64>,
}

impl Curves {
    fn trace(&mut self, stream: Stream) -> Drawn<'_> {
        self.tracer.trace(stream, &mut self.trace);
        let mut time = 0.0;
        self.times.clear();
        self.times.push(time);
        self.times.extend(self.trace.steps.iter().map(|step| {
            time += step.dt;
            time
        }));
        let points = match self.domain {
            Domain::HalfPlane => &self.trace.tips,
            Domain::Strip => {
                self.in_strip.clear();
                self.in_strip.extend(self.trace.tips.iter().map(|&tip| to_strip(tip)));
                // The curve reaches i only at infinite time, so that point takes the last tip's.
                self.in_strip.push(Point::new(0.0, 1.0));
                self.times.push(time);
                &self.in_strip
            }
        };
        Drawn { points, times: &self.times, floored: self.trace.floored }
    }
}

impl Independent for Curves {
    fn draw(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        let _ = indices.try_for_each(|index| sink(Some(self.trace(key.stream(index)))));
        Ok(())
    }
}
