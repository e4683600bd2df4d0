//! What `measure` prints.

use anyhow::Result;
use serde_json::json;
use slelab_curves::Reading;
use slelab_curves::dimension::Estimate;
use slelab_models::Value;
use slelab_report::Row;
use slelab_stats::Summary;

use crate::{analysis, show};

pub struct Findings {
    pub reading: Reading,
    pub dimension: f64,
    pub estimate: Option<Estimate>,
    pub fvar: Summary,
    /// With the radius.
    pub midpoints: Option<(f64, Summary)>,
    pub comparison: Option<Row>,
}

impl Findings {
    pub fn json(&self) -> Result<serde_json::Value> {
        let shape = self.reading.curves.shape();
        let mut value = serde_json::to_value(&self.fvar)?;
        value["points"] = json!(shape.points);
        value["step"] = json!(shape.step());
        value["dimension"] = json!(self.dimension);
        value["dimension_error"] = json!(self.estimate.map(|estimate| estimate.error));
        if let Some((radius, summary)) = &self.midpoints {
            value["radius"] = json!(radius);
            value["midpoint"] = serde_json::to_value(summary)?;
        }
        if let Some(row) = &self.comparison {
            value["compare"] = analysis::row_json(row)?;
        }
        Ok(value)
    }

    pub fn text(&self) -> String {
        let (shape, rough) = (self.reading.curves.shape(), slelab_curves::rough);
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
            let (shortest, longest) = (rough(shortest), rough(longest));
            opening += &format!("dimension: {dimension}, from chords of {shortest} to {longest}\n");
        }
        let (dimension, fvar) = (self.dimension as f32, show::summary::estimates(&self.fvar));
        let mut sections =
            vec![opening, format!("Fractal variation in dimension {dimension}: {fvar}")];
        sections.extend(self.midpoints.as_ref().map(|(radius, summary)| {
            let (radius, midpoints) = (Value::Number(*radius), show::summary::estimates(summary));
            format!("Midpoints within radius {radius}, scaled to 1: {midpoints}")
        }));
        let rows = self.comparison.as_slice();
        sections.extend((!rows.is_empty()).then(|| show::comparison::comparisons(rows)));
        sections.push(
            self.fvar.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect(),
        );
        sections.join("\n")
    }
}
