//! A store that a command opens itself, when no coordinator runs.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hyper_util::rt::TokioIo;
use slelab_proto::campaigns_server::CampaignsServer;
use tonic::transport::{Channel, Endpoint, Server};

use crate::Error;
use crate::engine::{Engine, Handle};
use crate::ledger::Policy;
use crate::service::CampaignsService;
use crate::store::directory::{Directory, Role};

/// The `Campaigns` service on a pipe within this process, so that a query is the same code with a
/// coordinator and without.
pub struct Local {
    channel: Channel,
    engine: Handle,
    engine_thread: std::thread::JoinHandle<()>,
}

impl Local {
    /// Opens a store; if `create`, one that need not exist yet.
    pub async fn open(store: &Path, create: bool) -> Result<Self, Error> {
        if !create && !Directory::exists(store) {
            return Err(Error::NoStore(store.to_owned()));
        }
        let store = store.to_owned();
        let (engine, engine_thread) = crate::detached(move || {
            let directory = Directory::lock(&store, Role::Command)?;
            let opened = directory.open(Policy::default())?;
            Engine::start(Arc::new(directory), opened, None)
        })
        .await?;

        let (near, far) = tokio::io::duplex(1 << 20);
        let service = CampaignsServer::new(CampaignsService::new(engine.clone()));
        tokio::spawn(
            Server::builder()
                .serve_with_incoming(service, tokio_stream::once(Ok::<_, io::Error>(far))),
        );
        let mut near = Some(TokioIo::new(near));
        let connector = tower::service_fn(move |_| {
            std::future::ready(near.take().ok_or(io::Error::from(io::ErrorKind::BrokenPipe)))
        });
        let channel = Endpoint::from_static("http://local").connect_with_connector(connector).await;
        Ok(Self {
            channel: channel.map_err(|cause| Error::system("open a pipe", cause))?,
            engine,
            engine_thread,
        })
    }

    /// The way to the service.
    pub fn channel(&self) -> Channel {
        self.channel.clone()
    }

    /// Closes the store, and lets others have it.
    pub async fn close(self) {
        self.engine.stop().await;
        let _ = crate::detached(move || Ok(self.engine_thread.join().is_ok())).await;
    }
}

/// Makes `store` what `backup` holds. A store that is damaged is set aside, and with `replace` so is
/// one that holds campaigns; the answer is where.
pub fn restore(store: &Path, backup: &Path, replace: bool) -> Result<Option<PathBuf>, Error> {
    // A file that is no backup at all should leave no empty store behind.
    crate::store::backup::Reader::open(backup)?;
    Directory::lock(store, Role::Command)?.restore(backup, replace)
}
