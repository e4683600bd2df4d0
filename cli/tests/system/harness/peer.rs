//! A worker that says whatever a test wants it to.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use slelab_models::{Simd, features};
use slelab_proto::from_row_worker::Message as Envelope;
use slelab_proto::from_worker::Message;
use slelab_proto::row_work_client::RowWorkClient;
use slelab_proto::work_client::WorkClient;
use slelab_proto::{
    FromRowWorker, FromWorker, Greeting, Hello, PROTOCOL_VERSION, Receipt, ToWorker, Want,
    to_worker,
};
use slelab_shared::access::{Access, Authorised};
use slelab_shared::unit::{Lease, UnitRows};
use slelab_shared::wire::{self, Bulk};
use slelab_worker::RowExecutor;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

pub struct Peer {
    outgoing: UnboundedSender<FromRowWorker>,
    incoming: Streaming<ToWorker>,
}

/// What a real worker would say of itself.
pub fn hello() -> Hello {
    static INSTANCES: AtomicU64 = AtomicU64::new(0);
    Hello {
        protocol: PROTOCOL_VERSION,
        release: "9.9".to_owned(),
        kernels: features::all(),
        instance: INSTANCES.fetch_add(1, Ordering::Relaxed),
        name: "peer".to_owned(),
        threads: 1,
        memory: u64::MAX,
        ..Hello::default()
    }
}

/// What a real worker without programs would open with.
pub fn greeting(hello: Hello) -> Greeting {
    Greeting { hello: Some(hello), measurements: wire::measurement_names(), ..Greeting::default() }
}

/// What a real worker would hand in.
pub fn honest(lease: &Lease) -> UnitRows {
    let mut executor = RowExecutor::new(Simd::best().into());
    executor.run(lease, &mut |_, _, _| ControlFlow::Continue(())).unwrap()
}

async fn connect(access: &Access) -> Result<Authorised, Status> {
    let channel = access.connect().await.map_err(|error| Status::unavailable(error.to_string()))?;
    Ok(access.worker_token.authorise(channel))
}

fn queue(first: Envelope) -> (UnboundedSender<FromRowWorker>, UnboundedReceiver<FromRowWorker>) {
    let (outgoing, queue) = unbounded_channel();
    outgoing.send(FromRowWorker { message: Some(first) }).unwrap();
    (outgoing, queue)
}

fn common(message: Message) -> Envelope {
    Envelope::Common(FromWorker { message: Some(message) })
}

impl Peer {
    pub async fn join(access: &Access, hello: Hello) -> Result<Self, Status> {
        Self::open_with(access, Envelope::Greeting(greeting(hello))).await
    }

    pub async fn open_with(access: &Access, first: Envelope) -> Result<Self, Status> {
        let (outgoing, queue) = queue(first);
        let mut client = RowWorkClient::new(connect(access).await?);
        let incoming = client.attend(UnboundedReceiverStream::new(queue)).await?.into_inner();
        Ok(Self { outgoing, incoming })
    }

    /// By the service of release 0.1.0, which carries no rows.
    pub async fn join_without_rows(access: &Access, hello: Hello) -> Result<Self, Status> {
        let (outgoing, queue) = queue(common(Message::Hello(hello)));
        let messages = UnboundedReceiverStream::new(queue).map(|sent| match sent.message {
            Some(Envelope::Common(message)) => message,
            other => panic!("{other:?}"),
        });
        let incoming = WorkClient::new(connect(access).await?).attend(messages).await?.into_inner();
        Ok(Self { outgoing, incoming })
    }

    pub fn send(&self, message: Message) {
        self.send_any(common(message));
    }

    pub fn send_any(&self, message: Envelope) {
        let _ = self.outgoing.send(FromRowWorker { message: Some(message) });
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

    pub fn send_result(&self, result: &UnitRows) {
        let (blocks, parts, finish) = wire::send_unit(result);
        blocks.for_each(|block| self.send_any(Envelope::Rows(block)));
        parts.for_each(|part| self.send(Message::Part(part)));
        self.send(Message::Finish(finish));
    }

    pub async fn hand_in(&mut self, result: &UnitRows) -> Result<Receipt, Status> {
        self.send_result(result);
        self.receipt().await
    }

    pub async fn receipt(&mut self) -> Result<Receipt, Status> {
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
