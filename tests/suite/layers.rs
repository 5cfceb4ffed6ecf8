//! Imports run one way: no modules with the same parent use each other in a circle.
//!
//! A module uses what it, or a module inside it, names by a path from `crate` or `super`. An item
//! that is re-exported belongs to the module that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use nnfc_passes::petgraph::algo::tarjan_scc;
use nnfc_passes::petgraph::graph::DiGraph;

/// The names on the way from the root of a crate.
type Names = Vec<String>;

/// Words and single signs, without comments and unit tests.
fn tokens(source: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    for line in code.lines() {
        let mut rest = line.trim_start();
        while let Some(first) = rest.chars().next().filter(|_| !rest.starts_with("//")) {
            let word = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(word.max(first.len_utf8()));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// Reads a path that goes on from `path`, or several in braces, and returns the tokens after it.
fn read_paths<'a>(tokens: &'a [&'a str], mut path: Names, paths: &mut Vec<Names>) -> &'a [&'a str] {
    let mut rest = &tokens[1..];
    match tokens[0] {
        "{" => {
            while rest[0] != "}" {
                rest = read_paths(rest, path.clone(), paths);
                rest = &rest[rest.iter().position(|&t| t == "," || t == "}").unwrap()..];
                rest = rest.strip_prefix(&[","]).unwrap_or(rest);
            }
            return &rest[1..];
        }
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" => {}
        name => path.push(name.to_owned()),
    }
    match rest {
        [":", ":", rest @ ..] => return read_paths(rest, path, paths),
        _ => paths.push(path),
    }
    rest
}

/// The paths that the `source` of `module` names.
fn paths(module: &Names, source: &str) -> Vec<Names> {
    let (tokens, mut paths) = (tokens(source), Vec::new());
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        rest = match rest {
            ["use", tree @ ..] if tree[0] != "<" => read_paths(tree, module.clone(), &mut paths),
            ["crate" | "super", ":", ":", ..] => read_paths(rest, module.clone(), &mut paths),
            _ => &rest[1..],
        };
    }
    paths
}

/// The module that defines what `path` names, following imports and re-exports.
fn home(path: &[String], modules: &BTreeMap<Names, Vec<Names>>) -> Names {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth]));
    let (module, rest) = path.split_at(depth.unwrap());
    let imports = |import: &&Names| import.last() == rest.first() && !path.starts_with(import);
    match modules[module].iter().find(imports) {
        Some(import) if !rest.is_empty() => home(&[import, &rest[1..]].concat(), modules),
        _ => module.to_vec(),
    }
}

/// The sets of sibling modules that use each other, given the source of each module by its file.
fn circles(sources: &[(String, String)]) -> Vec<BTreeSet<String>> {
    let read = |(file, source): &(String, String)| {
        let names = file.trim_end_matches(".rs").split('/');
        let module: Names = names
            .filter(|n| !["mod", "lib"].contains(n))
            .map(Into::into)
            .collect();
        (module.clone(), paths(&module, source))
    };
    let modules: BTreeMap<Names, Vec<Names>> = sources.iter().map(read).collect();
    let mut uses = BTreeSet::new();
    for (user, paths) in &modules {
        for used in paths.iter().map(|path| home(path, &modules)) {
            if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
                uses.insert((user[..=fork].join("/"), used[..=fork].join("/")));
            }
        }
    }
    let names = Vec::from_iter(modules.keys().map(|module| module.join("/")));
    let number = |name| names.iter().position(|other| other == name).unwrap() as u32;
    let graph = DiGraph::<(), ()>::from_edges(uses.iter().map(|(a, b)| (number(a), number(b))));
    let circles = tarjan_scc(&graph).into_iter().filter(|set| set.len() > 1);
    circles
        .map(|set| set.iter().map(|node| names[node.index()].clone()).collect())
        .collect()
}

fn sources(root: &Path) -> Vec<(String, String)> {
    let (mut sources, mut pending) = (Vec::new(), vec![root.to_owned()]);
    while let Some(path) = pending.pop() {
        // Tests may use any layer.
        if path.is_dir() && !path.ends_with("tests") {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let file = path.strip_prefix(root).unwrap().to_str().unwrap();
            sources.push((
                file.replace('\\', "/"),
                std::fs::read_to_string(&path).unwrap(),
            ));
        }
    }
    sources
}

#[test]
fn imports_run_one_way() {
    let mut found = Vec::new();
    for root in ["ir/src", "passes/src", "src"] {
        let sources = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root));
        for circle in circles(&sources) {
            found.push(format!("{root}: {circle:?}"));
        }
    }
    assert!(found.is_empty(), "circles:\n{}", found.join("\n"));
}

#[test]
fn a_circle_is_found_through_braces_re_exports_and_inner_modules() {
    let circles_with = |last: &str| {
        let files = [
            (
                "lib.rs",
                "mod a; mod b; mod c; pub use b::{One, inner::Two};",
            ),
            ("a.rs", "use crate::{Two as Other, c::{self}};"),
            ("b/mod.rs", "pub mod inner; pub struct One;"),
            ("b/inner.rs", "fn f() { super::super::c::g::<u8>() }"),
            ("c.rs", last),
        ];
        circles(&files.map(|(file, source)| (file.to_owned(), source.to_owned())))
    };
    assert!(circles_with("// use crate::a;").is_empty());
    assert_eq!(
        circles_with("use crate::One;"),
        [["b", "c"].map(String::from).into()]
    );
    assert_eq!(circles_with("use super::a::*;")[0].len(), 3);
}
