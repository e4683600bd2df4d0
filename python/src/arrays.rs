//! From NumPy's arrays to curves and fields, and back.
//!
//! An array comes as *blocks*: contiguous pieces of 64-bit floats, which are views if it is such an
//! array already. So whatever its type and strides, it is copied once, and Ctrl-C is heard meanwhile.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slelab_curves::field::{self, Field};
use slelab_curves::{Curves, fault_of};
use slelab_models::Point;

use crate::call::raise;
use crate::memory::Hoard;

/// What is given back. Python gives it its shape.
pub type Flat<'py> = Bound<'py, PyArray1<f64>>;

fn each_block(
    blocks: &Bound<'_, PyAny>,
    mut visit: impl FnMut(&[f64]) -> PyResult<()>,
) -> PyResult<()> {
    for block in blocks.try_iter()? {
        visit(block?.extract::<PyReadonlyArray1<'_, f64>>()?.as_slice()?)?;
        blocks.py().check_signals()?;
    }
    Ok(())
}

/// From their count and their blocks.
pub fn numbers((count, blocks): (usize, Bound<'_, PyAny>)) -> PyResult<Vec<f64>> {
    let mut numbers = Vec::new();
    numbers.try_reserve_exact(count).map_err(raise)?;
    each_block(&blocks, |block| {
        numbers.extend_from_slice(block);
        Ok(())
    })?;
    Ok(numbers)
}

/// From their blocks. Unlike those of [`curves`], they are not moved.
pub fn points(blocks: &Bound<'_, PyAny>) -> PyResult<Vec<Point>> {
    let mut points = Vec::new();
    each_block(blocks, |block| {
        points.try_reserve(block.len() / 2).map_err(raise)?;
        for &[x, y] in block.as_chunks().0 {
            if let Some(problem) = fault_of(Point::new(x, y)) {
                return Err(PyValueError::new_err(format!("point {}: {problem}", points.len())));
            }
            points.push(Point::new(x, y));
        }
        Ok(())
    })?;
    Ok(points)
}

/// From the blocks of each curve.
pub fn curves(all: &Bound<'_, PyAny>) -> PyResult<Curves> {
    let mut curves = Curves::in_memory();
    let mut hoard = Hoard::new(0);
    for (number, blocks) in all.try_iter()?.enumerate() {
        let mut row = 0;
        each_block(&blocks?, |block| {
            hoard.add(size_of_val(block)).map_err(raise)?;
            for &[x, y] in block.as_chunks().0 {
                if let Some(problem) = fault_of(Point::new(x, y)) {
                    return Err(PyValueError::new_err(format!(
                        "curve {number}, row {row}: {problem}"
                    )));
                }
                curves.push(Point::new(x, y)).map_err(raise)?;
                row += 1;
            }
            Ok(())
        })?;
        curves.end_curve().map_err(raise)?;
    }
    curves.shape().check().map_err(raise)?;
    Ok(curves)
}

/// From its rows, its columns and its blocks.
pub fn field((height, width, blocks): (usize, usize, Bound<'_, PyAny>)) -> PyResult<Field> {
    field::check_size(width as u64, height as u64).map_err(raise)?;
    Field::new(width, numbers((width * height, blocks))?).map_err(raise)
}

/// The coordinates stay where they are in memory.
pub fn coordinates(points: Vec<Point>) -> Vec<f64> {
    points.into_iter().map(|point| [point.x, point.y]).collect::<Vec<_>>().into_flattened()
}
