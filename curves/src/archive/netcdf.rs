//! NetCDF 3, in its three forms. The crate reads the header, and the numbers lie plainly behind it.

use netcdf_reader::classic::header::{ClassicHeader, parse_header};
use netcdf_reader::{NcAttrValue, NcFormat, NcType, NcVariable};

use super::conventions::UNWRITTEN;
use super::{Archive, Attribute, Entry, Format, NO_NUMBERS, Store, Strided, Volume, check_count};
use crate::Result;
use crate::file::{Bytes, Kind, Scalar, unfit, unreadable};

const LONGEST_HEADER: u64 = 1 << 26;

struct Netcdf {
    bytes: Bytes,
    variables: Vec<NcVariable>,
    records: u64,
    /// The bytes of all variables at one place of the unlimited dimension.
    record: u64,
}

pub fn open(bytes: Bytes) -> Result<Archive> {
    let start = bytes.read(0, 8)?;
    let ClassicHeader { variables, numrecs, .. } = header(&bytes, start[3])?;
    let in_records = || variables.iter().filter(|variable| variable.is_record_var);
    let size = |variable: &NcVariable| {
        let sides = variable.dimensions.iter().skip(1).map(|dimension| dimension.size);
        let bytes = type_of(variable).map_or(1, |(scalar, _)| scalar.bytes as u64);
        sides.fold(bytes, u64::saturating_mul).min(1 << 40)
    };
    // Each is padded to 4 bytes, unless it is alone.
    let padding = if in_records().count() > 1 { 4 } else { 1 };
    let record: u64 = in_records().map(|variable| size(variable).next_multiple_of(padding)).sum();
    let records = match in_records().map(|variable| variable.data_offset).min() {
        // A file that was written as a stream does not count them.
        Some(first) if start[4..] == [0xff; 4] => bytes.len().saturating_sub(first) / record.max(1),
        _ => numrecs,
    };
    let store = Netcdf { bytes, variables, records, record };
    let entries: Vec<_> = store.variables.iter().map(|variable| store.entry(variable)).collect();
    check_count(entries.len())?;
    Ok(Archive { format: Format::Netcdf, entries, warnings: Vec::new(), store: Box::new(store) })
}

/// Its length is not given, so ever more of the file is tried.
fn header(bytes: &Bytes, version: u8) -> Result<ClassicHeader> {
    let format = match version {
        1 => NcFormat::Classic,
        2 => NcFormat::Offset64,
        _ => NcFormat::Cdf5,
    };
    let mut length = 1 << 16;
    loop {
        match parse_header(&bytes.read_up_to(0, length)?, format) {
            Err(_) if length < LONGEST_HEADER.min(bytes.len()) => length *= 4,
            outcome => return outcome.map_err(unreadable),
        }
    }
}

/// With the number that the library fills it with. Every value of a byte is taken for data.
fn type_of(variable: &NcVariable) -> Option<(Scalar, Option<f64>)> {
    const FLOAT_FILL: f64 = 9.969_209_968_386_869e36;
    let (kind, bytes, fill) = match variable.dtype {
        NcType::Byte => (Kind::Signed, 1, None),
        NcType::UByte => (Kind::Unsigned, 1, None),
        NcType::Short => (Kind::Signed, 2, Some(-32_767.0)),
        NcType::UShort => (Kind::Unsigned, 2, Some(65_535.0)),
        NcType::Int => (Kind::Signed, 4, Some(-2_147_483_647.0)),
        NcType::UInt => (Kind::Unsigned, 4, Some(u32::MAX.into())),
        NcType::Int64 => (Kind::Signed, 8, Some(i64::MIN as f64)),
        NcType::UInt64 => (Kind::Unsigned, 8, Some(u64::MAX as f64)),
        NcType::Float => (Kind::Float, 4, Some(FLOAT_FILL)),
        NcType::Double => (Kind::Float, 8, Some(FLOAT_FILL)),
        _ => return None,
    };
    Some((Scalar::new(kind, bytes, true)?, fill))
}

fn attribute(value: &NcAttrValue) -> Option<Attribute> {
    Some(match value {
        NcAttrValue::Chars(text) => Attribute::Text(text.clone()),
        NcAttrValue::Floats(_) | NcAttrValue::Doubles(_) => Attribute::Floats(value.as_f64_vec()?),
        _ => Attribute::Wholes(value.as_f64_vec()?),
    })
}

impl Netcdf {
    fn shape(&self, variable: &NcVariable) -> Vec<u64> {
        let sides = variable.dimensions.iter();
        sides.map(|side| if side.is_unlimited { self.records } else { side.size }).collect()
    }

    fn entry(&self, variable: &NcVariable) -> Entry {
        let attributes = variable.attributes.iter();
        let mut entry = Entry {
            name: variable.name.clone(),
            shape: self.shape(variable),
            is_reversed: false,
            dimensions: variable.dimensions.iter().map(|side| side.name.clone()).collect(),
            attributes: attributes
                .filter_map(|each| Some((each.name.clone(), attribute(&each.value)?)))
                .collect(),
            fault: type_of(variable).is_none().then(|| NO_NUMBERS.to_owned()),
        };
        if let Some((_, Some(fill))) = type_of(variable)
            && !entry.attributes.contains_key("_FillValue")
            && !entry.attributes.contains_key("_Unsigned")
        {
            entry.attributes.insert(UNWRITTEN.to_owned(), Attribute::Floats(vec![fill]));
        }
        entry
    }
}

impl Store for Netcdf {
    fn volume(&mut self, index: usize) -> Result<Box<dyn Volume>> {
        let variable = &self.variables[index];
        let (scalar, _) = type_of(variable).ok_or_else(|| unfit(NO_NUMBERS))?;
        Ok(Box::new(Strided::in_records(
            self.bytes.clone(),
            variable.data_offset,
            scalar,
            scalar.bytes as u64,
            &self.shape(variable),
            variable.is_record_var.then_some(self.record),
        )?))
    }
}
