//! One connection to the coordinator.

use std::path::Path;
use std::time::Duration;

use slelab_models::Failure;
use slelab_proto::from_row_worker::Message as Envelope;
use slelab_proto::from_worker::Message as Outgoing;
use slelab_proto::receipt::Outcome;
use slelab_proto::row_work_client::RowWorkClient;
use slelab_proto::to_worker::Message as Incoming;
use slelab_proto::{self as proto, FromRowWorker, FromWorker, PROTOCOL_VERSION, ToWorker};
use slelab_shared::RELEASE;
use slelab_shared::access::{self, Access, Authorised};
use slelab_shared::unit::{LeaseId, UnitRows};
use slelab_shared::wire::{self, Bulk};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::time::{Instant, MissedTickBehavior, interval, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Code, Status, Streaming};
use tracing::{debug, error, info};

use crate::pool::Event;
use crate::{Error, Worker};

const WELCOME_TIMEOUT: Duration = Duration::from_secs(60);

/// Why a session did not start, or ended.
pub enum Interruption {
    /// Trying again may help.
    Passing(String),
    Fatal(Error),
}

impl From<Status> for Interruption {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::FailedPrecondition
            | Code::Unauthenticated
            | Code::PermissionDenied
            | Code::InvalidArgument => Self::Fatal(Error::Refused(status.message().to_owned())),
            Code::Unimplemented => Self::Fatal(Error::Refused(format!(
                "it is of a release before slelab {RELEASE}: run the same release on both"
            ))),
            _ if std::error::Error::source(&status).is_some() => {
                Self::Passing(format!("the connection broke ({})", access::root_cause(&status)))
            }
            _ => Self::Passing(status.message().to_owned()),
        }
    }
}

pub struct Session {
    /// Bounded in effect: it holds no more results than there were leases.
    outgoing: UnboundedSender<FromRowWorker>,
    incoming: Streaming<ToWorker>,
    heartbeat: Duration,
    bulk: Bulk,
    /// Leases asked for and not yet received.
    asked: usize,
}

impl Session {
    /// Connects, is welcomed, and sends the results that have no receipt.
    pub async fn open(worker: &mut Worker) -> Result<Self, Interruption> {
        let mut client = match connect(&worker.config.access).await {
            Ok(client) => client,
            Err(error) if error.is_passing() => {
                let reason = error.to_string();
                worker.unreached = worker.unreached.take().map(|_| error);
                return Err(Interruption::Passing(reason));
            }
            Err(error) => return Err(Interruption::Fatal(Error::Access(error))),
        };
        worker.unreached = None;
        let (outgoing, queue) = unbounded_channel();
        let _ =
            outgoing.send(FromRowWorker { message: Some(Envelope::Greeting(greeting(worker))) });
        let answer = async {
            let mut incoming =
                client.attend(UnboundedReceiverStream::new(queue)).await?.into_inner();
            Ok::<_, Status>((incoming.message().await?, incoming))
        };
        let unwelcome = || Interruption::Passing("the coordinator sent no welcome".to_owned());
        let (first, incoming) =
            timeout(WELCOME_TIMEOUT, answer).await.map_err(|_| unwelcome())??;
        let Some(ToWorker { message: Some(Incoming::Welcome(welcome)) }) = first else {
            return Err(unwelcome());
        };
        let heartbeat = Duration::try_from_secs_f64(welcome.heartbeat_seconds.clamp(0.01, 600.0));
        let heartbeat = heartbeat.map_err(|_| unwelcome())?;
        let session = Self { outgoing, incoming, heartbeat, bulk: Bulk::default(), asked: 0 };
        // Before any want, so that none of this is leased out again.
        while let Some(event) = worker.pool.waiting_event() {
            if let Event::Finished(result) = event {
                worker.keep(result);
            }
        }
        worker.outbox.values().for_each(|result| session.hand_in(result));
        Ok(session)
    }

    /// Feeds the threads until the connection ends. It may be cancelled at any point.
    pub async fn work(&mut self, worker: &mut Worker) -> Interruption {
        let mut heartbeat = interval(self.heartbeat);
        heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let more = worker.pool.appetite().saturating_sub(self.asked);
            if more > 0 {
                self.asked += more;
                self.send(Outgoing::Want(proto::Want { leases: more as u32 }));
            }
            tokio::select! {
                event = worker.pool.event() => match event {
                    Event::Hungry => {}
                    Event::Finished(result) => {
                        self.hand_in(&result);
                        worker.keep(result);
                    }
                    Event::Crashed(lease, failure) => self.report_crash(lease, failure),
                },
                _ = heartbeat.tick() => self.send(Outgoing::Heartbeat(proto::Heartbeat {})),
                message = self.incoming.message() => match message {
                    Ok(Some(message)) => self.receive(message, worker),
                    Ok(None) => return Interruption::Passing("the coordinator hung up".to_owned()),
                    Err(status) => return status.into(),
                },
            }
        }
    }

    /// Waits for the receipts, and hangs up.
    pub async fn close(mut self, worker: &mut Worker) {
        while !worker.outbox.is_empty() {
            match self.incoming.message().await {
                Ok(Some(ToWorker { message: Some(Incoming::Receipt(receipt)) })) => {
                    acknowledge(&receipt, worker)
                }
                Ok(Some(_)) => {}
                Ok(None) | Err(_) => return,
            }
        }
        // The coordinator's own hang-up shows that it has read the goodbye.
        drop(self.outgoing);
        while let Ok(Some(_)) = self.incoming.message().await {}
    }

    pub fn say_goodbye(&self) {
        self.send(Outgoing::Goodbye(proto::Goodbye {}));
    }

    pub fn hand_in(&self, result: &UnitRows) {
        let (blocks, parts, finish) = wire::send_unit(result);
        blocks.for_each(|block| self.post(Envelope::Rows(block)));
        parts.for_each(|part| self.send(Outgoing::Part(part)));
        self.send(Outgoing::Finish(finish));
    }

    fn receive(&mut self, message: ToWorker, worker: &mut Worker) {
        match message.message {
            Some(Incoming::Part(part)) => self.bulk.add(part),
            Some(Incoming::Lease(message)) => {
                self.asked = self.asked.saturating_sub(1);
                let id = message.id;
                match self.bulk.lease(message) {
                    Ok(lease) => {
                        debug!(span = ?lease.span, "leased");
                        worker.pool.push(lease);
                    }
                    Err(fault) => self
                        .report_crash(id, Failure::new(format!("the lease is malformed: {fault}"))),
                }
            }
            Some(Incoming::Receipt(receipt)) => acknowledge(&receipt, worker),
            Some(Incoming::Revoke(revoke)) => worker.pool.stop(revoke.lease),
            Some(Incoming::Welcome(_)) | None => {}
        }
    }

    fn report_crash(&self, lease: LeaseId, Failure { message, is_final, .. }: Failure) {
        // It is no warning here, as the coordinator gives that.
        info!("a unit crashed: {message}");
        let crash = proto::Crash { lease, message };
        if is_final {
            self.post(Envelope::FinalCrash(crash))
        } else {
            self.send(Outgoing::Crash(crash))
        }
    }

    fn send(&self, message: Outgoing) {
        self.post(Envelope::Common(FromWorker { message: Some(message) }));
    }

    /// A broken connection shows on the incoming side.
    fn post(&self, message: Envelope) {
        let _ = self.outgoing.send(FromRowWorker { message: Some(message) });
    }
}

async fn connect(access: &Path) -> Result<RowWorkClient<Authorised>, access::Error> {
    let access = Access::read(access)?;
    Ok(RowWorkClient::new(access.worker_token.authorise(access.connect().await?)))
}

fn acknowledge(receipt: &proto::Receipt, worker: &mut Worker) {
    worker.outbox.remove(&receipt.lease);
    if receipt.outcome() == Outcome::Refused {
        error!("the coordinator refused a result: {}", receipt.reason);
    }
}

fn greeting(worker: &Worker) -> proto::Greeting {
    let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
    let hello = proto::Hello {
        protocol: PROTOCOL_VERSION,
        release: RELEASE.to_owned(),
        kernels: slelab_models::features::all(),
        instance: worker.instance,
        name: worker.config.name.clone(),
        threads: worker.config.threads,
        memory: worker.config.memory,
        seconds_left: worker.deadline.map(left),
        campaign: worker.config.campaign.clone(),
    };
    let measurements = wire::measurement_names();
    let programs = worker.programs.hashes();
    proto::Greeting { hello: Some(hello), measurements, programs }
}
