//! SLE as a source of curves: its parameters, limits and warnings.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::curves::Curves;
use super::hull::Hull;
use super::rational::{self, Rational};
use super::slit::Tilted;
use super::{Refine, Scheme, Sle, Step};
use crate::geometry::Variant;
use crate::source::{CurveSource, Generator};
use crate::{
    Bias, Domain, Failure, Geometry, Host, Invalid, KeyKind, KeySpec, Maker, Point, Settings,
    SourceKind, keys, rough,
};

const KEYS: [KeySpec; 8] = [
    KeySpec::number("kappa", KeyKind::Physics),
    KeySpec::number("dx", KeyKind::Resolution),
    KeySpec::word("domain", KeyKind::Physics, &["half-plane", "strip", "disc"]),
    KeySpec::word("end", KeyKind::Physics, &["fixed", "free"]),
    KeySpec::number("rho_left", KeyKind::Physics),
    KeySpec::number("rho_right", KeyKind::Physics),
    KeySpec::word("scheme", KeyKind::Resolution, &["rational", "vertical", "tilted"]),
    KeySpec::word("refine", KeyKind::Resolution, &["ends", "pockets"]),
];

pub const KIND: SourceKind = SourceKind {
    name: "sle",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title,
    picture: &[("kappa", 6.0, &[]), ("dx", 0.004, &[])],
    read: |settings, _| Ok(Arc::new(read(settings)?)),
};

const KAPPA_RANGE: RangeInclusive<f64> = 0.01..=7.99;
const DX_RANGE: RangeInclusive<f64> = 1e-5..=0.25;
/// At −2 the curve no longer leaves the boundary.
const RHO_RANGE: RangeInclusive<f64> = -1.999..=1000.0;
const RHO_KEYS: [&str; 2] = ["rho_left", "rho_right"];
/// In the strip, 64-bit numbers can follow a curve only so many heights along it.
const FURTHEST: f64 = 11.0;
/// The chances of getting that far above which a job is warned of, and refused.
const STRAYS_AT_TIMES: f64 = 0.001;
const STRAYS_OFTEN: f64 = 0.03;
/// The most steps that a typical curve may have.
const MOST_STEPS: f64 = 1e7;
/// The most steps that typical curves may have together, if they are drawn side by side.
const STEPS_ABREAST: f64 = 2.5e5;
/// The longest curves that memory is stated for, in typical curves.
const LONG_CURVE: f64 = 8.0;

/// The curves of a job.
#[derive(Debug)]
struct Source {
    sle: Sle,
    variant: Variant,
    /// Whether the scheme is `"rational"`, whose maps are those of [`Scheme::Vertical`].
    is_rational: bool,
}

fn title(geometry: &Geometry) -> String {
    let kappa = rough(geometry.kappa);
    let place = if geometry.domain == Domain::Strip { " in a strip" } else { "" };
    match geometry.variant {
        Variant::Chordal => format!("SLE{place}, κ = {kappa}"),
        Variant::Radial => format!("Radial SLE, κ = {kappa}"),
        Variant::Dipolar => format!("Dipolar SLE, κ = {kappa}"),
        Variant::Forced([left, right]) => {
            format!("SLE{place}, κ = {kappa}, ρ = {} and {}", rough(left), rough(right))
        }
    }
}

/// Reads `domain`, `end` and the force points.
fn read_variant(settings: &mut Settings<'_>) -> Result<(Domain, Variant), Invalid> {
    let domains = [
        ("half-plane", (Domain::HalfPlane, Variant::Chordal)),
        ("strip", (Domain::Strip, Variant::Chordal)),
        ("disc", (Domain::HalfPlane, Variant::Radial)),
    ];
    let (domain, mut variant) = settings.choice("domain", &domains, Some("half-plane"))?;
    if domain == Domain::Strip {
        let ends = [("fixed", Variant::Chordal), ("free", Variant::Dipolar)];
        variant = settings.silent_choice("end", &ends, "fixed")?;
    } else if settings.has("end") {
        return Err(Invalid::new("end", "applies only with domain = \"strip\""));
    }
    let Some(given) = RHO_KEYS.into_iter().find(|key| settings.has(key)) else {
        return Ok((domain, variant));
    };
    if variant != Variant::Chordal {
        let problem = "applies only to a chordal curve, and not in the disc or with a free end";
        return Err(Invalid::new(given, problem));
    }
    let [left, right] = RHO_KEYS.map(|key| settings.number(key, RHO_RANGE, Some(0.0)));
    Ok((domain, Variant::Forced([left?, right?])))
}

fn read(settings: &mut Settings<'_>) -> Result<Source, Invalid> {
    let schemes = [
        ("rational", (Scheme::Vertical, true)),
        ("vertical", (Scheme::Vertical, false)),
        ("tilted", (Scheme::Tilted, false)),
    ];
    let rules = [("ends", Refine::Ends), ("pockets", Refine::Pockets)];
    let kappa = settings.number("kappa", KAPPA_RANGE, None)?;
    let dx = settings.number("dx", DX_RANGE, None)?;
    let (domain, variant) = read_variant(settings)?;
    let (scheme, rule) = match variant {
        Variant::Chordal => ("vertical", "ends"),
        _ => ("rational", if kappa > 4.0 { "pockets" } else { "ends" }),
    };
    let (scheme, is_rational) = settings.choice("scheme", &schemes, Some(scheme))?;
    if variant != Variant::Chordal && !is_rational {
        let problem = "must be \"rational\" in the disc, with a free end or with a force point";
        return Err(Invalid::new("scheme", problem));
    }
    let refine = settings.choice("refine", &rules, Some(rule))?;
    let sle = Sle { kappa, dx, domain, scheme, refine };
    let source = Source { sle, variant, is_rational };
    if let Some((key, _)) = source.straying().filter(|&(_, chance)| chance > STRAYS_OFTEN) {
        let problem = format!(
            "draws the curve further along the strip than 64-bit numbers can follow, which is {FURTHEST} heights: raise it, or take the half plane"
        );
        return Err(Invalid::new(key, problem));
    }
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
    /// The key of the force point that draws a curve furthest along the strip, and about the chance
    /// that it gets too far. That falls as e^(−παx), with α = (ρ + 2)(ρ + 4 − κ/2)/κ.
    fn straying(&self) -> Option<(&'static str, f64)> {
        let (Variant::Forced(weights), Domain::Strip) = (self.variant, self.sle.domain) else {
            return None;
        };
        let kappa = self.sle.kappa;
        let (key, rho) = RHO_KEYS.into_iter().zip(weights).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let alpha = (rho + 2.0) * (rho + 4.0 - 0.5 * kappa) / kappa;
        (rho < 0.0).then(|| (key, libm::exp(-PI * alpha * FURTHEST)))
    }

    /// About the mean number of steps of a curve, and rather more than less.
    fn typical_steps(&self) -> f64 {
        let Sle { kappa, dx, domain, refine, .. } = self.sle;
        let factor = match (self.variant, domain) {
            (Variant::Radial, _) | (_, Domain::Strip) => 4.0,
            (_, Domain::HalfPlane) => 2.0,
        };
        // It goes along the strip and back, on average 1/πα each way.
        let detour = self.straying().map_or(0.0, |(_, chance)| -2.0 * FURTHEST / libm::log(chance));
        let extra = match (refine == Refine::Pockets && kappa > 4.0, self.is_rational) {
            (false, _) => 1.0,
            (true, false) => 8.0,
            (true, true) => 16.0,
        };
        factor * (1.0 + detour) * extra * libm::pow(dx, -self.sle.dimension())
    }

    /// How many curves are drawn side by side.
    fn abreast(&self) -> usize {
        let affordable = (STEPS_ABREAST / self.typical_steps()) as usize;
        if self.is_rational { affordable.clamp(1, rational::ABREAST) } else { 1 }
    }

    /// As measured at κ = 2, 8/3, 3 and 6, with the default chord.
    fn bias(&self) -> Bias {
        let Sle { kappa, dx, domain, refine, .. } = self.sle;
        let has_pockets = refine == Refine::Pockets;
        let finer = "lower `dx`, or sweep it for the limit dx → 0";
        let (gap_in_dx, remedy) = match (kappa > 4.0, has_pockets, self.is_rational) {
            (false, ..) if domain == Domain::HalfPlane && self.variant != Variant::Radial => {
                (0.3, finer)
            }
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
            // alike in size at any dx that can be afforded. It is measured only for chordal curves.
            order: (self.is_rational && kappa <= 4.0 && self.variant == Variant::Chordal)
                .then_some(order),
            floored_share: Bias::share_of_chords(hidden_chords, dx, self.sle.dimension()),
        }
    }
}

impl CurveSource for Source {
    fn geometry(&self) -> Geometry {
        let sle = &self.sle;
        let geometry = Geometry::new(Maker::Continuum, sle.kappa, sle.dimension(), sle.dx);
        let geometry = Geometry { bias: Some(self.bias()), variant: self.variant, ..geometry };
        match (self.variant, sle.domain) {
            (Variant::Radial, _) => geometry.in_disc(1.0),
            (_, Domain::HalfPlane) => geometry.within(1.0),
            (_, Domain::Strip) => geometry.across(1.0),
        }
    }

    fn memory(&self) -> u64 {
        let beside_the_hull = size_of::<Step>() + 2 * size_of::<Point>() + 2 * size_of::<f64>();
        // Curves side by side are seldom all long, which leaves room for those that wait their turn.
        let per_step = Hull::<Tilted>::BYTES_PER_MAP + beside_the_hull;
        (LONG_CURVE * self.typical_steps() * (per_step * self.abreast()) as f64) as u64 + (1 << 16)
    }

    fn warnings(&self) -> Vec<String> {
        let kappa = self.sle.kappa;
        let untested = (kappa > 6.0).then(|| {
            format!(
                "`kappa` = {kappa} is above 6, the largest that is tested: the curve enters fjords too narrow to resolve"
            )
        });
        let straying = self.straying().filter(|&(_, chance)| chance > STRAYS_AT_TIMES);
        let straying = straying.map(|(key, chance)| {
            format!(
                "`{key}` draws about one curve in {:.0} further along the strip than 64-bit numbers can follow: the tails of X and R are cut off, and their means are biased",
                1.0 / chance
            )
        });
        untested.into_iter().chain(straying).collect()
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let tracer = if self.is_rational {
            Box::new(Rational::new(&self.sle, self.variant, host.simd(), self.abreast()))
        } else {
            self.sle.tracer(host.simd())
        };
        Ok(Generator::Independent(Box::new(Curves::new(self.sle.domain, self.variant, tracer))))
    }
}
