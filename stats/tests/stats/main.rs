//! The estimators, on samples whose laws are known.

mod comparison;
mod coverage;
mod extrapolation;
mod kappa;
mod known;
mod power;
mod released;
mod shapes;
mod synthetic;
mod warnings;
