//! SLE as a job: its parameters, and the measurement of each curve.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::gauge::Gauge;
use super::hull::Hull;
use super::slit::Tilted;
use super::tracer::Tracer;
use super::{Refine, Scheme, Sle, Step, Trace};
use crate::fvar::{self, DT_RANGE};
use crate::{
    Curve, Domain, Experiment, Facts, Invalid, Kernel, Key, Measure, Midpoint, Model, Observation,
    Point, Sample, Sampler, Settings, Simd, Sink, Value,
};

/// Chordal SLE.
pub const MODEL: Model = Model {
    name: "sle",
    kernel_version: 1,
    keys: &["kappa", "dx", "dt", "domain", "scheme", "refine"],
    midpoint,
    fvar: variation,
};

const KAPPA_RANGE: RangeInclusive<f64> = 0.01..=7.99;
const DX_RANGE: RangeInclusive<f64> = 1e-5..=0.25;
/// The most steps that a typical curve may have.
const MOST_STEPS: f64 = 1e7;
/// The longest curves that memory is stated for, in typical curves.
const LONG_CURVE: f64 = 8.0;

#[derive(Clone, Debug)]
struct Job {
    sle: Sle,
    measure: Measure,
    /// The job's `dt`: one for a midpoint.
    dt: Vec<f64>,
}

fn midpoint(settings: &mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid> {
    let sle = read(settings)?;
    let default = libm::pow(2.0 * sle.dx, sle.dimension()).max(*DT_RANGE.start());
    let dt = vec![settings.number("dt", DT_RANGE, Some(default))?];
    Ok(Arc::new(Job { sle, measure: Measure::Midpoint, dt }))
}

fn variation(settings: &mut Settings<'_>) -> Result<Arc<dyn Experiment>, Invalid> {
    let sle = read(settings)?;
    let dt = settings.numbers("dt", DT_RANGE)?;
    Ok(Arc::new(Job { sle, measure: Measure::Fvar(dt.clone()), dt }))
}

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

impl Job {
    fn chords(&self) -> Vec<f64> {
        self.dt.iter().map(|&dt| fvar::chord_length(dt, self.sle.dimension())).collect()
    }

    fn memory(&self) -> u64 {
        let per_step = Hull::<Tilted>::BYTES_PER_MAP + size_of::<Step>() + 2 * size_of::<Point>();
        let chord_ends = if self.measure == Measure::Midpoint { 4.0 / self.dt[0] } else { 0.0 };
        let typical =
            typical_steps(&self.sle) * per_step as f64 + chord_ends * size_of::<Point>() as f64;
        (LONG_CURVE * typical) as u64 + (1 << 16)
    }

    fn warnings(&self) -> Vec<String> {
        let Sle { kappa, dx, .. } = self.sle;
        let mut warnings = Vec::new();
        for (&dt, chord) in self.dt.iter().zip(self.chords()) {
            // The slack lets a dt that was rounded to three digits stand for a chord of dx.
            if chord < 0.99 * dx {
                warnings.push(format!(
                    "`dt` = {} gives a chord of {chord:.2e}, below `dx` = {dx}, which measures the straight segments rather than the curve",
                    Value::Number(dt)
                ));
            }
        }
        if kappa > 6.0 {
            warnings.push(format!(
                "`kappa` = {kappa} is above 6, the largest that is tested: the curve enters fjords too narrow to resolve"
            ));
        }
        warnings
    }
}

impl Experiment for Job {
    fn facts(&self) -> Facts {
        Facts {
            measure: self.measure.clone(),
            kappa: self.sle.kappa,
            domain: self.sle.domain,
            resolution: self.sle.dx,
            schedule: None,
            memory: self.memory(),
            warnings: self.warnings(),
        }
    }

    fn kernel(&self, simd: Simd) -> Kernel {
        Kernel::Independent(Box::new(Curves {
            job: self.clone(),
            chords: self.chords(),
            gauge: Gauge::new(self.sle.domain, self.sle.dx),
            tracer: self.sle.tracer(simd),
            trace: Trace::default(),
            polyline: Vec::new(),
        }))
    }
}

struct Curves {
    job: Job,
    chords: Vec<f64>,
    gauge: Gauge,
    tracer: Box<dyn Tracer>,
    trace: Trace,
    polyline: Vec<Point>,
}

impl Curves {
    fn draw(&mut self, key: &Key, index: u64) {
        self.tracer.trace(key.stream(index), &mut self.trace);
        self.gauge.polyline(&self.trace.tips, &mut self.polyline);
    }

    fn observe(&self) -> Observation {
        let Job { sle, measure, dt } = &self.job;
        if *measure != Measure::Midpoint {
            return Observation::Chords(fvar::count(&self.polyline, &self.chords));
        }
        let clock = fvar::Clock::new(&self.polyline, self.chords[0], sle.dimension());
        let exit = self.polyline.last().filter(|_| sle.domain == Domain::HalfPlane);
        Observation::Midpoint(Midpoint {
            point: clock.midpoint(),
            exit_theta: exit.map(|exit| exit.theta()),
            length: clock.chords() * dt[0],
        })
    }
}

impl Sampler for Curves {
    fn run(&mut self, key: &Key, indices: Range<u64>, sink: &mut Sink<'_>) {
        for index in indices {
            self.draw(key, index);
            if sink(Sample { observation: self.observe(), floored: self.trace.floored }).is_break()
            {
                return;
            }
        }
    }

    fn curve(&mut self, key: &Key, index: u64) -> Curve {
        self.draw(key, index);
        let mut time = 0.0;
        let mut capacity = vec![time];
        for step in &self.trace.steps {
            time += step.dt;
            capacity.push(time);
        }
        // In the strip, i is reached only at infinite time: it takes the last tip's.
        capacity.resize(self.polyline.len(), time);
        Curve { points: self.polyline.clone(), capacity: Some(capacity) }
    }
}
