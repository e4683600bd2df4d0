//! The way to the engine, from any task.

use std::sync::{Arc, Weak};
use std::time::Instant;

use tokio::sync::{mpsc, oneshot};
use tonic::Status;

use crate::ledger::{Ledger, Profile, WorkerId};
use crate::service::Outlet;
use crate::store::Store;

/// Sends an answer, given the store or why the commit failed.
type Answer = Box<dyn FnOnce(Result<&Arc<Store>, &str>) + Send>;
type Event = Box<dyn FnOnce(&mut Ledger, Instant) -> Option<Answer> + Send>;

pub(super) enum Command {
    Event(Event),
    Join(WorkerId, Profile, Outlet),
    Gone(WorkerId),
    /// Another thread has found this store, which may since have been replaced, to be failing.
    Failed(Weak<Store>, String),
    Tick,
    Stop,
}

#[derive(Clone)]
pub struct Handle(pub(super) mpsc::Sender<Command>);

impl Handle {
    /// Applies an event, and waits until its consequences are on disk.
    pub async fn ask<T: Send + 'static>(
        &self,
        event: impl FnOnce(&mut Ledger) -> T + Send + 'static,
    ) -> Result<(T, Arc<Store>), Status> {
        let (reply, answer) = oneshot::channel();
        let event = move |ledger: &mut Ledger, _| {
            let value = event(ledger);
            let send: Answer = Box::new(move |store| {
                let _ = reply
                    .send(store.map(|store| (value, store.clone())).map_err(Status::unavailable));
            });
            Some(send)
        };
        self.send(Command::Event(Box::new(event))).await;
        answer.await.unwrap_or_else(|_| Err(Status::unavailable("the coordinator is stopping")))
    }

    /// Applies an event, some time soon.
    pub async fn tell(&self, event: impl FnOnce(&mut Ledger, Instant) + Send + 'static) {
        self.send(told(event)).await;
    }

    /// Lets a worker in. Its orders go to `outlet`.
    pub async fn join(&self, id: WorkerId, profile: Profile, outlet: Outlet) {
        self.send(Command::Join(id, profile, outlet)).await;
    }

    pub async fn gone(&self, id: WorkerId) {
        self.send(Command::Gone(id)).await;
    }

    /// Has the store opened anew, which mends it if it is damaged.
    pub async fn failed(&self, store: Weak<Store>, cause: String) {
        self.send(Command::Failed(store, cause)).await;
    }

    /// Lets time pass: leases expire, and the disk is looked at.
    pub async fn tick(&self) {
        self.send(Command::Tick).await;
    }

    /// Ends the engine, after the events before this one.
    pub async fn stop(&self) {
        self.send(Command::Stop).await;
    }

    /// Ends when the engine has.
    pub async fn stopped(&self) {
        self.0.closed().await;
    }

    async fn send(&self, command: Command) {
        let _ = self.0.send(command).await;
    }
}

pub(super) fn told(event: impl FnOnce(&mut Ledger, Instant) + Send + 'static) -> Command {
    Command::Event(Box::new(|ledger, now| {
        event(ledger, now);
        None
    }))
}
