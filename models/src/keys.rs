//! The keys of models and measurements. Each is declared once, and sweeps, pictures, flags and the
//! matching of workers to jobs all go by that.

/// A key of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeySpec {
    /// As it is written in a campaign file.
    pub name: &'static str,
    /// What its value is.
    pub form: Form,
    /// What it changes.
    pub kind: KeyKind,
    /// Whether a list of one number is that number, and no sweep. Jobs keep their names that way.
    pub takes_lone_list: bool,
}

/// The type of a key's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// One number. A list is a sweep.
    Number,
    /// A list of numbers, all for one job.
    Numbers,
    /// One of these words.
    Word(&'static [&'static str]),
    /// The name of a measurement, or a word of the key's own.
    Measure,
    /// The name of a program.
    Program,
    /// A list of any words.
    Words,
    /// The same, in which `{key}` stands for a value.
    Arguments,
    /// A table of names and numbers. A list is a sweep.
    Variables,
}

/// What a key changes. Swept keys stand in a job's name in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum KeyKind {
    /// How samples are drawn or measured.
    Method,
    /// The law of the scaling limit.
    Physics,
    /// A size, which tends to infinity in that limit.
    Size,
    /// A ratio of sizes.
    Shape,
    /// A step, which tends to zero in that limit, or how it is taken.
    Resolution,
}

impl KeySpec {
    pub(crate) const RADIUS: Self = Self::number("radius", KeyKind::Size);
    pub(crate) const STEPS: Self = Self::number("steps", KeyKind::Size);
    pub(crate) const RHO: Self = Self::number("rho", KeyKind::Shape);
    pub(crate) const CHAINS: Self = Self::number("chains", KeyKind::Method).with_lone_list();
    pub(crate) const BURN_IN: Self = Self::number("burn_in", KeyKind::Method).with_lone_list();
    pub(crate) const EVERY: Self = Self::number("every", KeyKind::Method).with_lone_list();

    pub(crate) const fn new(name: &'static str, form: Form, kind: KeyKind) -> Self {
        Self { name, form, kind, takes_lone_list: false }
    }

    pub(crate) const fn number(name: &'static str, kind: KeyKind) -> Self {
        Self::new(name, Form::Number, kind)
    }

    pub(crate) const fn word(name: &'static str, kind: KeyKind, words: &'static [&str]) -> Self {
        Self::new(name, Form::Word(words), kind)
    }

    pub(crate) const fn with_lone_list(self) -> Self {
        Self { takes_lone_list: true, ..self }
    }
}

pub(crate) const fn names<const N: usize>(keys: &[KeySpec; N]) -> [&'static str; N] {
    let mut names = [""; N];
    let mut place = 0;
    while place < N {
        names[place] = keys[place].name;
        place += 1;
    }
    names
}
