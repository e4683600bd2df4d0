//! The `Stores` service: about the store as a whole.

use std::path::{Path, PathBuf};

use slelab_proto::stores_server::Stores;
use slelab_proto::{CompactReply, CompactRequest, IdentifyRequest, Identity};
use tonic::{Request, Response, Status};
use tracing::warn;

use super::auth::may_change;
use super::streaming::blocking;
use crate::Error;
use crate::engine::Handle;
use crate::store::layout;

pub struct StoresService {
    engine: Handle,
    path: PathBuf,
}

impl StoresService {
    pub fn new(engine: Handle, store: &Path) -> Self {
        Self { engine, path: store.to_owned() }
    }
}

#[tonic::async_trait]
impl Stores for StoresService {
    async fn identify(&self, _: Request<IdentifyRequest>) -> Result<Response<Identity>, Status> {
        let store = slelab_shared::access::store_identity(&self.path);
        Ok(Response::new(Identity { store: store.map_err(Error::io("look at", &self.path))? }))
    }

    async fn compact(
        &self,
        request: Request<CompactRequest>,
    ) -> Result<Response<CompactReply>, Status> {
        may_change(&request)?;
        let bytes_before = layout::size(&self.path);
        self.engine.compact().await?;
        if let Some(automatic) = self.engine.automatic.clone()
            && let Err(error) = blocking(move || Ok(automatic.renew()?)).await
        {
            warn!("the automatic backup was not renewed: {}", error.message());
        }
        Ok(Response::new(CompactReply { bytes_before, bytes_after: layout::size(&self.path) }))
    }
}
