//! The stream to one worker.

use std::time::Duration;

use slelab_proto::receipt::Outcome;
use slelab_proto::to_worker::Message;
use slelab_proto::{Receipt, Revoke, ToWorker, Welcome};
use slelab_shared::unit::{Lease, LeaseId};
use slelab_shared::wire;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::sync::DropGuard;
use tonic::Status;

use crate::ledger::Verdict;

/// Messages that may wait for a worker, for each of its threads: the chunks of two of the longest
/// checkpoints. Room is allocated only as it is used.
const BACKLOG: usize = 1100;

/// Sending never waits. It says whether the worker is still there, and keeps up.
pub struct Outlet {
    sender: mpsc::Sender<Result<ToWorker, Status>>,
    _ends_listening: DropGuard,
}

impl Outlet {
    pub(super) fn new(
        threads: u32,
        ends_listening: DropGuard,
    ) -> (Self, ReceiverStream<Result<ToWorker, Status>>) {
        let (sender, receiver) = mpsc::channel(BACKLOG * threads as usize);
        (Self { sender, _ends_listening: ends_listening }, receiver.into())
    }

    pub fn welcome(&self, heartbeat: Duration) {
        self.send(Message::Welcome(Welcome { heartbeat_seconds: heartbeat.as_secs_f64() }));
    }

    pub fn lease(&self, lease: &Lease) -> bool {
        let (parts, message) = wire::send_lease(lease);
        parts.map(Message::Part).chain([Message::Lease(message)]).all(|message| self.send(message))
    }

    pub fn receipt(&self, lease: LeaseId, verdict: Verdict) -> bool {
        let (outcome, reason) = match verdict {
            Verdict::Stored => (Outcome::Stored, String::new()),
            Verdict::Unneeded => (Outcome::Unneeded, String::new()),
            Verdict::Refused(reason) => (Outcome::Refused, reason),
        };
        self.send(Message::Receipt(Receipt { lease, outcome: outcome.into(), reason }))
    }

    pub fn revoke(&self, lease: LeaseId) -> bool {
        self.send(Message::Revoke(Revoke { lease }))
    }

    /// Ends the stream in a way that tells the worker to come back.
    pub fn hang_up(self, reason: &str) {
        let _ = self.sender.try_send(Err(Status::unavailable(reason)));
    }

    fn send(&self, message: Message) -> bool {
        self.sender.try_send(Ok(ToWorker { message: Some(message) })).is_ok()
    }
}
