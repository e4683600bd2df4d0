//! What `measure` prints.

use serde_json::json;
use slelab_curves::Reading;
use slelab_curves::dimension::Estimate;
use slelab_models::{Domain, Geometry, Value};
use slelab_report::PairResults;
use slelab_stats::Analysis;

use crate::show;

pub struct Findings {
    pub reading: Reading,
    pub dimension: f64,
    pub estimate: Option<Estimate>,
    /// It has all of the warnings.
    pub fvar: Analysis,
    /// Other lengths.
    pub others: Vec<Analysis>,
    pub midpoints: Option<(Geometry, Analysis)>,
    pub comparison: Option<PairResults>,
}

impl Findings {
    pub fn json(&self) -> serde_json::Value {
        let shape = self.reading.curves.shape();
        let mut value = self.fvar.document();
        value["points"] = json!(shape.points);
        value["read"] = json!(self.reading.columns);
        value["step"] = json!(shape.step());
        value["dimension"] = json!(self.dimension);
        value["dimension_error"] = json!(self.estimate.map(|estimate| estimate.error));
        self.others.iter().for_each(|other| value[&other.measure] = other.series());
        if let Some((geometry, analysis)) = &self.midpoints {
            value[size_name(geometry)] = json!(geometry.unit);
            value["midpoint"] = analysis.document();
        }
        if let Some(row) = &self.comparison {
            value["compare"] = row.gaps.document(false);
        }
        value
    }

    pub fn text(&self) -> String {
        let shape = self.reading.curves.shape();
        let rough = slelab_curves::rough;
        let curves = if shape.curves == 1 { "curve" } else { "curves" };
        let mut opening = format!(
            "{} points in {} {curves}, with a mean step of {}\n{}\n",
            shape.points,
            shape.curves,
            rough(shape.step()),
            self.reading.columns
        );
        if let Some(Estimate { dimension, error, chords: (shortest, longest) }) = self.estimate {
            let dimension = show::measured(Some(dimension), Some(error));
            let shortest = rough(shortest);
            let longest = rough(longest);
            opening += &format!("dimension: {dimension}, from chords of {shortest} to {longest}\n");
        }
        let length = |analysis: &Analysis| {
            let title = show::summary::title(analysis);
            let table = show::summary::estimates(analysis);
            format!("{title} in dimension {}: {table}", self.dimension as f32)
        };
        let mut sections = vec![opening, length(&self.fvar)];
        sections.extend(self.others.iter().map(length));
        sections.extend(self.midpoints.as_ref().map(|(geometry, analysis)| {
            let size = Value::Number(geometry.unit);
            let midpoints = show::summary::estimates(analysis);
            format!("Midpoints within {} {size}, scaled to 1: {midpoints}", size_name(geometry))
        }));
        let rows = self.comparison.as_slice();
        sections.extend((!rows.is_empty()).then(|| show::comparison::comparisons(rows)));
        sections.push(
            self.fvar.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect(),
        );
        sections.join("\n")
    }
}

fn size_name(geometry: &Geometry) -> &'static str {
    if geometry.domain == Domain::Strip { "height" } else { "radius" }
}
