//! The thread that owns the ledger: it takes every event that waits, commits what follows from
//! them in one batch, and only then tells anyone.

mod handle;
mod judge;
mod trouble;

use std::collections::HashMap;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Instant, SystemTime};

use tokio::sync::mpsc;
use tonic::Status;

pub use self::handle::Handle;
use self::handle::{Answer, Command};
use self::trouble::Trouble;
use crate::ledger::{Decisions, Ledger, Order, Profile, View, WorkerId};
use crate::service::Outlet;
use crate::store::import::{self, Arrival};
use crate::store::reader::Store;
use crate::store::writer::Writer;
use crate::{Error, Settings, threads};

/// Events that may wait, and that go into one commit.
const QUEUE: usize = 1024;

/// The engine's thread. It ends with an error if another coordinator has taken the store.
pub type Thread = JoinHandle<Result<(), Error>>;

/// What only the engine of a coordinator has.
pub struct Serving {
    pub settings: Settings,
    /// Writes those of the credentials' files that are not as they should be.
    pub publish: Box<dyn Fn() -> Result<(), Error> + Send>,
}

pub struct Engine {
    store: Arc<Store>,
    /// None if the store is open for reading alone.
    writer: Option<Writer>,
    /// None for a command that has opened the store itself, and hands out no work.
    serving: Option<(Serving, std::sync::mpsc::Sender<View>)>,
    ledger: Ledger,
    outlets: HashMap<WorkerId, Outlet>,
    trouble: Option<Trouble>,
    next_inspection: Instant,
}

impl Engine {
    /// Starts one that answers queries, and changes nothing.
    pub fn reading(store: Arc<Store>) -> Result<(Handle, Thread), Error> {
        Self::start(store, None, None, None)
    }

    /// Starts one that may change the store. With a `failure`, work is paused at first.
    pub fn writing(
        writer: Writer,
        serving: Option<Serving>,
        failure: Option<Error>,
    ) -> Result<(Handle, Thread), Error> {
        Self::start(writer.store().clone(), Some(writer), serving, failure)
    }

    fn start(
        store: Arc<Store>,
        writer: Option<Writer>,
        serving: Option<Serving>,
        failure: Option<Error>,
    ) -> Result<(Handle, Thread), Error> {
        let (commands, queue) = mpsc::channel(QUEUE);
        let with_judge = |serving| {
            judge::start(store.clone(), commands.downgrade()).map(|judge| (serving, judge))
        };
        let policy = serving.as_ref().map(|serving| serving.settings.policy).unwrap_or_default();
        let serving = serving.map(with_judge).transpose()?;
        let ledger = Ledger::load(policy, crate::random()?, store.saved());
        let automatic = writer.as_ref().map(|writer| writer.automatic().clone());
        let directory = writer.as_ref().map(|writer| writer.directory().clone());
        let handle = Handle { commands, store: store.clone(), automatic, directory };
        let mut engine = Self {
            store,
            writer,
            serving,
            ledger,
            outlets: HashMap::new(),
            trouble: None,
            next_inspection: Instant::now(),
        };
        failure.inspect(|failure| engine.fail(failure));
        Ok((handle, threads::spawn("ledger", || engine.run(queue))?))
    }

    fn run(mut self, mut commands: mpsc::Receiver<Command>) -> Result<(), Error> {
        self.watch()?;
        let mut batch = Vec::new();
        let mut stopping = false;
        while !stopping && commands.blocking_recv_many(&mut batch, QUEUE) > 0 {
            let now = Instant::now();
            let mut ticked = false;
            let mut unreadable = None;
            let mut answers = Vec::new();
            let mut compactions = Vec::new();
            let mut arrivals = Vec::new();
            self.ledger.set_date(SystemTime::now());
            for command in batch.drain(..) {
                match command {
                    Command::Event(event) => answers.extend(event(&mut self.ledger, now)),
                    Command::Join(id, profile, outlet) => self.join(id, profile, outlet, now),
                    Command::Gone(id) => {
                        self.outlets.remove(&id);
                        self.ledger.gone(id, now);
                    }
                    Command::Unreadable(job, cause) if self.ledger.has_job(job) => {
                        unreadable = Some(cause)
                    }
                    Command::Unreadable(..) => {}
                    Command::Compact(answer) => compactions.push(answer),
                    Command::Receive(arrival, answer) => arrivals.push((arrival, answer)),
                    Command::Tick => ticked = true,
                    Command::Stop => stopping = true,
                }
            }
            // After a slow commit, the heartbeats that waited for it must be read first.
            if ticked && commands.len() < QUEUE / 2 {
                self.ledger.expire(now);
            }
            if !stopping {
                self.ledger.dispatch(now);
            }
            self.settle(answers);
            compactions.into_iter().for_each(|answer| answer(self.compact()));
            arrivals.into_iter().for_each(|(arrival, answer)| answer(self.receive(*arrival)));
            if let Some(cause) = unreadable {
                self.fail(&Error::system("work out a job's error", cause));
            }
            if ticked {
                self.watch()?;
            }
        }
        if self.serving.is_some() {
            // If this fails, the results stay in sled's file, where they are just as safe.
            let _ = self.close();
        }
        Ok(())
    }

    fn join(&mut self, id: WorkerId, profile: Profile, outlet: Outlet, now: Instant) {
        match self.ledger.paused() {
            Some(reason) => outlet.hang_up(reason),
            None => {
                outlet.welcome(self.ledger.policy().worker_timeout / 4);
                self.outlets.insert(id, outlet);
                self.ledger.join(id, profile, now);
            }
        }
    }

    /// Stores the ledger's decisions, and then carries them out and gives the answers.
    fn settle(&mut self, answers: Vec<Answer>) {
        let Decisions { changes, orders, judgements } = self.ledger.decisions();
        let committed = match (self.blindness(), &mut self.writer) {
            (Some(reason), _) => Err(Status::unavailable(reason)),
            (None, Some(_)) if changes.is_empty() && answers.is_empty() => Ok(()),
            (None, Some(writer)) => writer.commit(changes).map_err(|error| self.refusal(&error)),
            (None, None) if changes.is_empty() => Ok(()),
            (None, None) => Err(self.refusal(&read_only())),
        };
        let is_committed = committed.is_ok();
        answers.into_iter().for_each(|answer| answer(committed.clone()));
        if !is_committed {
            return;
        }
        // One that fails again would put off the mending for ever. They are asked for anew after it.
        if let (Some((_, judge)), None) = (&self.serving, &self.trouble) {
            judgements.into_iter().for_each(|view| drop(judge.send(view)));
        }
        if let Err(error) = orders.into_iter().try_for_each(|(id, order)| self.order(id, order)) {
            self.fail(&error);
        }
    }

    fn receive(&mut self, arrival: Arrival) -> Result<(), Status> {
        if self.trouble.is_some() {
            return Err(Status::unavailable(self.ledger.paused().unwrap_or_default()));
        }
        self.store.check()?;
        let taken = self.ledger.names();
        if let Some(name) = arrival.names().iter().find(|name| taken.contains(name)) {
            return Err(Status::invalid_argument(import::clash(name)));
        }
        let received = self.writer().and_then(|writer| writer.receive(arrival));
        let saved = received.map_err(|error| self.refusal(&error))?;
        self.ledger.take_up(saved);
        Ok(())
    }

    fn order(&mut self, id: WorkerId, order: Order) -> Result<(), Error> {
        let Some(outlet) = self.outlets.get(&id) else { return Ok(()) };
        let delivered = match order {
            Order::Lease { mut lease, needs_checkpoint } => {
                if needs_checkpoint {
                    let state = self.store.cursor().checkpoint(lease.span.job, lease.span.lane)?;
                    lease.checkpoint = state.map(|state| state.checkpoint).unwrap_or_default();
                }
                outlet.lease(&lease)
            }
            Order::Receipt(lease, verdict) => outlet.receipt(lease, verdict),
            Order::Revoke(lease) => outlet.revoke(lease),
            Order::Dismiss => false,
        };
        if !delivered && let Some(outlet) = self.outlets.remove(&id) {
            outlet.hang_up("the coordinator took this worker for lost");
            self.ledger.dismiss(id);
        }
        Ok(())
    }

    fn writer(&mut self) -> Result<&mut Writer, Error> {
        self.writer.as_mut().ok_or_else(read_only)
    }
}

fn read_only() -> Error {
    Error::system("change the store", "it is open for reading alone")
}
