//! Drawings of circuits, search trees and proofs.
