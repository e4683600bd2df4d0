//! Expanding lists of values into jobs.

use slelab_models::{Invalid, Parameters, Value};

use super::{MOST_JOBS, Sweep};

/// The keys that may be swept. Of several lists, the last in this order makes the families.
const SWEPT: [&str; 5] = ["kappa", "steps", "radius", "rho", "dx"];

/// One combination of the swept values.
pub struct Point {
    pub name: String,
    pub parameters: Parameters,
    pub sweep: Option<Sweep>,
}

/// Every combination, of which there may be at most `room`.
pub fn expand(name: &str, parameters: Parameters, room: usize) -> Result<Vec<Point>, Invalid> {
    let too_many =
        |key| Invalid::new(key, format!("makes more than {MOST_JOBS} jobs in the campaign"));
    if room == 0 {
        return Err(too_many("name"));
    }
    let mut points =
        vec![Point { name: name.to_owned(), parameters: parameters.clone(), sweep: None }];
    for key in SWEPT {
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
        let sweep = Sweep { family: self.name.clone(), key: key.to_owned(), value };
        Self {
            name: format!("{}@{key}={}", self.name, spell(value)),
            parameters,
            sweep: Some(sweep),
        }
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
