//! Feeding a reply's stream from a thread that reads the store.

use std::io::{self, Write};

use slelab_proto::Chunk;
use slelab_shared::wire::CHUNK_BYTES;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Response, Status};

pub type Replies<T> = ReceiverStream<Result<T, Status>>;

/// Waits for the client, so that only a few messages are in memory at once.
pub struct Feed<T>(mpsc::Sender<Result<T, Status>>);

impl<T> Feed<T> {
    pub fn send(&self, message: T) -> Result<(), Status> {
        self.0.blocking_send(Ok(message)).map_err(|_| Status::cancelled("the client has gone"))
    }
}

/// A stream that ends with an error unless `produce` got to its end.
pub fn stream<T: Send + 'static>(
    produce: impl FnOnce(Feed<T>) -> Result<(), Status> + Send + 'static,
) -> Response<Replies<T>> {
    let (sender, receiver) = mpsc::channel(4);
    let feed = Feed(sender.clone());
    tokio::spawn(async move {
        if let Err(status) = blocking(|| produce(feed)).await {
            let _ = sender.send(Err(status)).await;
        }
    });
    Response::new(receiver.into())
}

pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    crate::threads::detached("query", || Ok(work())).await?
}

impl Write for Feed<Chunk> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(CHUNK_BYTES)];
        self.send(Chunk { bytes: bytes.to_vec() }).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
