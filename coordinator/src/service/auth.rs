//! Who may call what.

use std::sync::Arc;

use slelab_shared::access::Token;
use subtle::ConstantTimeEq;
use tonic::service::Interceptor;
use tonic::{Request, Status};

/// Lets in the calls that show the right token.
#[derive(Clone)]
pub struct Gate {
    tokens: Arc<(Token, Token)>,
    workers_pass: bool,
}

impl Gate {
    /// One for the client's token alone.
    pub fn new(client: Token, worker: Token) -> Self {
        Self { tokens: Arc::new((client, worker)), workers_pass: false }
    }

    /// One for either token.
    pub fn with_workers(&self) -> Self {
        Self { workers_pass: true, ..self.clone() }
    }
}

impl Interceptor for Gate {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        let header = request.metadata().get("authorization");
        let Some(shown) = header.and_then(|header| header.as_bytes().strip_prefix(b"Bearer "))
        else {
            return Err(Status::unauthenticated(
                "this call needs the metadata `authorization: Bearer TOKEN`",
            ));
        };
        let is = |token: &Token| bool::from(token.0.as_bytes().ct_eq(shown));
        match (is(&self.tokens.0), is(&self.tokens.1)) {
            (false, false) => {
                Err(Status::unauthenticated("the token is not one of this coordinator's"))
            }
            (false, true) if !self.workers_pass => Err(Status::permission_denied(
                "a worker's token can only lease units and hand in results",
            )),
            _ => {
                crate::connections::trust(&request);
                Ok(request)
            }
        }
    }
}
