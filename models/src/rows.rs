//! Rows of numbers: what is kept of curves, whatever was measured on them.

use std::ops::Range;

/// A table of numbers with a row for each curve. A number that could not be measured is
/// [`ABSENT`](Self::ABSENT).
///
/// ```
/// use slelab_models::Rows;
///
/// let mut rows = Rows::new(2);
/// rows.push(&[0.5, Rows::ABSENT]);
/// assert_eq!((rows.len(), rows.row(0)[0]), (1, 0.5));
/// ```
#[derive(Clone, Debug)]
pub struct Rows {
    width: usize,
    values: Vec<f64>,
}

impl Rows {
    /// Stands for a number that is missing. Test for it with [`f64::is_nan`].
    pub const ABSENT: f64 = f64::from_bits(0x7ff8 << 48);

    /// A table of this many columns, without rows.
    ///
    /// # Panics
    /// If `width` is zero.
    pub fn new(width: usize) -> Self {
        assert!(width > 0, "a row has at least one column");
        Self { width, values: Vec::new() }
    }

    /// The table with these values, row after row. None unless they make whole rows.
    pub fn from_values(width: usize, values: Vec<f64>) -> Option<Self> {
        (width > 0 && values.len().is_multiple_of(width)).then_some(Self { width, values })
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Adds one row, or several that are laid end to end.
    ///
    /// # Panics
    /// If `values` do not make whole rows.
    pub fn push(&mut self, values: &[f64]) {
        assert!(values.len().is_multiple_of(self.width), "a row has the wrong number of columns");
        self.values.extend_from_slice(values);
    }

    /// Adds one row, which may be [ragged](crate::Description). Whatever is narrower, it or the rest,
    /// is filled up before its last number.
    ///
    /// # Panics
    /// If `row` is empty.
    #[inline]
    pub fn push_ragged(&mut self, row: &[f64]) {
        if row.len() == self.width {
            return self.values.extend_from_slice(row);
        }
        if row.len() > self.width {
            let narrow = std::mem::replace(self, Self::new(row.len()));
            narrow.iter().for_each(|row| self.push_ragged(row));
        }
        let (last, numbers) = row.split_last().expect("a row has at least one column");
        let filling = if row[0].is_nan() { Self::ABSENT } else { 0.0 };
        self.values.extend(numbers);
        self.values.extend(std::iter::repeat_n(filling, self.width - row.len()).chain([*last]));
    }

    /// One row.
    pub fn row(&self, number: usize) -> &[f64] {
        self.values(number..number + 1)
    }

    /// The values of these rows, row after row.
    pub fn values(&self, rows: Range<usize>) -> &[f64] {
        &self.values[rows.start * self.width..rows.end * self.width]
    }

    /// Each row in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.values.chunks_exact(self.width)
    }
}

/// Bit for bit, so that an absent number equals itself.
impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        let bits = |value: &f64| value.to_bits();
        self.width == other.width && self.values.iter().map(bits).eq(other.values.iter().map(bits))
    }
}
