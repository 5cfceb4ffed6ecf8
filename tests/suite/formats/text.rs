//! Texts as people save them.

use nnfc_ir::format::{self, ReadOptions};

use super::answers;

const CLEAN: &str = "c 1 Größe\np cnf 2 2\n1 0\n-2 0\n";
/// `CLEAN` through gzip, and through xz.
const GZIP: &[u8] = include_bytes!("clean.cnf.gz");
const XZ: &[u8] = include_bytes!("clean.cnf.xz");

#[test]
fn every_way_of_saving_reads_the_same() {
    let marked = format!("\u{feff}{CLEAN}");
    let files: [Vec<u8>; 10] = [
        CLEAN.replace('\n', "\r\n").into(),
        (CLEAN.replace('\n', "\r") + "\x1a").into(),
        CLEAN.replace(' ', "\u{a0}").replace('-', "\u{2212}").into(),
        CLEAN.replace('-', "\u{200b}\u{2013}").into(),
        CLEAN.chars().map(|c| c as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
        GZIP.into(),
        XZ.into(),
    ];
    for file in files {
        assert_eq!(answers("piped", file), ["Größe -2"]);
    }
}

#[test]
fn a_code_page_is_guessed_or_declared() {
    let xml = |encoding: &str, name: &[u8]| {
        let top = format!("<?xml version='1.0' encoding='{encoding}'?><featureModel><struct>");
        [
            top.as_bytes(),
            b"<feature name='",
            name,
            b"'/></struct></featureModel>",
        ]
        .concat()
    };
    let files = [
        (b"T\xfcr & caf\xe9".to_vec(), "Tür café"),
        (
            b"\xe4\xe2\xe8\xe3\xe0\xf2\xe5\xeb\xfc".to_vec(),
            "двигатель",
        ),
        (xml("ISO-8859-15", b"c\xbdur"), "cœur"),
        (xml("windows-1252", b"c\x9cur"), "cœur"),
        (xml("ISO-8859-1", b"\xc3\xbc"), "Ã¼"),
        (xml("UTF-16", "cœur".as_bytes()), "cœur"),
    ];
    for (file, model) in files {
        assert_eq!(answers("piped", &file), [model]);
        let loaded = super::read(&mut nnfc_ir::Dag::new(), "piped", &file);
        assert!(loaded.warnings.is_empty());
    }
}

#[test]
fn any_number_of_xz_streams_is_read() {
    let empty = b"\xfd7zXZ\0\0\0\xff\x12\xd9A\0\0\0\0\x1c\xdfD!\x06r\x9ez\x01\0\0\0\0\0YZ";
    let file = [&empty.repeat(50_000), &[0; 4][..], XZ, empty, &[0; 4]].concat();
    assert_eq!(answers("piped", file), ["Größe -2"]);
}

#[test]
fn zeros_may_pad_a_compressed_file() {
    for packed in [GZIP, XZ] {
        assert_eq!(answers("piped", [packed, &[0; 509]].concat()), ["Größe -2"]);
    }
}

#[test]
fn other_tools_formats_are_refused_by_name() {
    let files = [
        ("piped", "# by ABC\n.model top\n.inputs a\n", "BLIF"),
        ("f.blif", ".names a y\n1 1\n", "write_aiger"),
        (
            "piped",
            "* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;",
            "OPB",
        ),
        ("piped", "* two\n+12 x1 +1 x2 >= 1;", "at_least"),
        ("piped", "toplevel \"A\";", "Galileo"),
        ("f.nnf", "c ids of sdd nodes start at 0\nsdd 1\nT 0", "SDD"),
        ("piped", "// top\nmodule top(a, y);", "Verilog"),
        (
            "model.xml",
            "<?xml version=\"1.0\"?>\n<feature_model>",
            "SPLOT",
        ),
        ("f.cnf", "<!DOCTYPE html>\n<html>", "HTML"),
        ("piped", "<?xml version=\"1.0\"?>\n<order/>", "is XML"),
        (
            "f.uvl",
            "version https://git-lfs.github.com/spec/v1\n",
            "LFS",
        ),
        // A slip in a formula stays one.
        ("piped", "network & (a", "no `)`"),
        ("f.prop", "module a", "an operator"),
    ];
    for (name, file, cause) in files {
        let (dag, options) = (&mut nnfc_ir::Dag::new(), ReadOptions::default());
        let error = format::read(dag, name, file.as_bytes(), &options).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(answers("f.v", "network & module"), ["network module"]);
}

#[test]
fn what_is_no_text_is_named() {
    let files = [
        (&GZIP[..GZIP.len() - 3], "decompressed"),
        (&XZ[..XZ.len() - 20], "decompressed"),
        (&[XZ, b"more"].concat(), "decompressed"),
        (&[GZIP, b"\0more"].concat(), "other bytes"),
        (&[&[b'a'; 257][..], b"ustar\0"].concat(), "tar"),
        (b"PK\x03\x04", "zip"),
        (b"\xff\xfea\0b", "UTF-16"),
        (b"abc\0", "NUL"),
        (b"a\0|\0b\0", "save it as UTF-8"),
        (
            b"\xef\xbb\xbfGr\xf6\xdfe",
            "f:1:3: the file says that its encoding is UTF-8",
        ),
        (b"<?xml version='1.0' encoding='UTF-8'?><\xf6/>", "UTF-8"),
        (
            b"<?xml version='1.0' encoding='IBM850'?><\x94/>",
            "`IBM850`",
        ),
        (b"digraph nnfc {", "drawing"),
    ];
    for (file, cause) in files {
        let result = format::read(&mut nnfc_ir::Dag::new(), "f", file, &ReadOptions::default());
        assert!(result.unwrap_err().to_string().contains(cause), "{cause}");
    }
}
