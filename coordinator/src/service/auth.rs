//! Who may call what.

use std::sync::Arc;

use slelab_shared::access::Token;
use subtle::ConstantTimeEq;
use tonic::service::Interceptor;
use tonic::{Request, Status};

/// Lets in the calls that show the right token.
#[derive(Clone)]
pub struct Gate {
    tokens: Arc<[(Caller, Token); 3]>,
    /// Who passes beside the client.
    guest: Option<Caller>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Caller {
    Client,
    Worker,
    Reader,
}

impl Gate {
    /// One for the client's token alone.
    pub fn new(client: Token, worker: Token, reader: Token) -> Self {
        let tokens = [(Caller::Client, client), (Caller::Worker, worker), (Caller::Reader, reader)];
        Self { tokens: Arc::new(tokens), guest: None }
    }

    /// One for the workers' token too.
    pub fn with_workers(&self) -> Self {
        Self { guest: Some(Caller::Worker), ..self.clone() }
    }

    /// One for the readers' token too. Behind it, whatever changes the store must ask [`may_change`].
    pub fn with_readers(&self) -> Self {
        Self { guest: Some(Caller::Reader), ..self.clone() }
    }

    /// Lets in a call with any of the tokens.
    pub fn with_all(&self) -> impl Interceptor + Clone + use<> {
        let gate = self.clone();
        move |request| gate.caller(&request).map(|_| admit(request))
    }

    fn caller(&self, request: &Request<()>) -> Result<Caller, Status> {
        let header = request.metadata().get("authorization");
        let shown = header.and_then(|header| header.as_bytes().strip_prefix(b"Bearer "));
        let shown = shown.ok_or_else(|| {
            Status::unauthenticated("this call needs the metadata `authorization: Bearer TOKEN`")
        })?;
        let found = self.tokens.iter().find(|(_, token)| token.0.as_bytes().ct_eq(shown).into());
        found
            .map(|(caller, _)| *caller)
            .ok_or_else(|| Status::unauthenticated("the token is not one of this coordinator's"))
    }
}

impl Interceptor for Gate {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        let caller = self.caller(&request)?;
        if caller != Caller::Client && Some(caller) != self.guest {
            return Err(refusal(caller));
        }
        request.extensions_mut().insert(caller);
        Ok(admit(request))
    }
}

fn admit(request: Request<()>) -> Request<()> {
    crate::connections::trust(&request);
    request
}

/// An error if the call came with the readers' token.
pub fn may_change<T>(request: &Request<T>) -> Result<(), Status> {
    match request.extensions().get() {
        Some(Caller::Reader) => Err(refusal(Caller::Reader)),
        _ => Ok(()),
    }
}

fn refusal(caller: Caller) -> Status {
    Status::permission_denied(match caller {
        Caller::Reader => "this access file can only read",
        _ => "a worker's token can only lease units and hand in results",
    })
}
