//! Holding what curves say from their boundary against what they say in the bulk.
//!
//! From a boundary, only a plain SLE(κ) has a Brownian driving function. In the bulk, so has any
//! curve that is locally SLE(κ), whatever its boundary does.

use std::f64::consts::SQRT_2;

use super::{KappaSummary, Outcome, SleVerdict, Test};

/// Estimates that are more errors apart than this disagree.
const APART: f64 = 2.0;
const CAUSE: &str =
    "the boundary, or a force point on it as in SLE(κ; ρ). The bulk's κ holds in either case";

impl KappaSummary {
    /// Adds the test `boundary` to findings from a boundary, and judges them again.
    #[doc(hidden)]
    pub fn check_against(&mut self, bulk: &Self) {
        let both = self.estimate("driving").zip(bulk.estimate("driving"));
        let test = both.map(|(own, theirs)| {
            let found = (own.value - theirs.value, libm::hypot(own.error, theirs.error));
            let p_value = libm::erfc(own.distance(&theirs) / SQRT_2);
            Test::new("boundary", "κ by driving, less that of the bulk", found, 0.0, p_value)
        });
        let reason = match (self.estimate("driving"), &bulk.methods[0].estimate) {
            (Some(_), Err(reason)) => format!("in the bulk, {reason}"),
            _ => "there is no κ from the boundary".to_owned(),
        };
        let has_run = !self.tests.is_empty();
        self.note([Outcome::new("boundary", test.ok_or(reason))]);
        if self.test("isotropic").is_none()
            && let Some(test) = bulk.test("isotropic")
        {
            self.untested.retain(|(name, _)| name != "isotropic");
            self.tests.push(test.clone());
        }
        self.largest_stretch =
            self.largest_stretch.into_iter().chain(bulk.largest_stretch).reduce(f64::min);
        if has_run {
            self.conclude();
        }

        let apart = both.filter(|(own, theirs)| own.distance(theirs) > APART);
        if bulk.verdict == SleVerdict::NotSle {
            self.causes.clone_from(&bulk.causes);
            if self.verdict == SleVerdict::NotSle {
                self.conclude();
            } else {
                (self.verdict, self.reason) =
                    (bulk.verdict, format!("in the bulk, {}", bulk.reason));
            }
        } else if self.verdict == SleVerdict::NotSle && bulk.verdict == SleVerdict::Consistent {
            self.causes.push(CAUSE.to_owned());
            let reason = format!(
                "the curves pass for SLE in the bulk, but from their boundary {}",
                self.reason
            );
            self.declare(SleVerdict::CannotTell, reason);
        } else if let Some((own, theirs)) = apart {
            self.causes.push(CAUSE.to_owned());
            let apart = format!(
                "κ is {:.2} ± {:.2} from the boundary, but {:.2} ± {:.2} in the bulk",
                own.value, own.error, theirs.value, theirs.error
            );
            match self.verdict {
                SleVerdict::NotSle => {
                    self.declare(self.verdict, format!("{}. Also, {apart}", self.reason))
                }
                _ => self.declare(SleVerdict::CannotTell, apart),
            }
        } else if self.verdict == SleVerdict::NotSle && !self.is_in_doubt("isotropic") {
            self.reason += ". A boundary that is not the plain one, as in SLE(κ; ρ), would do that too, and the \
                            bulk cannot tell";
        }
    }

    /// Lists the test `boundary` as one that could not run.
    #[doc(hidden)]
    pub fn leave_unchecked(&mut self, reason: &str) {
        self.note([Outcome::new("boundary", Err(reason.to_owned()))]);
    }
}
