//! lerw.
