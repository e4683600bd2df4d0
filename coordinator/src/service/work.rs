//! The services `RowWork` and `Work`: one stream for each worker.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use slelab_models::{Program, features};
use slelab_proto::from_row_worker::Message as Envelope;
use slelab_proto::from_worker::Message;
use slelab_proto::row_work_server::RowWork;
use slelab_proto::work_server::Work;
use slelab_proto::{FromRowWorker, FromWorker, Greeting, Hello, PROTOCOL_VERSION, ToWorker};
use slelab_shared::wire::Bulk;
use slelab_shared::{MOST_THREADS, RELEASE};
use tokio_stream::wrappers::ReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tokio_util::sync::CancellationToken;
use tonic::{Code, Request, Response, Status, Streaming};
use tracing::warn;

use super::Outlet;
use crate::connections::Seats;
use crate::engine::Handle;
use crate::ledger::{Ledger, Profile, WorkerId};
use crate::{printable, printable_lines, released};

const HELLO_TIMEOUT: Duration = Duration::from_secs(60);

type Orders = ReceiverStream<Result<ToWorker, Status>>;
type Event = Box<dyn FnOnce(&mut Ledger) + Send>;

/// What a worker sends, by either service.
trait Incoming: Stream<Item = Result<Option<Envelope>, Status>> + Send + Unpin + 'static {}
impl<T: Stream<Item = Result<Option<Envelope>, Status>> + Send + Unpin + 'static> Incoming for T {}

#[derive(Clone)]
pub struct WorkService {
    engine: Handle,
    seats: Seats,
    connections: Arc<AtomicU64>,
}

#[tonic::async_trait]
impl RowWork for WorkService {
    type AttendStream = Orders;

    async fn attend(
        &self,
        request: Request<Streaming<FromRowWorker>>,
    ) -> Result<Response<Orders>, Status> {
        self.welcome(request.into_inner().map(|sent| sent.map(|sent| sent.message))).await
    }
}

#[tonic::async_trait]
impl Work for WorkService {
    type AttendStream = Orders;

    async fn attend(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<Response<Orders>, Status> {
        self.welcome(request.into_inner().map(|sent| sent.map(|sent| Some(Envelope::Common(sent)))))
            .await
    }
}

impl WorkService {
    pub fn new(engine: Handle, seats: Seats) -> Self {
        Self { engine, seats, connections: Arc::default() }
    }

    async fn welcome(&self, mut incoming: impl Incoming) -> Result<Response<Orders>, Status> {
        let first = tokio::time::timeout(HELLO_TIMEOUT, incoming.next()).await;
        let first = first.map_err(|_| Status::deadline_exceeded("no Hello came"))?.transpose()?;
        let first = first.flatten();
        let knows_rows = matches!(first, Some(Envelope::Greeting(_)));
        let profile = match first {
            Some(Envelope::Greeting(greeting)) => admit_with_rows(greeting),
            Some(Envelope::Common(FromWorker { message: Some(Message::Hello(hello)) })) => {
                admit_with_samples(hello)
            }
            _ => return Err(Status::invalid_argument("the first message must be a Hello")),
        };
        let profile =
            profile.inspect_err(|refusal| warn!("refused a worker: {}", refusal.message()))?;
        let seat = self.seats.take().map_err(Status::unavailable)?;
        let id = self.connections.fetch_add(1, Ordering::Relaxed);
        let engine = self.engine.clone();
        let dismissed = CancellationToken::new();
        let (outlet, outgoing) = Outlet::new(profile.threads, dismissed.clone().drop_guard());
        tokio::spawn(async move {
            engine.join(id, profile, outlet).await;
            dismissed.run_until_cancelled(listen(id, knows_rows, incoming, &engine)).await;
            engine.gone(id).await;
            drop(seat);
        });
        Ok(Response::new(outgoing))
    }
}

fn admit_with_rows(
    Greeting { hello, measurements, programs }: Greeting,
) -> Result<Profile, Status> {
    let mut hello = hello.unwrap_or_default();
    if !programs.iter().all(|(name, hash)| Program::is_name(name) && Program::is_hash(hash)) {
        return Err(Status::invalid_argument("a program needs a plain name and a SHA-256"));
    }
    let mut theirs = std::mem::take(&mut hello.kernels);
    if !measurements.iter().any(|name| theirs.contains_key(&features::of_measure(name))) {
        theirs = released::features(theirs, Some(&measurements));
    }
    let has_all = features::all().iter().all(|(name, version)| theirs.get(name) == Some(version));
    Ok(Profile { features: (!has_all).then_some(theirs), programs, ..admit(hello)? })
}

/// A worker of the first release must have all of that release's kernels.
fn admit_with_samples(hello: Hello) -> Result<Profile, Status> {
    let features = released::features(hello.kernels.clone(), None);
    let profile = admit(hello.clone())?;
    for (model, ours) in released::kernel_versions() {
        let theirs = hello.kernels.get(&model);
        if theirs != Some(&ours) {
            let theirs = theirs.map_or("none".to_owned(), u32::to_string);
            return Err(mismatch(&hello, &format!("{model} kernel"), theirs, ours));
        }
    }
    Ok(Profile { features: Some(features), ..profile })
}

fn mismatch(hello: &Hello, what: &str, theirs: String, ours: u32) -> Status {
    let release = printable(&hello.release);
    Status::failed_precondition(format!(
        "the worker (slelab {release}) has {what} version {theirs}, and the coordinator \
         (slelab {RELEASE}) has version {ours}: run the same release on both"
    ))
}

fn admit(hello: Hello) -> Result<Profile, Status> {
    if hello.protocol != PROTOCOL_VERSION {
        return Err(mismatch(&hello, "protocol", hello.protocol.to_string(), PROTOCOL_VERSION));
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
        ..Profile::default()
    })
}

/// Passes a worker's messages on, until its stream ends.
async fn listen(id: WorkerId, knows_rows: bool, mut incoming: impl Incoming, engine: &Handle) {
    let mut bulk = Bulk::default();
    loop {
        let event: Event = match incoming.next().await {
            Some(Ok(Some(Envelope::Common(FromWorker { message: Some(message) })))) => {
                event(id, knows_rows, message, &mut bulk)
            }
            Some(Ok(Some(Envelope::Rows(block)))) => {
                bulk.add_rows(block);
                Box::new(|_| ())
            }
            Some(Ok(Some(Envelope::FinalCrash(crash)))) => Box::new(move |ledger| {
                ledger.crashed_for_good(id, crash.lease, &printable_lines(&crash.message))
            }),
            Some(Ok(_)) => Box::new(|_| ()),
            Some(Err(status)) if matches!(status.code(), Code::OutOfRange | Code::Internal) => {
                warn!("hung up on a worker: {}", status.message());
                return engine.tell(move |ledger, _| ledger.dismiss(id)).await;
            }
            None | Some(Err(_)) => return,
        };
        let apply = move |ledger: &mut Ledger, now| {
            ledger.heard(id, now);
            event(ledger);
        };
        engine.tell(apply).await;
    }
}

fn event(id: WorkerId, knows_rows: bool, message: Message, bulk: &mut Bulk) -> Event {
    match message {
        Message::Want(want) => Box::new(move |ledger| ledger.want(id, want.leases)),
        Message::Finish(finish) => {
            let taken = if knows_rows {
                bulk.unit(finish)
                    .map(|result| -> Event { Box::new(move |ledger| ledger.finish(id, &result)) })
            } else {
                released::result(bulk, finish, id).map(|event| -> Event { Box::new(event) })
            };
            taken.unwrap_or_else(|fault| {
                Box::new(move |ledger| ledger.refuse(id, finish.lease, fault.0))
            })
        }
        Message::Crash(crash) => Box::new(move |ledger| {
            ledger.crashed(id, crash.lease, &printable_lines(&crash.message))
        }),
        Message::Goodbye(_) => Box::new(move |ledger| ledger.goodbye(id)),
        Message::Part(part) => {
            bulk.add(part);
            Box::new(|_| ())
        }
        Message::Heartbeat(_) | Message::Hello(_) => Box::new(|_| ()),
    }
}
