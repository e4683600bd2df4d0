//! The worker: it leases units, runs models on threads of its own, and streams the results back.
//!
//! The threads ([`RowExecutor`]s in a pool) know nothing of the network. A session feeds them for as
//! long as one connection lasts. A result is kept until the coordinator has it on disk, and is sent
//! again on the next connection if need be.

mod execute;
mod pool;
mod program;
mod recipe;
mod released;
pub mod resources;
mod session;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub use execute::{RowExecutor, RowWatcher};
pub use program::{Machine, OutputParser, Programs};
pub use recipe::Recipe;
#[allow(deprecated)]
pub use released::{Crash, Executor, Watcher};
use slelab_models::Simd;
use slelab_shared::access;
use slelab_shared::unit::{LeaseId, UnitRows};
use tokio::time::{Instant, sleep, sleep_until, timeout};
use tokio_util::sync::CancellationToken;
use tracing::{debug, info, warn};

use crate::pool::Pool;
use crate::session::{Interruption, Session};

const FIRST_BACKOFF: Duration = Duration::from_millis(50);
const LONGEST_BACKOFF: Duration = Duration::from_secs(5);
/// How long a worker that must leave waits for its threads to reach the end of a sample.
const STOP_GRACE: Duration = Duration::from_millis(1500);
/// How long it then tries to hand in what it has.
const HAND_IN_GRACE: Duration = Duration::from_secs(3);

/// How a worker is to run.
#[derive(Clone, Debug)]
pub struct Config {
    /// The access file. It is read anew for each connection.
    pub access: PathBuf,
    /// What `status` calls it.
    pub name: String,
    /// Units that it runs at once.
    pub threads: u32,
    /// Bytes that its kernels may hold together.
    pub memory: u64,
    /// The vector instructions to use.
    pub simd: Simd,
    /// It is gone by the end of this time.
    pub time_limit: Option<Duration>,
    /// It leaves after so long without work.
    pub idle_limit: Option<Duration>,
    /// The only campaign that it works for.
    pub campaign: Option<String>,
}

/// Why a worker gave up.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The access file is of no use, or no coordinator was ever reached through it.
    #[error(transparent)]
    Access(access::Error),
    /// The coordinator will not have it.
    #[error("the coordinator refuses this worker: {0}")]
    Refused(String),
    /// The system denied it a thread, or a random number.
    #[error("cannot start the worker: {0}{advice}", advice = slelab_shared::limits::advice(.0))]
    System(#[from] std::io::Error),
}

/// What a worker did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Units that it ran.
    pub units: u64,
    /// The time that its threads spent in them.
    pub busy_seconds: f64,
}

/// Works until `shutdown`, or until a limit of `config` is reached. It is an error to reach a limit
/// without ever having reached a coordinator.
pub async fn run(config: Config, shutdown: CancellationToken) -> Result<Totals, Error> {
    run_with(config, Programs::default(), shutdown).await
}

/// The same, for a worker that may also run these programs.
pub async fn run_with(
    config: Config,
    programs: Programs,
    shutdown: CancellationToken,
) -> Result<Totals, Error> {
    working(config, programs, shutdown).await
}

/// Boxed, so that it is compiled here, and not in each crate that awaits it.
#[inline(never)]
fn working(
    config: Config,
    programs: Programs,
    shutdown: CancellationToken,
) -> Pin<Box<dyn Future<Output = Result<Totals, Error>> + Send>> {
    Box::pin(work(config, programs, shutdown))
}

async fn work(
    config: Config,
    programs: Programs,
    shutdown: CancellationToken,
) -> Result<Totals, Error> {
    let mut worker = Worker::new(config, programs)?;
    let deadline = worker.deadline;
    let idle = worker.pool.idle_for(worker.config.idle_limit);
    let mut session = None;
    let reason = tokio::select! {
        error = worker.serve(&mut session) => return Err(error),
        () = shutdown.cancelled() => "asked to stop",
        () = idle => "idle for too long",
        () = sleep_until(deadline.unwrap_or_else(Instant::now)), if deadline.is_some() => "out of time",
    };
    if !shutdown.is_cancelled()
        && let Some(reason) = worker.unreached.take()
    {
        return Err(Error::Access(reason));
    }
    worker.leave(session).await;
    let Totals { units, busy_seconds } = worker.totals;
    let available = worker.started.elapsed().as_secs_f64() * f64::from(worker.config.threads);
    info!(
        "leaving, {reason}: ran {units} units, busy {:.2}% of the time",
        100.0 * busy_seconds / available
    );
    Ok(worker.totals)
}

/// What outlasts a connection.
struct Worker {
    config: Config,
    programs: Programs,
    instance: u64,
    started: Instant,
    deadline: Option<Instant>,
    pool: Pool,
    /// Results without a receipt.
    outbox: BTreeMap<LeaseId, UnitRows>,
    totals: Totals,
    /// Why it has never reached a coordinator, until it does.
    unreached: Option<access::Error>,
}

impl Worker {
    fn new(config: Config, programs: Programs) -> Result<Self, Error> {
        let started = Instant::now();
        let margin = |limit: Duration| (STOP_GRACE + HAND_IN_GRACE).min(limit / 4);
        Ok(Self {
            instance: getrandom::u64().map_err(|error| std::io::Error::other(error.to_string()))?,
            started,
            deadline: config
                .time_limit
                .and_then(|limit| started.checked_add(limit - margin(limit))),
            pool: Pool::start(
                config.threads,
                &Machine { simd: config.simd, programs: programs.clone() },
            )?,
            outbox: BTreeMap::new(),
            totals: Totals::default(),
            unreached: Some(access::Error::Stopped),
            config,
            programs,
        })
    }

    /// Connects and works, again and again. The session is left in `slot` for the farewell.
    async fn serve(&mut self, slot: &mut Option<Session>) -> Error {
        let mut backoff = FIRST_BACKOFF;
        let mut last_reason = String::new();
        loop {
            let interruption = match Session::open(self).await {
                Ok(session) => {
                    info!("connected, with {} threads", self.config.threads);
                    (backoff, last_reason) = (FIRST_BACKOFF, String::new());
                    slot.insert(session).work(self).await
                }
                Err(interruption) => interruption,
            };
            *slot = None;
            // The leases go to others, so what is done of them is best handed in soon.
            self.pool.stop_all();
            let reason = match interruption {
                Interruption::Fatal(error) => return error,
                Interruption::Passing(reason) => reason,
            };
            if reason == last_reason {
                debug!("still waiting: {reason}");
            } else {
                info!("waiting for a coordinator: {reason}");
            }
            last_reason = reason;
            // A thousand workers should not all come back in the same instant.
            sleep(backoff.mul_f64(0.5 + (self.instance % 1024) as f64 / 2048.0)).await;
            backoff = LONGEST_BACKOFF.min(backoff.mul_f64(1.5));
        }
    }

    fn keep(&mut self, result: UnitRows) {
        self.totals.units += 1;
        self.totals.busy_seconds += result.wall_seconds;
        self.outbox.insert(result.lease, result);
    }

    /// Hands in every finished sample, as far as a few seconds allow.
    async fn leave(&mut self, session: Option<Session>) {
        if let Some(session) = &session {
            session.say_goodbye();
        }
        for result in self.pool.wind_up(STOP_GRACE).await {
            if let Some(session) = &session {
                session.hand_in(&result);
            }
            self.keep(result);
        }
        let farewell = async {
            let session = match session {
                Some(session) => session,
                None if self.outbox.is_empty() => return,
                None => {
                    let Ok(session) = Session::open(self).await else { return };
                    session.say_goodbye();
                    session
                }
            };
            session.close(self).await;
        };
        let _ = timeout(HAND_IN_GRACE, farewell).await;
        if !self.outbox.is_empty() {
            warn!(
                "{} results have no receipt: unless stored, they will be run again",
                self.outbox.len()
            );
        }
    }
}

/// Kernels panic outside these locks, so what they guard is always whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
