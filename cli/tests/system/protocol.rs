//! Workers that are out of date, broken or unlucky.

use slelab_models::{Midpoint, Observation, Point};
use slelab_proto::from_worker::Message;
use slelab_proto::receipt::Outcome;
use slelab_proto::{Crash, Hello, PROTOCOL_VERSION, Part};
use slelab_shared::unit::UnitResult;
use tonic::Code;

use crate::harness::peer::{Peer, hello, honest};
use crate::harness::{Lab, campaign, percolation, undisturbed};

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
        let refusal = Peer::join(&lab.access(), hello).await.err().unwrap();
        assert_eq!(refusal.code(), Code::FailedPrecondition);
        let told = |words: String| refusal.message().contains(&words);
        assert!(
            told(format!("{what} version 77")) && told(format!("has version {ours}")),
            "{refusal}"
        );
    }
    let threadless = Peer::join(&lab.access(), Hello { threads: 0, ..hello() }).await;
    assert_eq!(threadless.err().unwrap().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn malformed_oversized_inconsistent_and_repeated_results_do_no_harm() {
    let lab = Lab::with(&percolation(100));
    let _coordinator = lab.coordinator("--unit-size 10");
    lab.ok("submit c.toml");
    let mut peer = Peer::join(&lab.access(), hello()).await.unwrap();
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
        assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Refused);
    }
    assert_eq!(lab.samples(), 0);

    let mut result = honest(&peer.lease().await.unwrap());
    assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Stored);
    result.samples[0] = at(0.1).into();
    assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Unneeded);
    peer.lease().await.unwrap();
    peer.send(Message::Part(Part { samples: Vec::new(), checkpoint: vec![0; 3 << 20] }));
    assert!(peer.next().await.is_err());

    let _worker = lab.spawn("worker --threads 1");
    lab.ok("wait c");
    assert_eq!(lab.exports(), undisturbed(&percolation(100)));
}

#[tokio::test]
async fn a_unit_that_keeps_crashing_fails_its_job_with_a_command_that_runs_it() {
    let text = campaign(&[(
        "a $job",
        "model = 'saw'; measure = 'fvar'; steps = 500; dt = 0.1; chains = 1; burn_in = 50; every = 40",
        30,
    )]);
    let lab = Lab::with(&text);
    let _coordinator = lab.coordinator("--unit-size 10");
    lab.ok("submit c.toml");
    let mut peer = Peer::join(&lab.access(), hello()).await.unwrap();
    let first = honest(&peer.lease().await.unwrap());
    peer.hand_in(&first).await.unwrap();
    for _ in 0..3 {
        let lease = peer.lease().await.unwrap().id;
        peer.send(Message::Crash(Crash { lease, message: "index out of bounds".to_owned() }));
    }
    peer.hand_in(&first).await.unwrap();

    let message = lab.fails("wait c", 1, "index out of bounds");
    assert!(lab.ok("status").contains("has failed"));
    let command = message.split("run: slelab ").nth(1).unwrap();
    assert!(lab.ok(command).contains("from 400 to 401"), "{command}");

    let _worker = lab.spawn("worker --threads 1");
    lab.ok("submit c.toml --wait");
    assert_eq!(lab.exports(), undisturbed(&text));
}

#[tokio::test]
async fn verify_finds_a_plausible_sample_that_is_not_the_true_one() {
    let chain = "model = 'ising'; measure = 'midpoint'; rows = 8; columns = 16; chains = 2; burn_in = 0; every = 1";
    for text in [percolation(10), campaign(&[("ising", chain, 20)])] {
        let lab = Lab::with(&text);
        let _coordinator = lab.coordinator("--unit-size 10");
        lab.ok("submit c.toml");
        let mut peer = Peer::join(&lab.access(), hello()).await.unwrap();
        while lab.status()["state"] == "running" {
            let mut result = honest(&peer.lease().await.unwrap());
            result.samples[9].floored += 1;
            peer.hand_in(&result).await.unwrap();
        }
        lab.ok("verify --share 0");
        lab.fails("verify --share 1", 1, "differ from what their seed gives");
    }
}
