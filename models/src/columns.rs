//! The numbers in a job's rows, and the observables that follow from them.

use std::ops::RangeInclusive;

use crate::{Geometry, MeasurementKind, Point, Region, Schedule, Value};

/// No number in a row is larger, so that sums of fourth powers stay finite.
const LARGEST: f64 = 1e70;

/// All that the runner, the statistics and the report know of a job.
///
/// A row has a number for each column. The last is `floored`. In the row of a short curve all
/// others are absent. A column whose name ends in `*` stands last but one, and holds any number of
/// numbers: such rows are *ragged*, and zeros at the end of that column mean nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The value of the key `measure`.
    pub measure: &'static str,
    /// What can be done with the rows, beyond means and CDFs.
    pub abilities: Abilities,
    /// What is stored of each curve.
    pub columns: Vec<Column>,
    /// What is exported, averaged and compared.
    pub observables: Vec<Observable>,
    /// The curves.
    pub geometry: Geometry,
    /// When to sample, for a Markov chain.
    pub schedule: Option<Schedule>,
    /// A bound on the bytes that one thread holds in ordinary use.
    pub memory: u64,
    /// Settings that are allowed but would give misleading numbers, a sentence for each.
    pub warnings: Vec<String>,
}

/// What sets one measurement's rows apart from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Abilities {
    /// What its observables are, in a sentence.
    pub subject: &'static str,
    /// Whether they are the x, y, r and theta of a point, whose law has a limit as dx → 0.
    pub is_place: bool,
    /// Whether each is a count of chords times its `dt`, so that it has an exact histogram.
    pub counts_chords: bool,
    /// Whether its findings are κ and a verdict.
    pub tells_kappa: bool,
    /// Whether the user names them, so that nothing is known of their units or their laws.
    pub is_users: bool,
}

impl Abilities {
    pub(crate) const PLAIN: Self = Self {
        subject: "the observables",
        is_place: false,
        counts_chords: false,
        tells_kappa: false,
        is_users: false,
    };

    /// Those of the measurement of this name. One that is not known has none.
    pub fn of(measure: &str) -> Self {
        MeasurementKind::named(measure).map_or(Self::PLAIN, |kind| kind.abilities)
    }
}

/// One of the numbers that are stored of a curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// Its name in the store.
    pub name: String,
    /// None if it is always absent.
    range: Option<RangeInclusive<f64>>,
    is_count: bool,
}

/// A number that follows from a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Observable {
    /// Its name in exports and results, such as `theta` or `fvar@dt=0.01`.
    pub name: String,
    /// The key and the value at which it is taken, if it is one of a series.
    pub scale: Option<(&'static str, f64)>,
    /// What the statistics do with it.
    pub role: Role,
    /// Its value is [`raw`](Self::raw) times this.
    pub factor: f64,
    formula: Formula,
    range: RangeInclusive<f64>,
}

/// What the statistics do with an observable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It is averaged, plotted and compared, and `precision` applies to it.
    Main,
    /// It is averaged, and compared if it is asked for.
    Extra,
    /// It is only exported. What it means shows in the measurement's own findings.
    Raw,
    /// It has no value in this job.
    Absent,
}

/// Of the columns with these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Column(usize),
    Distance(usize, usize),
    Angle(usize, usize),
}

impl Description {
    /// The most numbers in a ragged row.
    #[doc(hidden)]
    pub const WIDEST_RAGGED: usize = 30_000;

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Whether a row may have more numbers than that.
    pub fn is_ragged(&self) -> bool {
        self.columns.iter().rev().nth(1).is_some_and(|column| Column::holds_many(&column.name))
    }

    /// How many numbers a row may have.
    pub fn widths(&self) -> RangeInclusive<usize> {
        self.width()..=if self.is_ragged() { Self::WIDEST_RAGGED } else { self.width() }
    }

    /// The observables of this role.
    pub fn of_role(&self, role: Role) -> Vec<Observable> {
        self.observables.iter().filter(|observable| observable.role == role).cloned().collect()
    }

    /// The main observables that two jobs share, or why they cannot be compared.
    pub fn in_common(&self, other: &Self) -> Result<Vec<String>, String> {
        let mine = self.of_role(Role::Main);
        let theirs = other.of_role(Role::Main);
        let is_users = self.abilities.is_users || other.abilities.is_users;
        if self.measure != other.measure && !is_users {
            return Err(format!(
                "one job measures {}, and another {}",
                self.measure, other.measure
            ));
        }
        // A length is the same in any domain, but a place is not.
        let are_places = self.abilities.is_place && other.abilities.is_place;
        let regions = [self, other].map(|each| each.geometry.region());
        if are_places && regions[0] != regions[1] {
            let [one, another] = regions.map(Region::name);
            let hint = if regions.contains(&Region::Disc) { "disc" } else { "strip" };
            return Err(format!(
                "they must be in one domain, but one job is in the {one} and another in the {another}. An sle job takes domain = {hint:?}"
            ));
        }
        let shared = mine.iter().filter(|each| theirs.iter().any(|their| their.name == each.name));
        let names: Vec<_> = shared.map(|each| each.name.clone()).collect();
        match mine.iter().find_map(|each| each.scale) {
            _ if !names.is_empty() => Ok(names),
            _ if is_users => Err("they have no observable of the same name".to_owned()),
            Some((key, _)) => Err(format!("they have no value of `{key}` in common")),
            None => Err(format!("a {} job has nothing that can be compared", self.measure)),
        }
    }

    /// Whether a row is that of a curve that ended too soon to be measured.
    pub fn is_short(row: &[f64]) -> bool {
        row.first().is_none_or(|first| first.is_nan())
    }

    /// The steps of an SLE that were accepted only because they could be refined no further.
    pub fn floored(row: &[f64]) -> u32 {
        row.last().map_or(0, |&count| count as u32)
    }

    /// Whether the job can give this row.
    pub fn admits(&self, row: &[f64]) -> bool {
        let is_wide_enough = row.len() == self.width() || self.widths().contains(&row.len());
        let Some(((&floored, numbers), (last, columns))) =
            row.split_last().zip(self.columns.split_last()).filter(|_| is_wide_enough)
        else {
            return false;
        };
        if Self::is_short(row) {
            return numbers.iter().all(|number| number.is_nan()) && last.admits(floored);
        }
        // An angle has no limits, and takes long to work out.
        let is_within = |observable: &Observable| match observable.formula {
            Formula::Distance(..) => observable.range.contains(&observable.raw(row)),
            Formula::Column(_) | Formula::Angle(..) => true,
        };
        last.admits(floored)
            && columns.iter().zip(numbers).all(|(column, &number)| column.admits(number))
            && numbers[columns.len()..].iter().all(|number| number.abs() <= LARGEST)
            && self.observables.iter().all(is_within)
    }
}

impl Column {
    pub(crate) fn real(name: impl Into<String>) -> Self {
        Self { name: name.into(), range: Some(-LARGEST..=LARGEST), is_count: false }
    }

    pub(crate) fn count(name: impl Into<String>) -> Self {
        Self { name: name.into(), range: Some(0.0..=u32::MAX.into()), is_count: true }
    }

    pub(crate) fn many(name: &str) -> Self {
        Self::real(format!("{name}*"))
    }

    /// Whether the column of this name makes its rows ragged.
    #[doc(hidden)]
    pub fn holds_many(name: &str) -> bool {
        name.ends_with('*')
    }

    pub(crate) fn absent(name: impl Into<String>) -> Self {
        Self { range: None, ..Self::real(name) }
    }

    pub(crate) fn within(self, range: RangeInclusive<f64>) -> Self {
        Self { range: Some(range), ..self }
    }

    fn admits(&self, number: f64) -> bool {
        self.range.as_ref().map_or(number.is_nan(), |range| {
            range.contains(&number) && (!self.is_count || number == f64::from(number as u32))
        })
    }
}

impl Observable {
    pub(crate) fn new(name: impl Into<String>, formula: Formula, role: Role) -> Self {
        let name = name.into();
        let range = -LARGEST..=LARGEST;
        Self { name, scale: None, role, factor: 1.0, formula, range }
    }

    /// The main observable that a column holds of a `quantity`, at this value of a key.
    pub(crate) fn at_scale(
        quantity: &str,
        (key, value): (&'static str, f64),
        column: usize,
    ) -> Self {
        let name = format!("{quantity}@{key}={}", Value::Number(value));
        Self { scale: Some((key, value)), ..Self::new(name, Formula::Column(column), Role::Main) }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { factor, ..self }
    }

    pub(crate) fn at_most(self, most: f64) -> Self {
        Self { range: -LARGEST..=most, ..self }
    }

    /// Its value without the [`factor`](Self::factor), which keeps counts exact.
    #[inline]
    pub fn raw(&self, row: &[f64]) -> f64 {
        match self.formula {
            Formula::Column(column) => row[column],
            Formula::Distance(x, y) => Point::new(row[x], row[y]).norm(),
            Formula::Angle(x, y) => Point::new(row[x], row[y]).theta(),
        }
    }

    /// Its value in a row, if it has one.
    pub fn value(&self, row: &[f64]) -> Option<f64> {
        Some(self.raw(row) * self.factor).filter(|value| !value.is_nan())
    }
}
