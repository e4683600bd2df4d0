//! `slelab slurm`, with stand-ins for Slurm's commands. `.ci/slurm` tests it on a real Slurm.

use std::process::Command;

use rustix::process::Signal;

use crate::harness::mocks::{mock, mocked, outcome};
use crate::harness::{Lab, percolation, undisturbed, until};

const AWKWARD: &str = "it's \"100%j\" $(touch x) `touch x` \\ é #!";

/// Runs `job.sbatch` as Slurm would run a task of array 7, from another directory.
fn task(lab: &Lab, index: u32) -> Command {
    let mut bash = mocked(lab, lab.program("bash"));
    bash.arg(lab.path("job.sbatch")).current_dir(lab.path("bin"));
    bash.env("SLURM_ARRAY_JOB_ID", "7").env("SLURM_ARRAY_TASK_ID", index.to_string());
    bash
}

#[test]
fn sbatch_gets_the_printed_script_and_its_options_but_no_secret() {
    let lab = Lab::new();
    let _coordinator = lab.coordinator("");
    mock(&lab, "sbatch", "printf '%s\\n' \"$@\" > options; cat > script; echo Hello; echo '42;x'");
    let options = "--count 50 --cpus 16 --time 36h --memory 4GiB --partition p --account 'a \"b' \
                   -- --qos long --exclusive";
    let (code, job, notes) = outcome(&mut mocked(&lab, lab.command(&format!("slurm {options}"))));
    assert_eq!((code, job.as_str()), (0, "42\n"), "{notes}");
    assert!(notes.contains("loopback only") && notes.contains("Hello"), "{notes}");
    assert!(
        notes.contains("`squeue -M x -j 42`") && notes.contains("`scancel -M x 42`"),
        "{notes}"
    );

    let script = lab.read("script");
    assert_eq!(script, lab.ok(&format!("slurm --dry-run {options}")));
    let lines = "#SBATCH --cpus-per-task=16\n#SBATCH --time=36:00:00\n#SBATCH --mem=4096M\n\
                 #SBATCH --partition=p\n#SBATCH \"--account=a \\\"b\"\n#SBATCH --qos long\n\
                 #SBATCH --exclusive\n";
    assert!(script.contains("#SBATCH --array=0-49\n") && script.contains(lines), "{script}");
    assert!(lab.read("options").ends_with("--account=a \"b\n--qos\nlong\n--exclusive\n"));
    let access = lab.access();
    let shown = script + &lab.read("options") + &notes;
    for token in [access.worker_token, access.client_token.unwrap()] {
        assert!(!shown.contains(&token.0));
    }
}

#[test]
fn an_sbatch_that_is_missing_or_refuses_is_a_failure() {
    let lab = Lab::new();
    let (code, _, said) = outcome(lab.command("slurm").env("PATH", lab.path("bin")));
    assert!(code == 1 && said.contains("no sbatch on PATH"), "{said}");
    assert!(said.contains("no coordinator is running"), "{said}");

    mock(&lab, "sbatch", "echo 'invalid partition' >&2; exit 1");
    let (code, _, said) = outcome(&mut mocked(&lab, lab.command("slurm")));
    assert!(code == 1 && said.contains("invalid partition\nerror: sbatch refused"), "{said}");

    mock(&lab, "sbatch", "echo 'Your project has no hours left'; exit 1");
    let (code, _, said) = outcome(&mut mocked(&lab, lab.command("slurm")));
    assert!(code == 1 && said.contains("no hours left\nerror: sbatch refused"), "{said}");
}

#[test]
fn a_wrappers_sentence_gives_the_job_and_the_directory_for_logs_is_made() {
    let lab = Lab::new();
    mock(&lab, "sbatch", "test -d logs/a && echo 'Submitted batch job 4242' && echo 2026; env >&2");
    let mut command = mocked(&lab, lab.command("slurm -- --output=logs/a/%A_%a.log"));
    let (code, job, said) = outcome(command.env("SLURM_MEM_PER_NODE", "1"));
    assert_eq!((code, job.as_str()), (0, "4242\n"), "{said}");
    assert!(said.contains("PATH=") && !said.contains("SLURM_MEM_PER_NODE"), "{said}");
}

#[test]
fn memory_that_is_left_from_an_outer_job_is_not_taken_for_the_allocations() {
    let lab = Lab::new();
    mock(&lab, "slelab", "echo \"$@\"");
    let cases = [
        ("", "exit 1", 230_400),
        ("", "echo MinMemoryCPU=250M", 230_400),
        ("", "echo MinMemoryNode=1000M", 921_600),
        ("--memory 1000MiB", "exit 1", 921_600),
        ("-- --mem 1000", "exit 1", 921_600),
    ];
    for (options, scontrol, kibibytes) in cases {
        mock(&lab, "scontrol", scontrol);
        lab.write("job.sbatch", with_mock_slelab(&lab.ok(&format!("slurm --print {options}"))));
        let both = [("SLURM_MEM_PER_NODE", "1000"), ("SLURM_MEM_PER_CPU", "250")];
        let (_, arguments, _) = outcome(task(&lab, 0).envs(both));
        assert!(arguments.contains(&format!("--memory {kibibytes}KiB")), "{options}: {arguments}");
    }
}

fn with_mock_slelab(script: &str) -> String {
    let program = script.lines().find(|line| line.starts_with("slelab=")).unwrap();
    script.replace(program, "slelab=slelab")
}

#[test]
fn a_time_is_read_as_sbatch_reads_it_or_with_units() {
    let lab = Lab::new();
    let times = [
        ("90", "1:30"),
        ("90:01", "1:31"),
        ("02:08:00", "2:08"),
        ("1-12", "36:00"),
        ("1-0:09", "24:09"),
        ("2-00:00:00", "48:00"),
        ("1h30m", "1:30"),
        ("10s", "0:01"),
    ];
    for (given, meant) in times {
        let script = lab.ok(&format!("slurm --print --time {given}"));
        assert!(script.contains(&format!("--time={meant}:00\n")), "{given}: {script}");
    }
    for bad in ["0", "1.5", "1:2:3:4", "1-", "soon", "99999999999999999-0"] {
        lab.fails(&format!("slurm --print --time {bad}"), 2, "give a time");
    }
}

#[test]
fn what_cannot_go_in_a_script_is_refused() {
    let lab = Lab::new();
    for option in ["--store", "--access", "--partition", "--campaign", "-- --comment"] {
        lab.fails(&format!("slurm --print {option} 'a\ntouch x'"), 2, "control character");
    }
    lab.fails("slurm --print -- other.sbatch", 2, "not an option for sbatch");
    lab.fails("slurm --print --count 0", 2, "--count");
    lab.fails("slurm --print --memory 4000", 2, "with its unit");
    lab.fails("slurm --print --listen 127.0.0.1:0", 2, "--coordinator");
}

#[test]
fn the_worker_is_told_what_slurm_granted_and_names_stay_text() {
    let lab = Lab::new();
    mock(&lab, "slelab", "printf '%s\\n' \"$@\"");
    let mut print = lab.command("slurm --print --cpus 2 --time 1h");
    let (_, script, _) = outcome(print.args(["--store", AWKWARD, "--campaign", AWKWARD]));
    lab.write("job.sbatch", with_mock_slelab(&script));

    let store = lab.path("").canonicalize().unwrap().join(AWKWARD);
    for (left, seconds) in [("1-08:09:08", 115_748), ("9:00:00", 32_400), ("0:59", 59), ("", 3600)]
    {
        mock(&lab, "squeue", &format!("test \"$3\" = 7_1 && echo {left}"));
        let granted = [("SLURM_CPUS_PER_TASK", "4"), ("SLURM_MEM_PER_CPU", "250")];
        let expected = format!(
            "worker\n--store\n{}\n--exit-when-idle\n300s\n--campaign={AWKWARD}\n--threads\n4\n\
             --memory\n921600KiB\n--time-limit\n{seconds}s\n",
            store.display()
        );
        assert_eq!(outcome(task(&lab, 1).envs(granted)), (0, expected, String::new()));
    }
}

#[test]
fn a_signal_to_the_script_reaches_the_worker_and_the_coordinator() {
    let lab = Lab::with(&percolation(1_000_000));
    mock(&lab, "squeue", "echo UNLIMITED");
    lab.ok("submit c.toml");
    lab.write("job.sbatch", lab.ok("slurm --print --coordinator --listen 127.0.0.1:0"));
    let mut tasks = [1, 0].map(|index| lab.start(task(&lab, index)));
    for task in &mut tasks {
        task.logs("connected");
    }
    until("some samples", || (lab.samples() > 0).then_some(()));
    for (task, signal) in tasks.iter_mut().zip([Signal::TERM, Signal::USR1]) {
        task.signal(signal);
        assert!(task.ends().success(), "{}", task.log());
        assert!(task.log().contains("leaving, asked to stop"), "{}", task.log());
    }
    assert!(lab.access().addresses.is_empty());
}

#[test]
fn a_schedulers_warnings_end_a_worker_in_good_order() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    for signal in [Signal::USR1, Signal::USR2, Signal::XCPU] {
        let mut worker = lab.spawn("worker --threads 1");
        worker.logs("connected");
        worker.signal(signal);
        assert!(worker.ends().success() && worker.log().contains("leaving, asked to stop"));
    }
}

#[test]
fn a_coordinator_in_the_job_outlasts_its_own_worker_and_ends_with_its_campaign() {
    let text = percolation(200);
    let lab = Lab::with(&text);
    mock(&lab, "squeue", "exit 1");
    lab.ok("submit c.toml");
    // No job fits its own worker, and another campaign is left unfinished.
    lab.write("other.toml", percolation(200).replace("'c'", "'other'"));
    lab.ok("submit other.toml");
    let options = "--coordinator --listen 127.0.0.1:0 --campaign c --exit-when-idle 0";
    lab.write("job.sbatch", lab.ok(&format!("slurm --print {options}")));
    let mut first = task(&lab, 0);
    first.env("SLURM_MEM_PER_CPU", "1");
    let mut first = lab.start(first);
    first.logs("leaving, idle");

    let _worker = lab.spawn("worker --threads 1 --campaign c");
    assert!(first.ends().success(), "{}", first.log());
    assert_eq!(lab.exports(), undisturbed(&text));
}

#[test]
fn a_job_on_another_cluster_is_cancelled_there() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    mock(&lab, "sbatch", "printf '%s\\n' \"$@\" | sed -n 's/^--job-name=//p' >name; echo '7;west'");
    // As in squeue's source, the lines that name clusters go with the header.
    let squeue = "case \"$*\" in *--noheader*) header=true ;; *) header=echo ;; esac\n\
        for cluster in east west; do $header \"CLUSTER: $cluster\"; $header 'JOBID|NAME|STATE|REASON'; done\n\
        test ! -e name || echo \"7_0|$(cat name)|PENDING|$(cat reason)\"";
    mock(&lab, "squeue", squeue);
    mock(&lab, "scancel", "echo \"$@\" >cancelled; rm name");
    lab.write("reason", "JobHeldAdmin");
    let keep = lab.command("slurm --keep --poll 0.1s -- -M east,west");
    let mut keeper = lab.start(mocked(&lab, keep));
    keeper.logs("the scheduler says: JobHeldAdmin");
    lab.write("reason", "QOSMaxCpuPerJobLimit");
    keeper.logs("removed 1");
    assert!(keeper.log().contains("job 7_0 cannot start: QOSMaxCpuPerJobLimit"));
    assert_eq!(lab.read("cancelled"), "--state=PENDING --clusters=west 7_0\n");
}

#[test]
fn sizes_and_times_mean_what_they_do_to_sbatch() {
    let lab = Lab::new();
    let (_, script, said) = outcome(&mut lab.command("slurm --print --memory 24G --time 48:00"));
    assert!(script.contains("--mem=24576M") && script.contains("--time=0:48:00"), "{script}");
    assert!(said.contains("this is 48 minutes"), "{said}");
    assert!(!outcome(&mut lab.command("slurm --print --time 48:00:00")).2.contains("minutes"));
}
