//! percolation.
