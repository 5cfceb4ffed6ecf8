//! A knowledge compiler: it turns a formula into a circuit on which questions are cheap.
//!
//! A [`Session`] does all that the `nnfc` command does. It reads a [`Formula`], runs passes on it,
//! and gives a [`Reply`] to each [`Request`].
//!
//! ```
//! use nnfc::{Input, Question, Request, Session};
//!
//! let nnfc = Session::default();
//! let rules = Input::text("road xor cargo; cargo => rack; motor => lights & rack");
//! let bike = nnfc.compile(rules)?.formula;
//!
//! assert_eq!(nnfc.ask(&bike, &Question::Count.into())?.to_string(), "8\n");
//! let forced = Request::from(Question::Backbone).assuming("motor");
//! assert_eq!(nnfc.ask(&bike, &forced)?.to_string(), "rack motor lights\n");
//! # Ok::<(), nnfc::Error>(())
//! ```
//!
//! Everything underneath is there too. A [`Compiler`] gives direct access to one arena, [`ir`] has
//! the DAG, the formats and the verifier, and [`passes`] has the pass manager, the compilers and
//! the queries.

mod comparison;
mod files;
mod formula;
mod questions;
mod run;
mod session;

#[cfg(feature = "cli")]
pub mod cli;
pub mod script;

pub use nnfc_ir as ir;
pub use nnfc_ir::format::Format;
pub use nnfc_ir::{Circuit, Error, Result};
pub use nnfc_passes as passes;
pub use nnfc_passes::query::Query;

pub use answer::{Answer, Reply, Style};
pub use comparison::{Compare, Comparison, Ending, Measurement};
pub use files::Target;
pub use formula::{Expression, Formula, Operator};
pub use questions::{answer, request};
pub use request::{Question, Request};
pub use run::{Event, Input, ReadOptions, Record, Settings};
pub use session::{Compiler, Session, Transformed};

/// The manual's page on the library, so that its examples run.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
