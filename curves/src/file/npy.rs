//! NumPy's arrays of numbers, in either order and byte order. Objects are never unpickled.

use std::io::Read;
use std::ops::Deref;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use super::{Bytes, Kind, Scalar, bytes_of, too_large, unfit, unreadable};
use crate::Result;
use crate::archive::Strided;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit on a header, and the brackets that one may nest.
const LONGEST_HEADER: usize = 10_000;
const DEEPEST: usize = 10;
/// The bytes that are read at a time.
const BLOCK: u64 = 1 << 18;

/// What an array's header says.
#[derive(Default)]
pub struct Layout {
    pub shape: Vec<u64>,
    pub is_fortran: bool,
    pub is_complex: bool,
    /// The numbers in an element: one, or a complex number's two, or a record's fields.
    pub parts: Vec<Part>,
    /// The fields of a record that cannot be used.
    pub passed_over: Vec<String>,
    /// The bytes of an element, and those of the header.
    size: u64,
    header: u64,
}

/// One of the numbers in an element.
pub struct Part {
    /// Empty for a plain number. A complex one has `re` and `im`.
    pub name: String,
    offset: u64,
    scalar: Scalar,
    is_time: bool,
}

impl Layout {
    pub fn read(source: &mut dyn Read) -> Result<Self> {
        let (header, length) = header(source)?;
        if header.uses_pickled_array() {
            return Err(unfit(
                "it holds Python objects, which are never unpickled: save curves of different lengths \
                 with numpy.savez(file, *curves)",
            ));
        }
        let mut layout = Self {
            shape: header.shape().to_vec(),
            is_fortran: header.order() == Order::Fortran,
            header: length,
            ..Self::default()
        };
        match header.dtype() {
            DType::Record(fields) => {
                fields.iter().try_for_each(|field| layout.add(&field.name, &field.dtype))?
            }
            plain => {
                layout.add("", &plain)?;
                layout.is_complex = layout.parts.len() == 2;
            }
        }
        if layout.parts.is_empty() || bytes_of(&layout.shape, layout.size)? == 0 {
            return Err(unfit("it has no numbers of 64 bits or fewer"));
        }
        Ok(layout)
    }

    fn add(&mut self, name: &str, dtype: &DType) -> Result<()> {
        let bytes =
            dtype.num_bytes().filter(|&bytes| bytes < 1 << 30).ok_or_else(|| unfit(too_large()))?;
        let before = self.parts.len();
        if let DType::Plain(kind) = dtype {
            self.add_parts(name, kind, bytes);
        }
        // Padding has no name.
        self.passed_over
            .extend((self.parts.len() == before && !name.is_empty()).then(|| name.to_owned()));
        self.size += bytes as u64;
        Ok(())
    }

    fn add_parts(&mut self, name: &str, kind: &TypeStr, bytes: usize) {
        let is_time = matches!(kind.type_char(), TypeChar::DateTime | TypeChar::TimeDelta);
        let (own, suffixes): (_, &[&str]) = match kind.type_char() {
            TypeChar::Complex => (Kind::Float, &["re", "im"]),
            TypeChar::Float => (Kind::Float, &[""]),
            TypeChar::Uint | TypeChar::Bool => (Kind::Unsigned, &[""]),
            other if is_time || other == TypeChar::Int => (Kind::Signed, &[""]),
            _ => return,
        };
        let is_big_endian = kind.endianness() == Endianness::Big;
        let Some(scalar) = Scalar::new(own, bytes / suffixes.len(), is_big_endian) else { return };
        for (suffix, place) in suffixes.iter().zip(0..) {
            let name = format!("{name} {suffix}").trim().to_owned();
            self.parts.push(Part {
                name,
                offset: self.size + place * scalar.bytes as u64,
                scalar,
                is_time,
            });
        }
    }

    pub fn len(&self) -> u64 {
        self.shape.iter().product()
    }

    /// With the slowest axis first.
    pub fn stored_shape(&self) -> Vec<u64> {
        let sides = self.shape.iter().copied();
        if self.is_fortran { sides.rev().collect() } else { sides.collect() }
    }
}

pub struct Array {
    layout: Layout,
    file: Bytes,
    /// Of its data.
    start: u64,
}

impl Deref for Array {
    type Target = Layout;

    fn deref(&self) -> &Layout {
        &self.layout
    }
}

impl Array {
    /// The one whose header starts here.
    pub fn at(file: &Bytes, start: u64) -> Result<Self> {
        let layout = Layout::read(&mut file.from(start))?;
        let start = start + layout.header;
        file.check(start, layout.len() * layout.size)?;
        Ok(Self { layout, file: file.clone(), start })
    }

    /// Of a file that has nothing but [`Scalar::DOUBLE`]s.
    pub fn of_doubles(file: Bytes, shape: Vec<u64>, is_fortran: bool) -> Self {
        let part = Part { name: String::new(), offset: 0, scalar: Scalar::DOUBLE, is_time: false };
        let layout = Layout { shape, is_fortran, parts: vec![part], size: 8, ..Layout::default() };
        Self { layout, file, start: 0 }
    }

    pub fn end(&self) -> u64 {
        self.start + self.len() * self.size
    }

    pub fn volume(&self, part: usize) -> Result<Strided> {
        let Part { offset, scalar, .. } = self.parts[part];
        Strided::new(
            self.file.clone(),
            self.start + offset,
            scalar,
            self.size,
            &self.stored_shape(),
        )
    }

    /// A part of `count` elements, `stride` apart, from element `first` on.
    pub fn lane(&self, part: usize, place: (u64, u64), count: u64) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(count as usize);
        let scalar = self.parts[part].scalar;
        self.each_block(part, place, count, |bytes, step| scalar.decode(bytes, step, &mut values))?;
        Ok(values)
    }

    /// The same with all their digits, if they are whole numbers of 64 bits. NaT is none.
    pub fn wholes(
        &self,
        part: usize,
        place: (u64, u64),
        count: u64,
    ) -> Result<Option<Vec<Option<i128>>>> {
        let Part { scalar, is_time, .. } = self.parts[part];
        if scalar.kind == Kind::Float || scalar.bytes < 8 {
            return Ok(None);
        }
        let mut wholes = Vec::with_capacity(count as usize);
        let whole = |&word: &[u8; 8]| {
            Some(scalar.exactly(word)).filter(|&whole| !is_time || whole != i64::MIN.into())
        };
        self.each_block(part, place, count, |bytes, step| {
            wholes.extend(bytes.chunks(step).filter_map(<[u8]>::first_chunk).map(whole));
        })?;
        Ok(Some(wholes))
    }

    /// Visits bytes that start with a number of the lane, and the distance to its next.
    fn each_block(
        &self,
        part: usize,
        (first, stride): (u64, u64),
        count: u64,
        mut visit: impl FnMut(&[u8], usize),
    ) -> Result<()> {
        let part = &self.parts[part];
        let step = stride * self.size;
        let together = (BLOCK / step).max(1);
        for done in (0..count).step_by(together as usize) {
            let length = (together.min(count - done) - 1) * step + part.scalar.bytes as u64;
            visit(
                &self
                    .file
                    .read(self.start + first * self.size + done * step + part.offset, length)?,
                step as usize,
            );
        }
        Ok(())
    }
}

/// With its length. It is looked over first, as its parser allocates and recurses as it is told.
fn header(source: &mut dyn Read) -> Result<(NpyHeader, u64)> {
    let mut bytes = vec![0; 12];
    source.read_exact(&mut bytes).map_err(unreadable)?;
    let (start, length) = match bytes[6] {
        1 => (10, 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))),
        _ => (12, 12 + u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]) as usize),
    };
    if !(12..=LONGEST_HEADER).contains(&length) {
        return Err(unfit(format!(
            "its header is longer than the limit of {LONGEST_HEADER} bytes, or damaged"
        )));
    }
    bytes.resize(length, 0);
    source.read_exact(&mut bytes[12..]).map_err(unreadable)?;
    let mut depth = 0usize;
    let mut size = 1f64;
    let mut number = 0.0;
    let shape = memchr::memmem::rfind(&bytes, b"shape").unwrap_or(0);
    for (place, &byte) in bytes.iter().enumerate().skip(10) {
        depth = (depth + usize::from(b"([{".contains(&byte)))
            .saturating_sub(usize::from(b")]}".contains(&byte)));
        if byte.is_ascii_digit() && place > shape {
            number = 10.0 * number + f64::from(byte - b'0');
        } else {
            size *= std::mem::take(&mut number).max(1.0);
        }
        if depth > DEEPEST || size > 1e18 {
            return Err(unfit(if depth > DEEPEST {
                "its fields are nested".to_owned()
            } else {
                too_large()
            }));
        }
    }
    // Before version 3 it is in Latin-1, and the parser takes only UTF-8.
    if bytes[6] < 3 && bytes.starts_with(MAGIC) {
        let text: String = bytes[start..].iter().copied().map(char::from).collect();
        bytes = [MAGIC, &[3, 0], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    }
    let header = super::guarded(|| NpyHeader::from_reader(&bytes[..]).map_err(unreadable))?;
    Ok((header, length as u64))
}
