//! Texts and tables as people save them.

use nnfc_ir::Limits;
use nnfc_ir::format::{self, ReadOptions, Table, parse_weight};

use super::answers;

const CLEAN: &str = "c 1 Größe\np cnf 2 2\n1 0\n-2 0\n";
/// `CLEAN` through gzip, and through xz.
const GZIP: &[u8] = include_bytes!("clean.cnf.gz");
const XZ: &[u8] = include_bytes!("clean.cnf.xz");

#[test]
fn every_way_of_saving_reads_the_same() {
    let marked = format!("\u{feff}{CLEAN}");
    let files: [Vec<u8>; 11] = [
        CLEAN.replace('\n', "\r\n").into(),
        (CLEAN.replace('\n', "\r") + "\x1a").into(),
        CLEAN.replace(' ', "\u{a0}").replace('-', "\u{2212}").into(),
        CLEAN.replace('-', "\u{200b}\u{2013}").into(),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        marked.into(),
        GZIP.into(),
        XZ.into(),
    ];
    for file in files {
        assert_eq!(answers("piped", file), ["Größe -2"]);
    }
}

#[test]
fn any_number_of_xz_streams_is_read() {
    let empty = b"\xfd7zXZ\0\0\0\xff\x12\xd9A\0\0\0\0\x1c\xdfD!\x06r\x9ez\x01\0\0\0\0\0YZ";
    let file = [&empty.repeat(50_000), &[0; 4][..], XZ, empty, &[0; 4]].concat();
    assert_eq!(answers("piped", file), ["Größe -2"]);
}

#[test]
fn what_is_no_text_is_named() {
    let files = [
        (&GZIP[..GZIP.len() - 3], "decompressed"),
        (&XZ[..XZ.len() - 20], "decompressed"),
        (&[XZ, b"more"].concat(), "decompressed"),
        (b"PK\x03\x04", "zip"),
        (b"\xff\xfea\0b", "UTF-16"),
        (b"abc\0", "NUL"),
        (b"digraph nnfc {", "drawing"),
    ];
    for (file, cause) in files {
        let result = format::read(&mut nnfc_ir::Dag::new(), "f", file, &ReadOptions::default());
        assert!(result.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

fn pairs(file: &str) -> Result<Vec<(String, nnfc_ir::Weight)>, String> {
    let table = Table::read("t.csv", file.as_bytes(), &Limits::default());
    let pairs = table.as_ref().map_err(ToString::to_string)?.pairs();
    let pairs = pairs.map_err(|error| error.to_string())?.into_iter();
    Ok(pairs
        .map(|(name, number)| (name.text().to_owned(), number))
        .collect())
}

#[test]
fn every_spreadsheet_reads_the_same() {
    let expected = [("a, b", "1200"), ("c", "-0.5")];
    let expected = expected.map(|(name, number)| (name.to_owned(), parse_weight(number).unwrap()));
    let files = [
        "name,cost\n\"a, b\",1200\nc,-0.5",
        "\"a, b\",\"1,200\"\n c ,-50%\n",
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
    let file = "name,".repeat(50_000) + &"\na,1".repeat(50_000);
    assert_eq!(pairs(&file).unwrap().len(), 50_000);
}

#[test]
fn truth_values() {
    let table = Table::read("t", b"a;b;c;d;e\nTRUE;0;;1,0;2", &Limits::default()).unwrap();
    let row: Vec<_> = table
        .rows()
        .flatten()
        .map(|cell| cell.truth().ok())
        .collect();
    assert_eq!(
        row,
        [
            Some(Some(true)),
            Some(Some(false)),
            Some(None),
            Some(Some(true)),
            None
        ]
    );
}
