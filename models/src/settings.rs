//! Reading a job's parameters, with limits, defaults and errors that name the key.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// A job's parameters by key, `model` and `measure` among them.
pub type Parameters = BTreeMap<String, Value>;

/// The value of a parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// Any number. Every count that is allowed is exact as an `f64`.
    Number(f64),
    /// A word, or a number written as text, such as `"8/3"`.
    Text(String),
    /// Several numbers.
    List(Vec<f64>),
}

impl Value {
    /// The finite number that this is, or that it spells as a decimal or a fraction.
    pub fn number(&self) -> Option<f64> {
        let parse = |text: &str| text.trim().parse::<f64>().ok();
        let number = match self {
            Self::Number(number) => *number,
            Self::Text(text) => match text.split_once('/') {
                Some((above, below)) => parse(above)? / parse(below)?,
                None => parse(text)?,
            },
            Self::List(list) if list.len() == 1 => list[0],
            Self::List(_) => return None,
        };
        number.is_finite().then_some(number)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(x) if *x == 0.0 || (1e-5..1e16).contains(&x.abs()) => write!(f, "{x}"),
            Self::Number(x) => write!(f, "{x:e}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::List(list) => {
                let items: Vec<_> = list.iter().map(|&x| Self::Number(x).to_string()).collect();
                write!(f, "[{}]", items.join(", "))
            }
        }
    }
}

/// A number for a message, to three figures.
#[doc(hidden)]
pub fn rough(number: f64) -> String {
    Value::Number(format!("{number:.2e}").parse().unwrap_or(number)).to_string()
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// A parameter that is missing, out of range or out of place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {problem}")]
pub struct Invalid {
    /// The key at fault.
    pub key: String,
    /// The rest of a sentence that starts with the key, and says what would be valid.
    pub problem: String,
}

impl Invalid {
    /// "`key` `problem`".
    pub fn new(key: &str, problem: impl Into<String>) -> Self {
        Self { key: key.to_owned(), problem: problem.into() }
    }
}

/// Hands a model its parameters, and records each one read, default or not, in a canonical form.
///
/// The record is what is stored and sent to workers, so reading it again must give the same record.
#[derive(Debug)]
pub struct Settings<'a> {
    given: &'a Parameters,
    resolved: Parameters,
    /// Keys that were read, but are left out of the record.
    silent: Vec<&'static str>,
}

impl<'a> Settings<'a> {
    /// The most values that a list may hold.
    pub const LONGEST_LIST: usize = 64;

    /// Starts to read `given`.
    pub fn new(given: &'a Parameters) -> Self {
        Self { given, resolved: Parameters::new(), silent: Vec::new() }
    }

    /// Whether `key` was given.
    pub fn has(&self, key: &str) -> bool {
        self.given.contains_key(key)
    }

    /// A number in `range`. Without a default it must be given.
    pub fn number(
        &mut self,
        key: &str,
        range: RangeInclusive<f64>,
        default: Option<f64>,
    ) -> Result<f64, Invalid> {
        let expected = format!("a number {}", span(&range));
        let number =
            self.read(key, &expected, default, |v| v.number().filter(|x| range.contains(x)))?;
        self.resolved.insert(key.to_owned(), number.into());
        Ok(number)
    }

    /// A whole number in `range`, which must end below 2⁵³. Without a default it must be given.
    pub fn whole(
        &mut self,
        key: &str,
        range: RangeInclusive<u64>,
        default: Option<u64>,
    ) -> Result<u64, Invalid> {
        let range = *range.start() as f64..=*range.end() as f64;
        let expected = format!("a whole number {}", span(&range));
        let whole = self.read(key, &expected, default, |value| {
            value.number().filter(|x| x.fract() == 0.0 && range.contains(x)).map(|x| x as u64)
        })?;
        self.resolved.insert(key.to_owned(), (whole as f64).into());
        Ok(whole)
    }

    /// One number, or a list of different numbers, in `range`.
    pub fn numbers(&mut self, key: &str, range: RangeInclusive<f64>) -> Result<Vec<f64>, Invalid> {
        let most = Self::LONGEST_LIST;
        let expected = format!("a list of 1 to {most} different numbers {}", span(&range));
        let list = self.read(key, &expected, None, |value| {
            let list = match value {
                Value::List(list) => list.clone(),
                single => vec![single.number()?],
            };
            let fits = |(i, x)| range.contains(x) && !list[..i].contains(x);
            ((1..=most).contains(&list.len()) && list.iter().enumerate().all(fits)).then_some(list)
        })?;
        self.resolved.insert(key.to_owned(), Value::List(list.clone()));
        Ok(list)
    }

    /// One of `options`, by name. Letter case, outer spaces and `_` for `-` make no difference.
    pub fn choice<T: Copy>(
        &mut self,
        key: &str,
        options: &[(&str, T)],
        default: Option<&str>,
    ) -> Result<T, Invalid> {
        let find = |word: &str| {
            let word = word.trim().to_lowercase().replace(['_', ' '], "-");
            options.iter().find(|(name, _)| *name == word)
        };
        let names: Vec<_> = options.iter().map(|(name, _)| format!("{name:?}")).collect();
        let expected = format!("one of {}", names.join(", "));
        let &(name, chosen) = self.read(key, &expected, default.and_then(find), |v| match v {
            Value::Text(word) => find(word),
            _ => None,
        })?;
        self.resolved.insert(key.to_owned(), name.into());
        Ok(chosen)
    }

    /// The same, but the default is left out of the record, so that a job that was stored before
    /// the key existed has the record that it had.
    pub(crate) fn silent_choice<T: Copy>(
        &mut self,
        key: &'static str,
        options: &[(&str, T)],
        default: &str,
    ) -> Result<T, Invalid> {
        let chosen = self.choice(key, options, Some(default))?;
        self.silent.extend((self.resolved[key] == default.into()).then_some(key));
        Ok(chosen)
    }

    /// A number that only decides another key's default, and so is left out of the record.
    pub(crate) fn silent_number(
        &mut self,
        key: &'static str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Invalid> {
        self.silent.push(key);
        self.optional(key, range)
    }

    /// Text, in the form that `canonical` gives it.
    pub(crate) fn text(
        &mut self,
        key: &str,
        expected: &str,
        canonical: impl FnOnce(&str) -> Option<String>,
    ) -> Result<String, Invalid> {
        let text = self.read(key, expected, None, |value| match value {
            Value::Text(text) => canonical(text),
            _ => None,
        })?;
        self.resolved.insert(key.to_owned(), text.as_str().into());
        Ok(text)
    }

    /// A list of words, which is held as one line in which each is quoted as for a shell.
    pub(crate) fn words(&mut self, key: &str, expected: &str) -> Result<Vec<String>, Invalid> {
        let canonical =
            |text: &str| shlex::try_join(shlex::split(text)?.iter().map(String::as_str)).ok();
        Ok(shlex::split(&self.text(key, expected, canonical)?).unwrap_or_default())
    }

    /// A number that need not be given.
    pub(crate) fn optional(
        &mut self,
        key: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Invalid> {
        self.has(key).then(|| self.number(key, range, None)).transpose()
    }

    pub(crate) fn given(&self) -> &'a Parameters {
        self.given
    }

    /// The record of what was read. A key that was given but never read is an error.
    pub fn finish(mut self, job: &str) -> Result<Parameters, Invalid> {
        let Some(stray) = self.given.keys().find(|key| !self.resolved.contains_key(*key)) else {
            self.resolved.retain(|key, _| !self.silent.contains(&key.as_str()));
            return Ok(self.resolved);
        };
        let taken: Vec<_> = self.resolved.keys().map(String::as_str).collect();
        let taken = taken.join(", ");
        Err(Invalid::new(stray, format!("does not apply to this {job} job, which takes {taken}")))
    }

    fn read<T>(
        &self,
        key: &str,
        expected: &str,
        default: Option<T>,
        convert: impl FnOnce(&Value) -> Option<T>,
    ) -> Result<T, Invalid> {
        match self.given.get(key) {
            Some(value) => convert(value)
                .ok_or_else(|| Invalid::new(key, format!("must be {expected}, not {value}"))),
            None => {
                default.ok_or_else(|| Invalid::new(key, format!("is missing: give {expected}")))
            }
        }
    }
}

fn span(range: &RangeInclusive<f64>) -> String {
    format!("from {} to {}", Value::Number(*range.start()), Value::Number(*range.end()))
}
