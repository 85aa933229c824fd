//! The shape of the source: each folder uses only those below it, and no files use each other in a
//! circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down, as in docs/architecture.md. The entries of one layer do not use each other.
const LAYERS: [&[&str]; 13] = [
    &["ffi"],
    &["solver", "check"],
    &["method"],
    &["run"],
    &["face"],
    &["working"],
    &["objective", "polytope"],
    &["linear"],
    &["quadratic"],
    &["exchange"],
    &["blocks"],
    &["kernel"],
    &["error", "progress"],
];

/// A module's path from the crate's root.
type Module = Vec<String>;

/// The code of each module but for comments and tests.
fn read(folder: &Path, module: &[String], sources: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if matches!(name, "mod" | "lib") { vec![] } else { vec![name.to_owned()] };
        let module = [module, &own].concat();
        if name.ends_with("tests") {
            continue;
        } else if path.is_dir() {
            read(&path, &module, sources);
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| !line.starts_with("mod tests {"));
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            sources.insert(module, code.collect::<Vec<_>>().join("\n"));
        }
    }
}

/// Every path in `code`, with the braces of imports multiplied out.
fn paths(code: &str) -> Vec<Module> {
    let (mut found, mut open, mut path) = (vec![], Vec::<Module>::new(), Module::new());
    let spaced = code.replace("::{", " [[ ").replace("::", " :: ").replace('}', " } ");
    let mut goes_on = false;
    for word in spaced.split(|c: char| !(c.is_alphanumeric() || "_:[}".contains(c))) {
        match word {
            "" => continue,
            "[[" => open.push(path.clone()),
            "}" => drop(open.pop()),
            "::" => {}
            name => {
                if !goes_on {
                    path = open.last().cloned().unwrap_or_default();
                }
                path.push(name.to_owned());
                found.push(path.clone());
            }
        }
        if matches!(word, "[[" | "::") {
            found.pop();
        }
        goes_on = word == "::";
    }
    found.retain(|path| path.len() > 1);
    found
}

/// For each file, the files that it names.
fn uses() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut sources = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    let exports = paths(&sources.remove(&vec![]).unwrap());
    let resolve = |from: &Module, path: Module| {
        let whole = match path[0].as_str() {
            "crate" => exports
                .iter()
                .find(|export| export.last() == Some(&path[1]))
                .cloned()
                .unwrap_or(path[1..].to_vec()),
            "super" => [&from[..from.len() - 1], &path[1..]].concat(),
            _ => [&from[..], &path].concat(),
        };
        (1..=whole.len())
            .rev()
            .map(|len| whole[..len].to_vec())
            .find(|start| sources.contains_key(start))
    };
    let named = |from: &Module, code: &str| {
        paths(code)
            .into_iter()
            .filter_map(|path| resolve(from, path))
            .filter(|to| to != from)
            .collect()
    };
    sources.iter().map(|(from, code)| (from.clone(), named(from, code))).collect()
}

#[test]
fn imports_are_read_through_braces_and_exports() {
    let module = |path: &str| path.split("::").map(String::from).collect::<Module>();
    assert_eq!(
        paths("use a::{b, c::{d}};\nfn f() { e::g(h) }"),
        ["a::b", "a::c::d", "e::g"].map(module)
    );
    let uses = uses();
    assert!(uses[&module("ffi::check")].contains(&module("kernel::memory")));
    assert!(uses[&module("ffi::solver")].contains(&module("solver")));
    assert!(uses[&module("method")].contains(&module("method::auto")));
}

#[test]
fn each_folder_uses_only_those_below_it() {
    let layer = |module: &Module| {
        LAYERS
            .iter()
            .position(|layer| layer.contains(&module[0].as_str()))
            .expect("a listed folder")
    };
    for (from, used) in uses() {
        for to in used.iter().filter(|to| to[0] != from[0]) {
            assert!(layer(to) > layer(&from), "{from:?} uses {to:?}");
        }
    }
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    let mut left = uses();
    // Whatever remains when files that use none, or that none uses, are peeled off is on a circle.
    loop {
        let is_end = |(file, used): &(&Module, &BTreeSet<Module>)| {
            !used.iter().any(|to| left.contains_key(to))
                || !left.values().any(|used| used.contains(*file))
        };
        let Some(file) = left.iter().find(is_end).map(|entry| entry.0.clone()) else { break };
        left.remove(&file);
    }
    assert!(left.is_empty(), "{:?}", left.keys());
}
