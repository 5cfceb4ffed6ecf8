//! Other tools' files are named, and their extensions are not written.

use nnfc::{Format, Target};

use super::{answers, assert_refused};

#[test]
fn feature_models_and_test_plans_are_named_by_extension_and_by_content() {
    let files = [
        ("cfr", "Boat\n  or Drive\n    Sail\n    Oars\n", "Clafer"),
        (
            "cfr",
            "// boats\nabstract Boat\n\tFlag ?\n\t[ Flag ]\n",
            "Clafer",
        ),
        ("afm", "%Relationships\nBoat: Drive [Flag];\n", "AFM"),
        ("m", "// boats\nBoat : Drive+ [Flag] :: _Boat ;\n", "GUIDSL"),
        ("sxfm", ":r Boat\n\t:o Flag\n", "SPLOT"),
        ("pict", "# boats\nHull type: wood, steel\n", "PICT"),
        (
            "acts",
            "[System]\nName: Boat\n[Parameter]\nHull (enum) : wood\n",
            "ACTS",
        ),
    ];
    for (extension, content, tool) in files {
        for name in [&format!("f.{extension}"), "f.txt", "piped"] {
            assert_refused(name, &[(content, ":1:1", tool)]);
        }
    }
    assert_refused("f.cfr", &[("Boat\n", ":1:1", "Clafer")]);
}

#[test]
fn nnfcs_own_formats_are_not_taken_for_others() {
    let broken = "features\n  Boat\n    [1..2]\n      Sail\n      Sail\n";
    assert_refused("f.uvl", &[(broken, ":5", "Sail")]);
    assert_eq!(answers("piped", "a\n  or b\n  or c\n").len(), 7);
    assert_eq!(answers("f.prop", "a\n  xor b\n    c\n").len(), 2);
    for name in ["f.cfr", "f.xml", "f.json"] {
        assert_eq!(answers(name, "var a, b\na | b\n").len(), 3);
    }
}

#[test]
fn no_file_is_written_under_another_formats_extension() {
    let folder = tempfile::tempdir().unwrap();
    let target =
        |extension, format| Target::file(folder.path().join(format!("f.{extension}")), format);
    for extension in "xml XML v blif sdd json smt2 uvl bench cnf.gz nnf.ZST png csv cfr".split(' ')
    {
        for format in [None, Some(Format::Prop)] {
            assert!(target(extension, format).is_err(), "{extension}");
        }
    }
    for extension in ["txt", "out", "prop", "nnf", "aig"] {
        assert!(target(extension, None).is_ok(), "{extension}");
    }
}
