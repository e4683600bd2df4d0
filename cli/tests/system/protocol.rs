//! Workers that are out of date, broken or unlucky.

use slelab_models::Rows;
use slelab_proto::from_row_worker::Message as Envelope;
use slelab_proto::from_worker::Message;
use slelab_proto::receipt::Outcome;
use slelab_proto::{Crash, Greeting, Hello, Part, RowBlock};
use slelab_shared::unit::UnitRows;
use tonic::Code;

use crate::harness::peer::{Peer, greeting, hello, honest};
use crate::harness::{Lab, campaign, percolation, undisturbed};

/// Changes one number of a result.
fn set(result: &mut UnitRows, [row, column]: [usize; 2], number: f64) {
    let width = result.rows.width();
    let mut values = result.rows.values(0..result.rows.len()).to_vec();
    values[row * width + column] = number;
    result.rows = Rows::from_values(width, values).unwrap();
}

#[tokio::test]
async fn a_bad_greeting_is_refused_with_its_cause() {
    let lab = Lab::new();
    let _coordinator = lab.coordinator("");
    let with_program = |name: &str, hash: &str| {
        Envelope::Greeting(Greeting {
            programs: [(name.into(), hash.into())].into(),
            ..greeting(hello())
        })
    };
    for (first, code, words) in [
        (
            Envelope::Greeting(greeting(Hello { protocol: 77, ..hello() })),
            Code::FailedPrecondition,
            "protocol version 77",
        ),
        (Envelope::Greeting(Greeting::default()), Code::FailedPrecondition, "protocol version 0"),
        (
            Envelope::Greeting(greeting(Hello { threads: 0, ..hello() })),
            Code::InvalidArgument,
            "threads",
        ),
        (with_program("../p", &"0".repeat(64)), Code::InvalidArgument, "a plain name"),
        (with_program("p", "00"), Code::InvalidArgument, "SHA-256"),
        (Envelope::Rows(RowBlock::default()), Code::InvalidArgument, "first message"),
    ] {
        let refusal = Peer::open_with(&lab.access(), first).await.err().unwrap();
        assert!(refusal.code() == code && refusal.message().contains(words), "{refusal}");
    }
}

#[tokio::test]
async fn a_worker_of_another_version_is_given_only_the_jobs_that_this_leaves_alone() {
    let lab = Lab::with(&campaign(&[
        ("sle", "model = 'sle'; measure = 'midpoint'; kappa = 2; dx = 0.1", 1),
        ("fvar", "model = 'lerw'; measure = 'fvar'; steps = 100; dt = 0.2", 1),
        ("lerw", "model = 'lerw'; measure = 'midpoint'; radius = 9", 1),
    ]));
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    let mut other = Hello { threads: 4, ..hello() };
    other
        .kernels
        .extend(["sle", "measure fvar", "a later model"].map(|name| (name.to_owned(), 77)));
    let mut peer = Peer::join(&lab.access(), other).await.unwrap();
    peer.send(Message::Want(slelab_proto::Want { leases: 4 }));
    let result = honest(&peer.lease().await.unwrap());
    peer.hand_in(&result).await.unwrap();
    let jobs = &lab.status()["jobs"];
    assert_eq!([&jobs[0]["leases"], &jobs[1]["leases"], &jobs[2]["samples"]], [0, 0, 1]);
    assert!(lab.ok("status c").contains("waits for a worker"));
}

#[tokio::test]
async fn malformed_oversized_inconsistent_and_repeated_results_do_no_harm() {
    let lab = Lab::with(&percolation(200));
    let _coordinator = lab.coordinator("--unit-size 10");
    lab.ok("submit c.toml");
    let spoil: [fn(&mut UnitRows); 12] = [
        |result| set(result, [3, 0], f64::NAN),
        |result| set(result, [3, 1], f64::INFINITY),
        |result| set(result, [3, 0], 5.0),
        |result| set(result, [3, 4], 0.5),
        |result| result.rows = Rows::from_values(4, vec![0.5; 40]).unwrap(),
        |result| result.rows = Rows::from_values(5, vec![0.0; 300_000]).unwrap(),
        |result| result.rows = Rows::new(5),
        |result| result.span.ticks = 195..205,
        |result| result.span.ticks.start = u64::MAX,
        |result| result.span.lane = 1,
        |result| result.checkpoint = vec![0; 100],
        |result| result.cpu_seconds = f64::NAN,
    ];
    let blocks = [(0, 0), (0, 5), (5, 7), (4, 4), (u32::MAX, 1)];
    // Each fault meets a fresh job, as three at one place would fail it.
    let fresh = async || {
        lab.ok("delete c");
        lab.ok("submit c.toml");
        let mut peer = Peer::join(&lab.access(), hello()).await.unwrap();
        (honest(&peer.lease().await.unwrap()), peer)
    };
    for (place, spoil) in spoil.into_iter().enumerate() {
        let (mut result, mut peer) = fresh().await;
        spoil(&mut result);
        assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Refused, "{place}");
    }
    for (width, count) in blocks {
        let (result, mut peer) = fresh().await;
        peer.send_any(Envelope::Rows(RowBlock { width, values: vec![0.0; count] }));
        assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Refused, "{width}");
        assert_eq!(lab.samples(), 0);
    }

    let (mut result, mut peer) = fresh().await;
    assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Stored);
    set(&mut result, [0, 3], 77.0);
    assert_eq!(peer.hand_in(&result).await.unwrap().outcome(), Outcome::Unneeded);
    peer.send_any(Envelope::FinalCrash(Crash { lease: u64::MAX, message: "not mine".into() }));
    peer.lease().await.unwrap();
    peer.send(Message::Part(Part { samples: Vec::new(), checkpoint: vec![0; 3 << 20] }));
    assert!(peer.next().await.is_err());

    let _worker = lab.spawn("worker --threads 1");
    lab.ok("wait c");
    assert_eq!(lab.exports(), undisturbed(&percolation(200)));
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
            set(&mut result, [9, 4], 1.0);
            peer.hand_in(&result).await.unwrap();
        }
        lab.ok("verify --share 0");
        lab.fails("verify --share 1", 1, "differ from what their seed gives");
    }
}
