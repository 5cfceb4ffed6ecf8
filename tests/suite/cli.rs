//! Runs the `console` blocks of the manual and of `tests/commands/*.md`.
//!
//! In such a block, `$ ` begins a command for `sh` and `> ` continues it. The lines up to the
//! next command are its standard output and error; `...` stands for any lines, and `[..]` for any
//! text in a line. A block that opens with `file NAME` is written to that file. Each page runs in
//! a folder of its own that holds a copy of `examples/`.
//!
//! A picture `images/NAME` has to be the file `NAME` that a command of its page has made. With
//! `REDRAW=1` in the environment, it is replaced by that file.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const NNFC: &str = env!("CARGO_BIN_EXE_nnfc");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Commands that need more than nnfc and a POSIX system are shown but not run.
const FOREIGN: [&str; 7] = [
    "cargo", "dot", "parallel", "pip", "problog", "python3", "sbatch",
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.collect();
    paths.sort();
    paths
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for path in files(from) {
        let target = to.join(path.file_name().unwrap());
        match path.is_dir() {
            true => copy(&path, &target),
            false => drop(fs::copy(&path, &target).unwrap()),
        }
    }
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("[..]") else {
        return pattern == line;
    };
    let tails = |rest: &str| {
        (0..=rest.len())
            .filter_map(|at| rest.get(at..))
            .any(|it| line_matches(tail, it))
    };
    line.strip_prefix(head).is_some_and(tails)
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match (expected, found) {
        (["...", rest @ ..], _) => (0..=found.len()).any(|at| matches(rest, &found[at..])),
        ([pattern, rest @ ..], [line, more @ ..]) => {
            line_matches(pattern.trim_end(), line.trim_end()) && matches(rest, more)
        }
        _ => expected.is_empty() && found.is_empty(),
    }
}

fn shell(command: &str, folder: &Path) -> String {
    let binaries = Path::new(NNFC).parent().unwrap().display();
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1\n{command}")])
        .env(
            "PATH",
            format!("{binaries}:{}", std::env::var("PATH").unwrap()),
        )
        .env("LC_ALL", "C")
        .current_dir(folder)
        .output()
        .unwrap();
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Returns how many commands ran, and adds a report of each that went wrong to `failures`.
fn run_page(page: &Path, failures: &mut Vec<String>) -> usize {
    let folder = tempfile::tempdir().unwrap();
    copy(
        &Path::new(ROOT).join("examples"),
        &folder.path().join("examples"),
    );
    let text = format!("\n{}", fs::read_to_string(page).unwrap());
    let mut count = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap_or((block, ""));
        if let Some(name) = kind.strip_prefix("file ") {
            fs::write(folder.path().join(name), format!("{body}\n")).unwrap();
        }
        if kind != "console" {
            continue;
        }
        for entry in format!("\n{body}").split("\n$ ").skip(1) {
            let lines: Vec<&str> = entry.trim_end().lines().collect();
            let length = 1 + lines[1..]
                .iter()
                .take_while(|line| line.starts_with("> "))
                .count();
            let command = lines[..length].join("\n").replace("\n> ", "\n");
            let mut programs = command
                .split(['|', '&', ';'])
                .filter_map(|part| part.split_whitespace().next());
            if programs.any(|program| FOREIGN.contains(&program) || program.ends_with(".py")) {
                continue;
            }
            count += 1;
            let found = shell(&command, folder.path());
            if !matches(
                &lines[length..],
                &found.trim_end().lines().collect::<Vec<_>>(),
            ) {
                let (page, expected) = (page.display(), lines[length..].join("\n"));
                failures.push(format!(
                    "{page}\n$ {command}\n--- expected\n{expected}\n--- found\n{found}"
                ));
            }
        }
    }
    failures.extend(stale_pictures(page, &text, folder.path()));
    count
}

/// A report of each picture of `page` that is not what its commands have left in `folder`.
fn stale_pictures(page: &Path, text: &str, folder: &Path) -> Vec<String> {
    let links = text.split("](").filter_map(|rest| rest.split_once(')'));
    let stale = links.filter_map(|(link, _)| {
        let name = link.split_once("images/")?.1;
        // Races are run by hand, and a browser takes screenshots.
        if name.ends_with("-race.svg") || name.ends_with(".png") {
            return None;
        }
        let (made, shown) = (fs::read(folder.join(name)), page.with_file_name(link));
        let Ok(made) = made else {
            return Some(format!("{}: no command makes {name}", page.display()));
        };
        if std::env::var_os("REDRAW").is_some() {
            fs::write(&shown, &made).unwrap();
        }
        let is_stale = fs::read(&shown).ok() != Some(made);
        is_stale.then(|| format!("{link} is out of date: run this test with REDRAW=1"))
    });
    stale.collect()
}

fn run_pages(pages: impl IntoIterator<Item = PathBuf>) {
    let mut failures = Vec::new();
    let pages = pages
        .into_iter()
        .filter(|page| page.extension().is_some_and(|it| it == "md"));
    let count: usize = pages.map(|page| run_page(&page, &mut failures)).sum();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    assert!(count > 0, "no command was found");
}

#[test]
fn command_files() {
    run_pages(files(&Path::new(ROOT).join("tests/commands")));
}

#[test]
fn the_manual_shows_what_happens() {
    let top = files(Path::new(ROOT))
        .into_iter()
        .filter(|path| path.ends_with("README.md"));
    run_pages(top.chain(files(&Path::new(ROOT).join("docs"))));
}

#[test]
fn patterns_tell_outputs_apart() {
    assert!(matches(
        &["a [..] s", "...", "z"],
        &["a 0.5 s", "b", "c", "z"]
    ));
    assert!(!matches(&["a [..] s"], &["a 0.5 ms"]));
    assert!(!matches(&["a"], &["a", "b"]));
    assert!(!matches(&["...", "z"], &["a"]));
}

#[test]
fn a_server_answers_each_line_before_it_gets_the_next() {
    let mut server = Command::new(NNFC)
        .args(["examples/bike.prop", "--script", "-", "--json"])
        .current_dir(ROOT)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut questions = server.stdin.take().unwrap();
    let mut answers = BufReader::new(server.stdout.take().unwrap()).lines();
    let mut ask = |line: &str| -> serde_json::Value {
        writeln!(questions, "{line}").unwrap();
        answers.next().unwrap().unwrap().parse().unwrap()
    };
    assert_eq!(ask("count --assume motor")["count"], "2");
    assert_eq!(ask("count --assume motto")["line"], 2);
    assert_eq!(ask("count --assume -motor")["count"], "6");
    drop(questions);
    assert_eq!(server.wait().unwrap().code(), Some(2));
}

#[test]
fn a_stored_file_with_a_false_claim_is_found_out_as_the_manual_says() {
    let mut nnfc = nnfc::Compiler::new();
    let clause = nnfc.parse("a | b").unwrap();
    let forged = clause.with_root(clause.root, nnfc::ir::Properties::DDNNF);
    let folder = tempfile::tempdir().unwrap();
    let file = fs::File::create(folder.path().join("f.nnfc")).unwrap();
    let (forged, target) = (
        nnfc::Formula::new(&nnfc.dag, &forged),
        nnfc::Target::stream(nnfc::Format::Nnfc),
    );
    nnfc::Session::default()
        .write(&forged, &target, file)
        .unwrap();
    let run = |command| shell(command, folder.path());
    assert_eq!(run("nnfc check f.nnfc >/dev/null; echo $?"), "1\n");
    assert!(run("nnfc count f.nnfc --verify-each").contains("not deterministic"));
    assert_eq!(
        run("nnfc f.nnfc --passes none | nnfc count 2>/dev/null"),
        "3\n"
    );
}
