//! sle.
