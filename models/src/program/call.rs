//! A user's program, as a job names it.

use crate::{Invalid, Settings};

/// A user's program, as a job names it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// What the host knows it by.
    pub name: String,
    /// What it is started with.
    pub arguments: Vec<String>,
    /// The SHA-256 of its file, in hexadecimal, once the job has recorded one.
    pub sha256: Option<String>,
    /// The parameter that holds that.
    pub hash_key: &'static str,
    /// The names of the numbers on each line, if it prints rows.
    pub observables: Vec<String>,
}

/// The keys that name a program in one of its roles.
#[derive(Clone, Copy)]
pub(crate) struct Keys {
    pub name: &'static str,
    pub arguments: &'static str,
    pub hash: &'static str,
}

/// A row has one more number, for `floored`.
const MOST_OBSERVABLES: usize = 255;
/// The other columns of an export.
const TAKEN: [&str; 3] = ["sample", "chain", "floored"];

impl Program {
    /// The most points in one of its curves.
    pub const MOST_POINTS: u64 = 1 << 24;
    /// The parameter in which a stored job records the hash of the program that is its model.
    pub const HASH_KEY: &str = "sha256";
    /// That one, and the one for the hash of its observer.
    #[doc(hidden)]
    pub const HASH_KEYS: [&str; 2] = [Self::HASH_KEY, "observer_sha256"];

    /// Whether this can be a program's name.
    pub fn is_name(name: &str) -> bool {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        (1..=100).contains(&name.len()) && name.chars().all(is_plain)
    }

    /// Whether this is a SHA-256 in hexadecimal.
    pub fn is_hash(text: &str) -> bool {
        text.len() == 64 && text.bytes().all(|digit| digit.is_ascii_hexdigit())
    }

    pub(crate) fn read(settings: &mut Settings<'_>, keys: Keys) -> Result<Self, Invalid> {
        let expected = "a name of letters, digits, dots, - and _. It is never a path: each worker is given \
                        that with --program NAME=PATH";
        let name =
            settings.text(keys.name, expected, |name| Self::is_name(name).then(|| name.into()))?;
        let mut arguments = Vec::new();
        if settings.has(keys.arguments) {
            let expected = "a list of words, such as [\"--size\", \"400\"]";
            arguments = settings.words(keys.arguments, expected)?;
        }
        let hash = |text: &str| Self::is_hash(text).then(|| text.to_owned());
        let sha256 = settings
            .has(keys.hash)
            .then(|| settings.text(keys.hash, "64 hexadecimal digits", hash));
        super::variables::read(settings)?;
        Ok(Self {
            name,
            arguments,
            sha256: sha256.transpose()?,
            hash_key: keys.hash,
            observables: Vec::new(),
        })
    }
}

/// Reads the key `observables`.
pub(crate) fn read_observables(settings: &mut Settings<'_>) -> Result<Vec<String>, Invalid> {
    let expected = "a name for each number on a line, such as [\"energy\", \"m2\"]";
    let names = settings.words("observables", expected)?;
    let refuse = |problem: String| Err(Invalid::new("observables", problem));
    if !(1..=MOST_OBSERVABLES).contains(&names.len()) {
        return refuse(format!("must have from 1 to {MOST_OBSERVABLES} names"));
    }
    for (place, name) in names.iter().enumerate() {
        let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        if !is_plain || name.chars().count() > 64 {
            return refuse(format!(
                "has {name:?}: a name starts with a letter, and has up to 64 letters, digits, dots, - and _"
            ));
        }
        if TAKEN.contains(&&**name) {
            return refuse(format!("has {name:?}, which is the name of another column of the job"));
        }
        if names[..place].contains(name) {
            return refuse(format!("has {name:?} twice"));
        }
    }
    Ok(names)
}
