//! saw.
