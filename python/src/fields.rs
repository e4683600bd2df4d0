//! What the user says of fields, and their level lines.

use anyhow::ensure;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use slelab::fields::{FieldOptions, Remark, Remarks};
use slelab::input;
use slelab::note::warn;
use slelab_curves::field::Treatment;

use crate::arrays::{self, Flat};
use crate::call::{Length, call, option, optional, raise};

/// The lines of so many pixels are found in some hundredths of a second.
const FEW_PIXELS: usize = 500_000;

/// As the command line's flags say it.
#[derive(FromPyObject)]
pub struct FieldKeywords {
    levels: Vec<String>,
    label: Option<String>,
    nodata: Option<String>,
    pixel_aspect: Option<String>,
    is_detrended: bool,
    is_periodic: bool,
}

impl FieldKeywords {
    pub fn read(&self) -> PyResult<FieldOptions> {
        let mut treatment = Treatment::default();
        treatment.label = optional("label", self.label.as_deref(), input::level)?;
        treatment.nodata = optional("nodata", self.nodata.as_deref(), input::value)?;
        treatment.aspect = optional("pixel_aspect", self.pixel_aspect.as_deref(), input::aspect)?;
        treatment.is_detrended = self.is_detrended;
        treatment.is_periodic = self.is_periodic;
        let levels = self.levels.iter().map(|level| option("level", level, input::level));
        FieldOptions::new(levels.collect::<PyResult<_>>()?, treatment).map_err(raise)
    }
}

/// For each level: the points of all lines, and the number of points up to the end of each.
#[pyfunction]
pub fn contours<'py>(
    field: (usize, usize, Bound<'py, PyAny>),
    keywords: FieldKeywords,
) -> PyResult<Vec<(Flat<'py>, Vec<usize>)>> {
    let (py, options) = (field.2.py(), keywords.read()?);
    let field = arrays::field(field)?;
    let length = Length::short_if(field.values().len() * options.each_level().len() <= FEW_PIXELS);
    let all = call(py, length, move |stop| {
        let field = field.treated(&options.treatment)?;
        let at_level = |asked| {
            let remark = Remark::of(&field, asked);
            let (mut points, mut ends) = (Vec::new(), Vec::new());
            field.lines(remark.level).each(|line| {
                ensure!(!stop.load(std::sync::atomic::Ordering::Relaxed), "interrupted");
                points.extend_from_slice(line);
                ends.push(points.len());
                Ok(())
            })?;
            let mut remarks = Remarks::new(asked, options.treatment.label);
            remarks.add(remark);
            remarks.doubts().iter().for_each(warn);
            Ok((points, ends))
        };
        options.each_level().into_iter().map(at_level).collect::<anyhow::Result<Vec<_>>>()
    })?;
    Ok(all
        .into_iter()
        .map(|(points, ends)| (arrays::coordinates(points).into_pyarray(py), ends))
        .collect())
}
