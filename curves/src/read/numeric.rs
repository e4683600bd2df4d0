//! Tables that are stored as columns, and not as text.

use slelab_models::Point;

use super::columns::{Columns, Preview};
use super::spool::{Cell, Gap, Spool};
use super::text::number;
use super::{Column, Reading, join};
use crate::Result;
use crate::file::unfit;

/// The rows that are taken at a time, of which the first show what the columns are.
pub const BATCH: u64 = 4096;
pub const MOST_COLUMNS: usize = 1024;

/// Some rows of a column. What is missing is NaN, or empty.
pub enum Values {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    #[inline]
    fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Numbers(numbers) => Cell::Number(numbers[row]),
            Self::Texts(texts) => Cell::Text(&texts[row]),
        }
    }

    #[inline]
    fn number(&self, row: usize, parse: fn(&str) -> Option<f64>) -> f64 {
        match self.cell(row) {
            Cell::Number(number) => number,
            Cell::Text(text) => parse(text).unwrap_or(f64::NAN),
        }
    }

    fn text(&self, row: usize) -> String {
        match self.cell(row) {
            Cell::Number(number) => format!("{number:?}"),
            Cell::Text(text) => text.to_owned(),
        }
    }
}

/// `next` gives the next rows of a column, up to [`BATCH`] and as many for each, and at last none.
pub fn read(
    names: &[String],
    asked: &[Column],
    mut next: impl FnMut(usize) -> Result<Values>,
) -> Result<Reading> {
    if names.len() > MOST_COLUMNS {
        return Err(unfit(format!(
            "it has {} columns, and the limit is {MOST_COLUMNS}",
            names.len()
        )));
    }
    let mut batch = (0..names.len()).map(&mut next).collect::<Result<Vec<_>>>()?;
    let shortest = batch.iter().map(Values::len).min().unwrap_or(0).min(1000);
    let texts: Vec<Vec<_>> =
        (0..shortest).map(|row| batch.iter().map(|column| column.text(row)).collect()).collect();
    if texts.is_empty() {
        return Err(unfit("it has no points"));
    }
    let preview = Preview {
        names: vec![strs(names)],
        rows: texts.iter().map(|row| strs(row)).collect(),
        pair: None,
    };
    let mut spool = Spool::new(Columns::choose(&preview, asked)?, "row");
    let Columns { x, y, order, z, ref ids, .. } = spool.columns;
    let mut used: Vec<_> =
        [x, y].into_iter().chain(order).chain(z).chain(ids.iter().map(|id| id.0)).collect();
    used.sort_unstable();
    used.dedup();

    let mut place = 0;
    while batch[x].len() > 0 {
        if used.iter().any(|&column| batch[column].len() != batch[x].len()) {
            return Err(unfit("its columns are not equally long"));
        }
        for row in 0..batch[x].len() {
            let point = Point::new(
                batch[x].number(row, number::parse),
                batch[y].number(row, number::parse),
            );
            if point.x.is_nan() && point.y.is_nan() {
                spool.gap(Gap::Missing);
            } else {
                let time = order.map(|order| batch[order].number(row, number::moment));
                spool.push(place, point, time, |column| batch[column].cell(row))?;
            }
            place += 1;
        }
        for &column in &used {
            batch[column] = next(column)?;
        }
    }
    join::join(spool)
}

fn strs(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}
