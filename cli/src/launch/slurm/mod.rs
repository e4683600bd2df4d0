//! Slurm: sbatch, squeue and scancel.

use anyhow::{Result, bail};

use super::Request;
use super::scheduler::{Array, Job, Scheduler, State, Task, TaskId};
use super::tool::Tool;

pub struct Slurm;

const LOG: &str = "slelab-%A_%a.log";
/// Parts of the reasons for which a job that Slurm has accepted stays pending for ever.
const HOPELESS: [&str; 10] = [
    "PartitionTimeLimit",
    "PartitionConfig",
    "PartitionNodeLimit",
    "BadConstraints",
    "PerJob",
    "PerNode",
    "NotSatisfied",
    "DependencyNeverSatisfied",
    "requeued held",
    "launch failed",
];
/// COMPLETING can last for as long as a node is down.
const ENDS: [&str; 12] = [
    "COMPLETING",
    "COMPLETED",
    "CANCELLED",
    "FAILED",
    "TIMEOUT",
    "NODE_FAIL",
    "PREEMPTED",
    "BOOT_FAIL",
    "DEADLINE",
    "OUT_OF_MEMORY",
    "REVOKED",
    "STAGE_OUT",
];

impl Scheduler for Slurm {
    fn prefix(&self) -> &'static str {
        "#SBATCH"
    }

    fn options(&self, request: &Request, array: Array<'_>) -> Vec<String> {
        let all = [
            ("job-name", Some(array.name.to_owned())),
            ("output", Some(request.log(LOG))),
            ("array", Some(format!("0-{}", array.count - 1))),
            ("ntasks", Some("1".to_owned())),
            ("cpus-per-task", Some(request.cpus.to_string())),
            ("time", request.time.map(|time| time.to_string())),
            ("mem", request.mebibytes().map(|size| format!("{size}M"))),
            ("partition", request.partition.clone()),
            ("account", request.account.clone()),
        ];
        all.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?))).collect()
    }

    /// A backslash escapes the next character, within quotes too.
    fn quote(&self, word: &str) -> Result<String> {
        Ok(format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\"")))
    }

    fn allocation(&self, request: &Request) -> String {
        let is_per_node = request.memory.is_some() || request.extra_value(&["--mem"]).is_some();
        format!("is_memory_per_node={}\n{}", u8::from(is_per_node), include_str!("allocation.bash"))
    }

    fn first_index(&self) -> u32 {
        0
    }

    fn logs(&self, request: &Request) -> Vec<String> {
        let output =
            request.extra_value(&["--output", "-o"]).map_or(request.log(LOG), str::to_owned);
        let logs =
            request.extra_value(&["--error", "-e"]).map(str::to_owned).into_iter().chain([output]);
        let place = |log: String| match request.extra_value(&["--chdir", "-D"]) {
            Some(directory) if !log.starts_with('/') => format!("{directory}/{log}"),
            _ => log,
        };
        logs.map(place).collect()
    }

    fn log_of(&self, request: &Request, (job, index): TaskId, name: &str) -> String {
        let log = &self.logs(request)[0];
        log.replace("%A", &job.to_string()).replace("%a", &index.to_string()).replace("%x", name)
    }

    fn conflict<'a>(&self, request: &'a Request) -> Option<&'a str> {
        request.extra_value(&["--job-name", "-J", "--array", "-a"])
    }

    fn submission(&self, options: &[String]) -> Tool {
        // The options are in the script too, but there SBATCH_PARTITION and its like override them.
        Tool::new("sbatch", [&["--parsable".to_owned()], options].concat())
            .without("SLURM_MEM_PER_")
    }

    /// `42` or `42;cluster`. A site's wrapper may print sbatch's usual sentence all the same.
    fn job_in(&self, line: &str) -> Option<(Job, bool)> {
        let sentence = line.split_once("Submitted batch job ").map(|(_, rest)| rest);
        let (id, cluster) = match sentence {
            Some(rest) => {
                (rest.split(|c: char| !c.is_ascii_digit()).next()?, rest.split_once(" on cluster "))
            }
            None => (line.split(';').next()?, line.split_once(';')),
        };
        let cluster =
            cluster.map(|(_, cluster)| cluster.trim().to_owned()).filter(|name| !name.is_empty());
        Some((Job { id: id.trim().parse().ok()?, cluster }, sentence.is_some()))
    }

    fn hints(&self, Job { id, cluster }: &Job, array: Array<'_>) -> String {
        let on = cluster.as_ref().map_or(String::new(), |cluster| format!(" -M {cluster}"));
        let mut hints = format!(
            "Submitted job array {id}: `squeue{on} -j {id}` shows it, `scancel{on} {id}` ends it."
        );
        if array.runs_coordinator {
            hints += &format!(
                "\nIf this host cannot reach the compute nodes, run commands beside the coordinator while it \
                 lasts:\n  srun{on} --overlap --jobid \"$(squeue{on} -h -j {id}_0 -o %A | tail -1)\" slelab status"
            );
        }
        hints
    }

    fn tasks(&self, request: &Request, names: &[String], clusters: &[String]) -> Result<Vec<Task>> {
        let asked = request.extra_value(&["--clusters", "--cluster", "-M"]).map(str::to_owned);
        let asked = asked.or_else(|| std::env::var("SBATCH_CLUSTERS").ok());
        let clusters = asked.or((!clusters.is_empty()).then(|| clusters.join(",")));
        let options = [
            format!("--user={}", rustix::process::getuid().as_raw()),
            format!("--name={}", names.join(",")),
        ];
        // Without its header, it does not say which cluster a job is on.
        let fixed = ["--array", "--all", "--format=%i|%j|%T|%r"].map(str::to_owned);
        let arguments = fixed
            .into_iter()
            .chain(options)
            .chain(clusters.iter().map(|all| format!("--clusters={all}")));
        // The user's own defaults, such as SQUEUE_STATES, would hide jobs.
        let mut tasks = parse(&Tool::new("squeue", arguments).without("SQUEUE_").output()?);
        // On the local cluster, the same ID may be another job.
        for task in tasks.iter_mut().filter(|task| task.place.is_none()) {
            if let Some(all) = clusters.as_ref().filter(|all| all.contains(',') || *all == "all") {
                bail!(
                    "squeue does not say which of the clusters {all} has job {}: name only one",
                    task.id.0
                );
            }
            task.place.clone_from(&clusters);
        }
        Ok(tasks)
    }

    fn remove(&self, tasks: &[&Task]) -> Result<()> {
        for tasks in tasks.chunk_by(|a, b| a.place == b.place) {
            let cluster = tasks[0].place.iter().map(|cluster| format!("--clusters={cluster}"));
            let ids = tasks.iter().map(|Task { id: (job, index), .. }| format!("{job}_{index}"));
            let arguments = ["--state=PENDING".to_owned()].into_iter().chain(cluster).chain(ids);
            Tool::new("scancel", arguments).without("SCANCEL_").output()?;
        }
        Ok(())
    }
}

fn parse(listing: &str) -> Vec<Task> {
    let mut place = None;
    let task = |line: &str| {
        if let Some(cluster) = line.strip_prefix("CLUSTER: ") {
            place = Some(cluster.trim().to_owned());
        }
        let [id, name, state, reason] = line.trim().splitn(4, '|').collect::<Vec<_>>()[..] else {
            return None;
        };
        let state = match state {
            _ if ENDS.contains(&state) => return None,
            "SPECIAL_EXIT" => {
                State::Stuck("it is held after an exit status that the site has chosen".to_owned())
            }
            "PENDING" | "REQUEUED" | "REQUEUE_HOLD" | "REQUEUE_FED" | "RESV_DEL_HOLD"
            | "EXPEDITING" => {
                let is_hopeless = HOPELESS.iter().any(|words| reason.contains(words));
                if is_hopeless { State::Stuck(reason.to_owned()) } else { State::Queued }
            }
            _ => State::Running,
        };
        let (job, index) = id.split_once('_')?;
        Some(Task {
            id: (job.parse().ok()?, index.parse().ok()?),
            name: name.to_owned(),
            state,
            reason: Some(reason.to_owned()).filter(|reason| reason != "None"),
            place: place.clone(),
        })
    };
    listing.lines().filter_map(task).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_gives_the_tasks_that_have_not_ended_with_their_clusters() {
        let listing = "CLUSTER: east\n7_0|a|RUNNING|None\n7_1|a|COMPLETING|None\nCLUSTER: west\n\
                       9_4|b|PENDING|Priority\n9_5|b|PENDING|launch failed requeued held\nWelcome!\n";
        let found: Vec<_> = parse(listing)
            .into_iter()
            .map(|task| (task.id, task.state, task.place.unwrap()))
            .collect();
        let stuck = State::Stuck("launch failed requeued held".to_owned());
        let expected = [
            ((7, 0), State::Running, "east"),
            ((9, 4), State::Queued, "west"),
            ((9, 5), stuck, "west"),
        ];
        assert_eq!(found, expected.map(|(id, state, place)| (id, state, place.to_owned())));
    }

    #[test]
    fn a_job_that_can_never_start_is_told_from_one_that_waits() {
        let state = |rest| parse(&format!("JOBID|NAME|STATE|REASON\n7_0|a|{rest}")).remove(0).state;
        for rest in [
            "PENDING|PartitionConfig",
            "PENDING|QOSMaxWallDurationPerJobLimit",
            "PENDING|AssocMaxMemPerJob",
            "REQUEUE_HOLD|launch failure limit exceeded requeued held",
            "PENDING|user env retrieval failed requeued held",
            "SPECIAL_EXIT|JobHeldUser",
        ] {
            assert!(matches!(state(rest), State::Stuck(_)), "{rest}");
        }
        for rest in [
            "PENDING|QOSMaxJobsPerUserLimit",
            "PENDING|Dependency",
            "EXPEDITING|None",
            "REQUEUE_HOLD|JobHeldUser",
        ] {
            assert_eq!(state(rest), State::Queued, "{rest}");
        }
    }
}
