//! The choice of vector instructions, made when the program runs.

use std::str::FromStr;

use fearless_simd::Level;

/// A set of vector instructions that this CPU has. It changes a kernel's speed, never its numbers.
#[derive(Clone, Copy, Debug)]
pub struct Simd(Level);

impl Simd {
    /// The widest that the CPU has.
    pub fn best() -> Self {
        Self(Level::new())
    }

    /// Scalar code.
    pub fn off() -> Self {
        Self(Level::fallback())
    }

    /// Every choice that this CPU allows, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut all = vec![Self::off(), Self(Level::baseline())];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        all.extend(Level::new().as_avx2().map(|token| Self(Level::Avx2(token))));
        all.push(Self::best());
        all.dedup_by_key(|simd| simd.name());
        all
    }

    /// The name that [`from_str`](Self::from_str) takes.
    pub fn name(self) -> &'static str {
        match self.0 {
            level if level.is_fallback() => "off",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => "avx512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => "avx2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(_) => "sse4",
            _ => "baseline",
        }
    }

    /// For `fearless_simd::dispatch!`.
    pub(crate) fn level(self) -> Level {
        self.0
    }
}

impl FromStr for Simd {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if name.eq_ignore_ascii_case("auto") {
            return Ok(Self::best());
        }
        let available = Self::available();
        let found = available.iter().find(|simd| simd.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|simd| simd.name()).collect();
            format!("this CPU allows auto, {}", names.join(", "))
        })
    }
}
