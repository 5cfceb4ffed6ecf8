//! DIMACS as it is published.

use nnfc_ir::format::{self, Format, ReadOptions, parse_weight};
use nnfc_ir::{Dag, Lit, Properties, names};

use super::{answers, assert_refused, read, write};

#[test]
fn layout_does_not_matter() {
    let files = [
        "p cnf 3 2\n1 -2 0\n2 3 0\n",
        "c hello\n\np  cnf\t3 2 \n1\n-2\nc between\n0 2 +3",
        "p cnf 3 2\n1 -2 0 c why\n2 3 0\n%\n0\n",
        "p cnf 2 7\n1 -2 -2 0\n2 3 0\n",
        "c 2 clauses follow\nc 1999 edition\nc 3 nodes were added.\nc ind is not used\n1 -2 0\n2 3 0",
    ];
    for (at, file) in files.into_iter().enumerate() {
        assert_eq!(
            answers("piped", file),
            ["-1 -2 3", "1 -2 3", "1 2 -3", "1 2 3"],
            "{file}"
        );
        assert_eq!(
            read(&mut Dag::new(), "f", file).warnings.len(),
            [0, 0, 0, 2, 1][at]
        );
    }
    assert_eq!(answers("f", "p cnf 1 2\n1 0\n0\n"), [""; 0]);
}

#[test]
fn names_win_over_prose() {
    let file = "c 2 new options\nc 1 A–B & c\nc 2$ aux\nc 3 aux\np cnf 3 3\n1 0 2 0 3 0";
    assert_eq!(answers("f", file), ["\"A–B & c\" aux 3"]);
}

#[test]
fn projections_unite() {
    assert_eq!(
        answers("f", "c ind 1 0\np cnf 3 1\n1 0 2 0 3 0\nc p show 3 0"),
        ["1 3"]
    );
    assert_eq!(answers("f", "p pcnf 2 1 1\nvp 2 0\n-2 0"), ["-2"]);
    assert_eq!(answers("f", "p cnf 2 1\nc p show 0\n1 2 0"), [""]);
}

#[test]
fn each_convention_for_weights() {
    let files = [
        (
            "p cnf 2 0\nc p weight 1 3/10 0\nc p weight -1 -2e1 0",
            [".3", "-20", "", ""],
        ),
        ("p cnf 2 0\nc p weight -2 0.25 0", ["", "", ".75", ".25"]),
        ("p cnf 2 0\nw 1 0.2", [".2", ".8", ".5", ".5"]),
        ("p cnf 2 0\nw\t1\t-1\nw 2 1", ["1", "1", "1", "0"]),
        ("p wcnf 2 0\nw 1 0.4 0\nw -2 3 0", [".4", "1", "1", "3"]),
        ("p wcnf 2 0\nc p weight 1 0.4 0", [".4", ".6", "", ""]),
        (
            "p cnf 2 0\nc p weight 1 1 0\nc p weight 2 0 0",
            ["1", "0", "0", "1"],
        ),
        (
            "c weights 0.2 0.8 3 1e-1\np cnf 2 0",
            [".2", ".8", "3", ".1"],
        ),
        ("p wcnf 2 0\nw 1 0.4 0\nw -1 2 0", [".4", "2", "", ""]),
    ];
    for (file, expected) in files {
        let vars = read(&mut Dag::new(), "f", file).circuit.vars;
        let found = [0, 1, 2, 3].map(|index| vars.weight(Lit::from_index(index)).cloned());
        assert_eq!(
            found,
            expected.map(|word| parse_weight(word).ok()),
            "{file}"
        );
    }
}

#[test]
fn a_clause_that_was_commented_out_is_no_name() {
    let file = "c 1 -2 0\np cnf 2 2\nc 1 0\nc 2 0\nc 2 1 0 redundant\nc 1 2 <= 1\n1 0 2 0";
    assert_eq!(answers("f", file), ["1 2"]);
    assert_eq!(answers("f", "c 1 0\nc 2 y\np cnf 2 2\n1 0 2 0"), ["0 y"]);
    let file = "c 1 of many\nc varname 1 x_{1}\nc varname 2 3 0\np cnf 2 2\n1 0 2 0";
    assert_eq!(answers("f", file), ["x_{1} \"3 0\""]);
}

#[test]
fn variables_that_print_alike_stay_apart() {
    let (dag, text) = (
        &mut Dag::new(),
        r#"var "x=1", "\"x=1\"", "2 0"; var x : {1, 2}"#,
    );
    let circuit = format::parse(dag, text).unwrap();
    let vars = &circuit.vars;
    let keys: Vec<String> = vars.iter().map(|var| names::key(vars, var)).collect();
    assert_eq!(keys, [r#""\"x=1\"""#, r#""x=1""#, "2 0", "x=1", "x=2"]);
    for var in vars.iter() {
        let printed = names::name(vars, var).to_string();
        assert_eq!(names::literals(vars, &printed).unwrap(), [var.lit(true)]);
    }
    let (file, _) = write(dag, &circuit, Format::Prop);
    assert_eq!(read(dag, "f.prop", file).circuit.vars, *vars);
    let refusal = format::write(
        dag,
        &circuit,
        Format::Cnf,
        &mut Vec::new(),
        &Default::default(),
    );
    assert!(refusal.unwrap_err().to_string().contains("`x=1`"));
}

#[test]
fn comments_that_change_nothing_get_no_warning() {
    // The comments above `1 | 2`, and its number of models.
    let files = [
        ("c t mc\nc ind 1 9 0", 3),
        ("c p show 1 0\nc ind 2 0\nc t pmc", 2),
        ("c t mc\nc p show 2 1 0", 3),
        ("c t wmc", 3),
        ("c t mc\nc weights 1 2 3 4", 3),
        ("c t pmc\nc p show 1 0\nc p optshow 1 2 0\nc p exist 2 0", 2),
        ("c ind 1 0\nw 1 0.5", 2),
        (
            "c p cnf 9 9\nc p is 2\u{b2}\nc t is time\nc weights are 1\nc max 3",
            3,
        ),
        (
            "c p = 0.5\nc w 3\nc p 10 0\nc seed 1 0\nc c p show 1 0\nc we must multiply by 2",
            3,
        ),
    ];
    for (comments, count) in files {
        let file = format!("p cnf 2 1\n{comments}\n1 2 0");
        assert_eq!(answers("f", &file).len(), count, "{file}");
        assert_eq!(read(&mut Dag::new(), "f", &file).warnings, [""; 0]);
    }
}

#[test]
fn what_cannot_be_obeyed_is_refused() {
    let comments = [
        ("c t pmc", ":2:1", "no `c p show`"),
        ("c t pwmc\nc ind 1 0", ":2:1", "no `c p show`"),
        ("c t mc\nc p show 1 0", ":2:1", "hides"),
        ("c t mc\nc p weight 1 0.5 0", ":2:1", "gives weights"),
        ("c t mc\nc t wmc", ":3:1", "another task"),
        ("c weights 1 2 3", ":2:3", "3 numbers"),
        ("c weights 1 2 3 4\nw 1 0.5", ":2:3", "another line"),
        ("w 1 2", ":2:5", "Cachet"),
        ("w 1 -0.5", ":2:5", "Cachet"),
        ("c p show 1 0\nc p weight 2 0.5 0", ": ", "`2` is hidden"),
        ("c MUST MULTIPLY BY 2^3", ":2:20", "a number"),
        ("c MUST MULTIPLY BY 2 3", ":2:22", "end of the line"),
        ("c MUST MULTIPLY BY 2**99999999999", ":2:20", "limit"),
        (
            "c MUST MULTIPLY BY 2**900000\nc MUST MULTIPLY BY 2**900000",
            ":3:20",
            "limit",
        ),
    ];
    let misspelt = [
        "c p shwo 1 0",
        "c p weigth 1 0.5",
        "c pshow 1 0",
        "c IND 1 0",
        "c idn 1 0",
        "cp show 1 0",
        "c ind: 1,2",
        "c t amc-complex",
        "c t pcm",
        "c must multiply by 2**3",
        "c MUST MULTIPY BY 8 0",
    ];
    for (lines, place, cause) in comments
        .into_iter()
        .chain(misspelt.map(|it| (it, ":2:1", "directive")))
    {
        assert_refused(
            "f",
            &[(&format!("p cnf 2 1\n{lines}\n1 2 0"), place, cause)],
        );
    }
}

#[test]
fn a_file_that_lost_its_end_or_its_zeros_is_refused() {
    assert_refused(
        "f.cnf",
        &[
            ("p cnf 3 3\n1 2 0\n-2 3", ":3:1", "within clause 2 of 3"),
            ("p cnf 3 2\n1 2\n-2 3\n", ":2:3", "no closing 0"),
            ("p cnf 3 3\n1 0\n1 2\n-2 3 0\n", ":3:3", "no closing 0"),
            ("1 2\n-2 3\n", ":1:3", "no closing 0"),
            ("p cnf 3 2\n1 2 0\n%\n0\n3 0", ":5:1", "`%`"),
            ("p cnf 3 2\n1 2 0 % why\nx3 0", ":3:1", "`%`"),
        ],
    );
    // A wrong header alone is common, and so is a 0 on a line of its own.
    assert_eq!(answers("f", "p cnf 2 3\n1\n0\n2\n0\n"), ["1 2"]);
    assert_eq!(answers("f", "p cnf 2 1\n1 0\n%\n0\nc p show 1 0"), ["1"]);
}

#[test]
fn plain_comments_mean_nothing() {
    let mut options = ReadOptions::default();
    options.plain_comments = true;
    let file = b"c 1 a\nc t wmc\nc ind 7 0\nc p weight 1 x\ncp show 1 0\np cnf 2 1\nw 1 0.5\n1 2 0";
    let loaded = format::read(&mut Dag::new(), "f", file, &options).unwrap();
    assert_eq!(*loaded.circuit.vars, nnfc_ir::Vars::numbered(2).unwrap());
    assert_eq!(loaded.warnings, [""; 0]);
}

#[test]
fn xor_and_cardinality_lines_match_their_truth_tables() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let (mut file, mut rows) = (String::from("p cnf+ 5 2\n"), Vec::from_iter(0..32));
        for _ in 0..2 {
            let lit = |_| rng.i32(1..=5) * [1, -1][rng.usize(..2)];
            let lits: Vec<i32> = (0..[1, 3, 5, 15][file.len() % 4]).map(lit).collect();
            let list: String = lits.iter().map(|lit| format!("{lit} ")).collect();
            let bound = rng.isize(-1..=lits.len() as isize + 1);
            let (line, holds): (_, fn(isize, isize) -> bool) = match rng.u8(..5) {
                0 => (format!("x{list}0\n"), |sum, _| sum % 2 == 1),
                1 => (format!("x {list}\n0\n"), |sum, _| sum % 2 == 1),
                2 => (format!("{list}<= {bound}\n"), |sum, bound| sum <= bound),
                3 => (format!("{list}>={bound} 0\n"), |sum, bound| sum >= bound),
                _ => (format!("{list}0\n"), |sum, _| sum > 0),
            };
            file += &line;
            rows.retain(|row| {
                let is_true = |lit: &&i32| (row >> (lit.abs() - 1) & 1 == 1) == (**lit > 0);
                holds(lits.iter().filter(is_true).count() as isize, bound)
            });
        }
        let dag = &mut Dag::new();
        let loaded = read(dag, "piped", &file);
        let row = |model: &Vec<Lit>| {
            (0..5)
                .map(|at| i32::from(model[at].is_positive()) << at)
                .sum()
        };
        let mut found: Vec<i32> = crate::support::models(dag, &loaded.circuit)
            .iter()
            .map(row)
            .collect();
        found.sort_unstable();
        assert_eq!((found, loaded.warnings), (rows, Vec::new()), "{file}");
    }
}

#[test]
fn long_lines_take_linear_room_and_no_variable() {
    let list: String = (1..=2000).map(|var| format!("{var} ")).collect();
    let dag = &mut Dag::new();
    let circuit = read(dag, "f", format!("p cnf+ 2000 2\nx{list}0\n{list}<= 900")).circuit;
    assert_eq!(
        (circuit.vars.len(), circuit.properties),
        (2000, Properties::NONE)
    );
    assert!(dag.node_count() < 50 * 2000);
}

#[test]
fn mistakes_are_named_and_placed() {
    assert_refused(
        "f.cnf",
        &[
            ("", " is", "empty"),
            ("c only this\n", ":1:1", "empty"),
            ("p cnf 2 1\n1 0.5 0", ":2:3", "`0.5`"),
            ("p cnf 2 1\n1 x 0", ":2:3", "`x`"),
            ("p cnf 2\n1 0", ":1:8", "number of clauses"),
            ("p cnf 1 0\np cnf 1 0", ":2:1", "second header"),
            ("p cnf 99999999999 1", ":1:7", "limit"),
            ("p cnf 1 1\n-99999999999999999999999 0", ":2:1", "limit"),
            ("p wcnf 1 1 9\n9 1 0", ":1:3", "MaxSAT"),
            ("h 1 2 0", ":1:1", "MaxSAT"),
            ("p cnf 2 1\n1\nx2 0", ":3:1", "a literal"),
            ("p cnf+ 2 1\n1 2 < 2", ":2:5", "`<=`"),
            ("p cnf+ 2 1\n1 2 <=", ":2:7", "a bound"),
            ("p knf 2 1\nk 1 1 2 0", ":1:3", "`knf`"),
            ("c max weight 9\np wcnf 1 1\n9 1 0", ":2:3", "MaxSAT"),
            ("p cnf 2 1\ne 1 0", ":2:1", "QDIMACS"),
            ("p cnf 1 0\nc p show -1 0", ":2:10", "a variable"),
            ("p cnf 1 0\nc p weight 1 2 0", ":2:14", "needs a weight"),
            ("p cnf 1 0\nc p weight 1 0,5 0", ":2:14", "a number"),
            ("p cnf 1 0\nw 1 0.5\nw 1 0.6", ":3:5", "another weight"),
        ],
    );
}
