//! The `Work` service: one stream for each worker.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use slelab_proto::from_worker::Message;
use slelab_proto::work_server::Work;
use slelab_proto::{FromWorker, Hello, PROTOCOL_VERSION, ToWorker};
use slelab_shared::wire::{self, Bulk};
use slelab_shared::{MOST_THREADS, RELEASE};
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::{Code, Request, Response, Status, Streaming};
use tracing::warn;

use super::Outlet;
use crate::connections::Seats;
use crate::engine::Handle;
use crate::ledger::{Ledger, Profile, WorkerId};
use crate::printable;

const HELLO_TIMEOUT: Duration = Duration::from_secs(60);

pub struct WorkService {
    engine: Handle,
    seats: Seats,
    connections: AtomicU64,
}

impl WorkService {
    pub fn new(engine: Handle, seats: Seats) -> Self {
        Self { engine, seats, connections: AtomicU64::new(0) }
    }
}

#[tonic::async_trait]
impl Work for WorkService {
    type AttendStream = ReceiverStream<Result<ToWorker, Status>>;

    async fn attend(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<Response<Self::AttendStream>, Status> {
        let mut incoming = request.into_inner();
        let first = tokio::time::timeout(HELLO_TIMEOUT, incoming.message()).await;
        let first = first.map_err(|_| Status::deadline_exceeded("no Hello came"))??;
        let Some(FromWorker { message: Some(Message::Hello(hello)) }) = first else {
            return Err(Status::invalid_argument("the first message must be a Hello"));
        };
        let profile =
            admit(hello).inspect_err(|refusal| warn!("refused a worker: {}", refusal.message()))?;
        let seat = self.seats.take().map_err(Status::unavailable)?;
        let (id, engine) = (self.connections.fetch_add(1, Ordering::Relaxed), self.engine.clone());
        let dismissed = CancellationToken::new();
        let (outlet, outgoing) = Outlet::new(profile.threads, dismissed.clone().drop_guard());
        tokio::spawn(async move {
            engine.join(id, profile, outlet).await;
            dismissed.run_until_cancelled(listen(id, incoming, &engine)).await;
            engine.gone(id).await;
            drop(seat);
        });
        Ok(Response::new(outgoing))
    }
}

fn admit(hello: Hello) -> Result<Profile, Status> {
    let mismatch = |what: &str, theirs: String, ours: u32| {
        let release = printable(&hello.release);
        Status::failed_precondition(format!(
            "the worker (slelab {release}) has {what} version {theirs}, and the coordinator \
             (slelab {RELEASE}) has version {ours}: run the same release on both"
        ))
    };
    if hello.protocol != PROTOCOL_VERSION {
        return Err(mismatch("protocol", hello.protocol.to_string(), PROTOCOL_VERSION));
    }
    for (model, ours) in wire::kernel_versions() {
        let theirs = hello.kernels.get(&model);
        if theirs != Some(&ours) {
            return Err(mismatch(
                &format!("{model} kernel"),
                theirs.map_or("none".to_owned(), u32::to_string),
                ours,
            ));
        }
    }
    if !(1..=MOST_THREADS).contains(&hello.threads) {
        return Err(Status::invalid_argument(format!(
            "a worker must have 1 to {MOST_THREADS} threads"
        )));
    }
    let left =
        hello.seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
    Ok(Profile {
        instance: hello.instance,
        name: printable(&hello.name),
        threads: hello.threads,
        memory: hello.memory,
        deadline: left.and_then(|left| Instant::now().checked_add(left)),
        campaign: hello.campaign,
    })
}

/// Passes a worker's messages on, until its stream ends.
async fn listen(id: WorkerId, mut incoming: Streaming<FromWorker>, engine: &Handle) {
    let mut bulk = Bulk::default();
    loop {
        let message = match incoming.message().await {
            Ok(Some(message)) => message.message,
            Err(status) if matches!(status.code(), Code::OutOfRange | Code::Internal) => {
                warn!("hung up on a worker: {}", status.message());
                return engine.tell(move |ledger, _| ledger.dismiss(id)).await;
            }
            Ok(None) | Err(_) => return,
        };
        let event: Box<dyn FnOnce(&mut Ledger) + Send> = match message {
            Some(Message::Want(want)) => Box::new(move |ledger| ledger.want(id, want.leases)),
            Some(Message::Finish(finish)) => match bulk.result(finish) {
                Ok(result) => Box::new(move |ledger| ledger.finish(id, &result)),
                Err(fault) => Box::new(move |ledger| ledger.refuse(id, finish.lease, fault.0)),
            },
            Some(Message::Crash(crash)) => {
                Box::new(move |ledger| ledger.crashed(id, crash.lease, &printable(&crash.message)))
            }
            Some(Message::Goodbye(_)) => Box::new(move |ledger| ledger.goodbye(id)),
            Some(Message::Part(part)) => {
                bulk.add(part);
                Box::new(|_| ())
            }
            Some(Message::Heartbeat(_) | Message::Hello(_)) | None => Box::new(|_| ()),
        };
        let apply = move |ledger: &mut Ledger, now| {
            ledger.heard(id, now);
            event(ledger);
        };
        engine.tell(apply).await;
    }
}
