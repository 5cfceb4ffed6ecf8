//! An order of the gates of a netlist in which few signals have to be remembered at a time.
//!
//! Observed signals are taken from the shallowest to the deepest, each by a depth-first walk
//! that begins with the deepest input, as a compiler would order an expression to spare registers.
//! A gate that is the last to read a signal is taken as soon as it is ready.

use nnfc_ir::Var;
use nnfc_ir::netlist::Netlist;

/// One gate, with the registers that it reads and writes. Registers are masks of one bit.
pub(super) struct GateStep {
    pub gate: Var,
    /// Those of its inputs that are not observed.
    pub reads: Vec<(Var, u32)>,
    /// The registers that hold a signal which a later gate reads, its own aside.
    pub keeps: u32,
    /// Zero if it is observed.
    pub writes: u32,
}

/// The gates that reach a signal with an `observed` value. None if they need more than `width`
/// registers, or read an input that is not observed.
pub(super) fn schedule(
    netlist: &Netlist,
    observed: &[Option<bool>],
    width: u32,
) -> Option<Vec<GateStep>> {
    let is_known = |signal: Var| observed[signal.index()].is_some();
    let count = netlist.signals().len();
    let mut depth = vec![0; count];
    let mut unknown = vec![Vec::new(); count];
    for &signal in netlist.signals() {
        let inputs = netlist.inputs(signal).iter().map(|lit| lit.var());
        let mut inputs: Vec<Var> = inputs.filter(|&input| !is_known(input)).collect();
        inputs.sort_unstable_by_key(|&input| (depth[input.index()], input));
        inputs.dedup();
        depth[signal.index()] = inputs.last().map_or(0, |last| depth[last.index()] + 1);
        unknown[signal.index()] = inputs;
    }
    let mut readers = vec![Vec::new(); count];
    let mut stack = Vec::new();
    for &signal in netlist.signals().iter().rev() {
        if is_known(signal) && !netlist.is_free(signal) {
            stack.push(signal);
        } else if readers[signal.index()].is_empty() {
            continue;
        } else if netlist.is_free(signal) {
            return None;
        }
        for input in &unknown[signal.index()] {
            readers[input.index()].push(signal);
        }
    }
    stack.sort_by_key(|signal| std::cmp::Reverse(depth[signal.index()]));

    let mut unread: Vec<usize> = readers.iter().map(Vec::len).collect();
    let mut register: Vec<Option<u32>> = vec![None; count];
    let (mut steps, mut live) = (Vec::new(), Vec::<(Var, u32)>::new());
    while let Some(gate) = stack.pop() {
        let inputs = &unknown[gate.index()];
        if register[gate.index()].is_some() {
            continue;
        }
        let with_register = |&input: &Var| Some((input, register[input.index()]?));
        let Some(reads) = inputs.iter().map(with_register).collect() else {
            stack.push(gate);
            stack.extend(inputs);
            continue;
        };
        inputs.iter().for_each(|input| unread[input.index()] -= 1);
        live.retain(|(signal, _)| unread[signal.index()] > 0);
        let keeps: u32 = live.iter().map(|(_, mask)| mask).sum();
        let lowest_free = !keeps & (keeps + 1);
        let writes = if is_known(gate) { 0 } else { lowest_free };
        if writes >> width != 0 {
            return None;
        }
        register[gate.index()] = Some(writes);
        live.extend((writes != 0).then_some((gate, writes)));
        steps.push(GateStep {
            gate,
            reads,
            keeps,
            writes,
        });

        let is_done = |signal: &Var| register[signal.index()].is_some();
        let has_one_reader = |signal: &Var| unread[signal.index()] == 1;
        for signal in live.iter().map(|it| it.0).filter(has_one_reader) {
            let last = readers[signal.index()].iter().find(|it| !is_done(it));
            stack.extend(last.filter(|last| unknown[last.index()].iter().all(is_done)));
        }
    }
    Some(steps)
}
