//! Circuit files are judged as they are written, not as the DAG mends them.

use nnfc_ir::{Dag, Properties};

use super::read;

fn flaws(file: &str) -> Vec<String> {
    let flaws = read(&mut Dag::new(), "f", file).flaws.into_iter();
    flaws
        .map(|(property, reason)| format!("{property} {reason}"))
        .collect()
}

#[test]
fn what_is_merged_or_absorbed_is_told() {
    let repeated = |line| format!("deterministic f:{line}:1: a branch is repeated");
    let shared = |line| format!("decomposable f:{line}:1: conjuncts share variable 1");
    let always =
        |line| format!("deterministic f:{line}:1: one branch always holds, and another can");
    let files = [
        (
            "nnf 5 6 2\nL 1\nL 2\nA 2 0 1\nA 2 1 0\nO 0 2 2 3",
            repeated(6),
        ),
        ("nnf 3 2 1\nL 1\nL 1\nA 2 0 1", shared(4)),
        ("nnf 2 2 1\nA 0\nO 0 2 0 0", always(3)),
        ("o 1 0\nt 2 0\n1 2 1 0\n1 2 1 0", repeated(1)),
        ("o 1 0\nt 2 0\n1 2 1 1 0", shared(3)),
        ("o 1 0\nt 2 0\n1 2 1 0\n1 2 0", always(1)),
        ("a 1 0\nt 2 0\n1 2 1 0\n1 2 1 0", shared(1)),
    ];
    for (file, flaw) in files {
        assert_eq!(flaws(file), [flaw], "{file}");
        let warnings = read(&mut Dag::new(), "f", file).warnings;
        assert!(warnings.iter().any(|warning| warning.contains("miscount")));
    }
    let sound = [
        "nnf 3 3 1\nL 1\nO 0 0\nO 0 3 0 1 1",
        "nnf 3 3 1\nL 1\nA 0\nA 3 0 1 1",
        "nnf 3 2 1\nL 1\nA 2 0 0\nL -1",
        "o 1 0\nt 2 0\nf 3 0\n1 2 1 0\n1 3 -1 0\n1 3 -1 0",
    ];
    for file in sound {
        assert_eq!(flaws(file), [""; 0], "{file}");
    }
}

/// A node of a file over four variables: its truth table, the literals under it, and what it and
/// the nodes under it lack.
#[derive(Clone, Copy)]
struct Written {
    table: u16,
    lits: u8,
    lacks: Properties,
}

fn gate(is_and: bool, children: impl Iterator<Item = Written>) -> Written {
    let table = if is_and { !0 } else { 0 };
    let (mut gate, vars) = (
        Written {
            table,
            lits: 0,
            lacks: Properties::NONE,
        },
        |lits: u8| lits & 15 | lits >> 4,
    );
    for child in children {
        let faults = [
            (
                Properties::DECOMPOSABLE,
                is_and && vars(gate.lits) & vars(child.lits) != 0,
            ),
            (
                Properties::LINKLESS,
                is_and && gate.lits & child.lits.rotate_left(4) != 0,
            ),
            (
                Properties::DETERMINISTIC,
                !is_and && gate.table & child.table != 0,
            ),
        ];
        let lacks = faults.iter().filter(|fault| fault.1);
        gate.lacks = lacks.fold(gate.lacks | child.lacks, |all, fault| all | fault.0);
        gate.table = if is_and {
            gate.table & child.table
        } else {
            gate.table | child.table
        };
        gate.lits |= child.lits;
    }
    gate
}

#[test]
fn random_files_are_judged_as_truth_tables_judge_them() {
    let (mut rng, mut flawed) = (fastrand::Rng::with_seed(11), 0);
    for _ in 0..5000 {
        let (count, mut nodes) = (rng.usize(3..10), Vec::<Written>::new());
        let mut file = format!("nnf {count} 0 4\n");
        for line in 0..count {
            if line < count / 2 {
                let (var, is_positive) = (rng.usize(..4), rng.bool());
                let column: u16 = [0xaaaa, 0xcccc, 0xf0f0, 0xff00][var];
                let (sign, table, lits) = match is_positive {
                    true => ("", column, 1 << var),
                    false => ("-", !column, 16 << var),
                };
                file += &format!("L {sign}{}\n", var + 1);
                nodes.push(Written {
                    table,
                    lits,
                    lacks: Properties::NONE,
                });
                continue;
            }
            let (is_and, width) = (rng.bool(), rng.usize(..4));
            let children: Vec<usize> = (0..width).map(|_| rng.usize(..line)).collect();
            let list: String = children.iter().map(|child| format!(" {child}")).collect();
            file += &format!("{} {width}{list}\n", if is_and { "A" } else { "O 0" });
            nodes.push(gate(is_and, children.iter().map(|&child| nodes[child])));
        }
        let (loaded, lacks) = (read(&mut Dag::new(), "f", &file), nodes[count - 1].lacks);
        let told = loaded
            .flaws
            .iter()
            .fold(Properties::NONE, |all, flaw| all | flaw.0);
        assert!(lacks.contains(told), "a false alarm in\n{file}");
        // Without decomposability a common model may be too hard to find.
        let judged = match lacks.contains(Properties::DECOMPOSABLE) {
            true => lacks - Properties::DETERMINISTIC,
            false => lacks,
        };
        assert_eq!(
            (loaded.circuit.properties - told) & judged,
            Properties::NONE,
            "{file}"
        );
        flawed += usize::from(told != Properties::NONE);
    }
    assert!(flawed > 500);
}
