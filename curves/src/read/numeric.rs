//! Tables that are stored as columns, and not as text.

use slelab_models::Point;

use super::columns::{Columns, Preview};
use super::spool::{Cell, Gap, Spool};
use super::text::number::{self, is_missing};
use super::text::timer::Timer;
use super::{Column, Reading, excerpt, join};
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
    /// An id or a time may have more digits than a float, and then is kept as text.
    pub fn of_wholes(wholes: Vec<Option<i128>>) -> Self {
        if wholes.iter().flatten().any(|whole| whole.unsigned_abs() > 1 << 49) {
            let text =
                |whole: Option<i128>| whole.map(|whole| whole.to_string()).unwrap_or_default();
            return Self::Texts(wholes.into_iter().map(text).collect());
        }
        Self::Numbers(
            wholes.into_iter().map(|whole| whole.map_or(f64::NAN, |whole| whole as f64)).collect(),
        )
    }

    /// With the first that is no number, if there is one. That may be a time, and else is NaN.
    pub fn into_numbers(self, timer: &mut Timer) -> (Vec<f64>, Option<String>) {
        let texts = match self {
            Self::Numbers(numbers) => return (numbers, None),
            Self::Texts(texts) => texts,
        };
        let word = texts.iter().find(|text| !is_missing(text) && number::parse(text).is_none());
        let number =
            |text: &String| number::parse(text).or_else(|| timer.read(text)).unwrap_or(f64::NAN);
        (texts.iter().map(number).collect(), word.map(|word| excerpt(word)))
    }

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
    fn number(&self, row: usize) -> f64 {
        match self.cell(row) {
            Cell::Number(number) => number,
            Cell::Text(text) => number::parse(text).unwrap_or(f64::NAN),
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
    let mut timer = Timer::default();
    while batch[x].len() > 0 {
        if used.iter().any(|&column| batch[column].len() != batch[x].len()) {
            return Err(unfit("its columns are not equally long"));
        }
        for row in 0..batch[x].len() {
            let point = Point::new(batch[x].number(row), batch[y].number(row));
            if point.x.is_nan() && point.y.is_nan() {
                spool.gap(Gap::Missing);
            } else {
                let time = order.and_then(|order| match batch[order].cell(row) {
                    Cell::Number(time) => timer.order_of_number(time),
                    Cell::Text(time) => timer.order(time),
                });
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
