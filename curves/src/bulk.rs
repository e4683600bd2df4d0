//! The bulk's sums of a user's curves.

use slelab_models::Point;
use slelab_models::bulk::{Measured, Ruling, closed};

use crate::{Curves, Error, Pool, Result};

/// Whether half of the curves or more are closed.
pub fn are_closed(curves: &Curves) -> Result<bool> {
    let mut count = 0;
    curves.each(|curve| {
        count += u64::from(closed(&curve.to_vec()?).is_some());
        Ok(())
    })?;
    Ok(2 * count >= curves.shape().curves)
}

/// The ladder of discs for the extent that half of the curves' points are in curves of.
pub fn ruling(curves: &Curves, radius: Option<f64>) -> Result<Ruling> {
    Ok(Ruling::new(curves.shape().step(), curves.extent(0.5)?, radius))
}

/// Hands `take` what `measure` makes of each curve, in order.
pub fn each_curve<E: From<Error>>(
    curves: &Curves,
    threads: usize,
    measure: impl Fn(&[Point]) -> Measured + Sync,
    mut take: impl FnMut(Measured) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let work = |curve: Vec<Point>| measure(&curve);
    let mut pool = Pool::new(threads, &work, &mut take);
    curves.try_each(|curve| pool.push(curve.to_vec()?, curve.points() as usize))?;
    pool.finish()
}
