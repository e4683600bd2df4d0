//! MATLAB's files of versions 5 to 7, after MathWorks' "MAT-File Format". The members of structs and
//! cells are entries too. The crates for this format hold a whole file in memory.

use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;

use super::{Archive, COMPLEX, Entry, Format, NO_NUMBERS, Store, Strided, Volume, check_count};
use crate::Result;
use crate::file::{Bytes, Kind, MOST_BYTES, Scalar, bytes_of, too_large, unfit, unreadable};

const HEADER: u64 = 128;
/// Types of element.
const MATRIX: u32 = 14;
const PACKED: u32 = 15;
/// Classes of matrix, and a flag beside them.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const IS_COMPLEX: u32 = 0x800;
/// The most that structs and cells may nest, and the most bytes of an element that holds names or sizes.
const DEEPEST: usize = 16;
const LONGEST_NAMES: u64 = 1 << 20;

/// Where an entry's numbers are.
#[derive(Clone)]
struct Place {
    /// The start and the length of its variable's packed bytes, if they are packed.
    packed: Option<(u64, u64)>,
    /// In the file, or in what those come to.
    start: u64,
    scalar: Scalar,
    shape: Vec<u64>,
}

struct Matlab {
    bytes: Bytes,
    places: Vec<Option<Place>>,
    /// The variable that was last unpacked, by its start.
    unpacked: Option<(u64, Bytes)>,
}

pub fn open(bytes: Bytes) -> Result<Archive> {
    let is_big_endian = bytes.read(HEADER - 2, 2)? == b"MI";
    let mut found = Found::default();
    let mut at = HEADER;
    let mut total = 0;
    while at < bytes.len() {
        let source = Box::new(bytes.from(at));
        let mut walk = Walk { source, at, is_big_endian, packed: None, found: &mut found };
        let mut tag = walk.tag()?;
        bytes.check(walk.at, tag.length)?;
        at = walk.at + tag.length;
        if tag.kind == PACKED {
            walk.packed = Some((walk.at, tag.length));
            walk.source = Box::new(ZlibDecoder::new(bytes.from(walk.at).take(tag.length)));
            walk.at = 0;
            tag = walk.tag()?;
        }
        total += tag.length;
        if total > MOST_BYTES {
            return Err(unfit(too_large()));
        }
        walk.matrix(tag, "", 0)?;
    }
    let store = Box::new(Matlab { bytes, places: found.places, unpacked: None });
    Ok(Archive { format: Format::Matlab, entries: found.entries, warnings: Vec::new(), store })
}

impl Store for Matlab {
    fn volume(&mut self, index: usize) -> Result<Box<dyn Volume>> {
        let place = self.places[index].as_ref().ok_or_else(|| unfit(NO_NUMBERS))?;
        let bytes = match (place.packed, &self.unpacked) {
            (None, _) => self.bytes.clone(),
            (Some((start, _)), Some((last, bytes))) if start == *last => bytes.clone(),
            (Some((start, length)), _) => {
                let source = ZlibDecoder::new(self.bytes.from(start).take(length));
                let bytes = Bytes::of_stream(&mut source.take(u64::from(u32::MAX) + 16))?;
                self.unpacked.insert((start, bytes)).1.clone()
            }
        };
        let step = place.scalar.bytes as u64;
        Ok(Box::new(Strided::new(bytes, place.start, place.scalar, step, &place.shape)?))
    }
}

#[derive(Default)]
struct Found {
    entries: Vec<Entry>,
    places: Vec<Option<Place>>,
}

/// A pass through one variable.
struct Walk<'a> {
    source: Box<dyn Read>,
    at: u64,
    is_big_endian: bool,
    packed: Option<(u64, u64)>,
    found: &'a mut Found,
}

/// What stands before each element.
#[derive(Clone, Copy)]
struct Tag {
    kind: u32,
    length: u64,
    /// Where the next element starts.
    end: u64,
}

fn damaged() -> crate::Error {
    unreadable("it is damaged")
}

impl Walk<'_> {
    fn bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        self.source.read_exact(&mut bytes).map_err(unreadable)?;
        self.at += length;
        Ok(bytes)
    }

    fn words(&self, bytes: &[u8]) -> Vec<u32> {
        let word = if self.is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.as_chunks().0.iter().copied().map(word).collect()
    }

    fn word(&mut self) -> Result<u32> {
        self.bytes(4).map(|bytes| self.words(&bytes)[0])
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        // Up to 4 bytes may stand in the tag itself.
        if first >> 16 != 0 {
            return Ok(Tag {
                kind: first & 0xffff,
                length: u64::from(first >> 16).min(4),
                end: self.at + 4,
            });
        }
        let length = u64::from(self.word()?);
        Ok(Tag { kind: first, length, end: self.at + length.next_multiple_of(8) })
    }

    fn skip_to(&mut self, place: u64) -> Result<()> {
        let length = place.checked_sub(self.at).ok_or_else(damaged)?;
        io::copy(&mut (&mut self.source).take(length), &mut io::sink()).map_err(unreadable)?;
        self.at = place;
        Ok(())
    }

    /// The next element, which must be short.
    fn element(&mut self) -> Result<Vec<u8>> {
        let tag =
            Some(self.tag()?).filter(|tag| tag.length <= LONGEST_NAMES).ok_or_else(damaged)?;
        let bytes = self.bytes(tag.length)?;
        self.skip_to(tag.end).map(|()| bytes)
    }

    fn numbers(&mut self) -> Result<Vec<u32>> {
        self.element().map(|bytes| self.words(&bytes))
    }

    /// A variable has its own name, and a member has `path`.
    fn matrix(&mut self, tag: Tag, path: &str, depth: usize) -> Result<()> {
        if tag.kind != MATRIX {
            return Err(damaged());
        }
        if tag.length == 0 {
            return Ok(());
        }
        let flags = *self.numbers()?.first().ok_or_else(damaged)?;
        let class = flags & 0xff;
        // Tables, strings and other objects have a name, and no sizes before it.
        let sides = if class > *NUMERIC.end() + 1 { Vec::new() } else { self.numbers()? };
        let shape: Vec<_> = sides.into_iter().rev().map(u64::from).collect();
        let own = text(&self.element()?);
        let name = if depth == 0 { own } else { path.to_owned() };
        // What MATLAB keeps for itself has no name.
        if name.is_empty() {
            return Ok(());
        }
        let mut entry = Entry { name, shape, is_reversed: true, ..Entry::default() };
        let mut place = None;
        match class {
            CELL | STRUCT if depth < DEEPEST => return self.members(class, &entry, depth),
            SPARSE => entry.fault = Some("it is sparse: save full() of it".to_owned()),
            _ if !NUMERIC.contains(&class) => entry.fault = Some(NO_NUMBERS.to_owned()),
            _ if flags & IS_COMPLEX != 0 => entry.fault = Some(COMPLEX.to_owned()),
            _ => place = Some(self.place(&entry.shape)?),
        }
        self.found.entries.push(entry);
        self.found.places.push(place);
        check_count(self.found.entries.len())
    }

    fn members(&mut self, class: u32, whole: &Entry, depth: usize) -> Result<()> {
        let count = bytes_of(&whole.shape, 1)?;
        let mut fields = vec![String::new()];
        if class == STRUCT {
            let length = self.numbers()?.first().map_or(1, |&length| length.max(1));
            let names = self.element()?;
            fields = names.chunks(length as usize).map(|name| format!(".{}", text(name))).collect();
        }
        for number in (1..=count).take_while(|_| !fields.is_empty()) {
            let index = match (class, count) {
                (CELL, _) => format!("{{{number}}}"),
                (_, 1) => String::new(),
                _ => format!("({number})"),
            };
            for field in &fields {
                let tag = self.tag()?;
                self.matrix(tag, &format!("{}{index}{field}", whole.name), depth + 1)?;
                self.skip_to(tag.end)?;
            }
        }
        Ok(())
    }

    /// Numbers may be stored in a smaller type than their class has.
    fn place(&mut self, shape: &[u64]) -> Result<Place> {
        let tag = self.tag()?;
        let (kind, bytes) = match tag.kind {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        if bytes_of(shape, bytes as u64)? != tag.length {
            return Err(damaged());
        }
        let scalar = Scalar { kind, bytes, is_big_endian: self.is_big_endian };
        Ok(Place { packed: self.packed, start: self.at, scalar, shape: shape.to_vec() })
    }
}

/// A name, up to the zeros that pad it.
fn text(bytes: &[u8]) -> String {
    let length = bytes.iter().take(256).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..length]).into_owned()
}
