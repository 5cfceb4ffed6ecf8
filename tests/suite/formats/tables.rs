//! Tables as spreadsheets save them.

use nnfc_ir::format::{self, Table, parse_weight};
use nnfc_ir::names::{self, Scope};
use nnfc_ir::{Dag, Limits, Lit, Result, Vars};

/// The costs that a table gives to the variables `a`, `"a, b"`, `b` and `c`.
fn pairs(file: impl AsRef<[u8]>) -> Result<Vec<(String, nnfc_ir::Weight)>, String> {
    let vars = format::parse(&mut Dag::new(), r#"var a, "a, b", b, c"#)
        .unwrap()
        .vars;
    let table = Table::read("t.csv", file.as_ref(), &Limits::default());
    let costs = table.and_then(|table| table.costs(Scope::visible(&vars)));
    let costs = costs.map_err(|error| error.to_string())?.into_iter();
    let name = |lit: Lit| vars.name(lit.var()).unwrap().to_owned();
    Ok(costs.map(|(lit, cost)| (name(lit), cost)).collect())
}

#[test]
fn every_spreadsheet_reads_the_same() {
    let expected = [("a, b", "1200"), ("c", "-0.5")];
    let expected = expected.map(|(name, number)| (name.to_owned(), parse_weight(number).unwrap()));
    let files = [
        "name,cost\n\"a, b\",1200\nc,-0.5",
        "\"a, b\",\"1,200\"\n c ,-.50\n",
        "Prices, net;;\r\n;;\r\n;name;cost\r\n;a, b;1.200\r\n;;\r\n;c;−0,5\r\n",
        "cost;name\n1200;a, b\n-0.5;c",
        "sep=;\nname;cost\na, b;1 200,00 €\nc;-,5",
        "name\tcost\tnote\na, b\t$1,200.00\tdear\nc\t-5E-01",
        "name,cost\n\"a, b\",1200\nc,\"-0,5\"",
    ];
    for file in files {
        assert_eq!(pairs(file), Ok(expected.to_vec()), "{file}");
    }
}

#[test]
fn a_doubtful_table_is_refused_at_its_cell() {
    let files = [
        ("name;cost\na;1.234", "t.csv:2:3", "thousands"),
        ("name,cost\n\n\"a\",much", "t.csv:3:5", "a number"),
        ("name,cost\na,1\nb", "t.csv:3:1", "an empty cell"),
        ("name,cost\na,1,5", "t.csv:2:5", "beyond"),
        ("name;cost\na;1.2.3", "t.csv:2:3", "a number"),
        ("name\na", "t.csv:1:1", "two columns"),
        ("a,1,5\nb,2,5", "t.csv:1:5", "header"),
        ("name,cost", "t.csv:1:6", "rows below"),
        (",\n", "t.csv:1:1", "empty"),
    ];
    for (file, place, cause) in files {
        let error = pairs(file).unwrap_err();
        assert!(error.starts_with(place) && error.contains(cause), "{error}");
    }
}

#[test]
fn short_rows_cost_nothing_under_a_wide_header() {
    let (mut file, mut vars) = ("name,".repeat(50_000), Vars::new());
    for name in (0..50_000).map(|at| format!("v{at}")) {
        vars.declare(&name).unwrap();
        file += &format!("\n{name},1");
    }
    let table = Table::read("t", file.as_bytes(), &Limits::default()).unwrap();
    assert_eq!(table.costs(Scope::visible(&vars)).unwrap().len(), 50_000);
}

#[test]
fn signs_of_the_ansi_code_page() {
    for cell in [
        &b"\xa31200"[..],
        b"\xa51200",
        b"1\xa0200,00\xa0\x80",
        b"\x801200",
    ] {
        let file = [b"name;cost (\xa3) net\na;", cell, b"\nb;", cell].concat();
        assert_eq!(pairs(file).unwrap()[0].1, parse_weight("1200").unwrap());
    }
}

#[test]
fn truth_values() {
    let read = |file| {
        about(file, |table, vars| {
            let rows = table.observations(Scope::visible(vars), &mut Vec::new())?;
            let word = |&lit: &Lit| names::literal(vars, lit).to_string();
            Ok(rows[0].iter().map(word).collect())
        })
    };
    assert_eq!(read("motor;rack;Up;up\nTRUE;0;;1,0"), "motor; -rack; up");
    assert!(read("motor;rack\n1;2").starts_with("t:2:3: expected 1, 0, TRUE"));
}

#[test]
fn a_long_cell_and_the_end_of_the_file_keep_their_places() {
    let note = "é\"\"".repeat(300);
    let file = format!("name,note,cost\n\n\nmotor,\"{note}\nmore\" ,8\nrack,x,");
    assert!(costs(&file).starts_with("t:6:8: expected a number"));
    assert_eq!(costs(&(file + "5")), "motor 8; rack 5");
}

#[test]
fn every_way_to_write_a_debt() {
    let cells = "-$850.00|$-850|- € 850|($850.00)|$(850)|(850)|850.00-|−850,00 €|-850,- €|\
                 CHF -850.-|-850 EUR|−8,5E+02";
    for cell in cells.split('|') {
        let read = pairs(format!("a,\"{cell}\"")).unwrap();
        assert_eq!(read[0].1, parse_weight("-850").unwrap(), "{cell}");
    }
    for (cell, value) in [("850,- €", "850"), ("$ -", "0"), ("+$5", "5")] {
        let read = pairs(format!("name;cost\na;{cell}")).unwrap();
        assert_eq!(read[0].1, parse_weight(value).unwrap(), "{cell}");
    }
    for cell in ["-$-850", "(-850)", "-", "$", "8-50"] {
        assert!(pairs(format!("name;cost\na;{cell}")).is_err(), "{cell}");
    }
}

/// What `read` makes of a table about a few variables, or the error.
fn about(file: &str, read: impl Fn(&Table, &Vars) -> Result<Vec<String>>) -> String {
    let text = "var motor, rack, gate_1, Up, up; var color : {red, blue}; hidden inner";
    let vars = format::parse(&mut Dag::new(), text).unwrap().vars;
    let table = Table::read("t", file.as_bytes(), &Limits::default());
    let items = table.and_then(|table| read(&table, &vars));
    items.map_or_else(|error| error.to_string(), |items| items.join("; "))
}

fn costs(file: &str) -> String {
    about(file, |table, vars| {
        let costs = table.costs(Scope::visible(vars))?.into_iter();
        let show = |(lit, cost)| format!("{} {cost}", names::literal(vars, lit));
        Ok(costs.map(show).collect())
    })
}

#[test]
fn the_header_chooses_the_columns() {
    let files = [
        "variable,part no,cost\nmotor,7,850\nrack,1,55",
        "No.,Unit price (EUR),Thing\n1,850,motor\n2,55,rack",
        "name,variable,cost center,Costs\nA motor,motor,3,850\nA rack,rack,4,55",
        "thing,id,amount,needs\nmotor,7,850,rack\nrack,8,55,",
        "cost item,probability,price\nMotor,0.1,850\nRACK,0.2,55",
        "option,2025,price\nmotor,800,850\nrack,50,55",
        "variable,cost,note\nmotor,850,\"two\nlines\"\nrack,55,\"28 inch",
        "nr,cost,quantity\n1,850,3\n2,55,4",
        "motor,850 EUR\nrack,55",
        "motor,850 EUR\nrack,€55",
        "motor,850 kg\nrack,55kg",
        "name,mass (kg)\nmotor,850 kg\nrack,55",
        "name,price,currency\nmotor,$850,USD\nrack,55,USD",
        "name,price,mass,unit\nmotor,850,2,kg\nrack,55,300,g",
        "name,price,business unit\nmotor,850,Drives\nrack,55,Frames",
        "name,price,note\nmotor,850,\"dear,\nbut good, they say\"\nrack,55,",
        ",thing,mass\n0,motor,850\n1,rack,55",
        "Unnamed: 0,mass,thing\n1,850,motor\n2,55,rack",
        ",thing,price\n2,1,850\n1,2,55",
        ",price\nmotor,850\nrack,55",
        ",0\nmotor,850\nrack,55",
    ];
    for file in files {
        assert_eq!(costs(file), "motor 850; rack 55", "{file}");
    }
    assert_eq!(costs("-rack,1\ncolor=red,2"), "-rack 1; color=red 2");
}

#[test]
fn a_table_is_not_guessed_at() {
    let files = [
        (
            "name,cost,price\nmotor,1,2",
            "t:1:11",
            "`cost` or those under `price`",
        ),
        (
            "name,mass,size\nmotor,1,2",
            "t:1:11",
            "`mass` or those under `size`",
        ),
        (
            "from,to,cost\nmotor,rack,2",
            "t:1:6",
            "`from` or those under `to`",
        ),
        ("name,part no\nmotor,7", "t:1:6", "no header says"),
        ("name,size,cost\nmotor,7,tbd", "t:2:9", "a number"),
        (
            "no,variable,cost\n1,moter,850",
            "t:2:3",
            "did you mean `motor`",
        ),
        (
            "name,cost,note\nrack,55,\"28 inch\nmotor,850,x",
            "t:2:9",
            "quote",
        ),
        (
            "name,cost,note\nrack,55,\"28\nmotor,850,\"x\"",
            "t:2:9",
            "quote",
        ),
        ("motor,850 kg\nrack,55", "t:2:6", "without a unit"),
        ("motor,about 850\nrack,55", "t:1:7", "a number"),
        ("gate_1,tbd\nrack,55", "t:1:8", "a number"),
        ("motor,\nrack,55", "t:1:1", "a number"),
        ("motor,fast,850\nrack,big,55", "t:1:12", "needs a header"),
        (
            "name;part no;cost\nmotor;10.20;1.200",
            "t:2:13",
            "thousands",
        ),
        ("motor,$5\nrack,€5", "t:2:6", "in `€`"),
        (
            "motor,2 kg\nrack,5 g",
            "t:2:6",
            "in `g`, among numbers in `kg`",
        ),
        ("motor,8k\nrack,5k", "t:1:7", "unit `k`"),
        ("motor,850\nrack,5%", "t:1:7", "without a unit"),
        ("name,price (EUR)\nmotor,8\nrack,$5", "t:3:6", "in `$`"),
        (
            "name,mass,Unit\nmotor,2,stone\nrack,5,g",
            "t:3:8",
            "`stone`",
        ),
        ("name,in,price\nmotor,CHF,2\nrack,EUR,5", "t:3:6", "`CHF`"),
        (
            "name,price,n,currency\nmotor,2,1,GBP\nrack,5,1,EUR",
            "t:3:10",
            "`GBP`",
        ),
        (
            "name,cost,note\nrack,55,\"28\nmotor,850,7\"",
            "t:2:9",
            "quote",
        ),
        (
            "no,thing,cost\n1,moter,850",
            "t:2:3",
            "did you mean `motor`",
        ),
        (",850\nrack,55", "t:1:1", "unknown variable"),
        ("UP,5", "t:1:1", "`Up` or `up`"),
        ("motor,5\nMotor,6", "t:2:1", "already"),
    ];
    for (file, place, cause) in files {
        let error = costs(file);
        assert!(
            error.starts_with(place) && error.contains(cause),
            "{file}\n{error}"
        );
    }
}

#[test]
fn probabilities() {
    let read = |file| {
        about(file, |table, vars| {
            let entries = table.probabilities(Scope::visible(vars))?.into_iter();
            let show = |(_, var, chance)| format!("{} {chance}", names::name(vars, var));
            Ok(entries.map(show).collect())
        })
    };
    assert_eq!(read("gate,cost,prior\nmotor,1,0.25"), "motor 1/4");
    assert_eq!(
        read("gate,probability (%)\nmotor,0.5\nrack,5%"),
        "motor 1/200; rack 1/20"
    );
    for file in [
        "gate,reliability,probability\nmotor,0.995,0.005",
        "gate,p_ok,p_fail\nmotor,0.995,0.005",
        "gate,p(not ok)\nmotor,0.005",
        "gate,probability,unit\nmotor,0.5,%",
        ",gate,failure rate\n0,motor,0.005",
    ] {
        assert_eq!(read(file), "motor 1/200", "{file}");
    }
    for (file, cause) in [
        ("gate,Reliability\nmotor,0.9", "reliability"),
        (",availability\nmotor,0.9", "reliability"),
        ("gate,probability of working\nmotor,0.9", "reliability"),
        ("gate,P(no fault)\nmotor,0.9", "reliability"),
        ("gate,p (ppm)\nmotor,0.9", "ppm"),
        ("gate,p,unit\nmotor,0.9,FIT", "FIT"),
        ("gate,p,unit\nmotor,0.9,%\nrack,0.1,", "only some rows"),
        ("gate,p\nmotor,0.9 ppm", "unit `ppm`"),
    ] {
        assert!(read(file).contains(cause), "{}", read(file));
    }
    assert!(read("motor,1.5").starts_with("t:1:7: 1.5 is not a probability"));
}

#[test]
fn observations() {
    let read = |file| {
        about(file, |table, vars| {
            let mut notes = Vec::new();
            let rows = table.observations(Scope::visible(vars), &mut notes)?;
            let word = |&lit: &Lit| names::literal(vars, lit).to_string();
            let line = |row: &Vec<Lit>| row.iter().map(word).collect::<Vec<_>>().join(" ");
            Ok(rows.iter().map(line).chain(notes).collect())
        })
    };
    assert_eq!(read("MOTOR,Up,up\n1,0,1\n,1"), "motor -Up up; Up");
    let noted = read("When,motor,Remarks\n12:30,0,smelled of smoke");
    assert!(noted.starts_with("-motor; t:1:1") && noted.ends_with("`When`, `Remarks`"));
    for file in [
        ",motor\n0,1\n1,0",
        "\"\",\"motor\"\n\"1\",TRUE\n\"2\",FALSE",
        "Test no,motor\n1,1\n2,0",
        "motor,seconds\n1,0\n0,2.5",
    ] {
        assert_eq!(read(file), "motor; -motor", "{file}");
    }
    let refused = [
        ("rakc,motor\n0,1\n1,0", "did you mean `rack`"),
        ("motor,rakc\n1,high", "did you mean `rack`"),
        ("motor,rakc\n1,1\n1,1\n1,11", "did you mean `rack`"),
        (",motor\n1,1\n1,0", "name of a signal"),
        ("motor,rakc\n1,?\n1,0", "did you mean `rack`"),
        ("motor,UP\n1,1", "`Up` or `up`"),
        ("motor,Motor\n1,1", "a column already"),
        ("motor,inner\n1,", "hidden"),
        ("when,what\nnow,this", "unknown variable"),
    ];
    for (file, cause) in refused {
        assert!(read(file).contains(cause), "{}", read(file));
    }
}
