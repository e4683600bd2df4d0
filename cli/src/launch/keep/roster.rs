//! What to submit and what to remove. It does no I/O, and is told the time.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use crate::launch::scheduler::{State, Task, TaskId};

/// It gives up after so many arrays in a row whose workers did no work, or so many refusals.
const MOST_FAILURES: usize = 3;
const MOST_REFUSALS: u32 = 6;
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
/// Slurm takes no larger array, unless it is set up to.
const LARGEST_ARRAY: u32 = 1000;

pub struct Roster {
    poll: Duration,
    /// The tasks that have not ended, and whether each has been seen at work.
    known: BTreeMap<TaskId, bool>,
    /// The arrays that have failed since a worker last started work.
    failed: BTreeSet<u64>,
    pub last_failure: Option<TaskId>,
    refusals: u32,
    /// The most that are submitted at once. A refusal may be of an array's size.
    at_once: u32,
    not_before: Option<Instant>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Plan<'a> {
    pub submit: u32,
    pub remove: Vec<&'a Task>,
    /// The tasks that have just ended without doing any work, though there was some for them.
    pub failed: Vec<TaskId>,
}

impl Roster {
    pub fn new(poll: Duration) -> Self {
        let (known, failed) = Default::default();
        Self {
            poll,
            known,
            failed,
            last_failure: None,
            refusals: 0,
            at_once: LARGEST_ARRAY,
            not_before: None,
        }
    }

    fn knows(&self, task: TaskId) -> bool {
        self.known.contains_key(&task)
    }

    /// Notes that these tasks are at work.
    pub fn saw_working(&mut self, is_working: impl Fn(TaskId) -> bool) {
        for (_, has_worked) in
            self.known.iter_mut().filter(|(task, has_worked)| !**has_worked && is_working(**task))
        {
            *has_worked = true;
            self.failed.clear();
        }
    }

    /// `tasks` are those in the scheduler's queue now, of which `wanted` should be.
    pub fn plan<'a>(&mut self, tasks: &'a [Task], wanted: u32, now: Instant) -> Plan<'a> {
        let (mut remove, live): (Vec<_>, Vec<_>) =
            tasks.iter().partition(|task| matches!(task.state, State::Stuck(_)));
        let has_worked = |task: &Task| self.known.get(&task.id) == Some(&true);
        let still: BTreeMap<_, _> = live.iter().map(|task| (task.id, has_worked(task))).collect();
        // A worker that has served its time shows that all is well, and makes room for another.
        if self.known.iter().any(|(task, &has_worked)| has_worked && !still.contains_key(task)) {
            (self.refusals, self.not_before) = (0, None);
            self.failed.clear();
        }
        let lacking = wanted.saturating_sub(live.len() as u32);
        let ended = std::mem::replace(&mut self.known, still).into_iter();
        let failed =
            ended.filter(|(task, has_worked)| !has_worked && !self.knows(*task) && lacking > 0);
        let failed: Vec<_> = failed.map(|(task, _)| task).collect();
        if let Some(&last) = failed.last() {
            // Tasks that fail together, as when the store is away, count once.
            self.failed.insert(last.0);
            self.last_failure = Some(last);
            self.wait(self.failed.len() as u32, now);
        }

        let mut queued: Vec<_> =
            live.iter().copied().filter(|task| task.state == State::Queued).collect();
        queued.sort_by_key(|task| std::cmp::Reverse(task.id));
        queued.truncate(live.len().saturating_sub(wanted as usize));
        remove.extend(queued);
        remove.iter().for_each(|task| _ = self.known.remove(&task.id));
        let may_submit = self.not_before.is_none_or(|time| time <= now) && !self.gives_up();
        Plan { submit: if may_submit { lacking.min(self.at_once) } else { 0 }, remove, failed }
    }

    pub fn submitted(&mut self, tasks: impl Iterator<Item = TaskId>) {
        self.known.extend(tasks.map(|task| (task, false)));
        (self.refusals, self.at_once) = (0, LARGEST_ARRAY.min(2 * self.at_once));
    }

    pub fn refused(&mut self, count: u32, now: Instant) {
        (self.refusals, self.at_once) = (self.refusals + 1, count.div_ceil(2));
        self.wait(self.refusals - 1, now);
    }

    /// While it has jobs of its own, a refusal may only be the site's limit on their number.
    pub fn gives_up(&self) -> bool {
        self.has_failed() || (self.refusals >= MOST_REFUSALS && self.known.is_empty())
    }

    /// While one of its workers is at work, the others may only have found nothing to do.
    pub fn has_failed(&self) -> bool {
        self.failed.len() >= MOST_FAILURES && !self.known.values().any(|&has_worked| has_worked)
    }

    /// The time until it may submit again.
    pub fn pause(&self, now: Instant) -> Duration {
        self.not_before.map_or(Duration::ZERO, |time| time.saturating_duration_since(now))
    }

    fn wait(&mut self, doublings: u32, now: Instant) {
        self.not_before =
            Some(now + self.poll.saturating_mul(1 << doublings.min(20)).min(LONGEST_WAIT));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POLL: Duration = Duration::from_secs(30);

    fn tasks(all: &[(TaskId, State)]) -> Vec<Task> {
        all.iter()
            .cloned()
            .map(|(id, state)| Task { id, name: String::new(), state, reason: None, place: None })
            .collect()
    }

    #[test]
    fn workers_whose_time_ran_out_are_replaced_at_once_and_for_ever() {
        let mut roster = Roster::new(POLL);
        let now = Instant::now();
        for job in 0..20 {
            assert_eq!(roster.plan(&[], 2, now), Plan { submit: 2, ..Plan::default() });
            roster.submitted([(job, 0), (job, 1)].into_iter());
            let queue = tasks(&[((job, 0), State::Running), ((job, 1), State::Queued)]);
            assert_eq!(roster.plan(&queue, 2, now), Plan::default());
            roster.saw_working(|_| true);
        }
    }

    #[test]
    fn the_latest_of_the_queued_go_when_fewer_are_wanted_and_that_is_no_failure() {
        let mut roster = Roster::new(POLL);
        let now = Instant::now();
        let queue =
            tasks(&[((1, 0), State::Queued), ((1, 1), State::Queued), ((2, 0), State::Running)]);
        assert_eq!(roster.plan(&queue, 2, now).remove, [&queue[1]]);
        assert_eq!(roster.plan(&queue, 0, now).remove, [&queue[1], &queue[0]]);
        roster.saw_working(|task| task == (2, 0));
        assert_eq!(roster.plan(&[], 3, now), Plan { submit: 3, ..Plan::default() });
    }

    #[test]
    fn failures_double_the_wait_and_the_third_in_a_row_is_the_last() {
        let mut roster = Roster::new(POLL);
        let mut now = Instant::now();
        // A worker that works in between starts the count afresh.
        for (job, polls) in [(1, 2), (2, 4), (3, 0), (4, 2), (5, 4), (6, 8)] {
            assert!(!roster.gives_up() && roster.plan(&[], 1, now).submit == 1);
            roster.submitted([(job, 0)].into_iter());
            roster.saw_working(|_| polls == 0);
            let queue = tasks(&[((job, 0), State::Stuck(String::new()))]);
            let plan = roster.plan(&queue, 1, now);
            assert_eq!((plan.failed.len(), plan.submit), if polls == 0 { (0, 1) } else { (1, 0) });
            assert_eq!((plan.remove, roster.pause(now)), (vec![&queue[0]], POLL * polls));
            now += POLL * polls;
        }
        assert!(roster.gives_up() && roster.last_failure == Some((6, 0)));
    }

    #[test]
    fn a_refused_array_is_halved_and_refusals_end_it_only_when_it_has_no_job() {
        let mut roster = Roster::new(POLL);
        let mut now = Instant::now();
        let queue = tasks(&[((1, 0), State::Running)]);
        for count in [1000, 500, 250, 125, 63, 32, 16, 8, 4, 2, 1, 1] {
            assert_eq!(roster.plan(&queue, 5000, now).submit, count);
            roster.refused(count, now);
            assert!(roster.plan(&queue, 5000, now).submit == 0 && !roster.gives_up());
            assert!(roster.pause(now) <= LONGEST_WAIT);
            now += roster.pause(now);
        }
        roster.saw_working(|_| true);
        for _ in 0..MOST_REFUSALS {
            assert_eq!(roster.plan(&[], 5000, now).submit, 1);
            roster.refused(1, now);
            now += roster.pause(now);
        }
        assert!(roster.gives_up());
    }

    #[test]
    fn it_does_not_give_up_while_one_worker_is_at_work() {
        let mut roster = Roster::new(POLL);
        let mut now = Instant::now();
        let queue = tasks(&[((1, 0), State::Running)]);
        roster.plan(&queue, 1, now);
        roster.saw_working(|_| true);
        for job in 2..9 {
            assert_eq!(roster.plan(&queue, 2, now).submit, 1);
            roster.submitted([(job, 0)].into_iter());
            assert_eq!(roster.plan(&queue, 2, now).failed, [(job, 0)]);
            now += roster.pause(now);
        }
        assert_eq!(roster.plan(&[], 2, now).submit, 2);
    }
}
