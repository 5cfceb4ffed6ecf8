//! Cardinality and finite-domain constraints, lowered to shared subgraphs.
