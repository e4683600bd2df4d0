//! The numbers of an HDF5 dataset, and the limits on reading them.

use std::io::Read;
use std::sync::Arc;

use hdf5_reader::error::{Error as Hdf5Error, Result as Decoded};
use hdf5_reader::{
    ByteOrder, Dataset, Datatype, FilterRegistry, H5Type, OpenOptions, SliceInfo, SliceInfoElem,
};

use super::source::Source;
use crate::Result;
use crate::archive::{NO_NUMBERS, Volume, strided};
use crate::field::MOST_PIXELS;
use crate::file::{Kind, Scalar, guarded, unfit, unreadable};

const MOST_CHUNK_BYTES: usize = 8 * MOST_PIXELS as usize;
/// The registered numbers of two filters that the crate lacks: h5py's own, and one of NetCDF's.
const LZF: u16 = 32_000;
const ZSTANDARD: u16 = 32_015;

pub fn options() -> OpenOptions {
    let mut filters = FilterRegistry::new();
    filters.register(
        LZF,
        Box::new(|filter, packed, _| {
            // The size of a chunk is given, but an earlier filter may have added a little to it.
            let size = filter.client_data.get(2).map_or(0, |&size| size as usize) + 64;
            lzf::decompress(packed, size.min(MOST_CHUNK_BYTES)).map_err(invalid)
        }),
    );
    filters.register(
        ZSTANDARD,
        Box::new(|_, packed, _| {
            let decoder = ruzstd::decoding::StreamingDecoder::new(packed).map_err(invalid)?;
            let mut bytes = Vec::new();
            decoder.take(MOST_CHUNK_BYTES as u64).read_to_end(&mut bytes).map_err(invalid)?;
            Ok(bytes)
        }),
    );
    // Each chunk is read once, so a cache would only take memory.
    OpenOptions::default()
        .with_filter_registry(filters)
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(MOST_CHUNK_BYTES)
        .with_max_read_bytes(MOST_CHUNK_BYTES)
}

fn invalid(cause: impl ToString) -> Hdf5Error {
    Hdf5Error::InvalidData(cause.to_string())
}

pub fn scalar_of(datatype: &Datatype) -> Option<Scalar> {
    let (kind, size, order) = match datatype {
        Datatype::FloatingPoint { size, byte_order } => (Kind::Float, size, byte_order),
        Datatype::FixedPoint { size, signed: true, byte_order } => (Kind::Signed, size, byte_order),
        Datatype::FixedPoint { size, byte_order, .. } | Datatype::Bitfield { size, byte_order } => {
            (Kind::Unsigned, size, byte_order)
        }
        Datatype::Enum { base, .. } => return scalar_of(base),
        _ => return None,
    };
    Scalar::new(kind, usize::from(*size), *order == ByteOrder::BigEndian)
}

pub struct Chunks {
    dataset: Dataset,
    source: Arc<Source>,
    scalar: Scalar,
    grain: Vec<u64>,
}

impl Chunks {
    pub fn new(dataset: Dataset, source: Arc<Source>) -> Result<Self> {
        let scalar = scalar_of(dataset.dtype()).ok_or_else(|| unfit(NO_NUMBERS))?;
        let grain = match dataset.chunks() {
            Some(chunk) if chunk.len() < dataset.ndim() => return Err(unreadable("it is damaged")),
            Some(chunk) => {
                let sides = chunk.iter().zip(dataset.shape());
                sides.map(|(&side, &whole)| u64::from(side).min(whole).max(1)).collect()
            }
            None => strided::grain(dataset.shape()),
        };
        if grain.iter().copied().fold(1, u64::saturating_mul) > MOST_PIXELS {
            return Err(unfit(format!(
                "its chunks have more than the limit of {MOST_PIXELS} numbers: make them smaller with h5repack"
            )));
        }
        Ok(Self { dataset, source, scalar, grain })
    }
}

impl Volume for Chunks {
    fn scalar(&self) -> Scalar {
        self.scalar
    }

    fn grain(&self) -> Vec<u64> {
        self.grain.clone()
    }

    fn read(&self, corner: &[u64], sides: &[u64]) -> Result<Vec<f64>> {
        let range = |(&start, side)| SliceInfoElem::Slice { start, end: start + side, step: 1 };
        let slice = SliceInfo { selections: corner.iter().zip(sides).map(range).collect() };
        let starts = |axis: usize| {
            corner[axis] - corner[axis] % self.grain[axis]..=corner[axis] + sides[axis] - 1
        };
        self.source.want((0..corner.len()).map(starts).collect());
        let numbers = guarded(|| {
            self.dataset.read_slice::<Number>(&slice).map_err(|cause| match cause {
                Hdf5Error::UnsupportedFilter(_) => unfit(format!(
                    "it is packed in a way that cannot be read ({cause}): convert it with `h5repack -f GZIP=1`"
                )),
                _ => unreadable(cause),
            })
        });
        self.source.want(Vec::new());
        let numbers = numbers?;
        if numbers.len() as u64 != sides.iter().product::<u64>() || !numbers.is_standard_layout() {
            return Err(unreadable("it is damaged"));
        }
        Ok(numbers.into_iter().map(|number| number.0).collect())
    }
}

/// A number of any type, as the crate converts none.
#[derive(Clone)]
struct Number(f64);

impl H5Type for Number {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }

    fn from_bytes(bytes: &[u8], datatype: &Datatype) -> Decoded<Self> {
        let number = scalar_of(datatype).and_then(|scalar| scalar.all(bytes).first().copied());
        number.map(Self).ok_or_else(|| invalid(NO_NUMBERS))
    }

    fn element_size(datatype: &Datatype) -> usize {
        scalar_of(datatype).map_or(1, |scalar| scalar.bytes)
    }

    fn decode_vec(bytes: &[u8], datatype: &Datatype, count: usize) -> Option<Decoded<Vec<Self>>> {
        let scalar = scalar_of(datatype)?;
        let numbers = scalar.all(bytes.get(..count.checked_mul(scalar.bytes)?)?);
        Some(Ok(numbers.into_iter().map(Self).collect()))
    }
}
