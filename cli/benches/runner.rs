//! What one coordinator can do: `cargo bench -p slelab [-- NAME]`. Linux only, and on loopback.
//!
//! `SLELAB_BINARY` names another build to measure instead.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/system/harness/mod.rs"]
mod harness;

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use slelab_models::Rows;
use slelab_shared::unit::{Lease, UnitRows};
use tokio::runtime::Runtime;

use crate::harness::peer::{Peer, hello};
use crate::harness::{Lab, Process, campaign, disk_usage, percolation, undisturbed, until};

const SLE: &str = "model = 'sle'; measure = 'midpoint'; kappa = 6; dx = 0.01";

fn main() {
    let most = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: most, maximum: most }).unwrap();
    let filter =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let all: [(&str, fn()); 4] =
        [("workers", workers), ("units", units), ("busy", busy), ("midpoints", midpoints)];
    for (name, bench) in all.into_iter().filter(|(name, _)| name.contains(&filter)) {
        println!("{name}");
        bench();
    }
}

/// A thousand worker processes run one campaign.
fn workers() {
    let text = percolation(300_000);
    let lab = Lab::with(&text);
    let coordinator = lab.coordinator("--unit-size 20");
    let _workers: Vec<_> = (0..1000).map(|_| lab.spawn("worker --threads 1")).collect();
    let connected = || lab.json("status")["workers"].as_array().unwrap().len();
    until("every worker", || (connected() == 1000).then_some(()));
    let seconds = timed(|| lab.ok("submit c.toml --wait"));
    let units = &lab.json("status")["units"];
    let peak = peak_megabytes(&coordinator);
    println!(
        "  {} connected at the end; {units} units in {seconds:.1} s; coordinator's peak {peak:.0} MB",
        connected()
    );
    assert!(lab.exports() == undisturbed(&text));
}

/// Workers that take no time hand in units of ten samples, and wait for each receipt.
fn units() {
    const UNITS: u64 = 100_000;
    for peers in [10, 100, 1000] {
        let lab = Lab::with(&campaign(&[("job", SLE, 10 * UNITS)]));
        let coordinator = lab.coordinator("--unit-size 10");
        let _peers = instant_workers(&lab, peers);
        let before = cpu_seconds(&coordinator);
        let rate = UNITS as f64 / timed(|| lab.ok("submit c.toml --wait"));
        let each = 1e6 * (cpu_seconds(&coordinator) - before) / UNITS as f64;
        let disk = samples_on_disk(&lab) as f64 / (10 * UNITS) as f64;
        println!(
            "  {peers} workers: {rate:.0} units a second; {each:.0} µs of the coordinator's CPU each; {disk:.0} bytes a sample"
        );
    }
}

/// The share of a one-thread worker's time, from submission to the end, that is CPU time in units.
fn busy() {
    let lab = Lab::with(&campaign(&[
        ("perc", "model = 'percolation'; measure = 'midpoint'; radius = 1185", 60_000),
        ("lerw", "model = 'lerw'; measure = 'midpoint'; radius = 4000", 2000),
        ("sle", SLE, 2000),
        ("ising", "model = 'ising'; measure = 'midpoint'; rows = 200; columns = 400", 4000),
        ("saw", "model = 'saw'; measure = 'midpoint'; steps = 20000; rho = 0.2", 4000),
    ]));
    let _coordinator = lab.coordinator("");
    let mut worker = lab.spawn("worker --threads 1");
    worker.logs("connected");
    let seconds = timed(|| lab.ok("submit c.toml --wait"));
    let cpu: f64 = lab.status()["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| job["cpu_seconds"].as_f64().unwrap())
        .sum();
    println!(
        "  {:.2}% of {seconds:.1} s, in {} units",
        100.0 * cpu / seconds,
        lab.json("status")["units"]
    );
}

/// Two jobs of ten million midpoints are stored, exported and compared.
fn midpoints() {
    const SAMPLES: u64 = 10_000_000;
    let lab = Lab::with(&campaign(&[("job", SLE, SAMPLES), ("other", SLE, SAMPLES)]));
    let mut coordinator = lab.coordinator("--unit-size 2000");
    let peers = instant_workers(&lab, 8);
    println!("  stored in {:.1} s", timed(|| lab.ok("submit c.toml --wait")));
    drop(peers);
    for command in [
        "export c job",
        "export c job --format parquet",
        "results c job",
        "compare c job other",
        "backup b",
    ] {
        let seconds = timed(|| {
            assert!(
                lab.command(command)
                    .stdout(Stdio::null())
                    .stderr(Stdio::null())
                    .status()
                    .unwrap()
                    .success()
            )
        });
        println!("  {command}: {seconds:.1} s");
    }
    println!("  coordinator's peak {:.0} MB", peak_megabytes(&coordinator));
    coordinator.stop();
    let each = |bytes| bytes as f64 / (2 * SAMPLES) as f64;
    println!(
        "  bytes a midpoint: {:.1} in the store, {:.1} in a backup",
        each(samples_on_disk(&lab)),
        each(disk_usage(&lab.path("b")))
    );
    println!("  status without a coordinator: {:.1} s", timed(|| lab.status()));
}

/// The store's bytes, without its automatic backup.
fn samples_on_disk(lab: &Lab) -> u64 {
    disk_usage(&lab.path("slelab-store")) - disk_usage(&lab.path("slelab-store/automatic.backup"))
}

/// Connected workers, which last as long as the runtime does.
fn instant_workers(lab: &Lab, count: usize) -> Runtime {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    for _ in 0..count {
        let mut peer = runtime.block_on(Peer::join(&lab.access(), hello())).unwrap();
        runtime.spawn(async move {
            while let Ok(lease) = peer.lease().await {
                let _ = peer.hand_in(&made_up(&lease)).await;
            }
        });
    }
    std::thread::sleep(Duration::from_millis(200));
    runtime
}

/// Random midpoints, in the form that takes the most room.
fn made_up(lease: &Lease) -> UnitRows {
    let mut stream = lease.key.stream(lease.span.ticks.start);
    let row = |_| {
        [stream.uniform() - 0.5, 0.8 * stream.uniform(), stream.uniform(), stream.uniform(), 0.0]
    };
    UnitRows {
        lease: lease.id,
        span: lease.span.clone(),
        rows: Rows::from_values(5, lease.span.ticks.clone().flat_map(row).collect()).unwrap(),
        checkpoint: Vec::new(),
        wall_seconds: 1.0,
        cpu_seconds: 1.0,
        setup_seconds: 0.0,
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

fn peak_megabytes(process: &Process) -> f64 {
    let status = fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    kibibytes.trim_end_matches("kB").trim().parse::<f64>().unwrap() * 1024e-6
}

/// User and system time, which are in hundredths of a second.
fn cpu_seconds(process: &Process) -> f64 {
    let stat = fs::read_to_string(format!("/proc/{}/stat", process.id())).unwrap();
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}
