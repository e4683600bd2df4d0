//! A TOML table that remembers its lines, and takes its keys in any letter case.

use std::borrow::Cow;
use std::collections::BTreeMap;

use slelab_models::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{About, Mistake};
use crate::suggest::hint;

/// The most characters in the name of a campaign or a job.
const LONGEST_NAME: usize = 100;
const LONGEST_DESCRIPTION: usize = 1000;
const HIGHEST_PRIORITY: f64 = 1e6;

pub struct Table<'a> {
    text: &'a str,
    start: usize,
    entries: BTreeMap<String, Spanned<DeValue<'a>>>,
}

impl<'a> Table<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Mistake> {
        let table = DeTable::parse(text).map_err(|error| syntax(text, &error))?;
        Self::new(text, 0, table.into_inner())
    }

    fn new(text: &'a str, start: usize, table: DeTable<'a>) -> Result<Self, Mistake> {
        let mut entries = BTreeMap::new();
        for (key, value) in table {
            let name = key.get_ref().trim().to_lowercase().replace('-', "_");
            let at = key.span();
            if entries.insert(name.clone(), value).is_some() {
                let message = format!("`{name}` is given twice, in different spellings");
                return Err(Mistake { line: line(text, at.start), message });
            }
        }
        Ok(Self { text, start, entries })
    }

    /// A mistake at the line of `key` or, where that is missing, of the table.
    pub fn mistake(&self, key: &str, message: impl Into<String>) -> Mistake {
        let at = self.entries.get(key).map_or(self.start, |value| value.span().start);
        Mistake { line: line(self.text, at), message: message.into() }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// Refuses any key but those `known`.
    pub fn allow(&self, known: &[&str], place: &str) -> Result<(), Mistake> {
        let Some(key) = self.keys().find(|key| !known.contains(key)) else { return Ok(()) };
        let hint = hint(key, known.iter().copied());
        Err(self.mistake(key, format!("`{}` is not a key {place}: {hint}", key.escape_debug())))
    }

    /// The tables `[[key]]`, or the one `[key]`.
    pub fn tables(&self, key: &str) -> Result<Vec<Self>, Mistake> {
        let items = match self.entries.get(key) {
            None => return Ok(Vec::new()),
            Some(value) => match value.get_ref() {
                DeValue::Array(items) => &items[..],
                _ => std::slice::from_ref(value),
            },
        };
        let table = |item: &Spanned<DeValue<'a>>| match item.get_ref() {
            DeValue::Table(table) => Self::new(self.text, item.span().start, table.clone()),
            _ => Err(self.mistake(key, format!("`{key}` must be a table, headed [[{key}]]"))),
        };
        items.iter().map(table).collect()
    }

    /// A number, a word or a list of numbers.
    pub fn value(&self, key: &str) -> Result<Option<Value>, Mistake> {
        self.entries.get(key).map(|entry| self.value_of(key, entry)).transpose()
    }

    /// The entries of a table of such values, whose names keep their letter case.
    pub fn values(&self, key: &str) -> Result<Vec<(String, Value)>, Mistake> {
        let Some(DeValue::Table(table)) = self.entries.get(key).map(Spanned::get_ref) else {
            return Err(self
                .mistake(key, format!("`{key}` must be a table, as in {key} = {{ size = 32 }}")));
        };
        let named = |(name, entry): (&Spanned<Cow<'_, str>>, &Spanned<DeValue<'_>>)| {
            if is_rounded(entry.get_ref()) {
                let found = self.source(entry);
                let message = format!(
                    "`{key}` has {found}, which would be rounded: put so long a number in quotes"
                );
                return Err(self.mistake(key, message));
            }
            Ok((name.get_ref().to_string(), self.value_of(key, entry)?))
        };
        table.iter().map(named).collect()
    }

    fn value_of(&self, key: &str, entry: &Spanned<DeValue<'_>>) -> Result<Value, Mistake> {
        let value = match entry.get_ref() {
            DeValue::Array(items) => {
                let numbers = items.iter().map(|item| scalar(item.get_ref())?.number());
                numbers.collect::<Option<_>>().map(Value::List)
            }
            single => scalar(single),
        };
        value.ok_or_else(|| {
            let found = self.source(entry);
            self.mistake(
                key,
                format!("`{key}` must be a number, a word or a list of numbers, not {found}"),
            )
        })
    }

    /// A list of words and numbers, as one line in which each is quoted as for a shell.
    pub fn words(&self, key: &str) -> Result<Option<Value>, Mistake> {
        let Some(DeValue::Array(items)) = self.entries.get(key).map(Spanned::get_ref) else {
            return self.value(key);
        };
        let word = |item: &Spanned<DeValue<'_>>| match scalar(item.get_ref())? {
            Value::Text(text) => Some(text),
            _ => Some(self.text.get(item.span())?.replace('_', "")),
        };
        let words: Option<Vec<_>> = items.iter().map(word).collect();
        let line = words.and_then(|words| shlex::try_join(words.iter().map(String::as_str)).ok());
        let wrong = || self.mistake(key, format!("`{key}` must be a list of words in quotes"));
        line.map(|line| Some(Value::Text(line))).ok_or_else(wrong)
    }

    /// Text that is not empty, without its outer spaces.
    pub fn text(&self, key: &str) -> Result<&str, Mistake> {
        let problem = match self.entries.get(key).map(|entry| (entry, entry.get_ref().as_str())) {
            None => format!("is missing: give a name, as in {key} = \"demo\""),
            Some((entry, None)) => format!("must be text in quotes, not {}", self.source(entry)),
            Some((_, Some(text))) => match line_of(text) {
                Ok(text) => return Ok(text),
                Err(problem) => problem.to_owned(),
            },
        };
        Err(self.mistake(key, format!("`{key}` {problem}")))
    }

    pub fn name(&self, key: &str) -> Result<String, Mistake> {
        name(self.text(key)?).map_err(|problem| self.mistake(key, format!("`{key}` {problem}")))
    }

    /// A description may be wrapped over several lines.
    pub fn about(&self) -> Result<About, Mistake> {
        let is_plain = |text: &String| {
            text.chars().count() <= LONGEST_DESCRIPTION && !text.contains(char::is_control)
        };
        let description = self.entries.get("description").map(|entry| {
            let words = entry.get_ref().as_str().map(|text| Vec::from_iter(text.split_whitespace()));
            words.map(|words| words.join(" ")).filter(is_plain).ok_or_else(|| {
                let message = format!("`description` must be plain text in quotes, of at most {LONGEST_DESCRIPTION} characters");
                self.mistake("description", message)
            })
        });
        let is_rank = |number: &f64| number.fract() == 0.0 && number.abs() <= HIGHEST_PRIORITY;
        let priority = self.value("priority")?.map(|value| {
            value.number().filter(is_rank).ok_or_else(|| {
                let message = format!("`priority` must be a whole number from -{HIGHEST_PRIORITY} to {HIGHEST_PRIORITY}, not {value}");
                self.mistake("priority", message)
            })
        });
        Ok(About {
            description: description.transpose()?.filter(|text| !text.is_empty()),
            priority: priority.transpose()?.unwrap_or(0.0) as i32,
        })
    }

    /// A whole number of 64 bits, read without rounding.
    pub fn seed(&self, key: &str) -> Result<Option<u64>, Mistake> {
        let Some(entry) = self.entries.get(key) else { return Ok(None) };
        let exact = |x: &f64| x.fract() == 0.0 && (0.0..9e15).contains(x);
        let seed = match entry.get_ref() {
            DeValue::Integer(whole) => u64::from_str_radix(whole.as_str(), whole.radix()).ok(),
            DeValue::String(text) => text.trim().parse().ok(),
            DeValue::Float(x) => x.as_str().parse().ok().filter(exact).map(|x| x as u64),
            _ => None,
        };
        seed.map(Some).ok_or_else(|| {
            let most = u64::MAX;
            let found = self.source(entry);
            self.mistake(
                key,
                format!("`{key}` must be a whole number from 0 to {most}, not {found}"),
            )
        })
    }

    fn source(&self, entry: &Spanned<DeValue<'_>>) -> String {
        excerpt(self.text.get(entry.span()).unwrap_or_default())
    }
}

/// Text without its outer spaces. An error is the rest of a sentence about it.
fn line_of(text: &str) -> Result<&str, &'static str> {
    match text.trim() {
        "" => Err("must not be empty"),
        text if text.contains(char::REPLACEMENT_CHARACTER) => {
            Err("has a letter in an unknown encoding: save the file as UTF-8")
        }
        text if text.contains(char::is_control) => {
            Err("must not hold a line break, a tab or another control character")
        }
        text => Ok(text),
    }
}

/// The same for the name of a campaign or a job.
pub fn name(text: &str) -> Result<String, String> {
    let name = line_of(text)?;
    if name.chars().count() > LONGEST_NAME {
        return Err(format!("may have at most {LONGEST_NAME} characters"));
    }
    Ok(name.to_owned())
}

fn scalar(value: &DeValue<'_>) -> Option<Value> {
    match value {
        DeValue::String(text) => Some(Value::Text(text.to_string())),
        DeValue::Boolean(is_set) => Some(Value::Text(is_set.to_string())),
        DeValue::Float(x) => x.as_str().parse().ok().map(Value::Number),
        DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
            .ok()
            .map(|n| Value::Number(n as f64)),
        _ => None,
    }
}

/// Whether it is, or holds, a whole number that 64-bit floats cannot.
fn is_rounded(value: &DeValue<'_>) -> bool {
    match value {
        DeValue::Array(items) => items.iter().any(|item| is_rounded(item.get_ref())),
        DeValue::Integer(whole) => {
            i128::from_str_radix(whole.as_str(), whole.radix()).is_ok_and(|n| n as f64 as i128 != n)
        }
        _ => false,
    }
}

fn line(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The start of some text, fit for a terminal.
fn excerpt(text: &str) -> String {
    text.trim().chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

fn syntax(text: &str, error: &toml::de::Error) -> Mistake {
    let line = line(text, error.span().map_or(0, |span| span.start));
    let source = text.lines().nth(line - 1).unwrap_or_default();
    let value = source.split_once('=').map_or("", |(_, value)| value);
    let value = value.split('#').next().unwrap_or_default().trim();
    let between_digits = |mark: u8| {
        value
            .as_bytes()
            .windows(3)
            .any(|w| w[0].is_ascii_digit() && w[1] == mark && w[2].is_ascii_digit())
    };
    let advice = if source.contains(['“', '”', '‘', '’', '„']) {
        ". Use straight quotes (\")"
    } else if source.contains(['\u{a0}', '\u{200b}', '\u{feff}']) {
        ". The line has a no-break or invisible space: use plain spaces"
    } else if source.contains(char::REPLACEMENT_CHARACTER) {
        ". The line has a letter in an unknown encoding: save the file as UTF-8"
    } else if source.trim_start().starts_with("```") {
        ". Remove this Markdown fence"
    } else if between_digits(b'/') {
        ". Put a fraction in quotes, as in \"8/3\""
    } else if between_digits(b',') {
        ". Write numbers with a decimal point and no commas, as in 0.01 or 100_000"
    } else {
        ""
    };
    let message = format!("{}, in `{}`{advice}", error.message().trim_end(), excerpt(source));
    Mistake { line, message }
}
