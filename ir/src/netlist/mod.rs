//! Gate-level netlists and their fault models.
