//! A file's bytes, for readers that go to and fro in it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use super::{MOST_BYTES, too_large, unfit, unreadable};
use crate::{Error, Result};

/// A file of at most [`MOST_BYTES`]: the user's own, or a temporary copy of a stream.
#[derive(Clone)]
pub struct Bytes {
    file: Arc<File>,
    length: u64,
}

impl Bytes {
    pub fn of_file(file: File) -> Result<Self> {
        match file.metadata().map_err(unreadable)?.len() {
            length @ ..=MOST_BYTES => Ok(Self { file: Arc::new(file), length }),
            _ => Err(unfit(too_large())),
        }
    }

    /// Reads to the end, where a packed stream has its checksum.
    pub fn of_stream(source: &mut dyn Read) -> Result<Self> {
        let mut source = Limited { source, left: MOST_BYTES };
        Self::of_pieces(|| {
            let mut piece = Vec::new();
            (&mut source).take(1 << 20).read_to_end(&mut piece).map_err(unreadable)?;
            Ok(piece)
        })
    }

    /// Of what `next` gives, until that is empty.
    pub fn of_pieces(mut next: impl FnMut() -> Result<Vec<u8>>) -> Result<Self> {
        let mut file = tempfile::tempfile().map_err(Error::Temporary)?;
        loop {
            match next()? {
                piece if piece.is_empty() => return Self::of_file(file),
                piece => file.write_all(&piece).map_err(Error::Temporary)?,
            }
        }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    /// Refuses a range that is not all there, so that no room need be taken for it.
    pub fn check(&self, start: u64, length: u64) -> Result<()> {
        match self.length.saturating_sub(start) {
            found if found < length => {
                Err(unfit(format!("it is cut short: it has {found} of its {length} bytes of data")))
            }
            _ => Ok(()),
        }
    }

    pub fn read(&self, start: u64, length: u64) -> Result<Vec<u8>> {
        self.check(start, length)?;
        let mut bytes = vec![0; length as usize];
        self.file.read_exact_at(&mut bytes, start).map_err(unreadable)?;
        Ok(bytes)
    }

    /// The same, or as much as there is.
    pub fn read_up_to(&self, start: u64, length: u64) -> Result<Vec<u8>> {
        self.read(start, length.min(self.length.saturating_sub(start)))
    }

    /// A stream of what stands from `start` on.
    pub fn from(&self, start: u64) -> Stream {
        BufReader::new(Cursor { bytes: self.clone(), at: start })
    }

    /// For the Parquet crate, which takes nothing else.
    pub fn to_file(&self) -> Result<File> {
        self.file.try_clone().map_err(unreadable)
    }
}

pub type Stream = BufReader<Cursor>;

/// Each has its own place in the file.
pub struct Cursor {
    bytes: Bytes,
    at: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.file.read_at(buffer, self.at)?;
        self.at += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(offset) => self.bytes.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.at.checked_add_signed(offset),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

/// A stream that fails when it has given more than `left` bytes.
pub struct Limited<R> {
    pub source: R,
    pub left: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.left =
            self.left.checked_sub(count as u64).ok_or_else(|| io::Error::other(too_large()))?;
        Ok(count)
    }
}
