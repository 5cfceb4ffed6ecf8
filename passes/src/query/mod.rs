//! Questions about a circuit.
