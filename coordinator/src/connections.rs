//! Taking connections within the limit on open files.
//!
//! Some files are kept for the store. Of the rest, workers cannot have all, so that queries get in;
//! and when all are taken, a connection that has never shown a token makes way.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use rustix::process::{Resource, getrlimit};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio_util::sync::{CancellationToken, WaitForCancellationFutureOwned};
use tonic::Request;
use tonic::transport::server::{Connected, TlsConnectInfo};
use tracing::warn;

use crate::{Error, hold};

/// The process's own files, the store's, and those of a worker in the same process.
const FILES_KEPT: u64 = 32;
/// Workers leave a quarter of the connections to queries, within these bounds. `run` takes two.
const FEWEST_FOR_QUERIES: usize = 4;
const MOST_FOR_QUERIES: usize = 16;
/// How long a connection has to show a token, when another waits.
const GRACE: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(100);
/// A shortage is logged no more often than this.
const REMINDER: Duration = Duration::from_secs(60);

/// The connections that there is room for.
pub struct Connections {
    slots: Arc<Semaphore>,
    seats: Seats,
}

/// Those of them that workers may have.
#[derive(Clone)]
pub struct Seats {
    free: Arc<Semaphore>,
    shortage: Arc<Shortage>,
}

struct Shortage {
    message: String,
    logged: Mutex<Option<Instant>>,
}

pub struct Connection {
    stream: TcpStream,
    standing: Arc<Standing>,
    evicted: Pin<Box<WaitForCancellationFutureOwned>>,
    _slot: OwnedSemaphorePermit,
}

pub struct Standing {
    since: Instant,
    is_trusted: AtomicBool,
    evict: CancellationToken,
}

impl Connections {
    /// By the present limit on open files.
    pub fn allowed() -> Result<Self, Error> {
        let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX).min(1 << 24);
        let needed = FILES_KEPT + FEWEST_FOR_QUERIES as u64 + 1;
        if limit < needed {
            let cause =
                format!("`ulimit -n` allows {limit} open files, and it takes at least {needed}");
            return Err(Error::system("start a coordinator", cause));
        }
        let slots = (limit - FILES_KEPT) as usize;
        let workers = slots - (slots / 4).clamp(FEWEST_FOR_QUERIES, MOST_FOR_QUERIES);
        let message = format!(
            "the coordinator is out of file descriptors: `ulimit -n` is {limit}, which leaves room for \
             {workers} workers. Raise it, or start fewer workers with more threads each"
        );
        let shortage = Arc::new(Shortage { message, logged: Mutex::new(None) });
        let seats = Seats { free: Arc::new(Semaphore::new(workers)), shortage };
        Ok(Self { slots: Arc::new(Semaphore::new(slots)), seats })
    }

    pub fn seats(&self) -> Seats {
        self.seats.clone()
    }

    /// Passes connections on, for ever.
    pub async fn accept(self, listener: TcpListener, to: mpsc::Sender<io::Result<Connection>>) {
        let mut strangers = VecDeque::new();
        loop {
            let stream = match listener.accept().await {
                Ok((stream, _)) => stream,
                Err(cause) => {
                    if slelab_shared::limits::is_out_of_files(&cause) {
                        self.seats.shortage.log();
                    }
                    tokio::time::sleep(PAUSE).await;
                    continue;
                }
            };
            let _slot = self.slot(&mut strangers).await;
            let _ = stream.set_nodelay(true);
            let (since, evict) = (Instant::now(), CancellationToken::new());
            let evicted = Box::pin(evict.clone().cancelled_owned());
            let standing = Arc::new(Standing { since, is_trusted: AtomicBool::new(false), evict });
            oldest_stranger(&mut strangers);
            strangers.push_back(Arc::downgrade(&standing));
            let _ = to.send(Ok(Connection { stream, standing, evicted, _slot })).await;
        }
    }

    async fn slot(&self, strangers: &mut VecDeque<Weak<Standing>>) -> OwnedSemaphorePermit {
        loop {
            if self.slots.available_permits() == 0 {
                self.seats.shortage.log();
                if let Some(oldest) =
                    oldest_stranger(strangers).filter(|one| one.since.elapsed() > GRACE)
                {
                    oldest.evict.cancel();
                    strangers.pop_front();
                }
            }
            if let Ok(Ok(slot)) =
                tokio::time::timeout(PAUSE, self.slots.clone().acquire_owned()).await
            {
                return slot;
            }
        }
    }
}

/// Forgets the first connections that have ended or shown a token, and gives the next.
fn oldest_stranger(strangers: &mut VecDeque<Weak<Standing>>) -> Option<Arc<Standing>> {
    loop {
        let oldest = strangers.front()?.upgrade();
        if let Some(stranger) = oldest.filter(|one| !one.is_trusted.load(Ordering::Relaxed)) {
            return Some(stranger);
        }
        strangers.pop_front();
    }
}

/// Notes that the connection of this call has shown a token.
pub fn trust(request: &Request<()>) {
    if let Some(connection) = request.extensions().get::<TlsConnectInfo<Arc<Standing>>>() {
        connection.get_ref().is_trusted.store(true, Ordering::Relaxed);
    }
}

impl Seats {
    /// A seat for a worker, or why there is none.
    pub fn take(&self) -> Result<OwnedSemaphorePermit, String> {
        self.free.clone().try_acquire_owned().map_err(|_| {
            self.shortage.log();
            self.shortage.message.clone()
        })
    }
}

impl Shortage {
    fn log(&self) {
        let mut logged = hold(&self.logged);
        if logged.is_none_or(|at| at.elapsed() > REMINDER) {
            *logged = Some(Instant::now());
            warn!("{}", self.message);
        }
    }
}

impl Connected for Connection {
    type ConnectInfo = Arc<Standing>;

    fn connect_info(&self) -> Arc<Standing> {
        self.standing.clone()
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let is_trusted = self.standing.is_trusted.load(Ordering::Relaxed);
        if !is_trusted && self.evicted.as_mut().poll(cx).is_ready() {
            return Poll::Ready(Err(io::ErrorKind::ConnectionAborted.into()));
        }
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(cx, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(cx, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
