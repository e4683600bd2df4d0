//! `slelab._lib`: what the command line asks, with arrays in place of files.
//!
//! The Python beside it checks types and shapes.

mod arrays;
mod basis;
mod call;
mod campaign;
mod drawing;
mod fields;
mod kappa;
mod laws;
mod maps;
mod measuring;
mod memory;
mod shown;
mod store;
mod stream;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// Runs a command line, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>, path: PathBuf) -> u8 {
    py.detach(|| slelab::main(arguments, Some(path)))
}

#[pymodule]
mod _lib {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        call::{SlelabWarning, settle_backtraces},
        campaign::campaign_text,
        drawing::{curves, fields, stored_curves, stored_fields},
        fields::{contours, layout},
        kappa::{kappa, kappa_of_job, loops, loops_of_job, of_fields},
        laws::{estimate, fit, known},
        main,
        maps::{conformal_map, driven_curve, resample},
        measuring::{content, fvar, measure, trace, unzip},
        store::{campaign_file, compare, figures, jobs, report, results, samples, status},
        stream::CurveStream,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", slelab_shared::RELEASE)
    }
}
