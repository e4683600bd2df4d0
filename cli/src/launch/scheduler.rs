//! What a scheduler has to offer: submit, status and remove.

use anyhow::{Result, bail};
use slelab_ask::note::note;

use super::Request;
use super::tool::{Answer, Tool};

/// Workers that are submitted together.
#[derive(Clone, Copy)]
pub struct Array<'a> {
    pub name: &'a str,
    pub count: u32,
    /// Whether the first also runs the coordinator.
    pub runs_coordinator: bool,
}

/// An array that was accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    pub id: u64,
    /// Where it went, if the scheduler says.
    pub cluster: Option<String>,
}

/// A job's ID, and an index in its array.
pub type TaskId = (u64, u32);

/// One worker's place in the scheduler's queue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub id: TaskId,
    /// That of its array.
    pub name: String,
    pub state: State,
    /// Why it waits, if the scheduler says.
    pub reason: Option<String>,
    /// What else it takes to remove it: Slurm's cluster, or PBS's whole ID.
    pub place: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    Queued,
    Running,
    /// It cannot start, for this reason, and will stay in the queue until it is removed.
    Stuck(String),
}

pub trait Scheduler: Sync {
    /// What a script's lines of options start with.
    fn prefix(&self) -> &'static str;

    /// The options for an array, without the user's own.
    fn options(&self, request: &Request, array: Array<'_>) -> Vec<String>;

    /// An option as it stands in a script. It has no control character.
    fn quote(&self, word: &str) -> Result<String> {
        let Some(quote) = ['"', '\''].into_iter().find(|&quote| !word.contains(quote)) else {
            return Err(slelab_ask::failure::wrong(format!(
                "{word:?} has both kinds of quote, so it cannot go in a job script"
            )));
        };
        Ok(format!("{quote}{word}{quote}"))
    }

    /// Shell that must come before all else.
    fn opening(&self, _: &Request) -> String {
        String::new()
    }

    /// Shell that sets `task` to `JOB_INDEX`, and `is_first` to 1 in an array's first task. It may correct
    /// `cpus`, `mebibytes` and `seconds`, which are what was asked for, or 0.
    fn allocation(&self, request: &Request) -> String;

    /// The index of an array's first task.
    fn first_index(&self) -> u32;

    /// The paths that tasks write to, with the scheduler's marks for their IDs. The first has their errors.
    fn logs(&self, request: &Request) -> Vec<String>;

    /// Where a task's errors are.
    fn log_of(&self, request: &Request, task: TaskId, name: &str) -> String;

    /// The user's own option, if any, that renames the job or changes its array.
    fn conflict<'a>(&self, request: &'a Request) -> Option<&'a str>;

    /// The command that takes a script on its standard input.
    fn submission(&self, options: &[String]) -> Tool;

    /// The job that a line of its answer names, and whether the line leaves no doubt of that.
    fn job_in(&self, line: &str) -> Option<(Job, bool)>;

    /// How to look at a job, and how to end it.
    fn hints(&self, job: &Job, array: Array<'_>) -> String;

    /// This user's tasks that have not ended: those with these names, and perhaps others.
    /// `clusters` are those that jobs have gone to.
    fn tasks(&self, request: &Request, names: &[String], clusters: &[String]) -> Result<Vec<Task>>;

    /// Removes tasks that do not run.
    fn remove(&self, tasks: &[&Task]) -> Result<()>;
}

/// The job that was submitted. Whatever else a site's wrapper has printed goes to the user.
pub fn submitted_job(scheduler: &dyn Scheduler, answer: &Answer) -> Result<Job> {
    let named =
        answer.output.lines().filter_map(|line| Some((line, scheduler.job_in(line.trim())?)));
    let found = named.max_by_key(|(_, (_, is_sure))| *is_sure).filter(|_| answer.status.success());
    let others =
        answer.output.lines().filter(|line| found.as_ref().is_none_or(|found| found.0 != *line));
    others.chain(answer.errors.lines()).filter(|line| !line.trim().is_empty()).for_each(note);
    let Answer { program, status, .. } = answer;
    match found {
        Some((_, (job, _))) => Ok(job),
        None if status.success() => {
            bail!("{program} gave no job ID, so see whether the queue has the job")
        }
        None => bail!("{program} refused the job ({status}): --print shows the script"),
    }
}

/// Options with their values, each as two words. One without a value is left out.
pub fn pairs<const N: usize>(options: [(&str, Option<String>); N]) -> Vec<String> {
    options
        .into_iter()
        .filter_map(|(name, value)| Some([name.to_owned(), value?]))
        .flatten()
        .collect()
}
