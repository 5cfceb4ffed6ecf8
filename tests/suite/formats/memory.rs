//! Small files that ask for more memory than the system allows.

use std::io::Write;
use std::process::{Command, Stdio};

/// The exit status and all that is printed, for a count of `file` in 1 GB of address space.
fn count(file: &[u8]) -> (Option<i32>, String) {
    let mut child = Command::new("sh")
        .args([
            "-c",
            "ulimit -v 1000000 && exec \"$0\" count 2>&1",
            env!("CARGO_BIN_EXE_nnfc"),
        ])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(file).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn a_compilation_that_outgrows_the_address_space_keeps_its_work() {
    let folder = tempfile::tempdir().unwrap();
    let rule = |(row, at)| {
        format!(
            "c{row}_{at} | c{row}_{0}; c{at}_{row} | c{0}_{row}\n",
            at + 1
        )
    };
    let pairs = (0..36).flat_map(|row| (0..35).map(move |at| (row, at)));
    std::fs::write(
        folder.path().join("f.prop"),
        String::from_iter(pairs.map(rule)),
    )
    .unwrap();
    let output = Command::new("sh")
        .args([
            "-c",
            "ulimit -v 300000 && exec \"$0\" f.prop -o f.nnfc --threads 2",
        ])
        .arg(env!("CARGO_BIN_EXE_nnfc"))
        .current_dir(&folder)
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(3) && said.contains("memory"),
        "{said}"
    );
    let kept = nnfc::Session::default().read(folder.path().join("f.nnfc"));
    assert!(
        kept.unwrap()
            .properties()
            .contains(nnfc::ir::Properties::PARTIAL)
    );
}

#[test]
fn a_vast_dictionary_is_not_allocated() {
    let mut file = include_bytes!("clean.cnf.xz").to_vec();
    // The header of the first block: the filter LZMA2 with its dictionary, then a checksum.
    let end = 12 + 4 * usize::from(file[12]);
    let filter = file[12..end].windows(2).position(|id| id == [0x21, 1]);
    file[12 + filter.unwrap() + 2] = 40;
    let checksum = super::hostile::oracle::crc32(&file[12..end]);
    file[end..end + 4].copy_from_slice(&checksum.to_le_bytes());
    assert_eq!(count(&file), (Some(0), "1\n".into()));
}

#[test]
fn what_would_not_fit_is_refused() {
    let long_line = format!("p cnf+ 2 1\n{}<= 3", "1 2 ".repeat(200_000));
    let files = [
        "p cnf 67108864 0",
        "p cnf 1 1\n67108864 0",
        "nnf 1 0 1\nL 67108864",
        "o 1 0\nt 2 0\n1 2 67108864 0",
        "var a, b, c, d : {1..200000}",
        &long_line,
    ];
    for file in files {
        let (status, printed) = count(file.as_bytes());
        assert!(status == Some(2) && printed.contains("ulimit"), "{printed}");
    }
}
