//! Has aapt2 compile a tree. What the tree says in its own way, such as ids and the package's, is given as flags.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::edits::{MANIFEST, resource_of};
use super::markup::elements;
use crate::aapt2::{LITERAL_LINKING, compile_with_aapt2, dump_table};
use crate::tree::Tree;

const PINS: &str = "res/values/public.xml";

/// `compiler.raw-text` of `arscribe.toml`, and the resources whose files have their own.
pub struct RawText {
    default: String,
    by_resource: BTreeMap<String, String>,
}

impl RawText {
    fn is_aapt2s_default(&self) -> bool {
        self.default == "strings" && self.by_resource.is_empty()
    }

    /// An attribute's value as aapt2 dumps it, `1 (Raw: "01")`, without the raw text that the original's compiler drops.
    pub fn as_kept(&self, resource: &str, has_id: bool, dumped: &str) -> String {
        let habit = self.by_resource.get(resource).unwrap_or(&self.default);
        let Some((typed, _)) = dumped.split_once(" (Raw: ") else { return dumped.to_owned() };
        if self.is_aapt2s_default() || habit == "source" {
            dumped.to_owned()
        } else if typed.starts_with('"') {
            // An app reads a string from its raw text, where only `--keep-raw-values` leaves the source's escapes.
            format!("{typed} (Raw: {typed})")
        } else if habit == "all" || habit == "plain" && !has_id {
            dumped.to_owned()
        } else {
            typed.to_owned()
        }
    }
}

/// What is read from the tree before any edit.
pub struct Reference {
    pub raw_text: RawText,
    flags: Vec<String>,
    /// The table's name, if that is not the manifest's.
    package: Option<String>,
}

fn package_of(tree: &Tree) -> String {
    elements(tree, MANIFEST)[0].get("package").unwrap_or_default().to_owned()
}

impl Reference {
    pub fn of(tree: &Tree) -> Self {
        let settings: toml::Table = tree.read("arscribe.toml").parse().unwrap();
        let habit = |table: &toml::Value| Some(table.get("raw-text")?.as_str()?.to_owned());
        let files = settings.get("files").and_then(toml::Value::as_table).into_iter().flatten();
        let raw_text = RawText {
            default: settings.get("compiler").and_then(habit).unwrap_or("strings".to_owned()),
            by_resource: files.filter_map(|(path, file)| Some((resource_of(path), habit(file)?))).collect(),
        };

        let mut flags = LITERAL_LINKING.map(String::from).to_vec();
        flags.extend(["--no-version-vectors", "--no-version-transitions"].map(String::from));
        if !raw_text.is_aapt2s_default() {
            flags.push("--keep-raw-values".into());
        }
        let mut own_name = None;
        if let Some(package) = settings.get("package").and_then(|packages| packages.get(0)) {
            // Otherwise aapt2 names the table after the manifest, whatever the edits make of that.
            let name = package["name"].as_str().unwrap();
            if name != package_of(tree) {
                flags.extend(["--rename-resources-package".into(), name.into()]);
                own_name = Some(name.to_owned());
            }
            match package["id"].as_integer().unwrap() {
                0 => flags.push("--shared-lib".into()),
                1 | 0x7f => {}
                id => flags.extend(["--allow-reserved-package-id".into(), "--package-id".into(), id.to_string()]),
            }
        }
        Self { raw_text, flags, package: own_name }
    }

    /// What the table's package is to be called.
    pub fn package_name(&self, tree: &Tree) -> String {
        self.package.clone().unwrap_or_else(|| package_of(tree))
    }

    /// Fails with aapt2's complaint. Ids come from `public.xml`. The id of a new resource is the compiler's choice, so it is
    /// taken from `ours`, and aapt2 refuses it if it is another's.
    pub fn compile(&self, tree: &Tree, ours: &Path, libraries: &[PathBuf], output: &Path) -> Result<(), String> {
        let mut ids = ids_by_name(ours)?;
        let pins = fs::read(tree.root.join(PINS)).ok();
        if pins.is_some() {
            ids.extend(keep_only_public_pins(tree));
        }
        ids.extend(made_up_members(tree));
        let package = self.package_name(tree);
        let ids_file = output.with_extension("ids");
        let lines: String = ids.iter().map(|(resource, id)| format!("{package}:{resource} = {id}\n")).collect();
        fs::write(&ids_file, lines).unwrap();

        let mut flags = self.flags.clone();
        let mut give = |flag: &str, path: &Path| flags.extend([flag.to_owned(), path.to_str().unwrap().to_owned()]);
        give("--stable-ids", &ids_file);
        libraries.iter().for_each(|library| give("-I", library));
        if tree.root.join("assets").is_dir() {
            give("-A", &tree.root.join("assets"));
        }
        let ran = compile_with_aapt2(&tree.root, output, &flags);
        if let Some(pins) = pins {
            tree.write(PINS, pins);
        }
        if ran.status != 0 {
            return Err(ran.stderr);
        }
        // If aapt2 numbered resources by itself, the unedited tree would excuse every reference.
        match ids_by_name(output)?.iter().find(|(resource, id)| ids.get(*resource).is_some_and(|given| given != *id)) {
            Some((resource, id)) => Err(format!("aapt2 gave {resource} the id {id}, and not {}", ids[resource])),
            None => Ok(()),
        }
    }
}

/// By `type/name`.
pub fn ids_by_name(apk: &Path) -> Result<BTreeMap<String, String>, String> {
    let mut ids = BTreeMap::new();
    for heading in dump_table(apk)?.lines().filter_map(|line| line.strip_prefix("    resource ")) {
        let mut words = heading.split(' ').map(String::from);
        let (id, resource) = (words.next().unwrap(), words.next().unwrap());
        ids.insert(resource, id);
    }
    Ok(ids)
}

/// aapt2 makes an `id` for an enum or a flag whose key the table lacks. It must not move when an edit adds others.
fn made_up_members(tree: &Tree) -> Vec<(String, String)> {
    let path = "res/values/attrs.xml";
    let all = if tree.root.join(path).exists() { elements(tree, path) } else { Vec::new() };
    let ids = all.iter().filter_map(|it| Some((format!("id/{}", it.get("name")?), it.get("arscribe:id")?.to_owned())));
    ids.filter(|(_, id)| id.starts_with("0x7f")).collect()
}

/// To aapt2 every line of `public.xml` makes a resource public. Returns the id of each `type/name` that it had.
fn keep_only_public_pins(tree: &Tree) -> BTreeMap<String, String> {
    let all = elements(tree, PINS);
    let default = all[0].get("arscribe:visibility").unwrap_or("public");
    let (mut ids, mut public) = (BTreeMap::new(), String::new());
    for pin in all.iter().filter(|element| element.name == "public") {
        let [kind, name, id] = ["type", "name", "id"].map(|attribute| pin.get(attribute).unwrap());
        ids.insert(format!("{kind}/{name}"), id.to_owned());
        if pin.get("arscribe:visibility").unwrap_or(default) == "public" {
            public += &format!("<public type=\"{kind}\" name=\"{name}\" id=\"{id}\" />\n");
        }
    }
    tree.write_values(PINS, &public);
    ids
}
