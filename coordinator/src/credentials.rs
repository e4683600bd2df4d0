//! The coordinator's certificate, key and tokens: made once, and kept in owner-only files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use sha2::{Digest, Sha256};
use slelab_shared::access::{self, Access, SERVER_NAME, Token};
use slelab_shared::files;
use tonic::transport::Identity;
use tracing::warn;

use crate::service::Gate;
use crate::{Error, hold};

/// The key, followed by its certificate. It is apart from the access file, which goes to other hosts.
const KEY_FILE: &str = "tls-key.pem";

#[derive(Clone)]
pub struct Credentials {
    store: PathBuf,
    key: String,
    certificate: String,
    client_token: Token,
    worker_token: Token,
    is_withdrawn: Arc<Mutex<bool>>,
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
        let key = made.signing_key.serialize_pem();
        let certificate = made.cert.pem();
        Ok(Self {
            store: store.to_owned(),
            key,
            certificate,
            client_token: token()?,
            worker_token: token()?,
            is_withdrawn: Arc::default(),
        })
    }

    /// A file that cannot be read just now is an error: new credentials would lock workers out.
    fn kept(store: &Path) -> Result<Option<Self>, Error> {
        let access = store.join(access::FILE);
        let key = store.join(KEY_FILE);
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
        let store = store.to_owned();
        let key = key.to_owned();
        Ok(Some(Self {
            store,
            key,
            certificate,
            client_token,
            worker_token,
            is_withdrawn: Arc::default(),
        }))
    }

    pub fn identity(&self) -> Identity {
        Identity::from_pem(&self.certificate, &self.key)
    }

    pub fn gate(&self) -> Gate {
        Gate::new(self.client_token.clone(), self.worker_token.clone(), self.reader_token())
    }

    /// It follows from the client's, so it lasts as long, and tells nothing of it.
    fn reader_token(&self) -> Token {
        let hash =
            Sha256::new().chain_update("slelab reader token").chain_update(&self.client_token.0);
        Token(hex::encode(hash.finalize()))
    }

    /// Writes the access files, and the key if that is not there.
    pub fn publish(&self, addresses: &[String]) -> Result<(), Error> {
        let [key, rest @ ..] = self.files(addresses)?;
        Some(key).filter(|key| !key.is_on_disk()).iter().chain(&rest).try_for_each(Secret::write)
    }

    /// Writes those again that something else has removed or changed.
    pub fn keep_published(&self, addresses: &[String]) -> Result<(), Error> {
        let is_withdrawn = hold(&self.is_withdrawn);
        let files = self.files(addresses)?;
        files.iter().filter(|file| !*is_withdrawn && !file.is_on_disk()).try_for_each(Secret::write)
    }

    /// Spares commands the wait for a coordinator that has stopped. The other files keep their
    /// addresses, as they may be copied to other hosts before the next start.
    pub fn withdraw(&self) -> Result<(), Error> {
        *hold(&self.is_withdrawn) = true;
        let [.., clients] = self.files(&[])?;
        clients.write()
    }

    /// The key, and the access files of workers, of readers and of clients.
    fn files(&self, addresses: &[String]) -> Result<[Secret; 4], Error> {
        let access = |name: &str, worker_token: &Token, client_token: Option<&Token>| {
            let certificate = self.certificate.clone();
            let worker_token = worker_token.clone();
            let client_token = client_token.cloned();
            let access =
                Access { addresses: addresses.to_vec(), certificate, worker_token, client_token };
            let text = serde_json::to_string_pretty(&access)
                .map_err(|cause| Error::system("write the access file", cause))?;
            Ok::<_, Error>(Secret { path: self.store.join(name), text: text + "\n" })
        };
        let reader = self.reader_token();
        Ok([
            Secret {
                path: self.store.join(KEY_FILE),
                text: format!("{}{}", self.key, self.certificate),
            },
            access(access::WORKER_FILE, &self.worker_token, None)?,
            access(access::READER_FILE, &reader, Some(&reader))?,
            access(access::FILE, &self.worker_token, Some(&self.client_token))?,
        ])
    }
}

/// A file for the store's owner alone.
struct Secret {
    path: PathBuf,
    text: String,
}

impl Secret {
    fn is_on_disk(&self) -> bool {
        std::fs::read(&self.path).is_ok_and(|found| found == self.text.as_bytes())
    }

    fn write(&self) -> Result<(), Error> {
        files::replace(&self.path, self.text.as_bytes()).map_err(Error::io("write", &self.path))
    }
}

fn token() -> Result<Token, Error> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|cause| Error::system("draw a token", cause))?;
    Ok(Token(hex::encode(bytes)))
}
