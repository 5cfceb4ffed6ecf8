//! The integration tests, in one binary so that they link once. Each area has a module.

mod formats;
mod logic;
mod support;

mod cli;

mod diagnosis;
mod engine;
mod queries;
mod pipeline;
mod queries;
