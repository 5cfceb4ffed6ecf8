//! The integration tests, in one binary so that they link once. Each area has a module.

#[cfg(feature = "cli")]
mod cli;
mod diagnosis;
mod engine;
mod formats;
mod layers;
mod library;
mod lines;
mod logic;
mod pipeline;
mod probabilities;
mod queries;
mod support;
