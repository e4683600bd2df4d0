//! Which columns hold x, y and the curve's id.

use super::fields::excerpt;
use super::head::Table;
use super::names::{CURVE, Column, X, Y, called, coordinate, id_columns};
use super::number;
use crate::{Error, Result};

const HOW: &str =
    "say which they are with --columns X,Y or --columns X,Y,CURVE, by name or by number from 1";

/// The places, from 0, of what is read from each row.
#[derive(Debug)]
pub struct Columns {
    pub x: usize,
    pub y: usize,
    pub curve: Option<usize>,
    /// A name or a number for each field that a row must have.
    pub labels: Vec<String>,
    /// What was decided by the look of the numbers, for the user to check.
    pub guess: Option<String>,
}

impl Columns {
    pub fn choose(table: &Table<'_>, asked: &[Column]) -> Result<Self> {
        let names = names(table)?;
        let label = |(name, number): (&&str, usize)| match *name {
            "" => format!("column {number}"),
            name => excerpt(name),
        };
        let labels = names.iter().zip(1..).map(label).collect();
        let chooser = Chooser { table, names, labels };
        let (places, guess) = match asked {
            [] => chooser.by_themselves()?,
            asked => {
                (asked.iter().map(|column| chooser.find(column)).collect::<Result<_>>()?, None)
            }
        };
        let (x, y, curve) = match places[..] {
            [x, y] if x != y => (x, y, None),
            [x, y, curve] if x != y && x != curve && y != curve => (x, y, Some(curve)),
            _ => return Err(Error::Unfit("--columns takes two or three different columns".into())),
        };
        Ok(Self { x, y, curve, labels: chooser.labels, guess })
    }

    /// Says which columns are read, and which are not.
    pub fn describe(&self) -> String {
        let mut text = format!("x is {}, y is {}", self.labels[self.x], self.labels[self.y]);
        text.extend(self.curve.map(|curve| format!(", the curve is {}", self.labels[curve])));
        let unused =
            |place: &usize| ![Some(self.x), Some(self.y), self.curve].contains(&Some(*place));
        let unused: Vec<_> = (0..self.labels.len()).filter(unused).collect();
        if !unused.is_empty() {
            text += &format!("; not read: {}", list(&self.labels, &unused));
        }
        text
    }
}

/// A name, perhaps empty, for each column up to the last that is in use.
fn names<'a>(table: &Table<'a>) -> Result<Vec<&'a str>> {
    let in_use = |row: &Vec<&str>| {
        row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    };
    let width = table.rows.iter().map(in_use).max().unwrap_or(0);
    let Some(header) = &table.header else { return Ok(vec![""; width]) };
    let mut names = header.names.clone();
    names.truncate(in_use(&names).max(width));
    // R gives its row numbers no name.
    let counts = table.rows.iter().zip(1..).all(|(row, count)| row[0] == count.to_string());
    if names.len() + 1 == width && counts {
        names.insert(0, "");
    }
    if names.len() < width {
        let problem = format!(
            "the header names {} columns, but the rows have {width}. Name each column, and if \
             numbers have decimal commas, put semicolons between them",
            names.len()
        );
        return Err(Error::Line(header.line, problem));
    }
    Ok(names)
}

struct Chooser<'a> {
    table: &'a Table<'a>,
    names: Vec<&'a str>,
    labels: Vec<String>,
}

impl Chooser<'_> {
    fn find(&self, column: &Column) -> Result<usize> {
        let (found, what) = match column {
            Column::Number(number @ 1..) if *number <= self.names.len() => return Ok(number - 1),
            Column::Number(number) => (Vec::new(), format!("column {number}")),
            Column::Name(name) => (called(&self.names, name), format!("column {}", excerpt(name))),
        };
        self.only(&found, &what)?.ok_or_else(|| {
            let all: Vec<_> = (0..self.names.len()).collect();
            Error::Unfit(format!("it has no {what}, only {}", list(&self.labels, &all)))
        })
    }

    /// The places of x, y and any id, and what of that is a guess.
    fn by_themselves(&self) -> Result<(Vec<usize>, Option<String>)> {
        let x = self.only(&coordinate(&self.names, &X), "x")?;
        let y = self.only(&coordinate(&self.names, &Y), "y")?;
        let mut ids = id_columns(&self.names, &CURVE[..1]);
        if ids.is_empty() {
            ids = id_columns(&self.names, &CURVE);
        }
        let curve = self.only(&ids, "the curve's id")?;
        if let (Some(x), Some(y)) = (x, y) {
            return Ok(([x, y].into_iter().chain(curve).collect(), None));
        }

        if x.or(y).is_some() {
            let problem = format!("its header names one of x and y but not the other: {HOW}");
            return Err(Error::Unfit(problem));
        }

        let has_header = self.table.header.is_some();
        let is_index = |place| place == 0 && has_header && ["", "index"].contains(&self.names[0]);
        let is_open = |&place: &usize| {
            Some(place) != curve
                && !is_index(place)
                && self.values(place).any(|field| !field.is_empty())
        };
        let open: Vec<_> = (0..self.names.len()).filter(is_open).collect();
        let places = match (&open[..], curve) {
            (&[x, y], _) => Some([x, y].into_iter().chain(curve).collect::<Vec<_>>()),
            (&[a, b, c], None) => {
                let mut orders =
                    [[b, c, a], [a, b, c]].into_iter().filter(|order| self.fits(*order));
                orders.next().filter(|_| orders.next().is_none()).map(Vec::from)
            }
            _ => None,
        };
        let places = places.ok_or_else(|| {
            let open = list(&self.labels, &open);
            Error::Unfit(format!("it is not clear which of {open} hold x and y: {HOW}"))
        })?;
        let guess = (has_header || places.len() > 2).then(|| {
            let roles = if places.len() > 2 { "x, y and the curve's id" } else { "x and y" };
            format!("{} are taken for {roles}: if they are not, {HOW}", list(&self.labels, &places))
        });
        Ok((places, guess))
    }

    /// Whether `id` can only be an id: it is text, or whole numbers that seldom change and never
    /// fall, beside two columns that are not like that.
    fn fits(&self, [x, y, id]: [usize; 3]) -> bool {
        let numbers = |place| self.values(place).map(number::parse).collect::<Option<Vec<_>>>();
        let is_like_id = |place| {
            numbers(place).is_none_or(|numbers| {
                let runs = numbers.chunk_by(|a, b| a == b).count();
                numbers.iter().all(|number| number.fract() == 0.0)
                    && numbers.is_sorted()
                    && 3 * runs <= numbers.len()
            })
        };
        is_like_id(id) && !is_like_id(x) && !is_like_id(y)
    }

    fn values(&self, place: usize) -> impl Iterator<Item = &str> {
        self.table.rows.iter().filter_map(move |row| row.get(place).copied())
    }

    fn only(&self, places: &[usize], what: &str) -> Result<Option<usize>> {
        if places.len() > 1 {
            let rivals = list(&self.labels, places);
            return Err(Error::Unfit(format!("each of {rivals} may be {what}: {HOW}")));
        }
        Ok(places.first().copied())
    }
}

fn list(labels: &[String], places: &[usize]) -> String {
    let shown: Vec<_> = places.iter().take(12).map(|&place| labels[place].as_str()).collect();
    shown.join(", ") + if places.len() > shown.len() { ", …" } else { "" }
}
