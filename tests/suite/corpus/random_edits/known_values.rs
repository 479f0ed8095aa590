//! Edits of values whose bits are written down here, so they need no compiler and run on APKs of any size. Android must
//! see exactly those edits, and undoing them must give the original.

use std::collections::BTreeMap;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::resolve::oracle::{ask, is_misread};
use crate::support::corpus;
use crate::tree::{Tree, differing_entries};

/// No folder of the corpus has this language, so the device gets default values but for those that the test adds.
const DEVICE: &str = "b+tlh";

/// Source text, and what the oracle prints for it.
const REPLACEMENTS: [(&str, &str, &str); 9] = [
    ("string", r"  It\'s   &lt;new&gt;\n", r#""It's <new>\u000a""#),
    ("string", "é <b>😀</b>", r#""\u00e9 \ud83d\ude00" <b 2-3>"#),
    ("string", "", r#""""#),
    ("string", "@android:string/ok", "t=0x01 d=0x0104000a"),
    ("bool", "true", "t=0x12 d=0xffffffff"),
    ("color", "#1234", "t=0x1e d=0x11223344"),
    ("dimen", "1.5sp", "t=0x05 d=0x00c00022"),
    ("integer", "-2", "t=0x10 d=0xfffffffe"),
    ("integer", "0x2a", "t=0x11 d=0x0000002a"),
];

fn view(apk: &std::path::Path) -> Option<BTreeMap<String, (String, String)>> {
    Some(ask(DEVICE, apk, &[])?.into_iter().map(|(id, line)| (id.to_string(), (line.name, line.value))).collect())
}

#[test]
#[ignore = "needs the corpus and the oracle"]
fn android_sees_exactly_the_edits() {
    let edits = corpus().into_par_iter().enumerate().map(|(number, apk)| {
        let tree = Tree::of(&apk);
        let Some(mut expected) = view(&apk).filter(|view| !view.is_empty() && !is_misread(&apk)) else { return 0 };
        let chosen = ask(DEVICE, &apk, &[]).unwrap();
        let (mut state, pins) = (number as u64, tree.read("res/values/public.xml"));
        let mut pick = |count: usize| {
            state = xxh3_64_with_seed(b"next", state);
            state as usize % count
        };
        let (mut before, mut translated, mut touched) = (BTreeMap::new(), String::new(), Vec::new());
        for _ in 0..8 {
            let (kind, text, seen) = REPLACEMENTS[pick(REPLACEMENTS.len())];
            let path = format!("res/values/{kind}s.xml");
            let Ok(file) = std::fs::read_to_string(tree.root.join(&path)) else { continue };
            let lines: Vec<&str> = file
                .lines()
                .filter(|line| line.trim_start().starts_with(&format!("<{kind} ")) && !line.contains("arscribe:"))
                .collect();
            let Some(line) = lines.get(pick(lines.len().max(1))) else { continue };
            let name = line.split('"').nth(1).unwrap();
            let Some(id) = pins.split(&format!(r#"type="{kind}" name="{name}" id=""#)).nth(1).map(|rest| &rest[..10])
            else {
                continue;
            };
            // The oracle gives a shared library's resources their runtime ids.
            let id = id.replace("0x00", "0x02");
            if touched.contains(&id) || !expected.contains_key(&id) {
                continue;
            }
            let element = format!(r#"<{kind} name="{name}">{text}</{kind}>"#);
            let is_used = || {
                tree.xml_files().iter().any(|path| {
                    tree.read(path).contains(&format!("{kind}/{name}")) || path.ends_with("overlayable.xml")
                })
            };
            let has_variants = || {
                tree.xml_files().iter().filter(|path| tree.read(path).contains(&format!(" name=\"{name}\""))).count()
                    > 2
            };
            match pick(3) {
                _ if !chosen[&id.parse().unwrap()].config.is_empty() => translated += &element,
                0 => translated += &element,
                1 if !is_used() && !has_variants() && !file.contains("arscribe:copy") => {
                    before.entry(path.clone()).or_insert(file.clone());
                    tree.replace(&path, line, "");
                    expected.remove(&id);
                }
                _ => {
                    before.entry(path.clone()).or_insert(file.clone());
                    tree.replace(&path, line, &element);
                }
            }
            expected.entry(id.clone()).and_modify(|(_, value)| *value = seen.to_owned());
            touched.push(id);
        }
        tree.write_values("res/values-b+tlh/new.xml", &translated);
        tree.write_values("res/values/new.xml", r#"<string name="added_by_test">new</string>"#);
        tree.build().ok();

        let mut seen = view(&tree.output).unwrap();
        let added: Vec<_> = seen.extract_if(.., |_, (name, _)| name.ends_with(":string/added_by_test")).collect();
        assert!(
            matches!(&added[..], [(id, (_, value))] if value == "\"new\"" && !pins.contains(id)),
            "{}: {added:?}",
            apk.display()
        );
        let difference = expected.iter().find(|(id, value)| seen.get(*id) != Some(value));
        assert!(
            seen == expected,
            "{}: expected {difference:?}, saw {:?}",
            apk.display(),
            difference.map(|(id, _)| seen.get(id))
        );
        assert_eq!(differing_entries(&apk, &tree.output), ["resources.arsc"]);

        tree.remove("res/values-b+tlh");
        tree.remove("res/values/new.xml");
        before.iter().for_each(|(path, text)| tree.write(path, text));
        tree.assert_builds_the_original();
        touched.len() + 1
    });
    let edits: usize = edits.sum();
    println!("made {edits} edits");
    assert!(edits > 500);
}
