//! Seeded faults on real processes must change no byte.
//!
//! `SLELAB_KILLS` sets the number of kills, and `SLELAB_FAULT_SEED` the seed.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use rustix::process::Signal;
use slelab_models::Key;
use slelab_proto::from_worker::Message;
use slelab_proto::receipt::Outcome;
use slelab_shared::access::Access;
use slelab_shared::unit::UnitResult;
use tokio::time::{sleep, timeout};
use tonic::Status;

use crate::harness::peer::{Peer, hello, honest};
use crate::harness::proxy::Proxy;
use crate::harness::{Lab, every_model, undisturbed};

const COORDINATOR: &str = "coordinator --unit-time 50ms --worker-timeout 1s --backup-every 1s";
const WORKERS: [&str; 3] =
    ["worker --threads 1", "worker --threads 2", "worker --threads 1 --access proxy.json"];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// Hands in every result twice, and an old one again. Gives the number of duplicates, none of
/// which may be stored.
async fn duplicate(access: PathBuf, old: &mut Vec<UnitResult>) -> Result<u32, Status> {
    let mut peer = Peer::join(&Access::read(&access).unwrap(), hello()).await?;
    let result = honest(&peer.lease().await?);
    peer.send(Message::Goodbye(slelab_proto::Goodbye {}));
    peer.hand_in(&result).await?;
    old.push(result);
    // An acknowledged result that a kill had lost would be stored anew here.
    for result in &*old {
        assert_eq!(peer.hand_in(result).await?.outcome(), Outcome::Unneeded);
    }
    Ok(old.len() as u32)
}

#[tokio::test]
async fn kills_freezes_cuts_and_duplicates_change_no_byte() {
    let mut random = Key::from_seed(setting("SLELAB_FAULT_SEED", 1)).stream(0);
    let mut scale = 10;
    let lab = Lab::with(&every_model(scale));
    let mut coordinator = lab.spawn(COORDINATOR);
    coordinator.logs("listening on");
    let proxy = Proxy::start(&lab);
    let mut workers = WORKERS.map(|worker| lab.spawn(worker));
    lab.ok("submit c.toml");

    let (mut counts, mut old, mut kills) = (BTreeMap::<&str, u32>::new(), Vec::new(), 0);
    while kills < setting("SLELAB_KILLS", 20) {
        sleep(Duration::from_millis(random.below(250).into())).await;
        let chosen = random.below(3) as usize;
        assert!(
            !coordinator.has_ended() && !workers[chosen].has_ended(),
            "a process died by itself"
        );
        let (fault, count) = match random.below(12) {
            0..=3 => {
                workers[chosen].signal(Signal::KILL);
                workers[chosen] = lab.spawn(WORKERS[chosen]);
                kills += 1;
                ("workers killed", 1)
            }
            4..=5 => {
                coordinator.signal(Signal::KILL);
                coordinator.ends();
                assert!(!coordinator.log().contains("damaged"), "{}", coordinator.log());
                coordinator = lab.spawn(COORDINATOR);
                kills += 1;
                ("coordinators killed", 1)
            }
            6 => {
                workers[chosen].signal(Signal::STOP);
                ("workers frozen", 1)
            }
            7 => {
                workers.iter().for_each(|worker| worker.signal(Signal::CONT));
                ("thaws", 1)
            }
            8..=9 => {
                proxy.cut();
                ("cuts", 1)
            }
            _ => {
                let attempt = timeout(
                    Duration::from_secs(2),
                    duplicate(lab.path("slelab-store/access.json"), &mut old),
                );
                ("duplicates", attempt.await.ok().and_then(Result::ok).unwrap_or(0))
            }
        };
        *counts.entry(fault).or_default() += count;
        // However fast the machine, there is always work in flight.
        if random.below(3) == 0 && lab.status()["progress"].as_f64().unwrap() > 0.5 {
            scale += 30 + scale / 10;
            lab.write("c.toml", every_model(scale));
            lab.ok("submit c.toml");
        }
    }
    workers.iter().for_each(|worker| worker.signal(Signal::CONT));
    lab.ok("wait c --timeout 30m");
    println!("{counts:?}, on {} samples", 300 * scale);
    assert!(lab.exports() == undisturbed(&every_model(scale)));
    lab.ok("verify --share 0");
}
