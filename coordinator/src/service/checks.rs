//! The `Checks` service: whether the store is whole.

use std::path::{Path, PathBuf};

use slelab_proto::checks_server::Checks;
use slelab_proto::{CheckReply, CheckRequest};
use tonic::{Request, Response, Status};

use super::streaming::blocking;
use crate::Error;
use crate::engine::Handle;
use crate::store::layout;

pub struct ChecksService {
    engine: Handle,
    path: PathBuf,
}

impl ChecksService {
    pub fn new(engine: Handle, store: &Path) -> Self {
        Self { engine, path: store.to_owned() }
    }
}

#[tonic::async_trait]
impl Checks for ChecksService {
    async fn check(&self, request: Request<CheckRequest>) -> Result<Response<CheckReply>, Status> {
        let store = self.engine.store.clone();
        let path = self.path.clone();
        let is_thorough = request.into_inner().thorough;
        let check = move || {
            if is_thorough {
                store.audit()?;
            }
            store.check()?;
            if is_thorough && layout::stated_format(&path)?.is_none() {
                let file = path.join(layout::FORMAT_FILE);
                return Err(Error::Damaged(format!("{} is missing or garbled", file.display())));
            }
            Ok(())
        };
        let damage = blocking(move || match check() {
            Err(damage @ Error::Damaged(_)) => Ok(Some(damage.to_string())),
            outcome => Ok(outcome.map(|()| None)?),
        });
        Ok(Response::new(CheckReply { damage: damage.await? }))
    }
}
