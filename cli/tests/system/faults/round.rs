//! A coordinator and three workers on a bad disk, and what is done to them.

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::process::Signal;
use slelab_models::Stream;
use slelab_proto::from_worker::Message;
use slelab_proto::receipt::Outcome;
use slelab_shared::access::Access;
use slelab_shared::unit::UnitRows;
use tonic::Status;

use super::files::Older;
use super::mending::{self, Mender, find};
use crate::harness::peer::{Peer, hello, honest};
use crate::harness::proxy::Proxy;
use crate::harness::{Lab, Process, every_model, percolation, undisturbed, until};

const COORDINATOR: &str = "coordinator --worker-timeout 1s --backup-every 200ms";
const UNITS: [&str; 3] = ["--unit-size 2", "--unit-size 20", "--unit-time 50ms"];
const WORKERS: [&str; 3] =
    ["worker --threads 1", "worker --threads 2", "worker --threads 1 --access proxy.json"];
/// How long a trap is left set.
const AMBUSH: Duration = Duration::from_millis(1500);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    WorkerKilled,
    WorkerFrozen,
    ConnectionsCut,
    ResultsRepeated,
    CoordinatorKilled,
    KilledInRecovery,
    KilledInCompaction,
    KilledInBackup,
    KilledInSubmitOrDelete,
    KilledInMending,
    KilledInImport,
    KilledInUpgrade,
    FailedInUpgrade,
    FailedInCompaction,
    FailedInSubmitOrDelete,
    FailedInMending,
    FailedInImport,
    FailedWrite,
    FailedSync,
    QuotaReached,
    PowerCut,
    FilesRemoved,
    FilesCutShort,
    FilesOlder,
}

/// Those that a running cluster suffers, each once in a shuffled deck. The rest come with them.
const DECK: [Fault; 21] = {
    use Fault::*;
    [
        WorkerKilled,
        WorkerFrozen,
        ConnectionsCut,
        ResultsRepeated,
        CoordinatorKilled,
        KilledInRecovery,
        KilledInCompaction,
        KilledInBackup,
        KilledInSubmitOrDelete,
        FailedInCompaction,
        FailedInSubmitOrDelete,
        KilledInMending,
        FailedInMending,
        KilledInImport,
        FailedInImport,
        FailedWrite,
        FailedSync,
        QuotaReached,
        FilesRemoved,
        FilesCutShort,
        FilesOlder,
    ]
};

pub struct Round {
    random: Stream,
    deck: Vec<Fault>,
    coordinator: Option<Process>,
    workers: Vec<Process>,
    proxy: Option<Proxy>,
    lab: Lab,
    /// Of campaign `c`.
    scale: u64,
    /// Results that have had a receipt.
    acknowledged: Vec<UnitRows>,
    /// Whether each other campaign must be there. One whose last command failed may be either.
    others: BTreeMap<String, bool>,
    older: Older,
    mender: Mender,
}

impl Round {
    pub fn new(random: Stream) -> Self {
        let lab = Lab::with_released_store(1);
        lab.write("c.toml", every_model(2));
        lab.disk().settle();
        let (deck, workers, acknowledged, others, older) = Default::default();
        let coordinator = None;
        let proxy = None;
        Self {
            random,
            deck,
            coordinator,
            workers,
            proxy,
            lab,
            scale: 2,
            acknowledged,
            others,
            older,
            mender: Mender::default(),
        }
    }

    /// Tries a fault, and gives those that struck.
    pub fn next_faults(&mut self) -> Vec<Fault> {
        if self.lab.read("slelab-store/format").contains("format 1") {
            return self.disturb_upgrade();
        }
        self.keep_busy();
        sleep(Duration::from_millis(self.random.below(100).into()));
        if self.deck.is_empty() {
            self.deck = DECK.into();
        }
        let fault = self.deck.swap_remove(self.random.below(self.deck.len() as u32) as usize);
        let mut struck = Vec::from_iter(self.inflict(fault).then_some(fault));
        self.lab.disk().set("");
        // A failed write matters most when the power goes before it is made good.
        let is_about_the_disk = fault >= Fault::ResultsRepeated;
        if is_about_the_disk && self.random.below(3) == 0 {
            self.kill_coordinator();
            self.lab.disk().cut_power(&mut self.random);
            struck.push(Fault::PowerCut);
        }
        struck
    }

    /// Lets the campaign finish, checks it, and gives its number of samples.
    pub fn finish(mut self) -> u64 {
        self.keep_busy();
        // Units of two samples would take minutes.
        self.kill_coordinator();
        self.coordinator = Some(self.lab.coordinator(""));
        self.workers.iter().for_each(|worker| worker.signal(Signal::CONT));
        self.lab.ok("wait c --timeout 30m");
        assert!(self.lab.exports() == undisturbed(&every_model(self.scale)));
        self.mender.finish(&self.lab, &mut self.random);
        self.lab.ok("verify");
        self.kill_coordinator();
        300 * self.scale
    }

    fn disturb_upgrade(&mut self) -> Vec<Fault> {
        let (fault, error) = match self.random.below(2) {
            0 => (Fault::KilledInUpgrade, None),
            _ => (Fault::FailedInUpgrade, Some(self.error())),
        };
        self.trap("any", 60, error);
        let mut compact = self.lab.spawn("compact");
        compact.ends();
        check_log(&compact);
        let mut struck = Vec::from_iter(self.lab.disk().has_struck().then_some(fault));
        self.lab.disk().set("");
        if self.random.below(2) == 0 {
            self.lab.disk().cut_power(&mut self.random);
            struck.push(Fault::PowerCut);
        }
        struck
    }

    /// Starts what is not running, checks the campaigns, and sees that there is work in flight.
    fn keep_busy(&mut self) {
        if self.coordinator.is_none() {
            self.start_coordinator().logs("listening on");
        }
        if self.proxy.is_none() {
            self.proxy = Some(Proxy::start(&self.lab));
            self.workers = WORKERS.map(|worker| self.lab.spawn(worker)).into();
        }
        for process in self.coordinator.iter_mut().chain(&mut self.workers) {
            assert!(!process.has_ended(), "a process died by itself:\n{}", process.log());
        }
        let status = until("the coordinator to go on", || {
            let output = self.lab.command("status --json").output().unwrap();
            let status: serde_json::Value = serde_json::from_slice(&output.stdout).ok()?;
            status["paused"].is_null().then_some(status)
        });
        self.mender.check(&status);
        for (name, &is_there) in &self.others {
            assert_eq!(find(&status, name).is_some(), is_there, "campaign {name}");
        }
        let main = find(&status, "c").unwrap();
        assert_eq!(main["jobs"][0]["wanted"], 40 * self.scale);
        if main["progress"].as_f64().unwrap() > 0.5 {
            self.scale += 10 + self.scale / 5;
            self.lab.write("c.toml", every_model(self.scale));
            self.lab.ok("submit c.toml");
        }
    }

    /// Says whether it struck.
    fn inflict(&mut self, fault: Fault) -> bool {
        let chosen = self.random.below(3) as usize;
        let error = self.error();
        match fault {
            Fault::WorkerKilled => self.workers[chosen] = self.lab.spawn(WORKERS[chosen]),
            Fault::WorkerFrozen => {
                self.workers.iter().for_each(|worker| worker.signal(Signal::CONT));
                self.workers[chosen].signal(Signal::STOP);
            }
            Fault::ConnectionsCut => self.proxy.iter().for_each(Proxy::cut),
            Fault::ResultsRepeated => return self.repeat_results(),
            Fault::CoordinatorKilled => self.kill_coordinator(),
            Fault::KilledInRecovery => {
                self.kill_coordinator();
                self.trap("any", 40, None);
                self.start_coordinator();
                return self.ambush(true);
            }
            Fault::KilledInBackup => {
                self.trap("backup", 5, None);
                return self.ambush(true);
            }
            Fault::KilledInCompaction => return self.disturb("compact", 30, None).0,
            Fault::FailedInCompaction => return self.disturb("compact", 30, Some(error)).0,
            Fault::KilledInSubmitOrDelete => return self.submit_or_delete(None),
            Fault::FailedInSubmitOrDelete => return self.submit_or_delete(Some(error)),
            Fault::KilledInMending => return self.mend(None),
            Fault::FailedInMending => return self.mend(Some(error)),
            Fault::KilledInImport => return self.import(None),
            Fault::FailedInImport => return self.import(Some(error)),
            Fault::FailedWrite | Fault::FailedSync => {
                self.trap(
                    if fault == Fault::FailedSync { "syncs" } else { "writes" },
                    5,
                    Some(error),
                );
                return self.ambush(false);
            }
            Fault::QuotaReached => {
                self.lab.disk().leave_room(self.random.below(5000).into(), Errno::DQUOT);
                return self.ambush(false);
            }
            Fault::FilesRemoved | Fault::FilesCutShort | Fault::FilesOlder => {
                return self.harm_files(fault);
            }
            _ => unreachable!("{fault:?} is not in the deck"),
        }
        true
    }

    /// Harms one file or two, under the coordinator or without it, and waits for the mending.
    fn harm_files(&mut self, fault: Fault) -> bool {
        // Or a change of plan would rest on its two copies alone.
        self.lab.ok("compact");
        self.older.remember(&self.lab, &mut self.random);
        sleep(Duration::from_millis(self.random.below(300).into()));
        if self.random.below(2) == 0 {
            self.kill_coordinator();
        }
        let has_struck = self.older.harm(&self.lab, fault, &mut self.random);
        let start = || self.lab.spawn(&format!("{COORDINATOR} {}", UNITS[0]));
        let mut coordinator = self.coordinator.take().unwrap_or_else(start);
        coordinator.logs("listening on");
        until("the mending", || {
            assert!(!coordinator.has_ended(), "{}", coordinator.log());
            self.lab.command("verify --share 0").output().unwrap().status.success().then_some(())
        });
        coordinator.stop();
        assert!(!coordinator.log().contains("panicked"), "{}", coordinator.log());
        self.lab.ok("compact");
        self.lab.disk().settle();
        // Lost samples are drawn again, and an older backup brings back what was deleted since.
        self.acknowledged.clear();
        self.others.retain(|_, is_there| *is_there);
        self.mender = Mender::default();
        has_struck
    }

    fn error(&mut self) -> Errno {
        [Errno::NOSPC, Errno::DQUOT, Errno::IO][self.random.below(3) as usize]
    }

    /// Sets a trap for one of the next `within` of these calls, and perhaps for a few after it.
    fn trap(&mut self, calls: &str, within: u32, error: Option<Errno>) {
        let count = [1, 1, 3, 50][self.random.below(4) as usize];
        self.lab.disk().trap(calls, self.random.below(within), count, error);
    }

    /// Waits a while for the rule that is set to strike, and then lifts it.
    fn ambush(&mut self, kills: bool) -> bool {
        let started = Instant::now();
        while !self.lab.disk().has_struck() && started.elapsed() < AMBUSH {
            sleep(Duration::from_millis(10));
        }
        if kills {
            self.kill_coordinator();
        }
        self.lab.disk().set("");
        // A call that had read the rule before may still be on its way to fail.
        if !kills {
            self.let_the_disk_calm_down();
        }
        self.lab.disk().has_struck()
    }

    fn let_the_disk_calm_down(&self) {
        until("a commit to succeed", || {
            let submit = self.lab.command("submit c.toml").output().unwrap();
            submit.status.success().then_some(())
        });
    }

    /// Runs a command, with the coordinator or without, into a trap. Says whether that struck, and
    /// whether the command succeeded.
    fn disturb(&mut self, command: &str, within: u32, error: Option<Errno>) -> (bool, bool) {
        if self.random.below(3) == 0 {
            self.kill_coordinator();
        }
        self.trap("any", within, error);
        let mut command = self.lab.spawn(command);
        let succeeded = command.ends().success();
        check_log(&command);
        if error.is_none() {
            self.kill_coordinator();
        }
        self.lab.disk().set("");
        if self.coordinator.is_some() {
            self.let_the_disk_calm_down();
        }
        (self.lab.disk().has_struck(), succeeded)
    }

    fn submit_or_delete(&mut self, error: Option<Errno>) -> bool {
        let name = format!("other-{}", self.random.below(2));
        let submits = self.others.remove(&name) != Some(true);
        self.lab.write("other.toml", percolation(30).replace("'c'", &format!("'{name}'")));
        let command =
            if submits { "submit other.toml".to_owned() } else { format!("delete {name}") };
        let (struck, succeeded) = self.disturb(&command, 30, error);
        self.others.extend(succeeded.then_some((name, submits)));
        struck
    }

    /// One change goes through first, so that the workers have units of the job for the next.
    fn mend(&mut self, error: Option<Errno>) -> bool {
        let command = self.mender.next_command(&self.lab, &mut self.random);
        self.mender.note_command(self.lab.spawn(&command).ends().success());
        let command = self.mender.next_command(&self.lab, &mut self.random);
        let (struck, succeeded) = self.disturb(&command, 40, error);
        self.mender.note_command(succeeded);
        struck
    }

    fn import(&mut self, error: Option<Errno>) -> bool {
        self.mender.prepare_import(&self.lab);
        let (struck, succeeded) = self.disturb(mending::IMPORT, 90, error);
        self.mender.note_import(succeeded);
        struck
    }

    /// Hands in a new result twice, and all the old ones again.
    fn repeat_results(&mut self) -> bool {
        async fn repeat(access: Access, old: &mut Vec<UnitRows>) -> Result<(), Status> {
            let hello = slelab_proto::Hello { campaign: Some("c".to_owned()), ..hello() };
            let mut peer = Peer::join(&access, hello).await?;
            // An acknowledged result that was lost would be stored anew here.
            for result in &*old {
                assert_eq!(peer.hand_in(result).await?.outcome(), Outcome::Unneeded);
            }
            let result = honest(&peer.lease().await?);
            peer.send(Message::Goodbye(slelab_proto::Goodbye {}));
            peer.hand_in(&result).await?;
            old.push(result.clone());
            assert_eq!(peer.hand_in(&result).await?.outcome(), Outcome::Unneeded);
            Ok(())
        }
        let attempt = repeat(self.lab.access(), &mut self.acknowledged);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        matches!(
            runtime.block_on(async { tokio::time::timeout(AMBUSH, attempt).await }),
            Ok(Ok(()))
        )
    }

    fn start_coordinator(&mut self) -> &mut Process {
        let units = UNITS[self.random.below(3) as usize];
        self.coordinator.insert(self.lab.spawn(&format!("{COORDINATOR} {units}")))
    }

    fn kill_coordinator(&mut self) {
        if let Some(mut coordinator) = self.coordinator.take() {
            coordinator.kill();
            check_log(&coordinator);
        }
    }
}

/// No fault but those on files makes a byte wrong, or loses one that was synced.
fn check_log(process: &Process) {
    let log = process.log();
    assert!(["damaged", "panicked", "has lost"].iter().all(|word| !log.contains(word)), "{log}");
}
