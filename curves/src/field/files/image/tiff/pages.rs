//! A TIFF's pages, one at a time. The crate would hold the tags of all.

use std::collections::HashSet;
use std::sync::Arc;

use tiff_reader::source::TiffSource;
use tiff_reader::{ByteOrder, Ifd, OpenOptions, ParseBudgets, TiffError, TiffFile};

use super::pixels::MOST_BAND_BYTES;
use crate::Result;
use crate::file::{Bytes, Kind, Scalar, guarded, unfit, unreadable};

const MOST_PAGES: usize = 100_000;
const MOST_TAG_BYTES: usize = 1 << 26;

pub struct Pages {
    pub file: Bytes,
    pub tiff: TiffFile,
    /// Where the next page's tags are, or 0.
    next: u64,
    seen: HashSet<u64>,
}

impl Pages {
    pub fn open(file: &Bytes) -> Result<Self> {
        let budgets = ParseBudgets {
            max_tag_value_bytes: MOST_TAG_BYTES,
            max_metadata_value_bytes: 2 * MOST_TAG_BYTES,
            ..ParseBudgets::default()
        };
        let options = OpenOptions {
            block_cache_bytes: 0,
            parse_budgets: budgets,
            decode_output_bytes: MOST_BAND_BYTES as usize,
            ..OpenOptions::default()
        };
        let source = Arc::new(WithoutPages(file.clone()));
        let tiff =
            guarded(|| TiffFile::from_source_with_options(source, options).map_err(unreadable))?;
        let mut pages = Self { file: file.clone(), tiff, next: 0, seen: HashSet::new() };
        let offset = if pages.tiff.is_bigtiff() { 8 } else { 4 };
        pages.next = pages.number(offset, offset)?;
        Ok(pages)
    }

    pub fn is_big_endian(&self) -> bool {
        self.tiff.byte_order() == ByteOrder::BigEndian
    }

    fn number(&self, at: u64, bytes: u64) -> Result<u64> {
        let scalar = Scalar {
            kind: Kind::Unsigned,
            bytes: bytes as usize,
            is_big_endian: self.is_big_endian(),
        };
        Ok(scalar.all(&self.file.read(at, bytes)?)[0] as u64)
    }

    pub fn next(&mut self) -> Result<Option<Ifd>> {
        let at = self.next;
        if at == 0 {
            return Ok(None);
        }
        if !self.seen.insert(at) {
            return Err(unreadable("its pages lead in a circle"));
        }
        if self.seen.len() > MOST_PAGES {
            return Err(unfit(format!("it has more than the limit of {MOST_PAGES} pages")));
        }
        let page = guarded(|| self.tiff.read_ifd_at_offset(at).map_err(unreadable))?;
        // The number of tags, the tags, and the place of the next page.
        let [count, tag, offset] = if self.tiff.is_bigtiff() { [8, 20, 8] } else { [2, 12, 4] };
        self.next = self.number(at + count + tag * self.number(at, count)?, offset)?;
        Ok(Some(page))
    }
}

/// The file, with a header that leads to no page.
struct WithoutPages(Bytes);

impl TiffSource for WithoutPages {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_exact_at(&self, at: u64, length: usize) -> std::result::Result<Vec<u8>, TiffError> {
        let mut bytes =
            self.0.read(at, length as u64).map_err(|cause| TiffError::Other(cause.to_string()))?;
        if at == 0 && length >= 4 {
            let offset = if bytes[2..4].contains(&43) { 8 } else { 4 };
            bytes.iter_mut().skip(offset).take(offset).for_each(|byte| *byte = 0);
        }
        Ok(bytes)
    }
}
