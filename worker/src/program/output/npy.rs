//! A field as a .npy file, among others in one stream.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use slelab_models::field::{Field, check_size};
use slelab_shared::scalar::{Kind, Scalar};

/// The first byte of such a file. No text starts with it.
pub const MARK: u8 = 0x93;
const MAGIC: &[u8] = b"\x93NUMPY";
/// The magic, the version, and the longer form of the header's length.
const PREAMBLE: usize = 12;
/// NumPy's own is 128 bytes long, for any array of numbers.
const LONGEST_HEADER: usize = 1024;

#[derive(Default)]
pub struct Npy {
    /// Of the header, and after that of the values.
    bytes: Vec<u8>,
    array: Option<Array>,
}

#[derive(Clone, Copy)]
struct Array {
    scalar: Scalar,
    rows: usize,
    columns: usize,
    is_by_columns: bool,
}

impl Npy {
    /// Takes bytes up to the end of the file, and gives its field if that has come. An error is a
    /// clause about the field.
    pub fn take(&mut self, bytes: &mut &[u8]) -> Result<Option<Field>, String> {
        loop {
            let wanted = self.wanted()?;
            if self.bytes.len() < wanted {
                let (own, rest) = bytes.split_at(bytes.len().min(wanted - self.bytes.len()));
                if own.is_empty() {
                    return Ok(None);
                }
                self.bytes.extend_from_slice(own);
                *bytes = rest;
            } else if let Some(array) = self.array {
                return array.field(&self.bytes).map(Some);
            } else {
                self.array = Some(Array::of(&std::mem::take(&mut self.bytes))?);
            }
        }
    }

    /// How long the present part is, as far as is known.
    fn wanted(&self) -> Result<usize, String> {
        if let Some(array) = self.array {
            return Ok(array.rows * array.columns * array.scalar.bytes);
        }
        let Some(preamble) = self.bytes.first_chunk::<PREAMBLE>() else { return Ok(PREAMBLE) };
        let length = match *preamble {
            [.., 1, _, low, high, _, _] => 10 + usize::from(u16::from_le_bytes([low, high])),
            [.., a, b, c, d] => PREAMBLE.saturating_add(u32::from_le_bytes([a, b, c, d]) as usize),
        };
        let is_sound = preamble.starts_with(MAGIC) && (PREAMBLE..=LONGEST_HEADER).contains(&length);
        if is_sound {
            Ok(length)
        } else {
            Err("it is neither text nor a .npy file of numbers".to_owned())
        }
    }
}

impl Array {
    fn of(header: &[u8]) -> Result<Self, String> {
        // The parser's time grows with the depth of brackets, and it multiplies the lengths unchecked.
        let is_plain = header.iter().filter(|byte| b"([{".contains(byte)).count() <= 3
            && header.split(|byte| !byte.is_ascii_digit()).map(<[u8]>::len).sum::<usize>() <= 20;
        let parsed = is_plain.then(|| NpyHeader::from_reader(header).ok()).flatten();
        let header = parsed.ok_or("its .npy header is not that of a matrix of numbers")?;
        let &[rows, columns] = header.shape() else {
            return Err(format!("it has the shape {:?}, and must have two axes", header.shape()));
        };
        check_size(columns, rows)?;
        let scalar = scalar(&header.dtype()).ok_or("its values are not real numbers")?;
        Ok(Self {
            scalar,
            rows: rows as usize,
            columns: columns as usize,
            is_by_columns: header.order() == Order::Fortran,
        })
    }

    fn field(self, bytes: &[u8]) -> Result<Field, String> {
        let mut values = self.scalar.all(bytes);
        if self.is_by_columns {
            let at = |place: usize| values[place % self.columns * self.rows + place / self.columns];
            values = (0..values.len()).map(at).collect();
        }
        Field::new(self.columns, values)
    }
}

fn scalar(dtype: &DType) -> Option<Scalar> {
    let DType::Plain(plain) = dtype else { return None };
    let kind = match plain.type_char() {
        TypeChar::Float => Kind::Float,
        TypeChar::Int => Kind::Signed,
        TypeChar::Uint | TypeChar::Bool => Kind::Unsigned,
        _ => return None,
    };
    Scalar::new(kind, plain.size_field() as usize, plain.endianness() == Endianness::Big)
}
