//! The access file: where a coordinator is, and how to be let in.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fmt, io};

use serde::{Deserialize, Serialize};
use tokio::task::JoinSet;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Request, Status};

/// The access file's name in the store.
pub const FILE: &str = "access.json";
/// The name of its copy without the client's token.
pub const WORKER_FILE: &str = "worker-access.json";
/// The name of one that can query, and do nothing else.
pub const READER_FILE: &str = "read-access.json";
/// The name in every coordinator's certificate. Trust comes from pinning the certificate itself.
pub const SERVER_NAME: &str = "slelab";

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long one address may keep the next one waiting.
const HEAD_START: Duration = Duration::from_millis(200);

/// The contents of an access file, which is JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    /// Each as HOST:PORT. Empty once the coordinator has stopped.
    pub addresses: Vec<String>,
    /// The coordinator's TLS certificate, in PEM.
    pub certificate: String,
    /// Lets a worker lease units and hand in results.
    pub worker_token: Token,
    /// Allows every call.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub client_token: Option<Token>,
}

/// A secret, which `Debug` does not show.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Token(pub String);

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(…)")
    }
}

/// Why there is no connection.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file cannot be read.
    #[error("cannot read the access file {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is something else.
    #[error("{} is not a slelab access file: {problem}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong, in words that hold none of its contents.
        problem: String,
    },
    /// The coordinator has stopped.
    #[error("no coordinator is running")]
    Stopped,
    /// No address answers.
    #[error("no coordinator answers at {0}")]
    Unreachable(String),
}

impl Error {
    /// Whether it may pass: a coordinator may start or come back, and a file system recover.
    pub fn is_passing(&self) -> bool {
        match self {
            Self::Unreadable { cause, .. } => {
                use io::ErrorKind::{FileTooLarge, IsADirectory, NotADirectory, PermissionDenied};
                !matches!(
                    cause.kind(),
                    PermissionDenied | IsADirectory | NotADirectory | FileTooLarge
                )
            }
            Self::Invalid { .. } => false,
            Self::Stopped | Self::Unreachable(_) => true,
        }
    }
}

impl Access {
    /// Reads an access file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let invalid = |problem| Error::Invalid { path: path.to_owned(), problem };
        let bytes = crate::files::read_at_most(path, 1 << 20)
            .map_err(|cause| Error::Unreadable { path: path.to_owned(), cause })?;
        let text = crate::text::decode(&bytes).map_err(|error| invalid(error.to_string()))?;
        // serde's own message could quote a token.
        serde_json::from_str(&text).map_err(|error| {
            let keys = "addresses, certificate and worker_token";
            invalid(format!("at line {}, it is not JSON with {keys}", error.line()))
        })
    }

    /// Connects to whichever address answers first with the right certificate.
    pub async fn connect(&self) -> Result<Channel, Error> {
        let mut attempts = JoinSet::new();
        for (place, address) in (0..).zip(self.addresses.clone()) {
            let certificate = Certificate::from_pem(&self.certificate);
            attempts.spawn(async move {
                tokio::time::sleep(HEAD_START * place).await;
                let attempt = tokio::time::timeout(CONNECT_TIMEOUT, dial(&address, certificate));
                match attempt.await {
                    Ok(dialled) => dialled.map_err(|e| format!("{address} ({})", root_cause(&e))),
                    Err(_) => Err(format!("{address} (timed out)")),
                }
            });
        }
        let mut failures = Vec::new();
        while let Some(attempt) = attempts.join_next().await {
            match attempt.unwrap_or_else(|error| Err(error.to_string())) {
                Ok(channel) => return Ok(channel),
                Err(failure) => failures.push(failure),
            }
        }
        Err(if failures.is_empty() {
            Error::Stopped
        } else {
            Error::Unreachable(failures.join(", "))
        })
    }
}

/// What tells a store's directory from every copy of it, and is the same on each host that sees it.
pub fn store_identity(store: &Path) -> io::Result<String> {
    // Opening it makes a network file system look afresh.
    let file = std::fs::File::open(store.join(FILE))?.metadata()?;
    Ok(format!("{}-{}-{}.{}", store.metadata()?.ino(), file.ino(), file.ctime(), file.ctime_nsec()))
}

async fn dial(address: &str, certificate: Certificate) -> Result<Channel, tonic::transport::Error> {
    Endpoint::from_shared(format!("https://{address}"))?
        .tls_config(ClientTlsConfig::new().ca_certificate(certificate).domain_name(SERVER_NAME))?
        .http2_keep_alive_interval(Duration::from_secs(20))
        .keep_alive_timeout(Duration::from_secs(40))
        .connect()
        .await
}

/// The innermost error's message: the outer ones say only "transport error".
pub fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// A channel on which every call shows a token.
pub type Authorised = InterceptedService<Channel, Bearer>;

/// Puts a token on each call.
#[derive(Clone, Debug)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Token {
    /// Shows this token on every call of `channel`.
    pub fn authorise(&self, channel: Channel) -> Authorised {
        let header = format!("Bearer {}", self.0).parse::<AsciiMetadataValue>().ok();
        let hidden = header.map(|mut header| {
            header.set_sensitive(true);
            header
        });
        InterceptedService::new(channel, Bearer(hidden))
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        let header =
            self.0.clone().ok_or_else(|| Status::unauthenticated("the token is not ASCII"))?;
        request.metadata_mut().insert("authorization", header);
        Ok(request)
    }
}
