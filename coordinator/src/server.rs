//! A running coordinator: the engine, behind TLS and tokens.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use slelab_proto::campaigns_server::CampaignsServer;
use slelab_proto::changes_server::ChangesServer;
use slelab_proto::checks_server::ChecksServer;
use slelab_proto::laws_server::LawsServer;
use slelab_proto::records_server::RecordsServer;
use slelab_proto::row_work_server::RowWorkServer;
use slelab_proto::stores_server::StoresServer;
use slelab_proto::tables_server::TablesServer;
use slelab_proto::work_server::WorkServer;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::Router;
use tonic::transport::{Server, ServerTlsConfig};
use tracing::info;

use crate::connections::{Connections, Seats};
use crate::credentials::Credentials;
use crate::engine::{self, Engine, Handle, Serving};
use crate::service::{ChecksService, Queries, StoresService, WorkService};
use crate::store::backup::Automatic;
use crate::store::directory::Directory;
use crate::store::lock::Role;
use crate::store::writer::Writer;
use crate::{Boxed, Error, Settings, addresses, keeper, threads};

const TICK: Duration = Duration::from_millis(250);
/// Between two tries for the lock.
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(60);
/// The longest message that is read. A campaign file, or one part of a result, is at most 1 MiB.
const LONGEST_MESSAGE: usize = 2 << 20;

/// How a coordinator is to run.
#[derive(Clone, Debug)]
pub struct Config {
    /// The store's directory. It is made if need be.
    pub store: PathBuf,
    /// HOST:PORT, where port 0 is any that is free.
    pub listen: String,
    /// HOST or HOST:PORT for the access file. Without any, they follow from `listen`.
    pub advertise: Vec<String>,
    /// How it hands out work and looks after the store.
    pub settings: Settings,
}

/// A coordinator that is listening, and has written its access file.
pub struct Coordinator {
    engine: Handle,
    engine_thread: engine::Thread,
    /// Takes connections, and serves them.
    server: JoinSet<Result<(), tonic::transport::Error>>,
    directory: Arc<Directory>,
    automatic: Arc<Automatic>,
    credentials: Credentials,
    settings: Settings,
}

impl Coordinator {
    /// Opens the store, mends it if need be, and starts to serve.
    pub async fn start(config: Config) -> Result<Self, Error> {
        Self::starting(config).await
    }

    #[inline(never)]
    fn starting(config: Config) -> Boxed<'static, Self> {
        Box::pin(Self::open_and_serve(config))
    }

    async fn open_and_serve(config: Config) -> Result<Self, Error> {
        let Config { store, listen, advertise, settings } = config;
        let connections = Connections::allowed()?;
        let (writer, failure) = threads::detached("open", move || {
            let mut writer = Writer::lock(&store, Role::Coordinator)?;
            match writer.get_ready() {
                Ok(()) => Ok((writer, None)),
                Err(error) if error.is_out_of_room() => Ok((writer, Some(error))),
                Err(error) => Err(error),
            }
        })
        .await?;
        let directory = writer.directory().clone();
        let automatic = writer.automatic().clone();
        let credentials = Credentials::of(directory.path())?;
        let cannot_listen = |cause| Error::Io { action: format!("listen on {listen}"), cause };
        let listener = TcpListener::bind(&listen).await.map_err(cannot_listen)?;
        let listening = listener.local_addr().map_err(cannot_listen)?;
        let addresses = addresses::advertised(&advertise, listening);
        let told = format!("listening on {listening}, advertised as {}", addresses.join(", "));
        credentials.publish(&addresses)?;

        let published = credentials.clone();
        let serving =
            Serving { settings, publish: Box::new(move || published.keep_published(&addresses)) };
        let (engine, engine_thread) = Engine::writing(writer, Some(serving), failure)?;
        let router = router(&engine, &credentials, directory.path(), connections.seats()).await?;
        let (mut server, (accepted, incoming)) = (JoinSet::new(), tokio::sync::mpsc::channel(1));
        server.spawn(router.serve_with_incoming(ReceiverStream::new(incoming)));
        server.spawn(async {
            connections.accept(listener, accepted).await;
            Ok(())
        });
        info!("{told}");
        Ok(Self { engine, engine_thread, server, directory, automatic, credentials, settings })
    }

    /// The same, but while another coordinator has the store it waits, for up to this long.
    #[doc(hidden)]
    pub async fn start_when_free(config: Config, patience: Duration) -> Result<Self, Error> {
        let started = Instant::now();
        let mut has_told = false;
        loop {
            match Self::start(config.clone()).await {
                Err(Error::SecondCoordinator { holder, .. }) if started.elapsed() < patience => {
                    if !std::mem::replace(&mut has_told, true) {
                        info!("waiting for the lock of {holder} to lapse");
                    }
                    tokio::time::sleep((started.elapsed() / 10).clamp(TICK, LONGEST_PAUSE)).await;
                }
                outcome => return outcome,
            }
        }
    }

    /// Serves until `shutdown`, and then closes the store.
    pub async fn run(mut self, shutdown: CancellationToken) -> Result<(), Error> {
        let ticking = async {
            loop {
                tokio::time::sleep(TICK).await;
                self.engine.tick().await;
            }
        };
        let outcome = tokio::select! {
            () = keeper::keep(self.automatic.clone(), self.settings.backup_every, shutdown) => Ok(()),
            ended = self.server.join_next() => Err(Error::system("go on serving", format!("{ended:?}"))),
            () = self.engine.stopped() => Err(Error::system("go on", "the ledger has stopped")),
            never = ticking => never,
        };
        self.server.abort_all();
        // If this fails, clients find out by trying the addresses.
        let _ = self.directory.confirm().and_then(|()| self.credentials.withdraw());
        self.engine.stop().await;
        self.engine.stopped().await;
        self.engine_thread.join().unwrap_or(Ok(())).and(outcome)
    }
}

async fn router(
    engine: &Handle,
    credentials: &Credentials,
    store: &Path,
    seats: Seats,
) -> Result<Router, Error> {
    let clients = credentials.gate();
    let workers = WorkService::new(engine.clone(), seats);
    let queries = Queries::new(engine.clone());
    let row_work = RowWorkServer::new(workers.clone()).max_decoding_message_size(LONGEST_MESSAGE);
    let work = WorkServer::new(workers).max_decoding_message_size(LONGEST_MESSAGE);
    let campaigns =
        CampaignsServer::new(queries.clone()).max_decoding_message_size(LONGEST_MESSAGE);
    let changes = ChangesServer::new(queries.clone()).max_decoding_message_size(LONGEST_MESSAGE);
    let laws = LawsServer::new(queries.clone());
    let stores = StoresServer::new(StoresService::new(engine.clone(), store));
    let checks = ChecksServer::new(ChecksService::new(engine.clone(), store));
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<WorkServer<WorkService>>().await;
    reporter.set_serving::<RowWorkServer<WorkService>>().await;
    reporter.set_serving::<CampaignsServer<Queries>>().await;
    reporter.set_serving::<TablesServer<Queries>>().await;
    reporter.set_serving::<LawsServer<Queries>>().await;
    reporter.set_serving::<ChangesServer<Queries>>().await;
    reporter.set_serving::<RecordsServer<Queries>>().await;
    reporter.set_serving::<StoresServer<StoresService>>().await;
    reporter.set_serving::<ChecksServer<ChecksService>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(slelab_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let undescribed = |cause| Error::system("describe the services", cause);
    let tls = ServerTlsConfig::new().identity(credentials.identity()).timeout(HANDSHAKE_TIMEOUT);
    Ok(Server::builder()
        .tls_config(tls)
        .map_err(|cause| {
            Error::system("use the store's TLS key", slelab_shared::access::root_cause(&cause))
        })?
        .http2_keepalive_interval(Some(Duration::from_secs(60)))
        .http2_keepalive_timeout(Some(Duration::from_secs(120)))
        .add_service(health)
        .add_service(InterceptedService::new(row_work, clients.with_workers()))
        .add_service(InterceptedService::new(work, clients.with_workers()))
        .add_service(InterceptedService::new(
            reflection().build_v1().map_err(undescribed)?,
            clients.with_all(),
        ))
        // Python's client, among others, knows only the older name of the service.
        .add_service(InterceptedService::new(
            reflection().build_v1alpha().map_err(undescribed)?,
            clients.with_all(),
        ))
        .add_service(InterceptedService::new(laws, clients.with_readers()))
        .add_service(InterceptedService::new(
            RecordsServer::new(queries.clone()),
            clients.with_readers(),
        ))
        .add_service(InterceptedService::new(TablesServer::new(queries), clients.with_readers()))
        .add_service(InterceptedService::new(checks, clients.with_readers()))
        .add_service(InterceptedService::new(stores, clients.with_readers()))
        .add_service(InterceptedService::new(campaigns, clients.with_readers()))
        .add_service(InterceptedService::new(changes, clients)))
}
