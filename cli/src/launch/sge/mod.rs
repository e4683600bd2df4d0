//! Grid Engine: qsub, qstat and qdel.

use anyhow::{Context, Result};

use super::Request;
use super::scheduler::{Array, Job, Scheduler, State, Task, TaskId, pairs};
use super::tool::{Tool, user};

pub struct GridEngine;

const LOG: &str = "slelab-$JOB_ID_$TASK_ID.log";

impl Scheduler for GridEngine {
    fn prefix(&self) -> &'static str {
        "#$"
    }

    fn options(&self, request: &Request, array: Array<'_>) -> Vec<String> {
        let mut options = pairs([
            ("-N", Some(array.name.to_owned())),
            ("-S", Some("/bin/bash".to_owned())),
            ("-o", Some(request.log(LOG)).filter(|_| request.extra_word("-o").is_none())),
            ("-j", Some("y".to_owned()).filter(|_| request.extra_word("-e").is_none())),
            ("-t", Some(format!("1-{}", array.count))),
            ("-l", request.time.map(|time| format!("h_rt={time}"))),
            // Memory is asked for by the slot.
            (
                "-l",
                request
                    .mebibytes()
                    .map(|size| format!("h_vmem={}M", size.div_ceil(request.cpus.into()))),
            ),
            ("-q", request.partition.clone()),
            ("-A", request.account.clone()),
        ]);
        // Each site names its parallel environments. This is the usual name for the cores of one host.
        if request.cpus > 1 && request.extra_word("-pe").is_none() {
            options.extend(["-pe".to_owned(), "smp".to_owned(), request.cpus.to_string()]);
        }
        // With -notify, SIGUSR2 comes before SIGKILL. -V passes on the environment, as Slurm does.
        options.extend(["-cwd", "-notify", "-V"].map(str::to_owned));
        options
    }

    fn allocation(&self, _: &Request) -> String {
        include_str!("allocation.bash").to_owned()
    }

    fn first_index(&self) -> u32 {
        1
    }

    fn logs(&self, request: &Request) -> Vec<String> {
        let output = request.extra_word("-o").map_or(request.log(LOG), str::to_owned);
        request.extra_word("-e").map(str::to_owned).into_iter().chain([output]).collect()
    }

    fn log_of(&self, request: &Request, (job, index): TaskId, name: &str) -> String {
        let log = self.logs(request)[0].replace("$JOB_ID", &job.to_string());
        log.replace("$TASK_ID", &index.to_string()).replace("$JOB_NAME", name)
    }

    fn conflict<'a>(&self, request: &'a Request) -> Option<&'a str> {
        request.extra_word("-N").or(request.extra_word("-t"))
    }

    fn submission(&self, options: &[String]) -> Tool {
        // With an empty prefix the script's own options are not read a second time.
        Tool::new(
            "qsub",
            ["-terse", "-C", ""].into_iter().chain(options.iter().map(String::as_str)),
        )
    }

    /// `123.1-10:1`, or without -terse `Your job-array 123.1-10:1 ("slelab") has been submitted`.
    fn job_in(&self, line: &str) -> Option<(Job, bool)> {
        let sentence = line
            .strip_prefix("Your job")
            .and_then(|rest| rest.split_whitespace().find(|word| !word.starts_with('-')));
        let word = sentence.unwrap_or(line);
        let is_an_id = word.chars().all(|c| c.is_ascii_digit() || ".-:".contains(c));
        let id = word.split('.').next()?.parse().ok().filter(|_| is_an_id)?;
        Some((Job { id, cluster: None }, sentence.is_some() || word.contains(':')))
    }

    fn hints(&self, Job { id, .. }: &Job, _: Array<'_>) -> String {
        format!("Submitted job array {id}: `qstat -j {id}` shows it, `qdel {id}` ends it.")
    }

    fn tasks(&self, _: &Request, _: &[String], _: &[String]) -> Result<Vec<Task>> {
        // With `-g d` each task has an entry of its own. A `-s` in ~/.sge_qstat would hide jobs.
        let listing =
            Tool::new("qstat", ["-xml", "-g", "d", "-s", "prs", "-u", &user()?]).output()?;
        parse(&listing).context("cannot read what qstat printed")
    }

    fn remove(&self, tasks: &[&Task]) -> Result<()> {
        let ids = tasks.iter().map(|Task { id: (job, index), .. }| format!("{job}.{index}"));
        Tool::new("qdel", ids).output().map(drop)
    }
}

fn parse(listing: &str) -> Result<Vec<Task>> {
    let document = roxmltree::Document::parse(&listing[listing.find('<').unwrap_or(0)..])?;
    let task = |entry: roxmltree::Node<'_, '_>| {
        let field = |name: &str| entry.children().find(|child| child.has_tag_name(name))?.text();
        let state = match field("state")? {
            letters if letters.contains('d') => return None,
            letters if letters.contains('E') => State::Stuck(format!("its state is {letters}")),
            letters if letters.contains('q') => State::Queued,
            _ => State::Running,
        };
        let id = (field("JB_job_number")?.parse().ok()?, field("tasks")?.parse().ok()?);
        Some(Task { id, name: field("JB_name")?.to_owned(), state, reason: None, place: None })
    };
    Ok(document
        .descendants()
        .filter(|node| node.has_tag_name("job_list"))
        .filter_map(task)
        .collect())
}
