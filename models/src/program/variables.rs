//! A program's variables, and their places in its arguments.
//!
//! Places are filled in once, when a campaign file is read. A stored job has the very words that
//! its program is started with, and each variable as the parameter `variables.NAME`.

use std::collections::BTreeSet;

use crate::{Invalid, Parameters, Program, Settings, Value};

const ARGUMENTS: [&str; 2] = ["arguments", "observer_arguments"];
/// The keys that must have a value if a place names them.
const SIZES: [&str; 3] = ["radius", "steps", "height"];

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn variables(parameters: &Parameters) -> impl Iterator<Item = (&str, &Value)> {
    parameters.iter().filter_map(|(key, value)| Some((key.strip_prefix(Program::VARIABLE)?, value)))
}

/// A number has one spelling, however it was written. A word stays as it is.
fn spell(value: &Value) -> String {
    match value {
        Value::Text(word) => word.clone(),
        _ => value.number().map_or(value.clone(), Value::Number).to_string(),
    }
}

pub(super) fn read(settings: &mut Settings<'_>) -> Result<(), Invalid> {
    for (name, value) in variables(settings.given()) {
        let refuse =
            |problem: &str| Err(Invalid::new("variables", format!("has {name:?}, {problem}")));
        let key = format!("{}{name}", Program::VARIABLE);
        if !is_identifier(name) || name.len() > 64 {
            return refuse(
                "but a name starts with a letter, and has up to 64 letters, digits and _",
            );
        } else if settings.has(name) {
            return refuse("which is also a key of the job: take another name");
        } else if matches!(value, Value::Text(_)) {
            settings.text(&key, "a word", |word| Some(word.to_owned()))?;
        } else if value.number().is_some() {
            settings.number(&key, f64::MIN..=f64::MAX, None)?;
        } else {
            return refuse("whose value must be a finite number, a list of those, or a word");
        }
    }
    Ok(())
}

impl Program {
    /// What stands before the name of a variable among a job's parameters.
    #[doc(hidden)]
    pub const VARIABLE: &str = "variables.";

    /// The value of a job's key, or of its variable of that name.
    #[doc(hidden)]
    pub fn value_of<'a>(parameters: &'a Parameters, name: &str) -> Option<&'a Value> {
        parameters.get(name).or_else(|| parameters.get(&format!("{}{name}", Self::VARIABLE)))
    }

    /// Puts values in the place of each `{name}` in a job's arguments. Without any arguments, each
    /// variable is given as `--name value`.
    #[doc(hidden)]
    pub fn fill_arguments(parameters: &mut Parameters) -> Result<(), Invalid> {
        let mut unused: BTreeSet<_> =
            variables(parameters).map(|(name, _)| name.to_owned()).collect();
        let has_variables = !unused.is_empty();
        if parameters
            .get("measure")
            .is_some_and(|measure| spell(measure).eq_ignore_ascii_case("rows"))
        {
            unused.extend(
                SIZES.into_iter().filter(|&key| parameters.contains_key(key)).map(String::from),
            );
        }
        if !unused.is_empty() && !ARGUMENTS.iter().any(|&key| parameters.contains_key(key)) {
            let flags: Vec<_> = unused.iter().map(|name| format!("--{name} {{{name}}}")).collect();
            parameters.insert("arguments".to_owned(), Value::Text(flags.join(" ")));
        }
        for key in ARGUMENTS {
            let Some(Value::Text(line)) = parameters.get(key) else { continue };
            let Some(words) = shlex::split(line) else { continue };
            let fill = |word: &String| fill(word, parameters, has_variables, &mut unused);
            let words = words.iter().map(fill).collect::<Result<Vec<_>, _>>();
            let words = words.map_err(|problem| Invalid::new(key, problem))?;
            let line = shlex::try_join(words.iter().map(String::as_str));
            let line = line.map_err(|_| Invalid::new(key, "must not hold a null character"))?;
            parameters.insert(key.to_owned(), Value::Text(line));
        }
        unused.first().map_or(Ok(()), |name| {
            Err(Invalid::new(
                "arguments",
                format!("has no {{{name}}}, so the program would never see `{name}`"),
            ))
        })
    }
}

/// Braces that name nothing are left as they are, unless the job has variables.
fn fill(
    word: &str,
    parameters: &Parameters,
    has_variables: bool,
    unused: &mut BTreeSet<String>,
) -> Result<String, String> {
    let mut filled = String::new();
    let mut rest = word;
    while let Some((before, after)) = rest.split_once('{') {
        filled += before;
        rest = after;
        let place =
            |text: &'_ str, end: &str| text.find(end).filter(|&at| is_identifier(&text[..at]));
        let doubled = after.strip_prefix('{').and_then(|inner| place(inner, "}}"));
        if let Some(length) = doubled.filter(|_| has_variables) {
            filled += &after[..length + 2];
            rest = &after[length + 3..];
            continue;
        }
        let name = place(after, "}").map_or("", |length| &after[..length]);
        let is_size = SIZES.contains(&name);
        match Program::value_of(parameters, name).filter(|_| has_variables || is_size) {
            Some(value) => {
                // A key of the job may be a fraction in quotes. In a variable, that is a word.
                let of_key = parameters.get(name).and_then(Value::number).map(Value::Number);
                filled += &spell(of_key.as_ref().unwrap_or(value));
                unused.remove(name);
                rest = &after[name.len() + 1..];
            }
            None if is_size || (has_variables && !name.is_empty()) => {
                return Err(format!(
                    "has {{{name}}}, but the job has no variable or key of that name"
                ));
            }
            None => filled.push('{'),
        }
    }
    Ok(filled + rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(arguments: Option<&str>, others: &[(&str, Value)]) -> Result<String, String> {
        let mut parameters: Parameters =
            others.iter().map(|(key, value)| ((*key).to_owned(), value.clone())).collect();
        parameters.extend(arguments.map(|line| ("arguments".to_owned(), line.into())));
        Program::fill_arguments(&mut parameters).map_err(|error| error.to_string())?;
        Ok(shlex::split(&spell(&parameters["arguments"])).unwrap().join("|"))
    }

    #[test]
    fn each_place_is_filled_once_and_other_braces_stay() {
        let job = [
            ("variables.L", 1e6.into()),
            ("variables.w", "{L} b".into()),
            ("radius", "8/2".into()),
        ];
        let line = "-n{L}x{L} {w} {radius} {{L}} '{ a }' { é{";
        assert_eq!(filled(Some(line), &job).unwrap(), "-n1000000x1000000|{L} b|4|{L}|{ a }|{|é{");
        assert_eq!(filled(None, &job).unwrap(), "--L|1000000|--w|{L} b");
        assert_eq!(filled(Some("{print} {{x}} {radius}"), &job[2..]).unwrap(), "{print}|{{x}}|4");
    }

    #[test]
    fn a_word_that_looks_like_a_number_stays_a_word() {
        for word in ["0110", "1.10", "2024/06", "12345678901234567891"] {
            assert_eq!(filled(Some("{w}"), &[("variables.w", word.into())]).unwrap(), word);
        }
    }

    #[test]
    fn a_place_without_a_value_and_a_value_without_a_place_are_refused() {
        let job = [("variables.size", 8.0.into())];
        assert!(filled(Some("{sise}"), &job).unwrap_err().contains("has {sise}"));
        assert!(filled(Some("8"), &job).unwrap_err().contains("never see `size`"));
        assert!(filled(Some("{steps}"), &[]).unwrap_err().contains("has {steps}"));
    }
}
