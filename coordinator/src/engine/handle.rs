//! The way to the engine, from any task.

use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{mpsc, oneshot};
use tonic::Status;

use crate::ledger::{Ledger, Profile, WorkerId};
use crate::service::Outlet;
use crate::store::backup::Automatic;
use crate::store::directory::Directory;
use crate::store::import::Arrival;
use crate::store::reader::Store;

/// Sends an answer, given whether the commit was made.
pub(super) type Answer = Box<dyn FnOnce(Result<(), Status>) + Send>;
type Event = Box<dyn FnOnce(&mut Ledger, Instant) -> Option<Answer> + Send>;

pub(super) enum Command {
    Event(Event),
    Join(WorkerId, Profile, Outlet),
    Gone(WorkerId),
    /// A job's samples could not be read, to work out its error.
    Unreadable(slelab_shared::unit::JobId, String),
    Compact(Answer),
    Receive(Box<Arrival>, Answer),
    Tick,
    Stop,
}

#[derive(Clone)]
pub struct Handle {
    pub(super) commands: mpsc::Sender<Command>,
    pub store: Arc<Store>,
    /// None if the store is open for reading alone.
    pub automatic: Option<Arc<Automatic>>,
    /// Likewise.
    pub directory: Option<Arc<Directory>>,
}

impl Handle {
    /// Applies an event, and waits until its consequences are on disk.
    pub async fn ask<T: Send + 'static>(
        &self,
        event: impl FnOnce(&mut Ledger) -> T + Send + 'static,
    ) -> Result<T, Status> {
        let (reply, answer) = oneshot::channel();
        let event = move |ledger: &mut Ledger, _| {
            let value = event(ledger);
            Some(Box::new(move |made: Result<(), Status>| drop(reply.send(made.map(|()| value))))
                as Answer)
        };
        self.send(Command::Event(Box::new(event))).await;
        answer.await.unwrap_or_else(|_| Err(stopping()))
    }

    /// Mends the store, and gives back all the room that it can.
    pub async fn compact(&self) -> Result<(), Status> {
        self.carry_out(Command::Compact).await
    }

    /// Adds campaigns to the store.
    pub async fn receive(&self, arrival: Arrival) -> Result<(), Status> {
        self.carry_out(|answer| Command::Receive(Box::new(arrival), answer)).await
    }

    async fn carry_out(&self, command: impl FnOnce(Answer) -> Command) -> Result<(), Status> {
        let (reply, answer) = oneshot::channel();
        self.send(command(Box::new(|made| drop(reply.send(made))))).await;
        answer.await.unwrap_or_else(|_| Err(stopping()))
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
        self.commands.closed().await;
    }

    async fn send(&self, command: Command) {
        let _ = self.commands.send(command).await;
    }
}

pub(super) fn told(event: impl FnOnce(&mut Ledger, Instant) + Send + 'static) -> Command {
    Command::Event(Box::new(|ledger, now| {
        event(ledger, now);
        None
    }))
}

fn stopping() -> Status {
    Status::unavailable("the coordinator is stopping")
}
