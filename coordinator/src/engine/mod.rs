//! The thread that owns the ledger: it takes every event that waits, commits what follows from
//! them in one batch, and only then tells anyone.

mod handle;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use tokio::sync::mpsc;
use tracing::{error, info};

pub use self::handle::Handle;
use self::handle::{Command, told};
use crate::ledger::{Decisions, Ledger, Order, Policy, Profile, View, WorkerId};
use crate::service::Outlet;
use crate::source::Stored;
use crate::store::Store;
use crate::store::directory::Directory;
use crate::{Error, Settings};

/// Events that may wait, and that go into one commit.
const QUEUE: usize = 1024;
/// A store that failed is tried again this soon, and then ever less often.
const FIRST_RETRY: Duration = Duration::from_secs(2);
const LONGEST_RETRY: Duration = Duration::from_secs(60);

struct Failure {
    reason: String,
    since: Instant,
    wait: Duration,
}

pub struct Engine {
    directory: Arc<Directory>,
    /// None for a command that has opened the store itself, and hands out no work.
    settings: Option<Settings>,
    /// After a failure the ledger is ahead of the disk, and is shown to nobody.
    store: Result<Arc<Store>, Failure>,
    ledger: Ledger,
    outlets: HashMap<WorkerId, Outlet>,
    handle: mpsc::WeakSender<Command>,
}

impl Engine {
    pub fn start(
        directory: Arc<Directory>,
        (store, ledger): (Store, Ledger),
        settings: Option<Settings>,
    ) -> Result<(Handle, JoinHandle<()>), Error> {
        let (sender, commands) = mpsc::channel(QUEUE);
        let (store, outlets, handle) = (Ok(Arc::new(store)), HashMap::new(), sender.downgrade());
        let engine = Self { directory, settings, store, ledger, outlets, handle };
        let thread =
            thread::Builder::new().name("ledger".to_owned()).spawn(|| engine.run(commands));
        Ok((Handle(sender), thread.map_err(|cause| Error::system("start a thread", cause))?))
    }

    fn run(mut self, mut commands: mpsc::Receiver<Command>) {
        self.watch_disk();
        let (mut batch, mut stopping) = (Vec::new(), false);
        while !stopping && commands.blocking_recv_many(&mut batch, QUEUE) > 0 {
            let (now, mut answers, mut ticked) = (Instant::now(), Vec::new(), false);
            for command in batch.drain(..) {
                match command {
                    Command::Event(event) => answers.extend(event(&mut self.ledger, now)),
                    Command::Join(id, profile, outlet) => self.join(id, profile, outlet, now),
                    Command::Gone(id) => {
                        self.outlets.remove(&id);
                        self.ledger.gone(id, now);
                    }
                    Command::Failed(store, cause) => {
                        if self.store.as_ref().is_ok_and(|ours| Arc::as_ptr(ours) == store.as_ptr())
                        {
                            self.give_up_store(&cause, FIRST_RETRY);
                        }
                    }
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
            self.settle();
            answers.into_iter().for_each(|answer| {
                answer(self.store.as_ref().map_err(|failure| failure.reason.as_str()))
            });
            if ticked {
                self.watch_disk();
            }
        }
    }

    fn join(&mut self, id: WorkerId, profile: Profile, outlet: Outlet, now: Instant) {
        match self.ledger.paused() {
            Some(reason) => outlet.hang_up(reason),
            None => {
                outlet.welcome(self.policy().worker_timeout / 4);
                self.outlets.insert(id, outlet);
                self.ledger.join(id, profile, now);
            }
        }
    }

    /// Stores the ledger's decisions, and then carries them out.
    fn settle(&mut self) {
        let Decisions { changes, orders, judgements } = self.ledger.decisions();
        let Ok(store) = self.store.as_ref().cloned() else { return };
        let outcome = store.commit(changes).and_then(|()| {
            judgements.into_iter().try_for_each(|view| self.judge(&store, view))?;
            orders.into_iter().try_for_each(|(id, order)| self.order(&store, id, order))
        });
        if let Err(failure) = outcome {
            self.give_up_store(&failure.to_string(), FIRST_RETRY);
        }
    }

    /// sled refuses all further writes after one that failed, until it is opened again.
    fn give_up_store(&mut self, cause: &str, wait: Duration) {
        let reason =
            format!("work is paused: {cause}. It goes on by itself once the store works again");
        if self.ledger.paused().is_some_and(|before| before != reason) {
            error!("{reason}");
        }
        self.store = Err(Failure { reason: reason.clone(), since: Instant::now(), wait });
        self.pause(reason);
    }

    fn order(&mut self, store: &Store, id: WorkerId, order: Order) -> Result<(), Error> {
        let Some(outlet) = self.outlets.get(&id) else { return Ok(()) };
        let delivered = match order {
            Order::Lease { mut lease, needs_checkpoint } => {
                if needs_checkpoint {
                    lease.checkpoint = store.checkpoint(lease.span.job, lease.span.lane)?;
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

    /// Works out a job's error on another thread.
    fn judge(&self, store: &Arc<Store>, view: View) -> Result<(), Error> {
        let Some(handle) = self.handle.upgrade().filter(|_| self.settings.is_some()) else {
            return Ok(());
        };
        let source = Stored { store: store.clone(), view };
        let judge = move || {
            /// One at a time, which bounds the memory that they take.
            static TURN: Mutex<()> = Mutex::new(());
            let _turn = TURN.lock();
            let error = catch_unwind(AssertUnwindSafe(|| source.largest_error()));
            let Stored { store, view } = source;
            let judged = |error| told(move |ledger, _| ledger.judged(&view, error));
            let _ = handle.blocking_send(match error {
                Ok(Err(slelab_stats::Error::Source(cause))) => {
                    Command::Failed(Arc::downgrade(&store), cause)
                }
                Ok(error) => judged(error.map_err(|error| error.to_string())),
                Err(_) => judged(Err("its error could not be worked out".to_owned())),
            });
        };
        thread::Builder::new()
            .spawn(judge)
            .map(drop)
            .map_err(|cause| Error::system("start a thread", cause))
    }

    /// Workers keep their results, and come back with them until they are let in.
    fn pause(&mut self, reason: String) {
        if self.ledger.paused().is_none() {
            error!("{reason}");
        }
        for (id, outlet) in self.outlets.drain() {
            outlet.hang_up(&reason);
            self.ledger.dismiss(id);
        }
        self.ledger.pause(Some(reason));
    }

    /// Pauses before the disk is full, and goes on when there is room and the store works.
    fn watch_disk(&mut self) {
        let Some(settings) = self.settings else { return };
        if let Err(Failure { since, wait, .. }) = self.store {
            if since.elapsed() < wait {
                return;
            }
            match self.directory.open_or_recover(settings.policy) {
                Ok((store, ledger)) => (self.store, self.ledger) = (Ok(Arc::new(store)), ledger),
                Err(error) => {
                    return self.give_up_store(&error.to_string(), LONGEST_RETRY.min(2 * wait));
                }
            }
            info!("the store is open again");
        }
        let short = self.directory.space().and_then(|(free, size)| {
            let reserve = settings.reserve.unwrap_or((size / 20).min(256 << 20));
            (free < reserve).then_some((ByteSize(free), ByteSize(reserve)))
        });
        if let Some((free, reserve)) = short {
            self.pause(format!(
                "work is paused: the disk of {} is full, with {free} free where {reserve} is kept \
                 in reserve. It goes on by itself once there is room",
                self.directory.path().display()
            ));
        } else if self.ledger.paused().is_some() {
            self.ledger.pause(None);
            info!("the disk has room again");
        }
    }

    fn policy(&self) -> Policy {
        self.settings.map(|settings| settings.policy).unwrap_or_default()
    }
}
