//! Which units are at fault when workers crash or vanish, and when their jobs fail.

use std::collections::BTreeMap;
use std::time::Instant;

use slelab_shared::unit::{JobId, Span};
use tracing::error;

use super::Ledger;
use super::suspects::{self, LIMIT, Strike};

impl Ledger {
    /// Strikes the units that the process `instance` was running when it vanished.
    pub(super) fn suspect<'a>(
        &mut self,
        running: impl Iterator<Item = &'a Span>,
        instance: u64,
        now: Instant,
    ) {
        let mut worst = BTreeMap::new();
        for span in running {
            let strikes = self.strike(span, Strike::Vanished(instance));
            let (most, of) = worst.entry(span.job).or_insert((strikes, span));
            if strikes > *most {
                (*most, *of) = (strikes, span);
            }
        }
        // Of several jobs at the limit, most likely one alone is guilty. They rest for different
        // times, in an order that changes, so that each is next tried without the others.
        let at_limit = worst.values().filter(|(strikes, _)| *strikes >= LIMIT).count();
        let repeated: Vec<_> = worst.into_values().filter(|(strikes, _)| *strikes > 1).collect();
        let turn = repeated.iter().map(|(strikes, _)| *strikes).max().unwrap_or(0);
        for (&(strikes, span), place) in repeated.iter().zip(turn..) {
            if strikes >= 2 * LIMIT || (strikes >= LIMIT && at_limit == 1) {
                self.fail(span, "its worker died without a word, perhaps for lack of memory");
            } else if let Some(job) = self.jobs.get_mut(&span.job) {
                job.resting_until =
                    now.checked_add(suspects::rest(strikes) * (1 + place % repeated.len() as u32));
            }
        }
    }

    /// Gives the number of strikes against a unit, with this one.
    fn strike(&mut self, span: &Span, strike: Strike) -> u32 {
        let job = self.jobs.get_mut(&span.job).filter(|job| job.is_running());
        job.map_or(0, |job| job.suspects.strike(span, strike))
    }

    /// Strikes a unit that is known to be at fault.
    pub(super) fn blame(&mut self, span: &Span, cause: &str) {
        if self.strike(span, Strike::Crashed) >= LIMIT {
            self.fail(span, cause);
        }
    }

    fn fail(&mut self, span: &Span, cause: &str) {
        let Some(job) = self.jobs.get(&span.job) else { return };
        let names = [self.campaigns[&job.campaign].record.name.as_str(), &job.record.name];
        let stop = if job.programs.is_empty() { "." } else { "\n " };
        let mut option: String = job
            .programs
            .iter()
            .map(|program| format!(" --program {}=PATH", program.name))
            .collect();
        option.extend(job.layout().is_chained().then(|| format!(" --chain {}", span.lane)));
        let failure = format!(
            "a unit crashed again and again: {cause}{stop} To reproduce it, run: slelab replay{option} --from {} --to {} -- {}",
            span.ticks.start,
            span.ticks.end,
            shlex::try_join(names).unwrap_or_default(),
        );
        self.give_up(span.job, failure);
    }

    pub(super) fn give_up(&mut self, id: JobId, failure: String) {
        let Some(job) = self.jobs.get_mut(&id) else { return };
        let campaign = &self.campaigns[&job.campaign].record.name;
        error!("job {:?} of campaign {campaign:?} has failed: {failure}", job.record.name);
        job.record.failure = Some(failure);
        self.revise(id);
    }
}
