//! Reading a backup of any format, a record at a time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use slelab_shared::unit::LONGEST_CHECKPOINT;

use super::MAGIC;
use crate::Error;
use crate::record::{FORMAT, OLDEST_ALIKE, Record};
use crate::store::format1::Converter;
use crate::store::frame;

const LONGEST_RECORD: u32 = LONGEST_CHECKPOINT as u32 + 1024;

/// Gives records of the present format. It ends without an error only if the file is whole.
pub struct Reader {
    path: PathBuf,
    file: BufReader<File>,
    hasher: crc32fast::Hasher,
    format: u32,
    converter: Converter,
    ready: VecDeque<Record>,
    has_ended: bool,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(|cause| unreadable(path, cause))?;
        let mut reader = Self {
            path: path.to_owned(),
            file: BufReader::new(file),
            hasher: crc32fast::Hasher::new(),
            format: 0,
            converter: Converter::default(),
            ready: VecDeque::new(),
            has_ended: false,
        };
        if reader.bytes_up_to(MAGIC.len() as u32)? != MAGIC {
            return Err(reader.bad("it does not start like one"));
        }
        match reader.number()? {
            0 => Err(reader.bad("it has no format version")),
            1 => Ok(Self { format: 1, ..reader }),
            OLDEST_ALIKE..=FORMAT => Ok(Self { format: FORMAT, ..reader }),
            found => Err(Error::Newer { path: path.to_owned(), found }),
        }
    }

    /// One that is read as it is counts as the present one.
    pub fn format(&self) -> u32 {
        self.format
    }

    /// Reads the next record of the file, or its end.
    fn advance(&mut self) -> Result<(), Error> {
        let length = self.number()?;
        if length == 0 {
            let sum = self.hasher.clone().finalize();
            if self.number()? != sum || !self.bytes_up_to(1)?.is_empty() {
                return Err(self.bad("the file's checksum is wrong"));
            }
            self.has_ended = true;
            self.ready.extend(self.converter.finish());
            return Ok(());
        }
        if length > LONGEST_RECORD {
            return Err(self.bad("a record is impossibly long"));
        }
        let sealed = self.bytes(length)?;
        let records = if self.format == FORMAT {
            frame::unseal(&sealed).map(|record| Ok(vec![Record::upgraded(record)]))
        } else {
            frame::unseal(&sealed).map(|old| self.converter.convert(old))
        };
        match records.ok_or_else(|| self.bad("a record's checksum is wrong"))? {
            Err(Error::Damaged(problem)) => return Err(self.bad(&problem)),
            records => self.ready.extend(records?),
        }
        Ok(())
    }

    fn number(&mut self) -> Result<u32, Error> {
        Ok(self.bytes(4)?.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn bytes(&mut self, count: u32) -> Result<Vec<u8>, Error> {
        let bytes = self.bytes_up_to(count)?;
        if bytes.len() < count as usize { Err(self.bad("it is cut short")) } else { Ok(bytes) }
    }

    /// It allocates only for bytes that are there.
    fn bytes_up_to(&mut self, count: u32) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::with_capacity(count.min(1 << 17) as usize);
        let read = self.file.by_ref().take(count.into()).read_to_end(&mut bytes);
        read.map_err(|cause| unreadable(&self.path, cause))?;
        self.hasher.update(&bytes);
        Ok(bytes)
    }

    fn bad(&self, problem: &str) -> Error {
        Error::BadBackup { path: self.path.clone(), problem: problem.to_owned() }
    }
}

impl Iterator for Reader {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.has_ended {
            if let Err(error) = self.advance() {
                self.has_ended = true;
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

/// A shortage, or a lack of rights, says nothing about the file.
fn unreadable(path: &Path, cause: io::Error) -> Error {
    match cause.kind() {
        ErrorKind::NotFound | ErrorKind::IsADirectory | ErrorKind::NotADirectory => {
            Error::BadBackup { path: path.to_owned(), problem: cause.to_string() }
        }
        _ => Error::io("read", path)(cause),
    }
}
