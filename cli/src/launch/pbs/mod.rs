//! PBS Pro and OpenPBS: qsub, qselect, qstat and qdel.

use std::collections::HashMap;

use anyhow::Result;

use super::Request;
use super::scheduler::{Array, Job, Scheduler, State, Task, TaskId, pairs};
use super::tool::{Tool, user};

pub struct Pbs;

impl Scheduler for Pbs {
    fn prefix(&self) -> &'static str {
        "#PBS"
    }

    fn options(&self, request: &Request, array: Array<'_>) -> Vec<String> {
        let memory = request.mebibytes().map_or(String::new(), |size| format!(":mem={size}mb"));
        let has_chunks = request.extra.iter().any(|word| word.contains("select="));
        let mut options = pairs([
            ("-N", Some(array.name.to_owned())),
            ("-S", Some("/bin/bash".to_owned())),
            ("-o", Some(request.log("")).filter(|_| request.logs.is_some())),
            ("-j", Some("oe".to_owned())),
            // An array of one is refused, and any other must be allowed to run again.
            ("-J", (array.count > 1).then(|| format!("0-{}", array.count - 1))),
            ("-r", Some("y".to_owned())),
            ("-l", (!has_chunks).then(|| format!("select=1:ncpus={}{memory}", request.cpus))),
            ("-l", request.time.map(|time| format!("walltime={time}"))),
            ("-q", request.partition.clone()),
            ("-A", request.account.clone()),
        ]);
        // It passes on the environment, as Slurm does.
        options.push("-V".to_owned());
        options
    }

    /// A job starts in its user's home, and PBS hands over its output only when it has ended.
    fn opening(&self, request: &Request) -> String {
        let logs = request.logs.as_ref().map_or(String::new(), |logs| format!("'{logs}'/"));
        format!(
            "cd \"${{PBS_O_WORKDIR:-.}}\" || exit\n\
             exec >>{logs}\"slelab-${{PBS_JOBID%%[!0-9]*}}_${{PBS_ARRAY_INDEX:-0}}.log\" 2>&1\n"
        )
    }

    /// NCPUS is a chunk's `ompthreads`, which need not be its `ncpus`.
    fn allocation(&self, request: &Request) -> String {
        let chunks = request.extra.iter().rev().find_map(|word| word.split_once("select="));
        let cpus = chunks.and_then(|(_, chunks)| split(chunks.split_once("ncpus=")?.1));
        let cpus = cpus.map_or(String::new(), |(cpus, _)| format!("cpus={cpus}\n"));
        cpus + include_str!("allocation.bash")
    }

    fn first_index(&self) -> u32 {
        0
    }

    fn logs(&self, request: &Request) -> Vec<String> {
        let own = request.extra_value(&["-o"]).map(str::to_owned);
        [request.log("")].into_iter().chain(own).collect()
    }

    fn log_of(&self, request: &Request, (job, index): TaskId, _: &str) -> String {
        request.log(&format!("slelab-{job}_{index}.log"))
    }

    fn conflict<'a>(&self, request: &'a Request) -> Option<&'a str> {
        request.extra_value(&["-N", "-J"])
    }

    fn submission(&self, options: &[String]) -> Tool {
        // With an empty prefix the script's own options are not read a second time.
        Tool::new("qsub", ["-C", ""].into_iter().chain(options.iter().map(String::as_str)))
    }

    /// `123[].server`, or `123.server` for a single job.
    fn job_in(&self, line: &str) -> Option<(Job, bool)> {
        let (id, rest) = split(line).filter(|_| !line.contains(char::is_whitespace))?;
        let is_an_id = rest.is_empty() || rest.starts_with(['[', '.']);
        is_an_id.then_some((Job { id, cluster: None }, rest.contains(char::is_alphabetic)))
    }

    fn hints(&self, Job { id, .. }: &Job, array: Array<'_>) -> String {
        let job = if array.count > 1 { format!("'{id}[]'") } else { id.to_string() };
        format!("Submitted job {job}: `qstat -t {job}` shows it, `qdel {job}` ends it.")
    }

    fn tasks(&self, request: &Request, names: &[String], _: &[String]) -> Result<Vec<Task>> {
        // Only the default server is asked, unless another is named.
        let queue = request.extra_value(&["-q"]).or(request.partition.as_deref());
        let server = queue.and_then(|queue| Some(&queue[queue.find('@')?..]));
        let user = user()?;
        let mut jobs = String::new();
        for name in names {
            let there = server.into_iter().flat_map(|server| ["-q", server]);
            jobs += &(Tool::new("qselect", ["-u", &user, "-N", name].into_iter().chain(there))
                .output()?
                + "\n");
        }
        if jobs.trim().is_empty() {
            return Ok(Vec::new());
        }
        let at_server =
            |id: &str| format!("{id}{}", server.filter(|_| !id.contains('@')).unwrap_or_default());
        let arguments = ["-f", "-t"]
            .map(str::to_owned)
            .into_iter()
            .chain(jobs.split_whitespace().map(at_server));
        let answer = Tool::new("qstat", arguments).run()?;
        // A job may have ended between the two commands.
        let has_ended =
            |line: &str| line.contains("Unknown Job Id") || line.contains("has finished");
        let is_whole = !answer.errors.is_empty() && answer.errors.lines().all(has_ended);
        let mut tasks = parse(&if is_whole { answer.output } else { answer.checked()? });
        tasks.iter_mut().for_each(|task| task.place = task.place.as_deref().map(at_server));
        Ok(tasks)
    }

    fn remove(&self, tasks: &[&Task]) -> Result<()> {
        Tool::new("qdel", tasks.iter().filter_map(|task| task.place.as_ref())).output().map(drop)
    }
}

/// An ID's sequence number, and the rest of it.
fn split(id: &str) -> Option<(u64, &str)> {
    let (number, rest) = id.split_at(id.find(|c: char| !c.is_ascii_digit()).unwrap_or(id.len()));
    Some((number.parse().ok()?, rest))
}

fn field<'a>(entry: &'a str, name: &str) -> Option<&'a str> {
    entry.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(" = "))
}

/// The comment of a job or an array that will not start.
fn hopeless(entry: &str) -> Option<&str> {
    let is_held = field(entry, "job_state") == Some("H");
    field(entry, "comment")
        .filter(|why| why.contains("Can Never Run") || (is_held && why.contains("failed attempts")))
}

fn parse(listing: &str) -> Vec<Task> {
    // A long value goes on after a tab in the next line.
    let listing = format!("\n{listing}").replace("\n\t", "");
    let entries = || {
        listing.split("\nJob Id:").skip(1).filter_map(|entry| {
            let whole_id = entry.lines().next()?.trim();
            Some((whole_id, split(whole_id)?, entry))
        })
    };
    // An array's own entry has no index between its brackets. When that is held, its subjobs still say Q.
    let arrays: HashMap<_, _> = entries()
        .filter(|(_, (_, rest), _)| rest.starts_with("[]"))
        .map(|(_, (job, _), entry)| (job, entry))
        .collect();
    let task = |(whole_id, (job, rest), entry): (&str, (u64, &str), &str)| {
        let index =
            rest.strip_prefix('[').map_or(Some(0), |rest| rest.split(']').next()?.parse().ok())?;
        let array = arrays.get(&job).copied();
        let state = match (field(entry, "job_state")?, hopeless(entry).or(array.and_then(hopeless)))
        {
            ("Q" | "H" | "W" | "T", Some(why)) => State::Stuck(why.to_owned()),
            ("Q" | "H" | "W" | "T", None) => State::Queued,
            ("R" | "S" | "U", _) => State::Running,
            _ => return None,
        };
        Some(Task {
            id: (job, index),
            name: field(entry, "Job_Name")?.to_owned(),
            state,
            reason: field(array.unwrap_or(entry), "comment").map(str::to_owned),
            place: Some(whole_id.to_owned()),
        })
    };
    entries().filter_map(task).collect()
}
