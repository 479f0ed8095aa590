//! The shape of the source: which file may import which.
//!
//! A name counts as imported from the file that defines it, however many re-exports lie between. Tests are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::iter::Peekable;
use std::path::Path;

/// A module or an item, from the crate's root: `["apk", "blob", "Blob"]`.
type ItemPath = Vec<String>;

/// The paths that one file spells out, as they are written.
#[derive(Default)]
struct Mentions {
    imports: Vec<ItemPath>,
    re_exports: Vec<ItemPath>,
}

/// For each module, the modules that it imports from. All are written like `apk::blob`.
type Graph = BTreeMap<String, BTreeSet<String>>;

/// The words and punctuation of a file, up to its tests and without its comments.
fn tokens(source: &str) -> Vec<&str> {
    let code = source.split("mod tests {").next().unwrap();
    let mut tokens = Vec::new();
    for line in code.lines() {
        let mut rest = line.split("//").next().unwrap().trim_start();
        while !rest.is_empty() {
            let word_len = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let len = if rest.starts_with("::") { 2 } else { word_len.max(rest.ceil_char_boundary(1)) };
            tokens.push(&rest[..len]);
            rest = rest[len..].trim_start();
        }
    }
    tokens
}

/// Reads what follows `prefix::`, which is a name or a `{…}` list, and adds each whole path to `paths`.
fn read_paths<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>, prefix: &[String], paths: &mut Vec<ItemPath>) {
    let token = tokens.next().unwrap();
    if token == "{" {
        while tokens.next_if_eq(&"}").is_none() {
            read_paths(tokens, prefix, paths);
            // Skips any `as Name`, and the comma.
            while tokens.next_if(|token| *token != "," && *token != "}").is_some() {}
            tokens.next_if_eq(&",");
        }
        return;
    }
    let path = [prefix, &[token.to_owned()]].concat();
    if tokens.next_if_eq(&"::").is_some() { read_paths(tokens, &path, paths) } else { paths.push(path) }
}

fn mentions(source: &str) -> Mentions {
    let mut found = Mentions::default();
    let mut tokens = tokens(source).into_iter().peekable();
    let mut previous = ["", ""];
    while let Some(token) = tokens.next() {
        if tokens.next_if_eq(&"::").is_some() {
            // The `)` is that of `pub(crate)`.
            let is_re_export = matches!(previous, ["pub" | ")", "use"]);
            let paths = if is_re_export { &mut found.re_exports } else { &mut found.imports };
            read_paths(&mut tokens, &[token.to_owned()], paths);
        }
        previous = [previous[1], token];
    }
    found
}

fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<ItemPath, Mentions>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = match name {
            "tests" | "main" => continue,
            "mod" | "lib" => parent.to_vec(),
            _ => [parent, &[name.to_owned()]].concat(),
        };
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            modules.insert(module, mentions(&fs::read_to_string(&path).unwrap()));
        }
    }
}

/// The module that defines what `path` names when it is written in `from`. For another crate's item, that is `from`.
fn defining_module(modules: &BTreeMap<ItemPath, Mentions>, from: &[String], path: &[String]) -> ItemPath {
    let mut module = from.to_vec();
    for (position, name) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => module.clear(),
            "super" => _ = module.pop(),
            "self" => {}
            _ if modules.contains_key(&child) => module = child,
            _ if position == 0 => break,
            _ => {
                return match modules[&module].re_exports.iter().find(|path| path.last() == Some(name)) {
                    Some(re_export) => defining_module(modules, &module, re_export),
                    None => module,
                };
            }
        }
    }
    module
}

fn import_graph(source_folder: &Path) -> Graph {
    let mut modules = BTreeMap::new();
    read_modules(source_folder, &[], &mut modules);
    let mut graph = Graph::new();
    for (module, mentions) in &modules {
        let imported = mentions.imports.iter().map(|path| defining_module(&modules, module, path));
        graph.insert(module.join("::"), imported.filter(|other| other != module).map(|it| it.join("::")).collect());
    }
    graph
}

/// The modules in `folder` that import themselves by way of others in it.
fn modules_in_cycles<'a>(graph: &'a Graph, folder: &str) -> Vec<&'a str> {
    let is_inside = |module: &&String| *module == folder || module.starts_with(&format!("{folder}::"));
    let reaches_itself = |start: &&String| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = pending.pop() {
            pending.extend(graph[module].iter().filter(is_inside).filter(|next| reached.insert(*next)));
        }
        reached.contains(start)
    };
    graph.keys().filter(is_inside).filter(reaches_itself).map(String::as_str).collect()
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn files_import_no_cycle() {
    let graph = import_graph(&repository().join("src"));
    for folder in ["apk", "config", "runtime", "text::source"] {
        assert!(graph.contains_key(folder), "there is no module {folder}");
        assert_eq!(modules_in_cycles(&graph, folder), [""; 0], "these files import each other");
    }
}

#[test]
fn a_cycle_through_a_re_export_is_found() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("m");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("mod.rs"), "pub(crate) use a::{A, Other};").unwrap();
    fs::write(folder.join("a.rs"), "fn f() { crate::m::b::g() }").unwrap();
    fs::write(folder.join("b.rs"), "use super::{A, c::{self as d}};").unwrap();
    fs::write(folder.join("c.rs"), "// super::A").unwrap();
    assert_eq!(modules_in_cycles(&import_graph(scratch.path()), "m"), ["m::a", "m::b"]);
}

/// The order is that of the first table in `docs/architecture.md`. The single files at the top of `src/` are not in it.
#[test]
fn modules_import_only_those_above_them() {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
    let layers: Vec<&str> = table.filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    let layer_of = |module: &str| layers.iter().position(|layer| module.split("::").next() == Some(layer));

    let mut upward = Vec::new();
    for (module, imports) in import_graph(&repository().join("src")) {
        let Some(layer) = layer_of(&module) else {
            let is_exempt = !module.contains("::") || module.starts_with("fuzzing");
            assert!(is_exempt, "the table in docs/architecture.md has no row for {module}");
            continue;
        };
        for import in imports {
            if layer_of(&import).is_some_and(|other| other > layer) {
                upward.push(format!("{module} imports {import}"));
            }
        }
    }
    assert_eq!(upward, [""; 0]);
}
