//! Telling what kind of file some bytes are, by their start, and unpacking them.

mod arrays;
mod bytes;
pub mod foreign;
pub mod npy;

use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use flate2::read::MultiGzDecoder;
pub use slelab_shared::scalar::{Kind, Scalar};

pub use self::arrays::{Arrays, Zip, about_array, check_count};
pub use self::bytes::{Bytes, Limited, Stream};
use crate::archive::Archive;
use crate::{Error, Result};

/// The most bytes that a compressed file, or a binary one, may come to.
pub const MOST_BYTES: u64 = 16 << 30;
/// The bytes by which a file is told.
const START: u64 = 1 << 16;

/// A file that is to be read.
#[doc(hidden)]
pub enum Input<'a> {
    /// One that has just been opened. If it can be, it is read in place.
    File(File),
    /// If its format needs seeking, it is copied to a temporary file.
    Stream(&'a mut dyn Read),
}

/// A file that has been recognised.
pub enum Opened<'a> {
    /// Its first bytes, and all of them.
    Text(Vec<u8>, Box<dyn Read + 'a>),
    Numpy(Arrays),
    Archive(Archive),
    Parquet(Bytes),
    Png(Bytes),
    Tiff(Bytes),
    Jpeg(Bytes),
    Surfer(Bytes),
    Outlines(Outlines),
}

/// ImageJ's regions of interest.
pub enum Outlines {
    One(Bytes),
    Set(Zip),
}

/// Recognises a file, which may be packed by gzip.
pub fn open(input: Input<'_>) -> Result<Opened<'_>> {
    let (mut file, source): (_, Box<dyn Read>) = match input {
        Input::File(file) if file.metadata().is_ok_and(|metadata| metadata.is_file()) => {
            (file.try_clone().ok(), Box::new(file))
        }
        Input::File(file) => (None, Box::new(file)),
        Input::Stream(source) => (None, Box::new(source)),
    };
    let (mut start, mut source) = peek(source)?;
    if start.starts_with(b"\x1f\x8b") {
        file = None;
        (start, source) =
            peek(Box::new(Limited { source: MultiGzDecoder::new(source), left: MOST_BYTES }))?;
    }
    let mut bytes = || file.take().map_or_else(|| Bytes::of_stream(&mut source), Bytes::of_file);
    // HDF5 may have a block of the user's before it, as MATLAB's has.
    let is_hdf5 = [0]
        .into_iter()
        .chain((9..16).map(|power| 1 << power))
        .any(|at| start.get(at..).is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n")));
    Ok(match &start[..] {
        _ if start.starts_with(npy::MAGIC) => {
            // A size beyond the limit is refused before anything is copied.
            npy::Layout::read(&mut &start[..])?;
            Opened::Numpy(Arrays::of_npy(bytes()?)?)
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => match Zip::open(&bytes()?)? {
            zip if zip.has_only(".npy") => Opened::Numpy(Arrays::of_npz(zip)?),
            zip if zip.has_only(".roi") => Opened::Outlines(Outlines::Set(zip)),
            zip => return Err(foreign::by_members(&zip.names)),
        },
        [b'P', b'A', b'R', b'1', ..=0x1f, ..] => Opened::Parquet(bytes()?),
        [0x89, b'P', b'N', b'G', ..] => Opened::Png(bytes()?),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Opened::Tiff(bytes()?),
        [0xff, 0xd8, 0xff, ..] => Opened::Jpeg(bytes()?),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => Opened::Archive(Archive::of_netcdf(bytes()?)?),
        [b'I', b'o', b'u', b't', ..=1, ..] => Opened::Outlines(Outlines::One(bytes()?)),
        [b'D', b'S', b'B' | b'R', b'B', ..] if start.contains(&0) => Opened::Surfer(bytes()?),
        _ if is_hdf5 => Opened::Archive(Archive::of_hdf5(bytes()?)?),
        _ if start.starts_with(b"MATLAB 5.0") => Opened::Archive(Archive::of_matlab(bytes()?)?),
        _ => match foreign::by_start(&start) {
            Some(refusal) => return Err(refusal),
            None => Opened::Text(start, source),
        },
    })
}

pub fn unfit(problem: impl Display) -> Error {
    Error::Unfit(problem.to_string())
}

pub fn unreadable(cause: impl Display) -> Error {
    unfit(format!("it cannot be read: {cause}"))
}

/// Runs another crate's decoder, some of which panic on a damaged file.
pub fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = IS_DECODING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(outer);
    outcome.unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// Whether a panic on this thread would now become an error about a damaged file, so that a panic
/// hook need not print it.
pub fn is_decoding() -> bool {
    IS_DECODING.get()
}

/// The first bytes, and all of them again.
fn peek<'a>(mut source: Box<dyn Read + 'a>) -> Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut start = Vec::new();
    (&mut source).take(START).read_to_end(&mut start).map_err(unreadable)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

pub fn too_large() -> String {
    format!("it comes to more than the limit of {} GiB", MOST_BYTES >> 30)
}

/// Of an array of this shape, with elements of this size. It refuses more than [`MOST_BYTES`].
pub fn bytes_of(shape: &[u64], size: u64) -> Result<u64> {
    let bytes = shape.iter().try_fold(size, |bytes: u64, &side| bytes.checked_mul(side));
    bytes.filter(|&bytes| bytes <= MOST_BYTES).ok_or_else(|| unfit(too_large()))
}

/// As NumPy writes it.
pub fn shape_in_words(shape: &[u64]) -> String {
    let sides: Vec<_> = shape.iter().map(u64::to_string).collect();
    format!("({}{})", sides.join(", "), if sides.len() == 1 { "," } else { "" })
}
