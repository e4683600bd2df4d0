//! Files of named arrays: NumPy's, HDF5, NetCDF and MATLAB. An array is read a box at a time.

mod conventions;
mod hdf5;
mod matlab;
mod names;
mod netcdf;
mod numpy;
mod strided;

use std::collections::BTreeMap;

pub use self::conventions::Conventions;
pub use self::names::{chosen, differ_in_digits, group_of, in_order};
pub use self::strided::Strided;
use crate::file::{Arrays, Bytes, Scalar, about_array, bytes_of, check_count, guarded, unfit};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Numpy,
    Hdf5,
    Netcdf,
    Matlab,
}

pub struct Archive {
    pub format: Format,
    pub entries: Vec<Entry>,
    /// What was left out of the file as a whole.
    pub warnings: Vec<String>,
    store: Box<dyn Store>,
}

/// What is known of an array before it is read.
#[derive(Clone, Default)]
pub struct Entry {
    /// Empty for the only array of a .npy file.
    pub name: String,
    /// As it is stored, with the slowest axis first.
    pub shape: Vec<u64>,
    /// Whether its owner counts the axes the other way, as Fortran and MATLAB do.
    pub is_reversed: bool,
    /// The names of its axes, if they have any.
    pub dimensions: Vec<String>,
    pub attributes: BTreeMap<String, Attribute>,
    /// Why it cannot be read.
    pub fault: Option<String>,
}

#[derive(Clone)]
pub enum Attribute {
    Text(String),
    Wholes(Vec<f64>),
    Floats(Vec<f64>),
}

trait Store {
    /// That of an entry with no fault.
    fn volume(&mut self, index: usize) -> Result<Box<dyn Volume>>;
}

/// The numbers of an array.
pub trait Volume {
    fn scalar(&self) -> Scalar;

    /// The least box that is worth reading alone.
    fn grain(&self) -> Vec<u64>;

    /// The box with this corner and these sides, none of them 0, with the last axis fastest.
    fn read(&self, corner: &[u64], sides: &[u64]) -> Result<Vec<f64>>;
}

impl Archive {
    pub fn of_numpy(arrays: Arrays) -> Result<Self> {
        numpy::open(arrays)
    }

    /// NetCDF 4 and MATLAB 7.3 are HDF5 too.
    pub fn of_hdf5(bytes: Bytes) -> Result<Self> {
        guarded(|| hdf5::open(bytes))
    }

    pub fn of_netcdf(bytes: Bytes) -> Result<Self> {
        guarded(|| netcdf::open(bytes))
    }

    pub fn of_matlab(bytes: Bytes) -> Result<Self> {
        matlab::open(bytes)
    }

    /// An array, and what its attributes say of its numbers.
    pub fn open(&mut self, index: usize) -> Result<(Box<dyn Volume>, Conventions)> {
        let entry = &self.entries[index];
        if let Some(fault) = &entry.fault {
            return Err(unfit(fault));
        }
        let volume = guarded(|| self.store.volume(index))?;
        if bytes_of(&entry.shape, volume.scalar().bytes as u64)? == 0 {
            return Err(unfit("it has no numbers"));
        }
        let conventions = Conventions::of(entry, volume.scalar());
        Ok((volume, conventions))
    }

    /// An error about one of the arrays.
    pub fn blame(&self, index: usize, error: Error) -> Error {
        about_array(&self.entries[index].name, error)
    }
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Numpy => "NumPy",
            Self::Hdf5 => "HDF5",
            Self::Netcdf => "NetCDF",
            Self::Matlab => "MATLAB",
        }
    }
}

impl Entry {
    fn faulty(name: String, fault: impl ToString) -> Self {
        Self { name, fault: Some(fault.to_string()), ..Self::default() }
    }

    /// Its name within its group.
    pub fn last_name(&self) -> &str {
        self.name.rsplit(['/', '.']).next().unwrap_or_default()
    }

    /// What stands before that.
    pub fn group(&self) -> &str {
        group_of(&self.name)
    }

    /// The stored axes, in the order in which its owner counts them.
    pub fn axes(&self) -> Vec<usize> {
        let all = 0..self.shape.len();
        if self.is_reversed { all.rev().collect() } else { all.collect() }
    }

    /// Those that are longer than 1.
    pub fn long_axes(&self) -> Vec<usize> {
        self.axes().into_iter().filter(|&axis| self.shape[axis] > 1).collect()
    }

    pub fn shape_in_words(&self) -> String {
        let sides: Vec<_> = self.axes().into_iter().map(|axis| self.shape[axis]).collect();
        crate::file::shape_in_words(&sides)
    }

    pub fn text(&self, attribute: &str) -> &str {
        match self.attributes.get(attribute) {
            Some(Attribute::Text(text)) => text,
            _ => "",
        }
    }

    pub fn numbers(&self, attribute: &str) -> Vec<f64> {
        match self.attributes.get(attribute) {
            Some(Attribute::Wholes(numbers) | Attribute::Floats(numbers)) => numbers.clone(),
            Some(Attribute::Text(text)) => text.trim().parse().into_iter().collect(),
            None => Vec::new(),
        }
    }
}

const COMPLEX: &str = "it has complex numbers: save their real part, their size or their phase";
const NO_NUMBERS: &str = "it holds text, records or objects, and not plain numbers";
