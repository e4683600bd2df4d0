//! A worker that says whatever a test wants it to.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use slelab_models::Simd;
use slelab_proto::from_worker::Message;
use slelab_proto::work_client::WorkClient;
use slelab_proto::{FromWorker, Hello, PROTOCOL_VERSION, Receipt, ToWorker, Want, to_worker};
use slelab_shared::access::Access;
use slelab_shared::unit::{Lease, UnitResult};
use slelab_shared::wire::{self, Bulk};
use slelab_worker::Executor;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

pub struct Peer {
    outgoing: UnboundedSender<FromWorker>,
    incoming: Streaming<ToWorker>,
}

/// What a real worker would open with.
pub fn hello() -> Hello {
    static INSTANCES: AtomicU64 = AtomicU64::new(0);
    Hello {
        protocol: PROTOCOL_VERSION,
        release: "9.9".to_owned(),
        kernels: wire::kernel_versions(),
        instance: INSTANCES.fetch_add(1, Ordering::Relaxed),
        name: "peer".to_owned(),
        threads: 1,
        memory: u64::MAX,
        ..Hello::default()
    }
}

/// What a real worker would hand in.
pub fn honest(lease: &Lease) -> UnitResult {
    Executor::new(Simd::best()).run(lease, &mut |_, _, _| ControlFlow::Continue(())).unwrap()
}

impl Peer {
    pub async fn join(access: &Access, hello: Hello) -> Result<Self, Status> {
        let channel =
            access.connect().await.map_err(|error| Status::unavailable(error.to_string()))?;
        let (outgoing, queue) = unbounded_channel();
        outgoing.send(FromWorker { message: Some(Message::Hello(hello)) }).unwrap();
        let mut client = WorkClient::new(access.worker_token.authorise(channel));
        Ok(Self {
            outgoing,
            incoming: client.attend(UnboundedReceiverStream::new(queue)).await?.into_inner(),
        })
    }

    pub fn send(&self, message: Message) {
        let _ = self.outgoing.send(FromWorker { message: Some(message) });
    }

    pub async fn lease(&mut self) -> Result<Lease, Status> {
        self.send(Message::Want(Want { leases: 1 }));
        let mut bulk = Bulk::default();
        loop {
            match self.next().await? {
                to_worker::Message::Part(part) => bulk.add(part),
                to_worker::Message::Lease(lease) => return Ok(bulk.lease(lease).unwrap()),
                _ => {}
            }
        }
    }

    pub fn send_result(&self, result: &UnitResult) {
        let (parts, finish) = wire::send_result(result);
        parts.for_each(|part| self.send(Message::Part(part)));
        self.send(Message::Finish(finish));
    }

    pub async fn hand_in(&mut self, result: &UnitResult) -> Result<Receipt, Status> {
        self.send_result(result);
        loop {
            if let to_worker::Message::Receipt(receipt) = self.next().await? {
                return Ok(receipt);
            }
        }
    }

    pub async fn next(&mut self) -> Result<to_worker::Message, Status> {
        let message = self.incoming.message().await?.and_then(|message| message.message);
        message.ok_or_else(|| Status::unavailable("the coordinator hung up"))
    }
}
