//! Finding the point halfway along a curve.

use std::fmt::Debug;

use crate::polyline::Stopped;
use crate::source::Task;
use crate::{Failure, Point};

/// A way to time a curve: a value of the key `clock`.
pub trait Halving: Debug + Send + Sync {
    /// The point halfway, and the whole curve's length by this clock.
    fn halve(&self, curve: &mut Stopped<'_>) -> Result<(Point, f64), Failure>;

    /// A setting that would give misleading numbers.
    fn warning(&self) -> Option<String> {
        None
    }

    /// A bound on the bytes that it holds beside the curve.
    fn memory(&self) -> u64 {
        0
    }

    /// The same, in a form that a kernel may do for itself.
    fn task(&self) -> Option<Task> {
        None
    }
}

/// By the number of steps.
#[derive(Debug)]
pub struct BySteps;

impl Halving for BySteps {
    fn halve(&self, curve: &mut Stopped<'_>) -> Result<(Point, f64), Failure> {
        let steps = curve.steps();
        Ok((curve.site(steps / 2).towards(curve.site(steps.div_ceil(2)), 0.5), steps as f64))
    }

    fn task(&self) -> Option<Task> {
        Some(Task::MidpointBySteps)
    }
}
