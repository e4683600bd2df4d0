//! From the stored types of a Parquet column to what its annotations make of them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use parquet::basic::{ConvertedType, LogicalType};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{DataType, Int96};
use parquet::errors::Result as Decoded;
use parquet::schema::types::ColumnDescriptor;

use crate::read::numeric::{BATCH, Values};

/// Longer text is kept as its start and a hash.
const LONGEST_TEXT: usize = 256;

/// None are left at the end of the row group.
pub fn batch(reader: &mut ColumnReader, column: &ColumnDescriptor) -> Decoded<Values> {
    let is_unsigned =
        matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let present = column.max_def_level();
    let mut found = match reader {
        ColumnReader::BoolColumnReader(reader) => numbers(values(reader, present, f64::from)?),
        ColumnReader::FloatColumnReader(reader) => numbers(values(reader, present, f64::from)?),
        ColumnReader::DoubleColumnReader(reader) => numbers(values(reader, present, f64::from)?),
        ColumnReader::Int32ColumnReader(reader) => {
            let whole = |whole: i32| if is_unsigned { (whole as u32).into() } else { whole.into() };
            numbers(values(reader, present, whole)?)
        }
        ColumnReader::Int64ColumnReader(reader) => {
            let whole = |whole: i64| if is_unsigned { (whole as u64).into() } else { whole.into() };
            Values::of_wholes(values(reader, present, whole)?)
        }
        ColumnReader::Int96ColumnReader(reader) => {
            Values::of_wholes(values(reader, present, nanoseconds)?)
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            texts(values(reader, present, |bytes| text(bytes.data(), column))?)
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            texts(values(reader, present, |bytes| text(bytes.data(), column))?)
        }
    };
    shift(&mut found, column.type_scale());
    Ok(found)
}

fn numbers(values: Vec<Option<f64>>) -> Values {
    Values::Numbers(values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
}

fn texts(values: Vec<Option<String>>) -> Values {
    Values::Texts(values.into_iter().map(Option::unwrap_or_default).collect())
}

/// Since 1970. It is stored as those of the day, and the Julian day.
fn nanoseconds(time: Int96) -> i128 {
    let [low, high, day] = [0, 1, 2].map(|word| i128::from(time.data()[word]));
    (day - 2_440_588) * 86_400_000_000_000 + (high << 32 | low)
}

/// Bytes that differ give texts that differ.
fn text(bytes: &[u8], column: &ColumnDescriptor) -> String {
    match (column.converted_type(), column.logical_type_ref(), bytes) {
        (ConvertedType::DECIMAL, _, [first, rest @ ..]) if rest.len() < 16 => rest
            .iter()
            .fold(i128::from(*first as i8), |whole, &byte| whole << 8 | i128::from(byte))
            .to_string(),
        (_, Some(LogicalType::Float16), &[low, high]) => {
            f64::from(half::f16::from_le_bytes([low, high])).to_string()
        }
        _ if bytes.len() > LONGEST_TEXT => {
            let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(bytes);
            format!("{}…{hash:x}", String::from_utf8_lossy(&bytes[..LONGEST_TEXT]))
        }
        _ => str::from_utf8(bytes)
            .map_or_else(|_| format!("0x{}", hex::encode(bytes)), str::to_owned),
    }
}

/// A decimal is stored as a whole number, `places` of whose digits come after the point.
fn shift(values: &mut Values, places: i32) {
    match values {
        _ if places <= 0 => {}
        Values::Numbers(numbers) => {
            numbers.iter_mut().for_each(|each| *each /= libm::exp10(places.into()))
        }
        Values::Texts(texts) => {
            texts
                .iter_mut()
                .filter(|text| !text.is_empty())
                .for_each(|text| *text += &format!("e-{places}"));
        }
    }
}

/// A value is there if its level is `present`.
fn values<D: DataType, T>(
    reader: &mut ColumnReaderImpl<D>,
    present: i16,
    convert: impl Fn(D::T) -> T,
) -> Decoded<Vec<Option<T>>> {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    let (rows, ..) = reader.read_records(BATCH as usize, Some(&mut levels), None, &mut values)?;
    levels.resize(rows, present);
    let mut values = values.into_iter().map(convert);
    Ok(levels
        .into_iter()
        .map(|level| (level == present).then(|| values.next()).flatten())
        .collect())
}
