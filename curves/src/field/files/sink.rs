//! Where fields go as they are read, and where it is noted how they were.

use slelab_models::Value::Number;
use slelab_models::field::is_written;

use crate::archive::Conventions;
use crate::field::Field;
use crate::file::unfit;
use crate::read::Choice;
use crate::{Result, rough};

/// The most remarks that are kept, and the most warnings.
const MOST_NOTES: usize = 20;
/// Sizes are often written with few digits, so pixels that are this nearly square are square.
const SQUARE: f64 = 2e-3;

/// How fields were read.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// What was read and what was left out, in words.
    pub read: String,
    /// Signs that a file was meant otherwise, a sentence for each.
    pub warnings: Vec<String>,
}

impl Notes {
    /// Adds those of another file.
    pub fn append(&mut self, other: Self) {
        if self.read.is_empty() {
            self.read = other.read;
        } else if !self.read.contains(&other.read) && self.read.len() < 1000 {
            self.read += &format!(". Elsewhere {}", other.read);
        }
        other.warnings.into_iter().for_each(|warning| add(&mut self.warnings, warning));
    }
}

pub struct Sink<'a> {
    pub choice: &'a Choice,
    visit: &'a mut dyn FnMut(Field) -> Result<()>,
    remarks: Vec<String>,
    warnings: Vec<String>,
    /// That of the fields that come next.
    aspect: f64,
    count: u64,
    /// The first field's rows and columns.
    size: [usize; 2],
    are_sizes_mixed: bool,
}

impl<'a> Sink<'a> {
    pub fn new(choice: &'a Choice, visit: &'a mut dyn FnMut(Field) -> Result<()>) -> Self {
        Self {
            choice,
            visit,
            remarks: Vec::new(),
            warnings: Vec::new(),
            aspect: 1.0,
            count: 0,
            size: [0; 2],
            are_sizes_mixed: false,
        }
    }

    pub fn say(&mut self, remark: impl Into<String>) {
        add(&mut self.remarks, remark.into());
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        add(&mut self.warnings, warning.into());
    }

    pub fn aspect(&self) -> f64 {
        self.aspect
    }

    /// A pixel's height over its width, as the file gives it for the fields that follow.
    pub fn set_aspect(&mut self, aspect: f64) {
        let aspect = aspect.abs();
        self.aspect = 1.0;
        if !aspect.is_normal() || (aspect - 1.0).abs() < SQUARE {
            return;
        }
        let shape = format!("its pixels are {} times as high as wide", rough(aspect));
        if (0.01..=100.0).contains(&aspect) {
            self.aspect = aspect;
            self.say(shape);
        } else {
            self.warn(format!(
                "{shape}, so its axes are hardly of one kind. They are taken for squares"
            ));
        }
    }

    /// Makes values of stored numbers.
    pub fn convert(&mut self, conventions: &Conventions, values: &mut [f64]) {
        let is_there = |mark: &&f64| values.iter().any(|&value| is_written(value, **mark));
        let marks: Vec<_> = conventions.marks.iter().take(4).filter(is_there).copied().collect();
        if conventions.apply(values) > 0 && marks.is_empty() {
            self.say("what lies outside its valid range is a gap");
        }
        marks.into_iter().for_each(|mark| self.say(format!("{} marks gaps", Number(mark))));
        if let Some([factor, offset]) = conventions.scale {
            self.say(format!(
                "a value is {} times what is stored, plus {}",
                Number(factor),
                Number(offset)
            ));
        }
    }

    pub fn field(&mut self, width: usize, values: Vec<f64>) -> Result<()> {
        let field = Field(Field::new(width, values)?.0.with_aspect(self.aspect));
        let size = [field.height(), width];
        if self.count == 0 {
            self.size = size;
        }
        self.are_sizes_mixed |= size != self.size;
        self.count += 1;
        (self.visit)(field)
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }

    pub fn finish(mut self, format: &str) -> Result<Notes> {
        let [rows, columns] = self.size;
        let fields = match self.count {
            0 => return Err(unfit("it has no field")),
            1 => format!("1 field of {rows} rows and {columns} columns"),
            count if self.are_sizes_mixed => {
                self.warn("its fields differ in size: see that all of them are meant");
                format!("{count} fields, the first of {rows} rows and {columns} columns")
            }
            count => format!("{count} fields of {rows} rows and {columns} columns"),
        };
        self.remarks.insert(0, format!("{format}, {fields}"));
        Ok(Notes { read: self.remarks.join("; "), warnings: self.warnings })
    }
}

fn add(notes: &mut Vec<String>, note: String) {
    if notes.len() < MOST_NOTES && !notes.contains(&note) {
        notes.push(note);
    }
}
