//! What the user says of fields, and their level lines.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use anyhow::ensure;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use slelab_ask::fields::FieldOptions;
use slelab_ask::files::blame;
use slelab_ask::note::warn;
use slelab_ask::numbers;
use slelab_curves::Choice;
use slelab_curves::field::{Field, Layout, Notes, Treatment};
use slelab_models::field::Remark;
use slelab_stats::specimens::Remarks;

use crate::arrays::{self, Flat};
use crate::call::{Length, call, option, optional, raise};
use crate::memory;

/// What finding the median and following a line may take.
const BYTES_A_PIXEL: usize = 12;
/// The lines of so many pixels are found in some hundredths of a second.
const FEW_PIXELS: usize = 500_000;

/// As the command line's flags say it.
#[derive(FromPyObject)]
pub struct FieldKeywords {
    levels: Vec<f64>,
    label: Option<f64>,
    nodata: Option<f64>,
    pixel_aspect: Option<f64>,
    is_detrended: bool,
    is_periodic: bool,
    arrays: Vec<String>,
    band: Option<usize>,
    stack_axis: Option<i64>,
    columns: Vec<String>,
}

/// Where fields come from.
pub enum Source {
    Given(Field),
    File(PathBuf),
}

impl Source {
    /// Of a path, or of a field's rows, columns and blocks.
    pub fn of(item: &Bound<'_, PyAny>) -> PyResult<Self> {
        match item.extract::<PathBuf>() {
            Ok(path) => Ok(Self::File(path)),
            Err(_) => arrays::field(item.extract()?).map(Self::Given),
        }
    }

    pub fn each(
        self,
        choice: &Choice,
        mut visit: impl FnMut(Field) -> anyhow::Result<()>,
    ) -> anyhow::Result<Option<Notes>> {
        match self {
            Self::Given(field) => visit(field).map(|()| None),
            Self::File(path) => slelab_ask::files::fields(&[path], choice, visit).map(Some),
        }
    }
}

impl FieldKeywords {
    pub fn choice(&self) -> Choice {
        Choice {
            columns: self.columns.iter().flat_map(|column| column.parse()).collect(),
            decimal: None,
            arrays: self.arrays.clone(),
            band: self.band,
            stack_axis: self.stack_axis,
        }
    }

    pub fn read(&self) -> PyResult<FieldOptions> {
        let mut treatment = Treatment::default();
        treatment.label = optional("label", self.label, numbers::LEVEL)?;
        treatment.nodata =
            optional("nodata", self.nodata.filter(|value| !value.is_nan()), numbers::LEVEL)?;
        treatment.aspect = optional("pixel_aspect", self.pixel_aspect, numbers::ASPECT)?;
        treatment.is_detrended = self.is_detrended;
        treatment.is_periodic = self.is_periodic;
        let levels = self.levels.iter().map(|&level| option("level", level, numbers::LEVEL));
        FieldOptions::new(levels.collect::<PyResult<_>>()?, treatment).map_err(raise)
    }
}

/// Of an array: the axes of its fields, rows and columns, and the place along each other axis.
#[pyfunction]
pub fn layout(
    py: Python<'_>,
    shape: Vec<u64>,
    keywords: FieldKeywords,
) -> PyResult<(Vec<usize>, Vec<u64>)> {
    let choice = keywords.choice();
    call(py, Length::Short, move |_| {
        let layout = Layout::of(shape, &choice).map_err(|error| blame("the array", error))?;
        layout.warnings.iter().for_each(warn);
        Ok((layout.axes, layout.corner))
    })
}

/// For each level: the points of all lines, and the number of points up to the end of each.
#[pyfunction]
pub fn contours<'py>(
    source: &Bound<'py, PyAny>,
    keywords: FieldKeywords,
) -> PyResult<Vec<(Flat<'py>, Vec<usize>)>> {
    let py = source.py();
    let options = keywords.read()?;
    let choice = keywords.choice();
    let levels = options.each_level();
    let source = Source::of(source)?;
    let is_small = |field: &Field| field.values().len() * levels.len() <= FEW_PIXELS;
    let length = Length::short_if(matches!(&source, Source::Given(field) if is_small(field)));
    let all = call(py, length, move |stop| {
        let mut all = vec![(Vec::new(), Vec::new()); levels.len()];
        let mut remarks: Vec<_> =
            levels.iter().map(|&asked| Remarks::new(asked, options.treatment.label)).collect();
        let notes = source.each(&choice, |field| {
            let working = BYTES_A_PIXEL * field.values().len();
            if field.values().len() > FEW_PIXELS / 10 {
                memory::check_room(working)?;
            }
            let field = field.treated(&options.treatment)?;
            for ((&asked, remarks), (points, ends)) in levels.iter().zip(&mut remarks).zip(&mut all)
            {
                let remark = Remark::of(&field, asked);
                field.lines(remark.level).each(|line| {
                    ensure!(!stop.load(Ordering::Relaxed), "interrupted");
                    memory::reserve(points, line.len(), working)?;
                    memory::reserve(ends, 1, working)?;
                    points.extend_from_slice(line);
                    ends.push(points.len());
                    Ok(())
                })?;
                remarks.add(remark);
            }
            Ok(())
        })?;
        notes.iter().flat_map(|notes| &notes.warnings).for_each(warn);
        remarks.iter().flat_map(Remarks::doubts).for_each(|doubt| warn(&doubt));
        Ok(all)
    })?;
    Ok(all
        .into_iter()
        .map(|(points, ends)| (arrays::coordinates(points).into_pyarray(py), ends))
        .collect())
}
