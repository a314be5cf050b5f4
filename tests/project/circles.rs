//! No modules import each other in a circle.
//!
//! The rule holds among siblings, at every depth, and a module answers for all that is inside it:
//! if `a::x` names `b`, nothing in `b` may name `a`, directly or by way of `c`. A parent and its
//! own descendants may name each other, since they are one module that is split into files.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::Path;

use super::imports::Crate;
use crate::harness::repository;

/// For each sibling, those that it names, each with one import as an example.
type Siblings = BTreeMap<String, BTreeMap<String, String>>;

/// The shortest circle through each module that is on one.
fn circles(root: &Path) -> BTreeSet<String> {
    let mut siblings = Siblings::new();
    for (from, to) in Crate::read(root).imports() {
        if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
            let example = format!("{} uses {}", from.join("::"), to.join("::"));
            let named = siblings.entry(from[..=fork].join("::")).or_default();
            named.entry(to[..=fork].join("::")).or_insert(example);
        }
    }
    siblings.keys().filter_map(|start| way_back(&siblings, start)).collect()
}

fn way_back(siblings: &Siblings, start: &str) -> Option<String> {
    let (mut ways, mut seen) = (VecDeque::from([(start, Vec::new())]), BTreeSet::new());
    while let Some((place, way)) = ways.pop_front() {
        for (next, import) in siblings.get(place).into_iter().flatten() {
            let mut way = [&way[..], &[import.as_str()]].concat();
            if next == start {
                way.sort_unstable();
                return Some(way.join(", "));
            }
            if seen.insert(next) {
                ways.push_back((next, way));
            }
        }
    }
    None
}

#[test]
fn no_crate_has_one() {
    let gateway = fs::read_dir(repository("gateway")).unwrap();
    let gateway = gateway.map(|entry| format!("gateway/{}", entry.unwrap().file_name().display()));
    let members = gateway.chain(["phrasebook".into(), "asr".into()]);
    let mut found = Vec::new();
    for member in members {
        let roots = ["src/lib.rs", "src/main.rs"].map(|root| repository(&member).join(root));
        let root = roots.iter().find(|root| root.exists()).expect("each member is a crate");
        found.extend(circles(root).iter().map(|circle| format!("{member}: {circle}")));
    }
    assert!(
        found.is_empty(),
        "move what these share into a module of its own:\n{}",
        found.join("\n")
    );
}

#[test]
fn one_is_found_however_it_is_written() {
    let circles_with = |in_b: &str| {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("lib.rs");
        let source = "mod a { mod x { use crate::{b::{self, B}, Root}; } pub struct A; }
                      mod b; mod c { use super::a::*; } pub use a::A as Renamed; struct Root(b::B);";
        fs::write(&root, source).unwrap();
        fs::write(folder.path().join("b.rs"), in_b).unwrap();
        Vec::from_iter(circles(&root))
    };
    for direct in ["use crate::a::A;", "use crate::Renamed;", "fn f(_: super::a::A) {}"] {
        assert_eq!(circles_with(direct), ["a::x uses b, b uses a"], "{direct}");
    }
    assert_eq!(circles_with("use crate::c;"), ["a::x uses b, b uses c, c uses a"]);
    for harmless in
        ["use crate::Root;", "// crate::a::A", "#[cfg(test)] mod tests { use crate::a; }"]
    {
        assert!(circles_with(harmless).is_empty(), "{harmless}");
    }
}
