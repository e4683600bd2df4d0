//! The numbers that panels show.

use plotters::style::RGBColor;
use serde_json::{Value, json};

use super::{Mark, Panel, Shape};
use crate::tables::csv;

/// A place, with the error of its y. What is free, as the x of a level is, is absent.
type Place = [Option<f64>; 3];

impl Mark {
    fn kind(&self) -> &'static str {
        match self.shape {
            Shape::Line(_) | Shape::Dashed(_) | Shape::Upright(_) => "line",
            Shape::Band(_) | Shape::Level(..) => "band",
            Shape::Points(_) | Shape::Rings(_) => "points",
        }
    }

    fn style(&self) -> &'static str {
        match self.shape {
            Shape::Dashed(_) => "dashed",
            Shape::Upright(_) => "upright",
            Shape::Level(..) => "level",
            Shape::Rings(_) => "rings",
            _ => self.kind(),
        }
    }

    fn places(&self) -> Vec<Place> {
        match &self.shape {
            Shape::Line(points) | Shape::Dashed(points) => {
                points.iter().map(|&(x, y)| [Some(x), Some(y), None]).collect()
            }
            Shape::Band(points) | Shape::Points(points) | Shape::Rings(points) => {
                points.iter().map(|&(x, y, error)| [x, y, error].map(Some)).collect()
            }
            Shape::Upright(x) => vec![[Some(*x), None, None]],
            Shape::Level(y, error) => vec![[None, Some(*y), Some(*error)]],
        }
    }
}

/// A line for each place.
pub(crate) fn as_csv(panels: &[Panel]) -> String {
    let mut records = Vec::new();
    for (number, panel) in (1..).zip(panels) {
        for (series, mark) in (1..).zip(&panel.marks) {
            let label = mark.label.as_deref().unwrap_or_default();
            let names = [&*panel.title, label, mark.kind(), &panel.x.label, &panel.y.label];
            let start = [number, series]
                .map(|count: u32| count.to_string())
                .into_iter()
                .chain(names.map(csv::name));
            records.extend(
                mark.places()
                    .into_iter()
                    .map(|place| start.clone().chain(place.map(csv::number)).collect()),
            );
        }
    }
    csv::write("panel,series,title,label,kind,x_label,y_label,x,y,error", &records)
}

/// An entry for each panel, with lists of x, y and the error for each of its series.
pub(crate) fn as_json(panels: &[Panel]) -> Value {
    let series = |mark: &Mark| {
        let [x, y, error] =
            [0, 1, 2].map(|part| Vec::from_iter(mark.places().iter().map(|place| place[part])));
        json!({ "label": mark.label, "kind": mark.kind(), "x": x, "y": y, "error": error })
    };
    let panel = |panel: &Panel| {
        let series: Vec<_> = panel.marks.iter().map(series).collect();
        json!({ "title": panel.title, "x_label": panel.x.label, "y_label": panel.y.label, "series": series })
    };
    panels.iter().map(panel).collect()
}

/// The same, with the axes, the styles and the colours.
pub(crate) fn as_drawing(panels: &[Panel]) -> Value {
    let mut all = as_json(panels);
    for (place, panel) in panels.iter().enumerate() {
        let own = &mut all[place];
        own["low"] = json!(panel.low);
        for (name, scale) in [("x", &panel.x), ("y", &panel.y)] {
            own[format!("{name}_log")] = json!(scale.logarithmic);
            own[format!("{name}_range")] = json!(scale.ends);
        }
        for (place, mark) in panel.marks.iter().enumerate() {
            let RGBColor(red, green, blue) = mark.colour;
            own["series"][place]["style"] = json!(mark.style());
            own["series"][place]["colour"] = json!(format!("#{red:02x}{green:02x}{blue:02x}"));
        }
    }
    all
}
