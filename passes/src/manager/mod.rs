//! Passes, pipelines and the context in which they run.
