//! How results change along a sweep.

use plotters::style::BLACK;
use slelab_stats::{FvarRow, Limit, Method};

use super::laws::overlay;
use super::{Section, Sketch};
use crate::plot::{Panel, Scale, Shape};
use crate::svg::{GREY, PALETTE};
use crate::text::{estimate, exponent, label, rounded};
use crate::{CampaignResults, JobResults, PairResults};

/// Y and R. Symmetry fixes the means of X and θ.
const MOVING: [&str; 2] = ["y", "r"];

/// The jobs of a sweep that have samples, by ascending value of its key.
struct Family<'a> {
    name: &'a str,
    key: &'a str,
    jobs: Vec<(f64, &'a JobResults)>,
    limit: Option<&'a Limit>,
}

pub(super) fn sketches(campaign: &CampaignResults) -> Vec<Sketch> {
    let mut families: Vec<Family<'_>> = Vec::new();
    for job in campaign.jobs.iter().filter(|job| job.analysis.measured() > 0) {
        let Some(sweep) = &job.sweep else { continue };
        if let Some(family) = families.iter_mut().find(|family| family.name == sweep.family) {
            family.jobs.push((sweep.value, job));
            family.jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
        } else {
            let limit = campaign.limits.iter().find(|(name, _)| *name == sweep.family);
            let jobs = vec![(sweep.value, job)];
            let limit = limit.map(|(_, limit)| limit);
            families.push(Family { name: &sweep.family, key: &sweep.key, jobs, limit });
        }
    }
    let sketch = |family: &Family<'_>| match Section::of(&family.jobs[0].1.analysis.measure) {
        Section::Fvar => family.fvar(),
        Section::Midpoints => family.midpoint(campaign),
        _ => family.other(),
    };
    families.iter().map(sketch).filter(|sketch| !sketch.panels.is_empty()).collect()
}

impl<'a> Family<'a> {
    /// The name of each that is averaged.
    fn observables(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.jobs[0].1.analysis.observables.iter().map(|each| each.name.as_str())
    }

    /// Logarithmic over a wide range, unless it must reach down to a limit.
    fn axis(&self) -> Scale {
        let (first, last) = (self.jobs[0].0, self.jobs[self.jobs.len() - 1].0);
        let logarithmic = self.limit.is_none() && first > 0.0 && last > 10.0 * first;
        Scale { logarithmic, ..Scale::linear(self.key) }
    }

    fn points(&self, of: impl Fn(&JobResults) -> Option<(Option<f64>, Option<f64>)>) -> Shape {
        let point = |&(value, job): &(f64, &JobResults)| {
            let (y, error) = of(job)?;
            Some((value, y?, error.unwrap_or(0.0)))
        };
        Shape::Points(self.jobs.iter().filter_map(point).collect())
    }

    /// If a row compares the family with a job outside it: that job, and the family's value there.
    fn partner(&self, row: &'a PairResults) -> Option<(&'a str, f64)> {
        let value =
            |name: &str| self.jobs.iter().find(|(_, job)| job.name == name).map(|job| job.0);
        match (value(&row.a), value(&row.b)) {
            _ if row.extrapolated => (row.b == self.name).then_some((&row.a, 0.0)),
            (Some(value), None) => Some((&row.b, value)),
            (None, Some(value)) => Some((&row.a, value)),
            _ => None,
        }
    }

    fn midpoint(&self, campaign: &'a CampaignResults) -> Sketch {
        let mut partners: Vec<&JobResults> = Vec::new();
        for (name, _) in campaign.pairs.iter().filter_map(|row| self.partner(row)) {
            if partners.iter().all(|job| job.name != name) {
                partners.extend(campaign.job(name));
            }
        }
        let mut panels: Vec<_> = MOVING.map(|name| self.means(name, &partners)).into();
        panels.extend(MOVING.map(|name| {
            let cdfs = self.jobs.iter().filter_map(|&(value, job)| {
                Some((format!("{} = {}", self.key, rounded(value)), job.law(name)?.1))
            });
            overlay(&label(name), &cdfs.collect::<Vec<_>>())
        }));
        let mut caption = format!(
            "The midpoint of {} against {}: the means of Y and R with standard errors, and their \
             cumulative distributions.",
            self.name, self.key
        );
        if let Some(limit) = self.limit {
            let exponent = exponent(limit);
            caption += &format!(
                " The curve is a constant plus a multiple of dx to the power {exponent}, fitted to \
                 the sweep alone. The open point is its limit."
            );
        }
        if !partners.is_empty() {
            caption += " Each band is the mean of a compared job, within one standard error.";
        }
        let gaps = partners.iter().filter_map(|partner| self.gaps(campaign, &partner.name));
        let gaps: Vec<_> = gaps.flatten().collect();
        if !gaps.is_empty() {
            caption += " Next come the largest gaps to that job's cumulative distributions.";
        }
        panels.extend(gaps);
        let others = self.observables().filter(|name| !MOVING.contains(name));
        // A length is in each job's own units: steps, or those of its clock.
        panels.extend(
            others.map(|name| self.means(name, if name == "length" { &[] } else { &partners })),
        );
        caption += " The means of the other observables end it.";
        Sketch {
            section: Section::Sweeps,
            kind: "sweep".into(),
            name: self.name.to_owned(),
            caption,
            panels,
        }
    }

    fn means(&self, name: &str, partners: &[&JobResults]) -> Panel {
        let mean =
            |job: &JobResults| job.analysis.observable(name).map(|of| (of.mean, of.mean_error));
        let mut marks = Vec::new();
        for (job, &colour) in partners.iter().zip(PALETTE[1..].iter().cycle()) {
            if let Some((Some(mean), Some(error))) = mean(job) {
                marks.push(Shape::Level(mean, error).coloured(colour).labelled(&job.name));
            }
        }
        if let Some(limit) = self.limit
            && let Some((_, law)) = limit.marginals.named().find(|(found, _)| *found == name)
        {
            let largest = self.jobs[self.jobs.len() - 1].0;
            // Squares put the points where the curve is steep.
            let steps = (0..=60).map(|k| largest * (f64::from(k) / 60.0).powi(2));
            let curve = steps.map(|dx| (dx, law.mean + law.coefficient * dx.powf(limit.exponent)));
            marks.push(Shape::Line(curve.collect()).coloured(GREY));
            let text = format!("dx → 0: {}", estimate(law.mean, Some(law.error)));
            marks.push(
                Shape::Rings(vec![(0.0, law.mean, law.error)]).coloured(BLACK).labelled(text),
            );
        }
        marks.push(self.points(mean).coloured(PALETTE[0]).labelled(self.name));
        let y = Scale::linear(format!("mean of {}", label(name)));
        Panel { x: self.axis(), y, marks, ..Panel::default() }
    }

    /// The gaps in Y and R to one job, if it is compared at two values or more.
    fn gaps(&self, campaign: &'a CampaignResults, partner: &str) -> Option<[Panel; 2]> {
        let rows = campaign.pairs.iter().filter_map(|row| {
            self.partner(row).filter(|(name, _)| *name == partner).map(|(_, value)| (value, row))
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let panel = |name: &str| {
            let gaps = rows.iter().filter_map(|(value, row)| Some((*value, row.gaps.gap(name)?)));
            let distances = gaps.clone().map(|(value, gap)| (value, gap.distance, 0.0));
            let top = gaps.clone().map(|(_, gap)| gap.distance.max(gap.noise)).fold(0.0, f64::max);
            let noise = gaps.map(|(value, gap)| (value, gap.noise));
            let marks = vec![
                Shape::Points(distances.collect())
                    .coloured(PALETTE[0])
                    .labelled(format!("gap to {partner}")),
                Shape::Dashed(noise.collect()).coloured(GREY).labelled("noise"),
            ];
            let y =
                Scale::linear(format!("largest gap in {}", label(name))).between(0.0, 1.1 * top);
            Panel { x: self.axis(), y, marks, ..Panel::default() }
        };
        (rows.len() > 1).then(|| MOVING.map(panel))
    }

    fn other(&self) -> Sketch {
        let estimates = |(place, method): (usize, &Method)| {
            let points = self.points(|job| {
                let found = job.analysis.findings.methods().get(place)?.estimate.as_ref().ok()?;
                Some((Some(found.value), Some(found.error)))
            });
            let prefix = if self.jobs[0].1.kappa().is_some() { "κ by " } else { "" };
            let y = Scale::linear(format!("{prefix}{}", method.name.replace('_', " ")));
            let marks = vec![points.coloured(PALETTE[0]).labelled(self.name)];
            Panel { x: self.axis(), y, marks, ..Panel::default() }
        };
        let methods = self.jobs[0].1.analysis.findings.methods().iter().enumerate();
        Sketch {
            section: Section::Sweeps,
            kind: "sweep".into(),
            name: self.name.to_owned(),
            caption: format!(
                "The results of {} against {}, with standard errors.",
                self.name, self.key
            ),
            panels: self
                .observables()
                .map(|name| self.means(name, &[]))
                .chain(methods.map(estimates))
                .collect(),
        }
    }

    fn fvar(&self) -> Sketch {
        fn coarsest(job: &JobResults) -> Option<&FvarRow> {
            job.fvar()?.fvar.iter().max_by(|a, b| a.dt.total_cmp(&b.dt))
        }
        let dt = coarsest(self.jobs[0].1).map_or(0.0, |row| row.dt);
        let panel = |label: String, points: Shape| Panel {
            x: self.axis(),
            y: Scale::linear(label),
            marks: vec![points.coloured(PALETTE[0]).labelled(self.name)],
            ..Panel::default()
        };
        let means = self.points(|job| coarsest(job).map(|row| (row.mean, row.mean_error)));
        let largest = coarsest(self.jobs[0].1).map(|row| ("dt".to_owned(), row.dt));
        let finer = self.jobs[0].1.analysis.main().filter(|each| each.scale != largest);
        let slopes = self.points(|job| job.fvar().map(|of| (of.slope, of.slope_error)));
        Sketch {
            section: Section::Sweeps,
            kind: "sweep".into(),
            name: self.name.to_owned(),
            caption: format!(
                "The fractal variation of {} against {}: its mean at the largest dt, the slope \
                 of its variance, and its mean at any other dt, with standard errors.",
                self.name, self.key
            ),
            panels: [
                panel(format!("mean fvar at dt = {}", rounded(dt)), means),
                panel("slope of the variance".into(), slopes),
            ]
            .into_iter()
            .chain(finer.map(|each| self.means(&each.name, &[])))
            .collect(),
        }
    }
}
