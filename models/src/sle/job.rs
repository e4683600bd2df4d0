//! SLE as a source of curves: its parameters, limits and warnings.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::gauge::to_strip;
use super::hull::Hull;
use super::slit::Tilted;
use super::tracer::Tracer;
use super::{Refine, Scheme, Sle, Step, Trace};
use crate::source::{CurveSource, Generator};
use crate::{
    CurveSink, Domain, Drawn, Failure, Geometry, Host, Independent, Invalid, Key, Maker, Point,
    Settings, SourceKind, Stream,
};

pub const KIND: SourceKind = SourceKind {
    name: "sle",
    kernel_version: 1,
    keys: &["kappa", "dx", "domain", "scheme", "refine"],
    picture: &[("kappa", 6.0, &[]), ("dx", 0.004, &[])],
    read: |settings, _| Ok(Arc::new(read(settings)?)),
};

const KAPPA_RANGE: RangeInclusive<f64> = 0.01..=7.99;
const DX_RANGE: RangeInclusive<f64> = 1e-5..=0.25;
/// The most steps that a typical curve may have.
const MOST_STEPS: f64 = 1e7;
/// The longest curves that memory is stated for, in typical curves.
const LONG_CURVE: f64 = 8.0;

fn read(settings: &mut Settings<'_>) -> Result<Sle, Invalid> {
    let domains = [("half-plane", Domain::HalfPlane), ("strip", Domain::Strip)];
    let schemes = [("vertical", Scheme::Vertical), ("tilted", Scheme::Tilted)];
    let rules = [("ends", Refine::Ends), ("pockets", Refine::Pockets)];
    let sle = Sle {
        kappa: settings.number("kappa", KAPPA_RANGE, None)?,
        dx: settings.number("dx", DX_RANGE, None)?,
        domain: settings.choice("domain", &domains, Some("half-plane"))?,
        scheme: settings.choice("scheme", &schemes, Some("vertical"))?,
        refine: settings.choice("refine", &rules, Some("ends"))?,
    };
    let steps = typical_steps(&sle);
    if steps > MOST_STEPS {
        // Rounded up, so that the value shown is allowed.
        let least = 1.05 * sle.dx * libm::pow(steps / MOST_STEPS, 1.0 / sle.dimension());
        let problem = format!(
            "gives curves of about {steps:.1e} steps, and the limit is {MOST_STEPS:e}: at this `kappa`, give {least:.1e} or more"
        );
        return Err(Invalid::new("dx", problem));
    }
    Ok(sle)
}

/// About the mean number of steps of a curve, and rather more than less.
fn typical_steps(sle: &Sle) -> f64 {
    let factor = match sle.domain {
        Domain::HalfPlane => 2.0,
        Domain::Strip => 4.0,
    };
    let extra = if sle.refine == Refine::Pockets && sle.kappa > 4.0 { 8.0 } else { 1.0 };
    factor * extra * libm::pow(sle.dx, -sle.dimension())
}

impl CurveSource for Sle {
    fn geometry(&self) -> Geometry {
        let geometry = Geometry::new(Maker::Continuum, self.kappa, self.dimension(), self.dx);
        match self.domain {
            Domain::HalfPlane => geometry.within(1.0),
            Domain::Strip => geometry.across(1.0),
        }
    }

    fn memory(&self) -> u64 {
        let beside_the_hull = size_of::<Step>() + 2 * size_of::<Point>() + size_of::<f64>();
        let per_step = Hull::<Tilted>::BYTES_PER_MAP + beside_the_hull;
        (LONG_CURVE * typical_steps(self) * per_step as f64) as u64 + (1 << 16)
    }

    fn warnings(&self) -> Vec<String> {
        let kappa = self.kappa;
        Vec::from_iter((kappa > 6.0).then(|| {
            format!(
                "`kappa` = {kappa} is above 6, the largest that is tested: the curve enters fjords too narrow to resolve"
            )
        }))
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        Ok(Generator::Independent(Box::new(Curves {
            domain: self.domain,
            tracer: self.tracer(host.simd()),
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
