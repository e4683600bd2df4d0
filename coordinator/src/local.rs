//! A store that a command opens itself, when it reaches no coordinator.

use std::io;
use std::path::Path;

use hyper_util::rt::TokioIo;
use slelab_proto::campaigns_server::CampaignsServer;
use slelab_proto::changes_server::ChangesServer;
use slelab_proto::checks_server::ChecksServer;
use slelab_proto::laws_server::LawsServer;
use slelab_proto::records_server::RecordsServer;
use slelab_proto::stores_server::StoresServer;
use slelab_proto::tables_server::TablesServer;
use tempfile::TempDir;
use tonic::transport::{Channel, Endpoint, Server};
use tracing::warn;

use crate::engine::{self, Engine, Handle};
use crate::record::FORMAT;
use crate::service::{ChecksService, Queries, StoresService};
use crate::store::format1::{self, Upgraded};
use crate::store::layout;
use crate::store::lock::{Holder, Role};
use crate::store::reader::Store;
use crate::store::writer::Writer;
use crate::{Boxed, Error, threads};

/// A coordinator's services for users, on a pipe within this process, so that a command is the same
/// code with a coordinator and without.
pub struct Local {
    channel: Channel,
    engine: Handle,
    engine_thread: engine::Thread,
    /// What is read in the place of a store of an older format.
    _copy: Option<TempDir>,
}

impl Local {
    /// Opens a store to change it; if `create`, one that need not exist yet. One of an older format
    /// is upgraded.
    pub async fn open(store: &Path, create: bool) -> Result<Self, Error> {
        if !create {
            format_of(store)?;
        }
        let path = store.to_owned();
        let engine = threads::detached("open", move || {
            let mut writer = Writer::lock(&path, Role::Command)?;
            writer.reload()?;
            if writer.store().check().is_err() {
                match writer.mend() {
                    // `delete` must work all the same.
                    Err(error) if error.is_out_of_room() => {
                        warn!("the store is not mended: {error}");
                        writer.reload()?;
                    }
                    outcome => outcome?,
                }
            }
            Engine::writing(writer, None, None)
        });
        Self::serving(store, engine.await?, None).await
    }

    /// Opens a store for queries. That takes no lock and no right to write, and others may read or
    /// write meanwhile. It shows what was on disk when it was opened.
    pub async fn read(store: &Path) -> Result<Self, Error> {
        let path = store.to_owned();
        let (engine, copy) = threads::detached("open", move || {
            let copy = upgraded_copy(&path)?;
            let store = Store::read(copy.as_ref().map_or(&path, |copy| copy.directory.path()))?;
            let (copy, damage) = copy.map(|copy| (copy.directory, copy.damage)).unzip();
            damage.flatten().into_iter().for_each(|damage| store.set_damage(damage));
            Ok((Engine::reading(store)?, copy))
        })
        .await?;
        Self::serving(store, engine, copy).await
    }

    #[inline(never)]
    fn serving(
        store: &Path,
        engine: (Handle, engine::Thread),
        copy: Option<TempDir>,
    ) -> Boxed<'_, Self> {
        Box::pin(Self::serve(store, engine, copy))
    }

    async fn serve(
        store: &Path,
        (engine, engine_thread): (Handle, engine::Thread),
        copy: Option<TempDir>,
    ) -> Result<Self, Error> {
        let (near, far) = tokio::io::duplex(1 << 20);
        let queries = Queries::new(engine.clone());
        let server = Server::builder()
            .add_service(CampaignsServer::new(queries.clone()))
            .add_service(LawsServer::new(queries.clone()))
            .add_service(ChangesServer::new(queries.clone()))
            .add_service(RecordsServer::new(queries.clone()))
            .add_service(TablesServer::new(queries))
            .add_service(ChecksServer::new(ChecksService::new(engine.clone(), store)))
            .add_service(StoresServer::new(StoresService::new(engine.clone(), store)));
        tokio::spawn(server.serve_with_incoming(tokio_stream::once(Ok::<_, io::Error>(far))));
        let mut near = Some(TokioIo::new(near));
        let connector = tower::service_fn(move |_| {
            std::future::ready(near.take().ok_or(io::Error::from(io::ErrorKind::BrokenPipe)))
        });
        let channel = Endpoint::from_static("http://local").connect_with_connector(connector).await;
        let channel = channel.map_err(|cause| Error::system("open a pipe", cause))?;
        Ok(Self { channel, engine, engine_thread, _copy: copy })
    }

    /// What was found wrong with the store when it was opened.
    pub fn damage(&self) -> Option<Error> {
        self.engine.store.check().err()
    }

    /// The way to the services.
    pub fn channel(&self) -> Channel {
        self.channel.clone()
    }

    /// Closes the store, and lets others have it.
    pub async fn close(self) {
        self.engine.stop().await;
        self.engine.stopped().await;
        let _ = self.engine_thread.join();
    }

    /// Deletes a campaign from a store that [`open`](Self::open) has no room to upgrade. Says
    /// whether the store was such a one, and had the campaign.
    pub fn delete_before_upgrade(store: &Path, campaign: &str) -> Result<bool, Error> {
        format1::upgrade_without(store, campaign)
    }

    /// An error unless the file starts as a backup that this release reads.
    #[doc(hidden)]
    pub fn check_backup(path: &Path) -> Result<(), Error> {
        crate::store::backup::Reader::open(path).map(drop)
    }

    /// The name of the coordinator that holds a store, as far as its lock shows.
    pub fn coordinator_of(store: &Path) -> Option<String> {
        let holder = Holder::peek(store).filter(Holder::is_coordinator)?;
        holder.is_present(store).then_some(holder.name)
    }
}

fn format_of(store: &Path) -> Result<u32, Error> {
    layout::format(store)?.ok_or_else(|| Error::NoStore(store.to_owned()))
}

/// None if the store has the present format, or has got it meanwhile.
fn upgraded_copy(store: &Path) -> Result<Option<Upgraded>, Error> {
    if format_of(store)? == FORMAT {
        return Ok(None);
    }
    let copy = Upgraded::of(store);
    if format_of(store)? == FORMAT { Ok(None) } else { copy.map(Some) }
}
