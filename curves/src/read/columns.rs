//! Which columns hold x and y, and which may be the curve's id or give the points' order.

use std::collections::HashSet;

use super::excerpt;
use super::names::{CURVE, Column, ORDER, X, Y, called, coordinate, id_columns};
use super::text::number;
use crate::{Error, Result};

const HOW: &str = "say which they are with --columns X,Y[,CURVE[,ORDER]], by name or by number from \
                   1. Give CURVE if a column tells curves apart, and ORDER if one puts their points in order";
/// The most columns that are watched for being the id.
const MOST_CANDIDATES: usize = 6;

/// The start of a table.
pub struct Preview<'a> {
    /// Each row of the header, of which there is at least one. Names may be empty.
    pub names: Vec<Vec<&'a str>>,
    /// Rows that are plainly points. There is at least one.
    pub rows: Vec<Vec<&'a str>>,
    /// The place of x, with y after it, if the form of the file shows that.
    pub pair: Option<usize>,
}

/// The places, from 0, of what is read from each row.
#[derive(Debug)]
pub struct Columns {
    pub x: usize,
    pub y: usize,
    /// Those that may be the curve's id, the likeliest first.
    pub ids: Vec<(usize, Claim)>,
    pub order: Option<usize>,
    pub is_order_given: bool,
    /// Whether the user has named the columns, so that no other may be taken for the id.
    pub are_given: bool,
    /// A third coordinate.
    pub z: Option<usize>,
    /// A name or a number for each field that a row must have.
    pub labels: Vec<String>,
    /// What was decided by the look of the numbers, for the user to check.
    pub guess: Option<String>,
}

/// Why a column may be the id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Given,
    Name,
    Look,
}

impl Columns {
    pub fn choose(table: &Preview<'_>, asked: &[Column]) -> Result<Self> {
        let label = |(name, number): (&&str, usize)| match *name {
            "" => format!("column {number}"),
            name => excerpt(name),
        };
        let chooser =
            Chooser { table, labels: table.names[0].iter().zip(1..).map(label).collect() };
        let given = asked.iter().map(|column| chooser.find(column)).collect::<Result<Vec<_>>>()?;
        let places: Vec<_> = given.iter().flatten().collect();
        let are_distinct = places.len() == places.iter().collect::<HashSet<_>>().len();
        let ([x, y], guessed_id, guess) = match given[..] {
            [] => chooser.by_themselves()?,
            [Some(x), Some(y), ..] if given.len() <= 4 && are_distinct => ([x, y], None, None),
            _ => return Err(Error::Unfit("--columns takes two to four different columns".into())),
        };
        let (id, is_free) =
            (given.get(2).copied().flatten(), |place: &usize| ![x, y].contains(place));
        let named_order = || {
            let is_fit =
                |place: &usize| is_free(place) && Some(*place) != id && chooser.is_time(*place);
            ORDER.iter().find_map(|word| {
                chooser.named(|names| coordinate(names, &[word])).into_iter().find(is_fit)
            })
        };
        let order = given.get(3).copied().unwrap_or_else(named_order);
        let z = chooser.named(|names| coordinate(names, &["z"])).into_iter().find(is_free);

        let mut ids = Vec::from_iter(id.map(|place| (place, Claim::Given)));
        if given.len() < 3 {
            let named =
                CURVE.iter().flat_map(|stem| chooser.named(|names| id_columns(names, &[stem])));
            let named = named.chain(guessed_id).map(|place| (place, Claim::Name));
            let others = (0..chooser.labels.len())
                .filter(|&place| chooser.may_be_id(place, Some(place) == order));
            for (place, claim) in named.chain(others.map(|place| (place, Claim::Look))) {
                let is_new =
                    is_free(&place) && Some(place) != z && ids.iter().all(|id| id.0 != place);
                ids.extend((is_new && ids.len() < MOST_CANDIDATES).then_some((place, claim)));
            }
        }
        let (is_order_given, are_given) = (given.len() == 4, !given.is_empty());
        Ok(Self { x, y, ids, order, is_order_given, are_given, z, labels: chooser.labels, guess })
    }

    /// The labels of these places.
    pub fn list(&self, places: &[usize]) -> String {
        list(&self.labels, places)
    }
}

struct Chooser<'a> {
    table: &'a Preview<'a>,
    labels: Vec<String>,
}

/// The places of x and y and of what can only be an id, and what of that is a guess.
type Chosen = ([usize; 2], Option<usize>, Option<String>);

impl Chooser<'_> {
    /// What `find` finds in the first row of the header in which it finds anything.
    fn named(&self, find: impl Fn(&[&str]) -> Vec<usize>) -> Vec<usize> {
        self.table
            .names
            .iter()
            .map(|names| find(names))
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    /// None for the word `none`.
    fn find(&self, column: &Column) -> Result<Option<usize>> {
        let (found, what) = match column {
            Column::Number(number @ 1..) if *number <= self.labels.len() => {
                return Ok(Some(number - 1));
            }
            Column::Number(number) => (Vec::new(), format!("column {number}")),
            Column::Name(name) => {
                (self.named(|names| called(names, name)), format!("column {}", excerpt(name)))
            }
        };
        if found.is_empty()
            && matches!(column, Column::Name(name) if name == "none" || name.is_empty())
        {
            return Ok(None);
        }
        self.only(&found, &what)?.map(Some).ok_or_else(|| {
            let all: Vec<_> = (0..self.labels.len()).collect();
            Error::Unfit(format!("it has no {what}, only {}", list(&self.labels, &all)))
        })
    }

    fn by_themselves(&self) -> Result<Chosen> {
        if let Some(x) = self.table.pair.filter(|x| x + 1 < self.labels.len()) {
            return Ok(([x, x + 1], None, None));
        }
        let x = self.only(&self.named(|names| coordinate(names, &X)), "x")?;
        let y = self.only(&self.named(|names| coordinate(names, &Y)), "y")?;
        match (x, y) {
            (Some(x), Some(y)) if x != y => return Ok(([x, y], None, None)),
            (None, None) => {}
            _ => {
                return Err(Error::Unfit(format!(
                    "its header names one of x and y but not the other: {HOW}"
                )));
            }
        }

        let names = &self.table.names[0];
        let has_header = names.iter().any(|name| !name.is_empty());
        let mut taken = self.named(|names| id_columns(names, CURVE));
        taken.extend(
            self.named(|names| ORDER.iter().flat_map(|word| called(names, word)).collect())
                .into_iter()
                .filter(|_| names.len() > 2),
        );
        taken.extend((has_header && ["", "index"].contains(&names[0])).then_some(0));
        let is_open = |place: &usize| {
            !taken.contains(place) && self.values(*place).any(|field| !field.is_empty())
        };
        let open: Vec<_> = (0..names.len()).filter(is_open).collect();
        let orders = match open[..] {
            [x, y] => vec![([x, y], None, None)],
            [a, b, c] => vec![([b, c], Some(a), None), ([a, b], Some(c), None)],
            [a, b, c, d] => vec![([b, c], Some(a), Some(d)), ([c, d], Some(a), Some(b))],
            _ => Vec::new(),
        };
        let mut fitting = orders
            .into_iter()
            .filter(|&(pair, id, time)| id.is_none_or(|id| self.fits(pair, id, time)));
        let (Some((pair, id, _)), None) = (fitting.next(), fitting.next()) else {
            let open = list(&self.labels, &open);
            return Err(Error::Unfit(format!(
                "it is not clear which of {open} hold x and y: {HOW}"
            )));
        };
        let [x, y] = pair.map(|place| &self.labels[place]);
        let guess = (has_header || id.is_some())
            .then(|| format!("{x} and {y} are taken for x and y: if they are not, give --columns"));
        Ok((pair, id.filter(|&id| self.is_like_id(id)), guess))
    }

    /// Whether `id` can be no coordinate, while the pair can be nothing else. A fourth column must
    /// rise along each curve.
    fn fits(&self, pair: [usize; 2], id: usize, time: Option<usize>) -> bool {
        let rises = |place: usize| {
            let rows = self.table.rows.windows(2).filter(|two| two[0].get(id) == two[1].get(id));
            rows.map(|two| {
                [0, 1].map(|row| two[row].get(place).and_then(|field| number::parse(field)))
            })
            .all(|[a, b]| a <= b)
        };
        let has_fractions =
            |place| self.numbers(place).is_some_and(|all| all.iter().any(|x| x.fract() != 0.0));
        let is_label = self.is_like_id(id)
            || (self.may_be_id(id, false)
                && self.repeats(id)
                && pair.into_iter().all(has_fractions));
        let is_free = |place| !self.is_like_id(place) && (time.is_none() || !rises(place));
        is_label && pair.into_iter().all(is_free) && time.is_none_or(rises)
    }

    /// Text, or whole numbers that seldom change and never fall.
    fn is_like_id(&self, place: usize) -> bool {
        self.numbers(place).is_none_or(|numbers| {
            numbers.iter().all(|number| number.fract() == 0.0)
                && numbers.is_sorted()
                && self.seldom_changes(place)
        })
    }

    /// Text, whole numbers, or anything that seldom changes. A time must be of the last kind.
    fn may_be_id(&self, place: usize, is_time: bool) -> bool {
        let is_whole =
            || self.numbers(place).is_none_or(|numbers| numbers.iter().all(|x| x.fract() == 0.0));
        self.values(place).any(|field| !field.is_empty())
            && (self.seldom_changes(place) || (!is_time && is_whole()))
    }

    fn seldom_changes(&self, place: usize) -> bool {
        let values: Vec<_> =
            self.values(place).map(|field| number::parse(field).ok_or(field)).collect();
        3 * values.chunk_by(|a, b| a == b).count() <= values.len()
    }

    fn repeats(&self, place: usize) -> bool {
        3 * self.values(place).collect::<HashSet<_>>().len() <= self.table.rows.len()
    }

    fn is_time(&self, place: usize) -> bool {
        let times = self
            .values(place)
            .filter(|field| number::moment(field).is_some() || number::is_number(field));
        2 * times.count() > self.table.rows.len()
    }

    /// None if any is text.
    fn numbers(&self, place: usize) -> Option<Vec<f64>> {
        let present = self.values(place).filter(|field| !number::is_missing(field));
        present
            .map(|field| number::parse(field).or(number::is_number(field).then_some(0.5)))
            .collect()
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
