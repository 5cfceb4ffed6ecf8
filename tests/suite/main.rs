//! The integration tests, in one binary so that they link once. Each area has a module.

mod support;

mod diagnosis;
mod queries;
mod pipeline;
