//! Expanding lists of values into jobs.

use slelab_models::{Form, Invalid, KeyKind, Parameters, Program, SourceKind, Value};

use super::{MOST_JOBS, Sweep};

/// One combination of the swept values.
pub struct Point {
    pub name: String,
    pub parameters: Parameters,
    pub sweep: Option<Sweep>,
}

/// The parameters that are swept, by their kind and then as they are declared. That order is part
/// of the jobs' names, and so of their random numbers. The last makes the families.
fn swept(model: Option<&SourceKind>, parameters: &Parameters, is_shared: bool) -> Vec<String> {
    let length = |key: &str| match parameters.get(key) {
        Some(Value::List(values)) => Some(values.len()),
        _ => None,
    };
    let mut swept = Vec::new();
    for key in
        model.into_iter().flat_map(SourceKind::all_keys).filter(|key| key.form == Form::Number)
    {
        let is_swept =
            length(key.name).is_some_and(|length| length != 1 || is_shared || !key.takes_lone_list);
        if is_swept && swept.iter().all(|(_, known)| known != key.name) {
            swept.push((key.kind, key.name.to_owned()));
        }
    }
    for key in parameters.keys().filter(|key| length(key).is_some()) {
        let Some(name) = key.strip_prefix(Program::VARIABLE) else { continue };
        swept.push((
            if Sweep::SIZES.contains(&name) { KeyKind::Size } else { KeyKind::Physics },
            key.clone(),
        ));
    }
    swept.sort_by_key(|(kind, _)| *kind);
    swept.into_iter().map(|(_, key)| key).collect()
}

/// Every combination, of which there may be at most `room`.
pub fn expand(
    name: &str,
    model: Option<&SourceKind>,
    parameters: Parameters,
    is_shared: bool,
    room: usize,
) -> Result<Vec<Point>, Invalid> {
    let too_many =
        |key| Invalid::new(key, format!("makes more than {MOST_JOBS} jobs in the campaign"));
    if room == 0 {
        return Err(too_many("name"));
    }
    let mut points =
        vec![Point { name: name.to_owned(), parameters: parameters.clone(), sweep: None }];
    for key in &swept(model, &parameters, is_shared) {
        let Some(Value::List(values)) = parameters.get(key) else { continue };
        if points.len() * values.len() > room {
            return Err(too_many(key));
        }
        if values.is_empty() || (1..values.len()).any(|i| values[..i].contains(&values[i])) {
            return Err(Invalid::new(key, "must be a number, or a list of different numbers"));
        }
        let vary =
            |point: &Point| values.iter().map(|&value| point.with(key, value)).collect::<Vec<_>>();
        points = points.iter().flat_map(vary).collect();
    }
    Ok(points)
}

impl Point {
    fn with(&self, key: &str, value: f64) -> Self {
        let mut parameters = self.parameters.clone();
        parameters.insert(key.to_owned(), value.into());
        let key = key.strip_prefix(Program::VARIABLE).unwrap_or(key);
        let sweep = Sweep { family: self.name.clone(), key: key.to_owned(), value };
        Self {
            name: format!("{}@{key}={}", self.name, spell(value)),
            parameters,
            sweep: Some(sweep),
        }
    }
}

impl Sweep {
    /// The variables that are taken for sizes.
    #[doc(hidden)]
    pub const SIZES: [&str; 3] = ["size", "L", "N"];

    /// The place of a swept job in a sweep over each of its swept keys, the last key first:
    /// `a@q=2@size=8` is of the family `a@q=2` over `size`, and of `a@size=8` over `q`.
    #[doc(hidden)]
    pub fn all_of(job: &str, parameters: &Parameters) -> Vec<Self> {
        let mut all = Vec::new();
        let mut stem = job;
        while let Some((before, part)) = stem.rsplit_once('@')
            && let Some((key, spelling)) = part.split_once('=')
            && let Some(value) = Value::from(spelling).number()
            && Program::value_of(parameters, key).is_none_or(|own| own.number() == Some(value))
        {
            all.push(Self {
                family: [before, &job[stem.len()..]].concat(),
                key: key.to_owned(),
                value,
            });
            stem = before;
        }
        all
    }

    /// A parameter in which these jobs of a sweep over `swept` differ, and which cannot follow from that.
    #[doc(hidden)]
    pub fn unlike<'a>(
        mut jobs: impl Iterator<Item = &'a Parameters>,
        swept: &str,
    ) -> Option<&'a str> {
        let first = jobs.next()?;
        let model = match first.get("model") {
            Some(Value::Text(name)) => SourceKind::named(name),
            _ => None,
        };
        let may_follow = |key: &str| {
            let declared =
                model.into_iter().flat_map(SourceKind::all_keys).find(|each| each.name == key);
            declared.is_some_and(|key| match key.form {
                Form::Number | Form::Numbers => key.kind != KeyKind::Physics,
                form => form == Form::Arguments,
            })
        };
        let counts = |key: &&'a String| {
            key.trim_start_matches(Program::VARIABLE) != swept && !may_follow(key)
        };
        jobs.find_map(|job| {
            // A job has no hash until it has begun.
            let is_known = |key: &String| {
                !Program::HASH_KEYS.contains(&&**key)
                    || (job.contains_key(key) && first.contains_key(key))
            };
            let keys = first.keys().chain(job.keys()).filter(counts);
            keys.filter(|key| is_known(key))
                .find(|&key| first.get(key) != job.get(key))
                .map(String::as_str)
        })
    }
}

/// One spelling for each number, as the name decides the job's random numbers.
fn spell(value: f64) -> String {
    let decimal = Value::Number(value).to_string();
    let fraction = (2..100).map(f64::from).find(|below| (value * below).round() / below == value);
    match fraction {
        Some(below) if decimal.len() > 15 => format!("{}/{below}", (value * below).round()),
        _ => decimal,
    }
}
