//! The coordinator's certificate, key and tokens: made once, and kept in owner-only files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use slelab_shared::access::{self, Access, SERVER_NAME, Token};
use slelab_shared::files;
use tonic::transport::Identity;
use tracing::warn;

use crate::Error;
use crate::service::Gate;

/// The key, followed by its certificate. It is apart from the access file, which goes to other hosts.
const KEY_FILE: &str = "tls-key.pem";

#[derive(Clone)]
pub struct Credentials {
    store: PathBuf,
    key: String,
    certificate: String,
    client_token: Token,
    worker_token: Token,
}

impl Credentials {
    /// Those of the last run or, if any is missing, new ones.
    pub fn of(store: &Path) -> Result<Self, Error> {
        if let Some(kept) = Self::kept(store)? {
            return Ok(kept);
        }
        if store.join(access::FILE).exists() {
            warn!(
                "the credentials are incomplete, so new ones are made: copies of the access file are out of date"
            );
        }
        let made = rcgen::generate_simple_self_signed([
            SERVER_NAME.to_owned(),
            "localhost".to_owned(),
            "127.0.0.1".to_owned(),
        ]);
        let made = made.map_err(|cause| Error::system("make a certificate", cause))?;
        let (key, certificate) = (made.signing_key.serialize_pem(), made.cert.pem());
        let path = store.join(KEY_FILE);
        files::replace(&path, format!("{key}{certificate}").as_bytes())
            .map_err(Error::io("write", &path))?;
        Ok(Self {
            store: store.to_owned(),
            key,
            certificate,
            client_token: token()?,
            worker_token: token()?,
        })
    }

    /// A file that cannot be read just now is an error: new credentials would lock workers out.
    fn kept(store: &Path) -> Result<Option<Self>, Error> {
        let (access, key) = (store.join(access::FILE), store.join(KEY_FILE));
        let Access { certificate, worker_token, client_token, .. } = match Access::read(&access) {
            Ok(access) => access,
            Err(access::Error::Unreadable { cause, .. }) if cause.kind() != ErrorKind::NotFound => {
                return Err(Error::io("read", &access)(cause));
            }
            Err(_) => return Ok(None),
        };
        let both = match std::fs::read(&key) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            bytes => String::from_utf8_lossy(&bytes.map_err(Error::io("read", &key))?).into_owned(),
        };
        let (Some(key), Some(client_token)) = (both.strip_suffix(&certificate), client_token)
        else {
            return Ok(None);
        };
        let (store, key) = (store.to_owned(), key.to_owned());
        Ok(Some(Self { store, key, certificate, client_token, worker_token }))
    }

    pub fn identity(&self) -> Identity {
        Identity::from_pem(&self.certificate, &self.key)
    }

    pub fn gate(&self) -> Gate {
        Gate::new(self.client_token.clone(), self.worker_token.clone())
    }

    /// Writes the access files.
    pub fn publish(&self, addresses: &[String]) -> Result<(), Error> {
        self.write(access::WORKER_FILE, addresses, None)?;
        self.write(access::FILE, addresses, Some(self.client_token.clone()))
    }

    /// Spares commands the wait for a coordinator that has stopped. The workers' file keeps its
    /// addresses, as it may be copied to other hosts before the next start.
    pub fn withdraw(&self) -> Result<(), Error> {
        self.write(access::FILE, &[], Some(self.client_token.clone()))
    }

    fn write(
        &self,
        name: &str,
        addresses: &[String],
        client_token: Option<Token>,
    ) -> Result<(), Error> {
        let (certificate, worker_token) = (self.certificate.clone(), self.worker_token.clone());
        let access =
            Access { addresses: addresses.to_vec(), certificate, worker_token, client_token };
        let path = self.store.join(name);
        let text = serde_json::to_string_pretty(&access).map_err(std::io::Error::from);
        text.and_then(|text| files::replace(&path, (text + "\n").as_bytes()))
            .map_err(Error::io("write", &path))
    }
}

fn token() -> Result<Token, Error> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|cause| Error::system("draw a token", cause))?;
    Ok(Token(hex::encode(bytes)))
}
