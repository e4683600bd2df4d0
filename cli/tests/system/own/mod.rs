//! The user's own observables, Markov chains and fields.

mod chains;
mod fields;
mod observers;
mod rows;

use serde_json::Value;

use crate::harness::{Lab, campaign};

const RUN: &str = "run c.toml --program p=./p";

/// A function of awk that gives a uniform number, from a state that a seed sets.
const UNIFORM: &str =
    "function uniform() { state = state * 48271 % 2147483647; return state / 2147483647 }
function sow(seed) { state = seed % 2147483646 + 1; uniform() }";

/// A script that runs this program of awk on its input, with its arguments as `a` and `b`.
fn awk(program: &str) -> String {
    format!("exec awk -v a=\"$1\" -v b=\"$2\" '{UNIFORM}\n{program}'")
}

/// A lab with the script `p`, and a campaign of the one job `mine`.
fn lab_with(script: &str, keys: &str, samples: u64) -> Lab {
    let lab = Lab::with(&campaign(&[("mine", keys, samples)]));
    lab.script("p", script);
    lab
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Checks that a column's mean is the truth, to four of its errors.
#[track_caller]
fn assert_mean(column: &Value, truth: f64) {
    assert!(
        (number(&column["mean"]) - truth).abs() < 4.0 * number(&column["mean_error"]),
        "{column}"
    );
}
