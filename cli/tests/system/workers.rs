//! How workers come and go.

use std::net::TcpListener;

use rustix::process::Signal;
use slelab_shared::access::Access;

use crate::harness::{Lab, campaign, percolation, undisturbed, until};

/// Its first unit is far too long to end by itself.
fn endless(keys: &str) -> String {
    campaign(&[("job", keys, 1_000_000)])
}

fn wait_for_work(lab: &Lab) {
    until("a lease", || (lab.status()["jobs"][0]["leases"] != 0).then_some(()));
}

#[test]
fn on_sigterm_a_worker_hands_in_the_finished_part_of_its_unit() {
    let independent = "model = 'lerw'; measure = 'midpoint'; radius = 2000";
    let chain =
        "model = 'saw'; measure = 'midpoint'; steps = 1000; rho = 0.3; chains = 1; burn_in = 1e12";
    for keys in [independent, chain] {
        let lab = Lab::with(&endless(keys));
        let coordinator = lab.coordinator("--unit-size 50000");
        lab.ok("submit c.toml");
        let mut worker = lab.spawn("worker --threads 1 --log debug");
        worker.logs("leased");
        std::thread::sleep(std::time::Duration::from_millis(500));
        assert_eq!(lab.status()["progress"], 0.0);
        worker.stop();
        assert!(lab.status()["progress"].as_f64().unwrap() > 0.0);
        until("the worker to be missed", || coordinator.log().contains("left").then_some(()));
    }
}

#[test]
fn a_worker_leaves_when_idle_or_out_of_time_if_asked_to() {
    let lab = Lab::with(&percolation(1_000_000_000));
    let _coordinator = lab.coordinator("");
    lab.ok("worker --exit-when-idle 1");
    lab.ok("submit c.toml");
    lab.ok("worker --exit-when-idle 1 --memory 1");
    assert_eq!(lab.samples(), 0);
    until("a short-lived worker to do some work", || {
        lab.ok("worker --threads 1 --time-limit 2s");
        (lab.samples() > 0).then_some(())
    });
}

#[test]
fn a_worker_finds_a_coordinator_that_came_back_on_another_port() {
    let lab = Lab::with(&percolation(20_000));
    let first = lab.coordinator("--unit-size 10");
    let _worker = lab.spawn("worker --threads 1");
    lab.ok("submit c.toml");
    until("samples", || (lab.samples() > 0).then_some(()));
    let before = lab.access();
    drop(first);
    // Another program has the old port now, and says nothing.
    let squatter = TcpListener::bind(&before.addresses[0]);
    let _second = lab.coordinator("");
    drop(squatter);
    assert_ne!(lab.access().addresses, before.addresses);
    lab.ok("wait c");
    assert!(lab.exports() == undisturbed(&percolation(20_000)));
}

#[test]
fn a_worker_tries_each_advertised_address_from_a_copy_of_the_access_file() {
    let lab = Lab::with(&percolation(50));
    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    let _coordinator =
        lab.coordinator(&format!("--advertise {},localhost", mute.local_addr().unwrap()));
    let elsewhere = Lab::new();
    elsewhere.write("copy.json", lab.read("slelab-store/worker-access.json"));
    assert_eq!(Access::read(&elsewhere.path("copy.json")).unwrap().addresses.len(), 2);
    let _worker = elsewhere.spawn("worker --threads 1 --access copy.json");
    lab.ok("submit c.toml --wait");
    elsewhere.fails("cancel c --access copy.json", 1, "a worker's token");
    elsewhere.write("copy.json", "{}");
    elsewhere.fails("worker --access copy.json", 2, "is not a slelab access file");
}

#[test]
fn a_frozen_workers_unit_goes_to_another() {
    let lab = Lab::with(&endless("model = 'lerw'; measure = 'midpoint'; radius = 2000"));
    let mut coordinator = lab.coordinator("--unit-size 50000 --worker-timeout 2s");
    lab.ok("submit c.toml");
    let frozen = lab.spawn("worker --threads 1");
    wait_for_work(&lab);
    frozen.signal(Signal::STOP);
    coordinator.logs("is silent");
    let mut other = lab.spawn("worker --threads 1 --log debug");
    other.logs("ticks: 0..50000");
}
