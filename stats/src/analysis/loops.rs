//! The dimensions of closed loops, their number by area, and their winding.
//!
//! Each is found between every two neighbouring bins of size. The lattice biases the small bins, so
//! the result is a fit of that bias.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use slelab_models::loops::{Bin, Record};
use slelab_models::rough;

use super::{Estimate, Method, Plotted};
use crate::ladder::Rung;
use crate::noisy::Noisy;
use crate::specimens::{Basis, Groups, Specimens};

/// A bin's loops must be spread over so many groups.
const FEWEST_GROUPS: f64 = 6.0;
/// The least radius of gyration of a fit, in steps.
const SMALLEST: f64 = 4.0;
/// A bin may stray from the fit by so many steps over its radius, as a share of what is measured.
const STRAY: f64 = 0.1;
/// The largest may be off by so many, and by a share for corrections that fade slowly.
const LATTICE: f64 = 0.5;
const SLOW: f64 = 0.02;
/// The exponent of the number of loops against their area may be this far from −1.
const AREA_LAW: f64 = 0.08;
/// The share of the way from the largest bin to the limit that is in doubt.
const BEYOND: f64 = 0.5;

/// What loops say. Lengths are in pixels' widths, or in the curves' own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LoopsSummary {
    /// The number of closed lines.
    pub loops: u64,
    /// The number of other lines, which are left out.
    pub open: u64,
    /// The number of closed lines that are left out, as their steps are far longer than a unit.
    pub coarse: u64,
    /// `dimension`, `accessible_dimension`, `area_coefficient` and `winding_kappa`.
    pub methods: Vec<Method>,
    /// The width below which necks are closed for the accessible perimeter.
    pub neck: f64,
    /// The geometric mean of the perimeter, against that of the radius of gyration.
    pub perimeter: Vec<Plotted>,
    /// The same for the accessible perimeter.
    pub accessible: Vec<Plotted>,
    /// The variance of the winding angle, against that radius.
    pub winding: Vec<Plotted>,
    /// The density of that angle's size over its deviation, in the largest bin but one.
    pub angles: Vec<Plotted>,
}

impl LoopsSummary {
    /// What is to be said of the [`coarse`](Self::coarse) loops, if there are any.
    #[doc(hidden)]
    pub fn coarse_warning(&self, unit: f64) -> Option<String> {
        (self.coarse > 0).then(|| {
            format!(
                "{} of the {} loops are left out, as their steps are longer than {}",
                self.coarse,
                self.loops,
                rough(Record::LONGEST_STEP * unit)
            )
        })
    }

    /// What `slelab loops --json` prints.
    pub fn document(&self, warnings: &[String]) -> Value {
        let mut document = json!({ "loops": self.loops, "open": self.open, "neck": self.neck, "absent": {}, "warnings": warnings });
        for Method { name, estimate, .. } in &self.methods {
            match estimate {
                Ok(estimate) => document[name] = json!(estimate),
                Err(reason) => document["absent"][name] = json!(reason),
            }
        }
        document
    }
}

fn sums(record: &Record, bin: usize) -> Bin {
    record.bins.get(bin).copied().unwrap_or_default()
}

/// The rise of a mean from one bin to the next, over that of ln of the radius.
fn slope(groups: &Groups<Record>, bin: usize, mean: impl Fn(&Bin) -> f64) -> Noisy {
    groups.of(|record| {
        let small = sums(record, bin);
        let large = sums(record, bin + 1);
        (mean(&large) - mean(&small)) / (log_radius(&large) - log_radius(&small))
    })
}

fn log_radius(sums: &Bin) -> f64 {
    sums.log_radius / sums.loops
}

fn log_perimeter(sums: &Bin) -> f64 {
    sums.log_perimeter / sums.loops
}

fn winding(sums: &Bin) -> f64 {
    sums.winding / sums.simple
}

fn probes(groups: &Groups<Record>) -> Vec<Noisy> {
    let bins = groups.all.bins.iter().take_while(|sums| sums.loops > 0.0).count();
    let of_bin = |bin| {
        let functions: [fn(&Bin) -> f64; 3] =
            [log_radius, |sums| log_perimeter(sums) - 1.5 * log_radius(sums), winding];
        functions.map(|function| groups.of(|record| function(&sums(record, bin))))
    };
    (bins.saturating_sub(5)..bins).flat_map(of_bin).collect()
}

struct Sizes {
    groups: Groups<Record>,
    /// The first bin that has enough loops, and the one after the last.
    bins: std::ops::Range<usize>,
    /// The length below which the loops are not rough.
    step: f64,
    unit: f64,
}

impl Sizes {
    fn choose(specimens: &Specimens, unit: f64) -> Self {
        let with_bins = |groups: Groups<Record>| {
            let bins = filled(&groups, |sums| sums.loops);
            (groups, bins)
        };
        let groupings = specimens.groupings(Record::of_row, probes).into_iter().map(with_bins);
        let best =
            groupings.reduce(|best, other| if other.1.end > best.1.end { other } else { best });
        let (groups, bins) = best.expect("there is always a grouping");
        let roughness = |bin| slope(&groups, bin, log_perimeter).value - 1.0;
        let pairs = || bins.start..bins.end.saturating_sub(1);
        let most = pairs().map(roughness).fold(0.0, f64::max).min(1.0);
        // Loops on a lattice have three quarters of their roughness from the smallest bin on.
        let rough =
            pairs().find(|&bin| roughness(bin) >= 0.75 * most).filter(|&bin| bin > bins.start);
        let step = (groups.all.squares / groups.all.length)
            .max(rough.map_or(0.0, |bin| Record::radius(bin) / 4.0));
        Self { groups, bins, step, unit }
    }

    /// From the values at some bins, of which those from `smallest` on are fitted. `base` is what a
    /// smooth loop gives.
    fn method(&self, name: &str, values: Vec<(usize, Noisy)>, smallest: f64, base: f64) -> Method {
        let rung = |(bin, found): (usize, Noisy)| {
            let stray =
                STRAY * (found.value - base).abs() * smallest / SMALLEST / Record::radius(bin);
            Rung { stray, ..self.groups.rung(Record::radius(bin), found) }
        };
        let mut rungs: Vec<_> =
            values.into_iter().map(rung).filter(|rung| rung.error > 0.0).collect();
        let by_scale = rungs
            .iter()
            .map(|rung| (2.0 * rung.length * self.unit, rung.found.value, rung.error))
            .collect();
        rungs.retain(|rung| rung.length >= 0.9 * smallest);
        let estimate = if rungs.len() < 2 {
            Err(format!(
                "too few loops are large enough: it takes some tens with a radius of gyration above {}",
                rough(4.0 * libm::exp2(libm::log2(0.9 * smallest.max(2.0)).ceil()) * self.unit)
            ))
        } else {
            let limit = self.groups.limit(&rungs, -1.0);
            let lattice = LATTICE * smallest / SMALLEST / rungs[limit.largest].length;
            let own = (limit.value - base) * libm::hypot(lattice, SLOW);
            let beyond = BEYOND * (limit.value - rungs[limit.largest].found.value);
            let doubts = [limit.doubts[0].max(beyond.abs()), limit.doubts[1], own];
            Ok(Estimate::new(limit.value, limit.statistical_error, &doubts))
        };
        Method::new(name, estimate, by_scale)
    }

    fn slopes(&self, first: usize, mean: impl Fn(&Bin) -> f64) -> Vec<(usize, Noisy)> {
        let pairs = first.max(self.bins.start)..self.bins.end.saturating_sub(1);
        pairs.map(|bin| (bin, slope(&self.groups, bin, &mean))).collect()
    }

    fn plot(&self, first: usize, value: impl Fn(&Bin) -> f64) -> Vec<Plotted> {
        let point = |bin| {
            let radius = self.unit * libm::exp(log_radius(&sums(&self.groups.all, bin)));
            self.groups.plotted(radius, &self.groups.of(|record| value(&sums(record, bin))))
        };
        (first.max(self.bins.start)..self.bins.end)
            .map(point)
            .filter(super::kappa::is_finite)
            .collect()
    }

    /// With C/A loops of an area above A, a bin has 3C/4 over its least area.
    fn area_law(&self) -> Method {
        let name = "area_coefficient";
        if self.groups.all.bins.iter().all(|sums| sums.ground == 0.0) {
            return Method::new(
                name,
                Err("it takes the fields that the loops come from, whose area and edges count"
                    .to_owned()),
                Vec::new(),
            );
        }
        let coefficient = |bin: usize| {
            let of = |sums: Bin| sums.enclosing / sums.ground * Record::area(bin) / 0.75;
            (bin, self.groups.of(|record| of(sums(record, bin))))
        };
        let values: Vec<_> = filled(&self.groups, |sums| sums.enclosing).map(coefficient).collect();
        let large: Vec<_> =
            values.iter().filter(|(bin, _)| Record::radius(*bin) >= SMALLEST * self.step).collect();
        let exponent = |(bin, found): &&(usize, Noisy)| {
            let (first, small) = large[0];
            let change = Noisy::sum([(1.0 / found.value, found), (-1.0 / small.value, small)]);
            let span = libm::log(Record::area(*bin) / Record::area(*first));
            [libm::log(found.value / small.value) / span, self.groups.error(&change) / span]
        };
        // Up to the largest bin that could show it.
        let mut exponents = large.iter().skip(1).map(exponent);
        let last = exponents.rfind(|[value, error]| *error < 0.02 || value.abs() > 6.0 * error);
        let mut method = self.method(name, values.clone(), SMALLEST * self.step, 0.0);
        method.by_scale.iter_mut().for_each(|point| point.0 = 0.5 * (point.0 * point.0));
        if let Some([value, error]) =
            last.filter(|[value, error]| value.abs() > AREA_LAW + 2.0 * error)
        {
            method.estimate = Err(format!(
                "the number of loops falls as the power {:.2} ± {error:.2} of their area, and not as −1",
                value - 1.0
            ));
        }
        method
    }

    fn angles(&self) -> Vec<Plotted> {
        let bin = self.bins.end.saturating_sub(2).max(self.bins.start);
        let all = sums(&self.groups.all, bin);
        let width = Record::ANGLE / winding(&all).sqrt();
        let point = |place: usize| {
            let density = self
                .groups
                .of(|record| sums(record, bin).angles[place] / sums(record, bin).simple / width);
            self.groups.plotted((place as f64 + 0.5) * width, &density)
        };
        let points = (0..all.angles.len() - 1).map(point).filter(super::kappa::is_finite);
        points.filter(|point| point.1 > 0.0 && point.0 <= 4.2).collect()
    }
}

/// The last run of bins that have enough of something.
fn filled(groups: &Groups<Record>, weight: fn(&Bin) -> f64) -> std::ops::Range<usize> {
    let is_filled =
        |&bin: &usize| groups.worth(|record| weight(&sums(record, bin))) >= FEWEST_GROUPS;
    let end = (0..groups.all.bins.len()).rfind(is_filled).map_or(0, |last| last + 1);
    end - (0..end).rev().take_while(is_filled).count()..end
}

/// The findings, and what their errors go by. `unit` is the length that is 1 in the sums.
pub fn analyse(specimens: &Specimens, unit: f64) -> (LoopsSummary, Basis) {
    let sizes = Sizes::choose(specimens, unit);
    let smallest = SMALLEST * sizes.step;
    let level =
        (0..Record::CELLS - 1).take_while(|&level| Record::cell(level) < 1.9 * sizes.step).count();
    let log_accessible = |sums: &Bin| sums.accessible[level] / sums.loops;
    let kappas = sizes.slopes(0, |sums| 4.0 * winding(sums));
    let mut by_winding = sizes.method("winding_kappa", kappas, smallest, 0.0);
    let largest = sums(&sizes.groups.all, sizes.bins.end.saturating_sub(2));
    if largest.simple < 0.9 * largest.loops {
        by_winding.estimate = Err("the loops cross themselves, or step straight back".to_owned());
    }
    let slopes = sizes.slopes(level, log_accessible);
    let mut accessible =
        sizes.method("accessible_dimension", slopes, 2.0 * Record::cell(level), 1.0);
    if Record::cell(level) < sizes.step {
        accessible.estimate = Err(format!(
            "the loops are smooth below a length of {}, and no neck wider than {} is closed. Coarsen them, or give a program's job its `step`",
            rough(unit * sizes.step),
            rough(unit * Record::cell(level))
        ));
    }
    let summary = LoopsSummary {
        loops: sizes.groups.all.loops as u64,
        open: sizes.groups.all.open as u64,
        coarse: sizes.groups.all.coarse as u64,
        methods: vec![
            sizes.method("dimension", sizes.slopes(0, log_perimeter), smallest, 1.0),
            accessible,
            sizes.area_law(),
            by_winding,
        ],
        neck: unit * Record::cell(level),
        perimeter: sizes.plot(0, |sums| unit * libm::exp(log_perimeter(sums))),
        accessible: sizes.plot(level, |sums| unit * libm::exp(log_accessible(sums))),
        winding: sizes.plot(0, winding),
        angles: sizes.angles(),
    };
    (summary, sizes.groups.basis)
}
