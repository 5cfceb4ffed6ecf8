//! The files that hold a [`Netlist`](crate::netlist::Netlist). A signal may be read before it is
//! defined, so each reader first lists the signals and then connects them.

pub(super) mod aiger;
pub(super) mod bench;
mod write;

pub(super) use write::write_aiger;
