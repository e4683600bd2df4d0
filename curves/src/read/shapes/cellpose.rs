//! Cellpose's outlines: a line of `x,y,x,y,…` for each, in whole pixels.

use std::io::Read;

use slelab_models::Point;

use super::Shapes;
use crate::read::text::lines;
use crate::read::{Reading, excerpt};
use crate::{Error, Result};

const LONGEST_LINE: usize = 1 << 24;
/// Rows that are equally long may be a table or a field. Outlines then need so many numbers, and so short a mean step.
const FEWEST_ALIKE: usize = 12;
const LONGEST_STEP: f64 = 4.0;

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.trim()
        .trim_end_matches(',')
        .split(',')
        .map(|number| number.trim().parse::<i32>().ok().map(f64::from))
        .collect()
}

/// In an outline, each number is nearer to the next but one than to the next.
pub fn starts(start: &str) -> bool {
    // The last line may be cut off.
    let cut = start.rfind(['\n', '\r']).or(start.rfind(',')).filter(|_| start.len() > 1 << 15);
    let lines = start[..cut.unwrap_or(start.len())].split(['\n', '\r']);
    let rows: Option<Vec<_>> = lines.filter(|line| !line.trim().is_empty()).map(numbers).collect();
    let Some(rows) = rows.filter(|rows| rows.iter().any(|row| row.len() >= 8)) else {
        return false;
    };
    let mean_step = |lag: usize| {
        let steps: Vec<_> = rows
            .iter()
            .flat_map(|row| row.windows(lag + 1))
            .map(|run| (run[lag] - run[0]).abs())
            .collect();
        steps.iter().sum::<f64>() / steps.len() as f64
    };
    let are_alike = rows.iter().all(|row| row.len() == rows[0].len());
    (rows.len() == 1 || rows.iter().all(|row| row.len().is_multiple_of(2)))
        && mean_step(2) < 0.75 * mean_step(1)
        && (!are_alike || (rows[0].len() >= FEWEST_ALIKE && mean_step(2) <= LONGEST_STEP))
}

pub fn read(source: &mut dyn Read) -> Result<Reading> {
    let mut shapes = Shapes::default();
    lines::each(source, LONGEST_LINE, |line, text| {
        if text.trim().is_empty() {
            return Ok(());
        }
        let Some(numbers) = numbers(text).filter(|numbers| numbers.len().is_multiple_of(2)) else {
            let problem = format!(
                "{} is no outline like those above it, which are x,y,x,y,… in whole numbers",
                excerpt(text)
            );
            return Err(Error::Line(line, problem));
        };
        numbers.as_chunks().0.iter().try_for_each(|&[x, y]| shapes.push(Point::new(x, y), None))?;
        shapes.curves.end_curve()
    })?;
    shapes.finish("Cellpose's form", "")
}
