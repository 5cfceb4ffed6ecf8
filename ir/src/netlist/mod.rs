//! Gate-level circuits: what ISCAS `.bench` and AIGER files hold, and its clauses.
//!
//! A netlist describes one time frame: a flip-flop's output is a free input, and what the
//! flip-flop will store is an ordinary wire.

pub(crate) mod lookup;
mod lower;

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use lookup::Cube;

use crate::{Error, Lit, Place, Result, Var};

/// What a gate computes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Gate {
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Xnor,
    Not,
    Buf,
    /// This and the next go by the cubes of their signal.
    Mux,
    Lut,
}

impl Gate {
    pub const NAMES: [(Self, &'static str); 13] = [
        (Self::And, "AND"),
        (Self::Nand, "NAND"),
        (Self::Or, "OR"),
        (Self::Nor, "NOR"),
        (Self::Xor, "XOR"),
        (Self::Xnor, "XNOR"),
        (Self::Not, "NOT"),
        (Self::Buf, "BUF"),
        (Self::Buf, "BUFF"),
        (Self::Not, "INV"),
        (Self::Xnor, "NXOR"),
        (Self::Mux, "MUX"),
        (Self::Lut, "LUT"),
    ];

    /// The input value that decides the output alone; none for a parity or a table.
    fn controlling(self) -> Option<bool> {
        match self {
            Self::And | Self::Nand | Self::Not | Self::Buf => Some(false),
            Self::Or | Self::Nor => Some(true),
            Self::Xor | Self::Xnor | Self::Mux | Self::Lut => None,
        }
    }

    fn inverts(self) -> bool {
        matches!(self, Self::Nand | Self::Nor | Self::Xnor | Self::Not)
    }
}

/// Where a signal gets its value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Driver {
    Input,
    FlipFlop,
    /// A gate that can fail.
    Component(Gate),
    /// Wiring that cannot: a constant, or the name of an AIGER output.
    Wiring(Gate),
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    pub driver: Driver,
    pub inputs: Vec<Lit>,
    /// What a flip-flop stores next.
    pub stores: Option<Lit>,
    /// The truth table of a gate that has one.
    pub cubes: Vec<Cube>,
    pub is_output: bool,
    /// Whether it has to be true, as an invariant constraint of AIGER does.
    pub is_required: bool,
    /// Where its file defines it.
    pub offset: usize,
}

impl Signal {
    pub fn new(name: impl Into<String>, driver: Driver, offset: usize) -> Self {
        Self {
            name: name.into(),
            driver,
            inputs: Vec::new(),
            stores: None,
            cubes: Vec::new(),
            is_output: false,
            is_required: false,
            offset,
        }
    }

    /// Gives it the signals that it reads, which a file may define further down.
    pub fn connect(&mut self, reads: Vec<Lit>) {
        match self.driver {
            Driver::FlipFlop => self.stores = Some(reads[0]),
            _ => self.inputs = reads,
        }
    }

    pub fn gate(&self) -> Option<Gate> {
        match self.driver {
            Driver::Component(gate) | Driver::Wiring(gate) => Some(gate),
            Driver::Input | Driver::FlipFlop => None,
        }
    }
}

/// Named signals and the gates between them, free of combinational cycles.
///
/// A signal is a [`Var`], numbered in the order of definition, here and in the circuits that
/// [`Netlist::to_circuit`] makes.
///
/// ```
/// use nnfc_ir::{Dag, format};
///
/// let (dag, file) = (&mut Dag::new(), b"INPUT(a)\nOUTPUT(y)\ny = NOT(a)");
/// let netlist = format::read(dag, "not.bench", file, &Default::default())?.netlist.unwrap();
/// let circuit = netlist.to_circuit(dag, true, &Default::default())?;
/// let y = circuit.vars.find("y").unwrap();
/// assert_eq!(netlist.health(y), circuit.vars.find("ab_y"));
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Netlist {
    /// What errors call its file.
    file: String,
    pub(crate) signals: Vec<Signal>,
    order: Vec<Var>,
    health: Vec<Option<Var>>,
}

impl Netlist {
    /// Orders the signals, or reports a cycle at the `place` of an offset.
    pub(crate) fn new(
        file: &str,
        signals: Vec<Signal>,
        place: impl Fn(usize) -> Place,
    ) -> Result<Self> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes = Vec::from_iter(signals.iter().map(|_| graph.add_node(())));
        for (to, signal) in signals.iter().enumerate() {
            for input in &signal.inputs {
                graph.add_edge(nodes[input.var().index()], nodes[to], ());
            }
        }
        let order = toposort(&graph, None).map_err(|cycle| {
            let Signal { name, offset, .. } = &signals[cycle.node_id().index()];
            let message = format!("`{name}` depends on itself: a cycle needs a flip-flop");
            Error::input(place(*offset), message)
        })?;
        let mut next = (signals.len()..).map(Var::new);
        let health = signals.iter().map(|signal| match signal.driver {
            Driver::Component(_) => next.next(),
            _ => None,
        });
        Ok(Self {
            file: file.to_owned(),
            health: health.collect(),
            order: order.iter().map(|node| Var::new(node.index())).collect(),
            signals,
        })
    }

    /// Every signal, each after those that its gate reads.
    pub fn signals(&self) -> &[Var] {
        &self.order
    }

    /// The signals that the gate of `signal` reads, negative where they are inverted.
    pub fn inputs(&self, signal: Var) -> &[Lit] {
        &self.signals[signal.index()].inputs
    }

    /// Whether no gate drives `signal`: it is an input or the output of a flip-flop.
    pub fn is_free(&self, signal: Var) -> bool {
        self.signals[signal.index()].gate().is_none()
    }

    /// Whether some signal has to be true, which simulating the gates does not show.
    #[doc(hidden)]
    pub fn is_constrained(&self) -> bool {
        self.signals.iter().any(|signal| signal.is_required)
    }

    /// The variable that says that the gate of `signal` is faulty, if it can be.
    pub fn health(&self, signal: Var) -> Option<Var> {
        self.health[signal.index()]
    }

    /// What a healthy gate gives `signal` in 64 simulations at once, one a bit, given the
    /// `values` of all signals. A free signal keeps its value.
    pub fn evaluate(&self, signal: Var, values: &[u64]) -> u64 {
        let Some(gate) = self.signals[signal.index()].gate() else {
            return values[signal.index()];
        };
        let invert = |word: u64, yes: bool| if yes { !word } else { word };
        let value = |lit: Lit| invert(values[lit.var().index()], !lit.is_positive());
        let Signal { inputs, cubes, .. } = &self.signals[signal.index()];
        if !cubes.is_empty() {
            let holds = |cube: &Cube| cube.lits(inputs).fold(!0, |all, lit| all & value(lit));
            let true_cubes = cubes.iter().filter(|cube| cube.output);
            return true_cubes.fold(0, |any, cube| any | holds(cube));
        }
        let inputs = inputs.iter().copied().map(value);
        let word = match gate.controlling() {
            Some(false) => inputs.fold(!0, |all, word| all & word),
            Some(true) => inputs.fold(0, |any, word| any | word),
            None => inputs.fold(0, |odd, word| odd ^ word),
        };
        invert(word, gate.inverts())
    }
}
