//! The limits of a login node.

use std::net::TcpStream;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::Signal;

use crate::harness::{Lab, every_model, percolation, undisturbed, until};

#[test]
fn out_of_file_descriptors_a_coordinator_says_so_and_goes_on() {
    for command in ["coordinator", "run c.toml --threads 1 --listen 127.0.0.1:0"] {
        let lab = Lab::with(&percolation(1_000_000_000));
        let mut server = lab.start(lab.shell(&format!(r#"ulimit -n 40 && exec "$0" {command}"#)));
        until("the access file", || lab.path("slelab-store/access.json").exists().then_some(()));
        lab.ok("submit c.toml");
        let _strangers: Vec<_> =
            (0..12).map(|_| TcpStream::connect(&lab.access().addresses[0]).unwrap()).collect();
        server.logs("`ulimit -n` is 40");
        let mut workers: Vec<_> = (0..7).map(|_| lab.spawn("worker --threads 1")).collect();
        until("a worker to be turned away", || {
            workers.iter_mut().find(|worker| worker.log().contains("ulimit -n")).map(drop)
        });

        assert!(!lab.json("status")["workers"].as_array().unwrap().is_empty());
        until("samples", || (lab.samples() > 0).then_some(()));
        lab.ok("compact");
        assert!(!server.log().contains("paused"), "{}", server.log());
    }
    let output = Lab::new().shell(r#"ulimit -n 20 && exec "$0" coordinator"#).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("`ulimit -n` allows 20 open files"));
}

#[test]
fn a_small_run_fits_in_400_megabytes_of_address_space() {
    let lab = Lab::with(&every_model(2));
    let mut run = lab.start(lab.shell(r#"ulimit -v 400000 && exec "$0" run c.toml --threads 16"#));
    assert!(run.ends().success(), "{}", run.log());
    assert!(lab.exports() == undisturbed(&every_model(2)));
}

#[test]
fn a_worker_without_threads_says_so() {
    let lab = Lab::new();
    lab.disk().set("threads 3");
    lab.fails("worker --threads 4", 1, "see `ulimit -u`");
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let lab = Lab::with(&percolation(10));
    let start = |command| lab.start(lab.shell(&format!(r#"trap '' INT HUP; exec "$0" {command}"#)));
    let (mut coordinator, mut worker) = (start("coordinator"), start("worker --threads 1"));
    worker.logs("connected");
    for signal in [Signal::INT, Signal::HUP, Signal::INT] {
        coordinator.signal(signal);
        worker.signal(signal);
    }
    std::thread::sleep(Duration::from_millis(300));
    assert!(!coordinator.has_ended() && !worker.has_ended());
    lab.ok("submit c.toml --wait");
    worker.stop();
    coordinator.stop();
}

#[test]
fn a_worker_outlasts_a_passing_error_on_the_access_file() {
    let lab = Lab::with(&percolation(10));
    let _coordinator = lab.coordinator("");
    lab.disk().set(&format!("unreadable access.json {}", Errno::IO.raw_os_error()));
    let mut worker = lab.spawn("worker --threads 1");
    worker.logs("Input/output error");
    lab.disk().set("");
    worker.logs("connected");
    lab.ok("submit c.toml --wait");
}

#[test]
fn a_worker_that_never_reached_a_coordinator_fails() {
    let lab = Lab::new();
    let never = "never reached a coordinator: ";
    lab.fails("worker --exit-when-idle 0.2", 1, &format!("{never}cannot read the access file"));
    drop(lab.coordinator(""));
    lab.fails("worker --time-limit 1s", 1, &format!("{never}no coordinator answers at 127.0.0.1"));
}

#[test]
fn errors_about_rights_and_tmpdir_name_the_path_and_the_cause() {
    let lab = Lab::with(&percolation(10));
    lab.ok("run c.toml");
    lab.ok("backup b");
    lab.disk().set(&format!("unreadable format {}", Errno::ACCESS.raw_os_error()));
    lab.fails("status", 1, "cannot read slelab-store/format: Permission denied");
    lab.disk().trap("any", 0, u32::MAX, Some(Errno::ACCESS));
    lab.fails("coordinator", 1, "cannot write slelab-store/lock: Permission denied");

    let old = Lab::with_released_store(1);
    for mut command in [lab.command("verify --backup b"), old.command("status")] {
        let message = command.env("TMPDIR", "/no/such").output().unwrap().stderr;
        let message = String::from_utf8(message).unwrap();
        assert!(
            message.contains("in /no/such, which TMPDIR can change: No such file"),
            "{message}"
        );
    }
}
