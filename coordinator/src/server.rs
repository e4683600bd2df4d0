//! A running coordinator: the engine, behind TLS and tokens.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use slelab_proto::campaigns_server::CampaignsServer;
use slelab_proto::work_server::WorkServer;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::{Router, TcpIncoming};
use tonic::transport::{Server, ServerTlsConfig};
use tracing::info;

use crate::credentials::Credentials;
use crate::engine::{Engine, Handle};
use crate::service::{CampaignsService, WorkService};
use crate::store::directory::{Directory, Role};
use crate::{Error, Settings, addresses, keeper};

const TICK: Duration = Duration::from_millis(250);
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
    engine_thread: std::thread::JoinHandle<()>,
    server: JoinHandle<Result<(), tonic::transport::Error>>,
    directory: Arc<Directory>,
    credentials: Credentials,
    settings: Settings,
}

impl Coordinator {
    /// Opens the store, mends it if need be, and starts to serve.
    pub async fn start(config: Config) -> Result<Self, Error> {
        let Config { store, listen, advertise, settings } = config;
        let (directory, opened) = crate::detached(move || {
            let directory = Directory::lock(&store, Role::Coordinator)?;
            let opened = directory.open_or_recover(settings.policy)?;
            Ok((Arc::new(directory), opened))
        })
        .await?;
        let credentials = Credentials::of(directory.path())?;
        let cannot_listen = |cause| Error::Io { action: format!("listen on {listen}"), cause };
        let listener = TcpListener::bind(&listen).await.map_err(cannot_listen)?;
        let listening = listener.local_addr().map_err(cannot_listen)?;

        let (engine, engine_thread) = Engine::start(directory.clone(), opened, Some(settings))?;
        // The builder's own TCP options do not apply to a listener that it is given.
        let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
        let server =
            tokio::spawn(router(&engine, &credentials).await?.serve_with_incoming(incoming));
        let addresses = addresses::advertised(&advertise, listening);
        credentials.publish(&addresses)?;
        info!("listening on {listening}, advertised as {}", addresses.join(", "));
        Ok(Self { engine, engine_thread, server, directory, credentials, settings })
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
            () = keeper::keep(self.directory.clone(), self.engine.clone(), self.settings.backup_every, shutdown) => Ok(()),
            ended = &mut self.server => Err(Error::system("go on serving", format!("{ended:?}"))),
            () = self.engine.stopped() => Err(Error::system("go on", "the ledger has stopped")),
            never = ticking => never,
        };
        self.server.abort();
        // If this fails, clients find out by trying the addresses.
        let _ = self.credentials.withdraw();
        self.engine.stop().await;
        crate::detached(move || Ok(self.engine_thread.join().is_ok())).await?;
        outcome
    }
}

async fn router(engine: &Handle, credentials: &Credentials) -> Result<Router, Error> {
    let clients = credentials.gate();
    let work = WorkServer::new(WorkService::new(engine.clone()))
        .max_decoding_message_size(LONGEST_MESSAGE);
    let campaigns = CampaignsServer::new(CampaignsService::new(engine.clone()))
        .max_decoding_message_size(LONGEST_MESSAGE);
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<WorkServer<WorkService>>().await;
    reporter.set_serving::<CampaignsServer<CampaignsService>>().await;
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
        .add_service(InterceptedService::new(work, clients.with_workers()))
        .add_service(InterceptedService::new(
            reflection().build_v1().map_err(undescribed)?,
            clients.with_workers(),
        ))
        // Python's client, among others, knows only the older name of the service.
        .add_service(InterceptedService::new(
            reflection().build_v1alpha().map_err(undescribed)?,
            clients.with_workers(),
        ))
        .add_service(InterceptedService::new(campaigns, clients)))
}
