//! `slelab launch`, with a stand-in for PBS Pro that really runs its jobs. `.ci/slurm`,
//! `.ci/slurm-nodes` and `.ci/grid-engine` use the real schedulers.

use std::fs;
use std::path::Path;
use std::process::Command;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::harness::mocks::{mock, mocked, outcome};
use crate::harness::{Lab, campaign, every_model, percolation, undisturbed, until};

const KEEP: &str = "launch --scheduler pbs --keep --poll 0.2s --exit-when-idle 1s";

/// It kills the jobs that are left when it is dropped.
struct Pbs<'a> {
    lab: &'a Lab,
    slots: u32,
}

impl<'a> Pbs<'a> {
    fn new(lab: &'a Lab, slots: u32) -> Self {
        let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/pbs");
        ["bin", "queue"].iter().for_each(|name| fs::create_dir(lab.path(name)).unwrap());
        for name in ["qsub", "qselect", "qstat", "qdel"] {
            std::os::unix::fs::symlink(&program, lab.path("bin").join(name)).unwrap();
        }
        Self { lab, slots }
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = mocked(self.lab, self.lab.command(arguments));
        command.env("PBS_QUEUE", self.lab.path("queue")).env("PBS_SLOTS", self.slots.to_string());
        command
    }

    /// The IDs of the jobs in a state.
    fn jobs(&self, state: &str) -> Vec<String> {
        let entries = fs::read_dir(self.lab.path("queue")).unwrap().flatten();
        let has_state = |entry: &fs::DirEntry| {
            fs::read_to_string(entry.path().join("state")).is_ok_and(|found| found.trim() == state)
        };
        let mut jobs: Vec<_> = entries
            .filter(has_state)
            .map(|entry| entry.file_name().into_string().unwrap())
            .collect();
        jobs.sort();
        jobs
    }

    /// That of a job's script, which leads a group of processes.
    fn pid(&self, job: &str) -> Option<Pid> {
        let pid = fs::read_to_string(self.lab.path(&format!("queue/{job}/pid"))).ok()?;
        Pid::from_raw(pid.trim().parse().ok()?)
    }

    fn signal(&self, job: &str, signal: Signal) {
        self.pid(job).inspect(|&pid| _ = kill_process(pid, signal));
    }

    fn calls(&self, program: &str) -> usize {
        self.lab.read("queue/.calls").lines().filter(|line| *line == program).count()
    }
}

impl Drop for Pbs<'_> {
    fn drop(&mut self) {
        for pid in self.jobs("R").iter().filter_map(|job| self.pid(job)) {
            let _ = kill_process_group(pid, Signal::KILL);
        }
    }
}

#[test]
fn kept_workers_are_replaced_found_again_and_cleared_away_and_no_other_job_is_touched() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let pbs = Pbs::new(&lab, 1);
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    let (code, job, said) = outcome(&mut pbs.command("launch --scheduler pbs -- -h"));
    assert!((code, job.as_str()) == (0, "101\n") && said.contains("`qdel 101`"), "{said}");

    let keep = format!("{KEEP} --count 3 --time 1h --memory 1GiB --queue workq --logs 'my logs'");
    let mut keeper = lab.start(pbs.command(&keep));
    until("the first worker", || (lab.samples() > 0).then_some(()));
    let worker = lab.json("status")["workers"][0].take();
    assert!(
        worker["name"].as_str().unwrap().starts_with("102_0@")
            && worker["memory"] == 943_718 * 1024,
        "{worker}"
    );
    let (code, _, said) = outcome(&mut pbs.command(&keep));
    assert!(code == 2 && said.contains("being kept already"), "{said}");

    keeper.kill();
    pbs.signal("102[0].server", Signal::TERM);
    until("its time to be up", || (pbs.jobs("X") == ["102[0].server"]).then_some(()));
    assert!(lab.read("my logs/slelab-102_0.log").contains("leaving, asked to stop"));
    let mut keeper = lab.start(pbs.command(&keep));
    keeper.logs("submitted job 103 for 1\n");
    assert!(keeper.log().contains("2 are there already"), "{}", keeper.log());

    lab.ok("cancel c");
    assert!(keeper.ends().success(), "{}", keeper.log());
    assert_eq!(
        (pbs.jobs("Q"), pbs.jobs("H"), pbs.calls("qsub")),
        (vec![], vec!["101.server".to_owned()], 3)
    );
}

#[test]
fn with_its_own_coordinator_it_sees_a_campaign_through() {
    let text = every_model(3);
    let lab = Lab::with(&text);
    let pbs = Pbs::new(&lab, 2);
    lab.ok("submit c.toml");
    let options = "--count 2 --coordinator --listen 127.0.0.1:0 --setup 'echo \"it ran\" > proof'";
    let (code, _, said) = outcome(&mut pbs.command(&format!("{KEEP} {options}")));
    assert!(code == 0 && said.contains("job 101 for 1, with the coordinator"), "{said}");
    assert_eq!((lab.exports(), lab.read("proof")), (undisturbed(&text), "it ran\n".to_owned()));
}

#[test]
fn it_asks_for_no_more_than_the_work_can_use() {
    let chains = "model = 'ising'; measure = 'midpoint'; rows = 24; columns = 48; chains = 5";
    let program =
        "model = 'program'; measure = 'midpoint'; program = 'mine'; dimension = 1; radius = 9";
    let lab = Lab::with(&campaign(&[("ising", chains, 1_000_000), ("mine", program, 1000)]));
    let pbs = Pbs::new(&lab, 0);
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    let mut keeper = lab.start(pbs.command(&format!("{KEEP} --count 50 --cpus 2")));
    keeper.logs("submitted job 101 for 3\n");
    keeper.stop();
    assert_eq!(pbs.jobs("Q").len(), 3);

    lab.ok("delete c");
    lab.write("c.toml", campaign(&[("mine", program, 1000)]));
    lab.ok("submit c.toml");
    let (code, _, said) = outcome(&mut pbs.command(KEEP));
    assert!(
        code == 1 && said.contains("give --program mine=PATH") && pbs.jobs("Q").is_empty(),
        "{said}"
    );
}

#[test]
fn after_three_failures_it_stops_and_shows_the_last_log() {
    let lab = Lab::with(&percolation(100));
    let pbs = Pbs::new(&lab, 1);
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    let (code, _, said) =
        outcome(&mut pbs.command(&format!("{KEEP} --setup 'ls /no/such/module'")));
    let end = "The end of slelab-103_0.log:\n  ls: cannot access '/no/such/module'";
    assert!(code == 1 && said.contains(end) && said.contains("--setup failed"), "{said}");
    assert_eq!((pbs.calls("qsub"), lab.samples()), (3, 0));

    let refused = "launch --scheduler pbs --keep --poll 0.01s --queue absent";
    let (code, _, said) = outcome(&mut pbs.command(refused));
    assert!(
        code == 1 && said.contains("Unknown queue") && said.contains("refuses every job"),
        "{said}"
    );
    let (code, _, said) = outcome(&mut pbs.command(&format!("{KEEP} -- -N mine")));
    assert!(code == 2 && said.contains("names its jobs"), "{said}");
}

#[test]
fn an_array_that_can_never_start_is_named_and_removed_from_its_own_server() {
    let held = "H Job Array Held, too many failed attempts to run subjob 101[0].server";
    for comment in [held, "Q Can Never Run: Insufficient amount of resource: ncpus"] {
        let lab = Lab::with(&percolation(1_000_000_000));
        let pbs = Pbs::new(&lab, 1);
        let _coordinator = lab.coordinator("");
        lab.ok("submit c.toml");
        lab.write("queue/.comment", format!("{comment}\n"));
        let mut keep = pbs.command(&format!("{KEEP} --count 2 --queue workq@far"));
        let (code, _, said) = outcome(keep.env("PBS_ELSEWHERE", "far"));
        assert!(
            code == 1 && said.contains(&format!("cannot start it: {}", &comment[2..])),
            "{said}"
        );
        assert!(pbs.jobs("Q").is_empty() && pbs.calls("qsub") == 3);
    }
}

#[test]
fn a_coordinator_that_can_never_start_is_not_submitted_for_ever() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let pbs = Pbs::new(&lab, 1);
    lab.ok("submit c.toml");
    lab.write("queue/.comment", "Q Can Never Run: Insufficient amount of resource: ncpus\n");
    let (code, _, said) = outcome(&mut pbs.command(&format!("{KEEP} --coordinator")));
    assert!(code == 1 && said.contains("cannot start it: Can Never Run"), "{said}");
    assert_eq!(pbs.calls("qsub"), 3);
}

#[test]
fn a_pbs_worker_has_its_cpus_and_the_users_environment() {
    let lab = Lab::with(&percolation(10));
    let pbs = Pbs::new(&lab, 2);
    let _coordinator = lab.coordinator("");
    for (job, options) in [(101, "--cpus 3"), (102, "-- -l select=1:ncpus=3")] {
        let launch = format!("launch --scheduler pbs --setup 'echo $VIRTUAL_ENV' {options}");
        assert_eq!(outcome(pbs.command(&launch).env("VIRTUAL_ENV", "/my/venv")).0, 0);
        let log = || fs::read_to_string(lab.path(&format!("slelab-{job}_0.log"))).ok();
        let log = until("the worker", || log().filter(|log| log.contains("connected")));
        assert!(log.starts_with("/my/venv") && log.contains("with 3 threads"), "{log}");
    }
}

#[test]
fn it_stops_if_a_site_renames_its_jobs() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let pbs = Pbs::new(&lab, 1);
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    fs::remove_file(lab.path("bin/qselect")).unwrap();
    mock(&lab, "qselect", "true");
    let (code, _, said) = outcome(&mut pbs.command(&KEEP.replace("0.2s", "2s")));
    assert!(code == 1 && said.contains("does not list job 101"), "{said}");
}

#[test]
fn grid_engines_id_is_found_after_a_warning() {
    let lab = Lab::new();
    mock(&lab, "qsub", "echo \"$@\" >options; echo 'warning: 2 slots'; echo 123.1-10:1");
    let launch = "launch --scheduler sge --count 10 --cpus 4 --memory 1GiB --time 90";
    let (code, job, said) = outcome(&mut mocked(&lab, lab.command(launch)));
    assert!((code, job.as_str()) == (0, "123\n") && said.contains("warning: 2 slots"), "{said}");
    let options = lab.read("options");
    assert!(options.contains("-t 1-10 -l h_rt=1:30:00 -l h_vmem=256M -pe smp 4"), "{options}");
}

#[test]
fn a_watch_shows_rates_and_workers_until_the_campaign_ends() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let _coordinator = lab.coordinator("");
    let _worker = lab.spawn("worker --threads 1 --name busy");
    lab.ok("submit c.toml");
    let mut watch = lab.start(lab.shell("exec \"$0\" status --watch >&2"));
    until("a rate and a time left", || {
        let log = watch.log();
        let row: Vec<_> =
            log.lines().rfind(|line| line.starts_with("perc "))?.split_whitespace().collect();
        (row.get(5)?.parse::<f64>().ok()? > 0.0 && *row.get(6)? != "-" && log.contains("\nbusy "))
            .then_some(())
    });
    lab.ok("cancel c");
    assert!(watch.ends().success() && watch.log().contains("core-hours"), "{}", watch.log());
    let status = lab.status();
    let seconds = status["jobs"][0]["cpu_seconds"].as_f64().unwrap();
    assert!(seconds > 0.0 && status["core_hours"] == seconds / 3600.0);
}
