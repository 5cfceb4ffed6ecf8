//! The passes that nnfc comes with. They build on the manager, which knows none of them.

mod inspect;

use crate::{Entry, Registry, classic, combine, engine, transform};
pub use inspect::verify_claims;

const BUILT_IN: &[Entry] = &[
    transform::TSEITIN.details(
        "Names subformulas by hidden helper variables, each defined in both directions, so\n\
         no count changes. A CNF passes through unchanged.\n\
         Example: nnfc -e 'a & b | c & d | e & f' --passes tseitin",
    ),
    classic::CNF.details(
        "Distributes OR over AND, and drops tautologies and subsumed clauses. The result can\n\
         be exponential; that of tseitin never is.\n\
         Example: nnfc -e 'a & b | c' --passes cnf",
    ),
    classic::DNF.details(
        "Distributes AND over OR, and drops contradictory and subsumed cubes. The result can\n\
         be exponential.\n\
         Example: nnfc -e '(a | b) & c' --passes dnf",
    ),
    engine::SIMPLIFY.details(
        "Shows the clauses that the compiler would start from. ftab simplifies by itself,\n\
         so it does not need this pass.\n\
         Example: nnfc -e 'a; a => b; b | c' --passes simplify",
    ),
    transform::NAIVE.details(
        "Cuts the clauses in two, tries each assignment to the variables that the parts\n\
         share, and recurses. It is exponential, and meant for teaching.\n\
         Example: nnfc -e 'a | b; b | c' --passes naive",
    ),
    engine::FTAB.details(
        "Splits on variables, compiles independent parts apart and reuses those that it has\n\
         seen. Stopped early, it leaves a partial circuit, which a later ftab finishes.\n\
         Example: nnfc -e 'a xor b; b => c' --passes tseitin,ftab",
    ),
    transform::SMOOTH.details(
        "Pads each branch with x | -x for the variables that it lacks. minimize and some\n\
         other tools need that; the queries do not.\n\
         Example: nnfc -e 'a | b' --passes ftab,smooth",
    ),
    transform::COMPACT.details(
        "Gives each group of conjuncts that many ANDs have in common a node of its own. It\n\
         works on any compiler's circuit, and never adds an edge. Put it last.\n\
         Example: nnfc -e 'exactly(1, a, b, c, d, e, f)' --passes tseitin,ftab,compact --stats",
    ),
    transform::PROJECT.details(
        "The other variables are quantified existentially. To count the result, project\n\
         before compiling: afterwards the circuit is in general no longer deterministic.\n\
         Example: nnfc count -e 'a => b; b => c' --passes 'project(a,c)'",
    ),
    transform::FORGET.details(
        "It is project with the variables named the other way round.\n\
         Example: nnfc count -e 'a => b; b => c' --passes 'forget(b)'",
    ),
    transform::CONDITION.details(
        "Keeps the models with these literals, and removes their variables.\n\
         Example: nnfc models -e 'a => b | c' --passes 'condition(a,-b)'",
    ),
    combine::CONJOIN.details(
        "The variables of the literals still show. Those of an operand are matched by name, and\n\
         one that only one side has is free in the other.\n\
         Example: nnfc models -e 'a => b | c' --passes 'conjoin(a,-b)'",
    ),
    combine::DISJOIN.details(
        "Variables are matched as for conjoin. Each side keeps its hidden variables to itself.\n\
         Example: nnfc models -e 'a & b' --passes 'disjoin(formula=\"-a & -b\")'",
    ),
    combine::NEGATE.details(
        "A finite-domain variable still takes one value, and weights stay. Hidden variables\n\
         are compiled away first.\n\
         Example: nnfc models -e 'a | b' --passes negate",
    ),
    combine::FORALL.details(
        "It is the dual of forget, which keeps what holds for some value.\n\
         Example: nnfc models -e 'a => b' --passes 'forall(a)'",
    ),
    combine::RENAME.details(
        "All names change at once, so two can swap. The name of a hidden variable is free.\n\
         Example: nnfc models -e 'a & -b' --passes 'rename(a=b,b=a)'",
    ),
    transform::MINIMIZE.details(
        "This drops models. To keep them all in a smaller circuit, use compact.\n\
         Example: nnfc models -e 'a | b' --passes ftab,smooth,minimize",
    ),
    transform::UNWEIGHTED.details(
        "A DIMACS file's multiplier goes too. Use it before hiding a weighted variable, or to\n\
         write a c2d or d4 file for a tool that takes the weights apart.\n\
         Example: nnfc count -e 'weight a 0.2 0.8; a | b' --passes unweighted",
    ),
    inspect::DOT.details(
        "The file is SVG if its name ends in .svg, and otherwise text for Graphviz.\n\
         Example: nnfc -e 'a | b' --passes 'ftab,dot(or.svg)'",
    ),
    inspect::STATS.details(
        "It reports on standard error. The option --stats does so for every pass.\n\
         Example: nnfc -e 'a | b' --passes ftab,stats",
    ),
    inspect::VERIFY.details(
        "It fails if a claim is false. What the structure does not show is called not\n\
         evident; the query check proves that.\n\
         Example: nnfc -e 'a | b' --passes ftab,smooth,verify",
    ),
];

impl Default for Registry {
    fn default() -> Self {
        Self(BUILT_IN.iter().map(|&it| (it.name, it)).collect())
    }
}
