//! Numbers as binary files store them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// A type of number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Scalar {
    /// What `f64::to_le_bytes` writes.
    pub const DOUBLE: Self = Self { kind: Kind::Float, bytes: 8, is_big_endian: false };

    /// None if there is no such type here.
    pub fn new(kind: Kind, bytes: usize, is_big_endian: bool) -> Option<Self> {
        let is_known = matches!(bytes, 2 | 4 | 8) || (bytes == 1 && kind != Kind::Float);
        is_known.then_some(Self { kind, bytes, is_big_endian })
    }

    /// Adds the numbers that start `step` bytes apart.
    pub fn decode(self, bytes: &[u8], step: usize, values: &mut Vec<f64>) {
        macro_rules! numbers {
            ($type:ty, $widen:expr) => {{
                let words = bytes.chunks(step).filter_map(<[u8]>::first_chunk);
                if self.is_big_endian {
                    values.extend(words.map(|&word| $widen(<$type>::from_be_bytes(word))))
                } else {
                    values.extend(words.map(|&word| $widen(<$type>::from_le_bytes(word))))
                }
            }};
        }
        match (self.kind, self.bytes) {
            (Kind::Float, 2) => numbers!(half::f16, f64::from),
            (Kind::Float, 4) => numbers!(f32, f64::from),
            (Kind::Float, _) => numbers!(f64, f64::from),
            (Kind::Signed, 1) => numbers!(i8, f64::from),
            (Kind::Signed, 2) => numbers!(i16, f64::from),
            (Kind::Signed, 4) => numbers!(i32, f64::from),
            (Kind::Signed, _) => numbers!(i64, |whole| whole as f64),
            (Kind::Unsigned, 1) => numbers!(u8, f64::from),
            (Kind::Unsigned, 2) => numbers!(u16, f64::from),
            (Kind::Unsigned, 4) => numbers!(u32, f64::from),
            (Kind::Unsigned, _) => numbers!(u64, |whole| whole as f64),
        }
    }

    /// The numbers that fill these bytes.
    pub fn all(self, bytes: &[u8]) -> Vec<f64> {
        let mut values = Vec::with_capacity(bytes.len() / self.bytes);
        self.decode(bytes, self.bytes, &mut values);
        values
    }

    /// A whole number of 8 bytes, with all its digits.
    pub fn exactly(self, word: [u8; 8]) -> i128 {
        let bits =
            if self.is_big_endian { u64::from_be_bytes(word) } else { u64::from_le_bytes(word) };
        if self.kind == Kind::Signed { (bits as i64).into() } else { bits.into() }
    }
}
