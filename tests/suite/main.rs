//! The integration tests, in one binary so that they link once. Each area has a module.

mod cli;
mod diagnosis;
mod engine;
mod formats;
mod layers;
mod logic;
mod pipeline;
mod queries;
mod support;
