//! A result as it goes to Python.

use pyo3::prelude::*;
use slelab_report::CampaignResults;

/// A figure's file name, caption and SVG, and its panels as JSON.
pub type Figure = (String, String, String, String);

/// What `--json` prints, and what is printed without it.
#[derive(IntoPyObject)]
pub struct Shown(pub String, pub String);

pub fn figures(campaign: &CampaignResults) -> anyhow::Result<Vec<Figure>> {
    Ok(named(slelab_report::figures(campaign)?))
}

pub fn named(figures: Vec<slelab_report::Figure>) -> Vec<Figure> {
    let parts = |figure: slelab_report::Figure| {
        let drawing = figure.drawing().to_string();
        (figure.file, figure.caption, figure.svg, drawing)
    };
    figures.into_iter().map(parts).collect()
}
