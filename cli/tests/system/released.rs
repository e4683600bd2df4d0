//! Workers of earlier releases.
#![allow(deprecated)]

use std::ops::ControlFlow;

use slelab_models::{Midpoint, Observation, Point, Simd};
use slelab_proto::from_row_worker::Message as Envelope;
use slelab_proto::from_worker::Message;
use slelab_proto::receipt::Outcome;
use slelab_proto::{Greeting, Hello, PROTOCOL_VERSION, Part};
use slelab_shared::unit::{Lease, UnitResult};
use slelab_shared::wire;
use slelab_worker::Executor;
use tonic::Code;

use crate::harness::peer::{self, Peer};
use crate::harness::{Lab, campaign, percolation, undisturbed};

/// That of release 0.1.0.
fn hello() -> Hello {
    Hello { kernels: wire::kernel_versions(), ..peer::hello() }
}

fn honest(lease: &Lease) -> UnitResult {
    Executor::new(Simd::best()).run(lease, &mut |_, _, _| ControlFlow::Continue(())).unwrap()
}

async fn hand_in(peer: &mut Peer, result: &UnitResult) -> Outcome {
    let (parts, finish) = wire::send_result(result);
    parts.for_each(|part| peer.send(Message::Part(part)));
    peer.send(Message::Finish(finish));
    peer.receipt().await.unwrap().outcome()
}

#[tokio::test]
async fn a_version_mismatch_is_told_with_both_versions() {
    let lab = Lab::new();
    let _coordinator = lab.coordinator("");
    let mut other_kernel = hello();
    let ours = other_kernel.kernels.insert("sle".to_owned(), 77).unwrap();
    let other_protocol = Hello { protocol: 77, ..hello() };
    for (hello, what, ours) in
        [(other_kernel, "sle kernel", ours), (other_protocol, "protocol", PROTOCOL_VERSION)]
    {
        let refusal = Peer::join_without_rows(&lab.access(), hello).await.err().unwrap();
        assert_eq!(refusal.code(), Code::FailedPrecondition);
        let told = |words: String| refusal.message().contains(&words);
        assert!(
            told(format!("{what} version 77")) && told(format!("has version {ours}")),
            "{refusal}"
        );
    }
    let threadless = Peer::join_without_rows(&lab.access(), Hello { threads: 0, ..hello() }).await;
    assert_eq!(threadless.err().unwrap().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn malformed_oversized_inconsistent_and_repeated_results_do_no_harm() {
    let lab = Lab::with(&percolation(100));
    let _coordinator = lab.coordinator("--unit-size 10");
    lab.ok("submit c.toml");
    let mut peer = Peer::join_without_rows(&lab.access(), hello()).await.unwrap();
    fn at(x: f64) -> Observation {
        Observation::Midpoint(Midpoint {
            point: Point::new(x, 0.5),
            exit_theta: Some(1.0),
            length: 9.0,
        })
    }
    let spoil: [fn(&mut UnitResult); 7] = [
        |result| result.samples[3] = at(f64::NAN).into(),
        |result| result.samples[3] = at(5.0).into(),
        |result| result.samples[3] = Observation::Chords(vec![1]).into(),
        |result| result.samples = vec![Observation::Short.into(); 60_000],
        |result| result.span.ticks = 95..105,
        |result| result.span.ticks.start = u64::MAX,
        |result| result.checkpoint = vec![0; 100],
    ];
    for spoil in spoil {
        let mut result = honest(&peer.lease().await.unwrap());
        spoil(&mut result);
        assert_eq!(hand_in(&mut peer, &result).await, Outcome::Refused);
    }
    assert_eq!(lab.samples(), 0);

    let mut result = honest(&peer.lease().await.unwrap());
    assert_eq!(hand_in(&mut peer, &result).await, Outcome::Stored);
    result.samples[0] = at(0.1).into();
    assert_eq!(hand_in(&mut peer, &result).await, Outcome::Unneeded);
    peer.lease().await.unwrap();
    peer.send(Message::Part(Part { samples: Vec::new(), checkpoint: vec![0; 3 << 20] }));
    assert!(peer.next().await.is_err());

    let _worker = lab.spawn("worker --threads 1");
    lab.ok("wait c");
    assert_eq!(lab.exports(), undisturbed(&percolation(100)));
}

#[tokio::test]
async fn each_release_is_given_the_jobs_that_it_knows_and_no_others() {
    let ising = "model = 'ising'; measure = 'midpoint'; rows = 8; chains = 1";
    let jobs = [
        ("aspect", &*format!("{ising}; aspect = 2"), 1),
        ("bulk", "model = 'lerw'; measure = 'bulk'; radius = 200", 1),
        (
            "observed",
            "model = 'lerw'; measure = 'program'; observer = 'p'; observables = ['a']; radius = 9",
            1,
        ),
        ("rows", "model = 'program'; program = 'p'; measure = 'rows'; observables = ['a']", 1),
        (
            "chain",
            "model = 'program'; program = 'p'; measure = 'midpoint'; dimension = 1; radius = 9; burn_in = 1",
            1,
        ),
        (
            "curves",
            "model = 'program'; program = 'p'; measure = 'midpoint'; dimension = 1; radius = 9",
            1,
        ),
        (
            "rational",
            "model = 'sle'; measure = 'midpoint'; kappa = 2; dx = 0.1; scheme = 'rational'",
            1,
        ),
        ("content", "model = 'lerw'; measure = 'content'; steps = 100; epsilon = 0.2", 1),
        ("first", "model = 'lerw'; measure = 'midpoint'; radius = 9", 1),
    ];
    for (release, expected) in [
        ("0.1.0", &["aspect", "first"][..]),
        ("0.1.1", &["aspect", "curves", "rational", "content", "first"]),
    ] {
        let lab = Lab::with(&campaign(&jobs));
        let _coordinator = lab.coordinator("");
        lab.ok("submit c.toml");
        let access = lab.access();
        let peer = if release == "0.1.0" {
            Peer::join_without_rows(&access, Hello { threads: 20, ..hello() }).await
        } else {
            let greeting = Greeting {
                hello: Some(Hello { threads: 20, kernels: wire::source_versions(), ..hello() }),
                measurements: ["midpoint", "fvar", "content", "kappa"].map(String::from).into(),
                programs: [("p".to_owned(), "0".repeat(64))].into(),
            };
            Peer::open_with(&access, Envelope::Greeting(greeting)).await
        };
        let mut peer = peer.unwrap();
        peer.send(Message::Want(slelab_proto::Want { leases: 20 }));
        for _ in expected {
            peer.lease().await.unwrap();
        }
        let status = lab.status();
        let leased = status["jobs"].as_array().unwrap().iter().filter(|job| job["leases"] != 0);
        let names: Vec<_> = leased.map(|job| job["name"].as_str().unwrap()).collect();
        assert_eq!(names, expected, "{release}");
    }
}
