//! Decoded values and folder names against aapt2's reading of the same APKs.
//!
//! The tree is read here with quick-xml and a few lines of unescaping, none of which the product shares.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use quick_xml::events::Event;
use rayon::prelude::*;

use crate::aapt2::{UNREADABLE, dump_table, is_compiled_xml};
use crate::by_name::file_path;
use crate::support::{assert_compared_enough, corpus, corpus_name, files_below};
use crate::tree::{Tree, ZipEntry, entries};

/// By id and configuration. Two may share those: the language `car` and the car dock, or a repeated chunk.
type Values = BTreeMap<(String, String), Vec<String>>;

/// Lower case, with a locale as its subtags alone, since aapt2 writes `ast-rES` where a tree has `b+ast+ES`.
fn plain_config(qualifiers: &str) -> String {
    let is_region = |part: &str| {
        part.len() >= 3
            && part.starts_with('r')
            && part[1..].bytes().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit())
    };
    let mut parts = Vec::new();
    for part in qualifiers.trim_start_matches("b+").replace("-b+", "-").split('-') {
        let part = if is_region(part) { &part[1..] } else { part };
        // aapt2 leaves out a vendor's bytes, or prints them as a locale's script.
        for subtag in part.split('+').filter(|subtag| !subtag.starts_with("vendor") && !subtag.contains('\0')) {
            // It has no names for MIUI's modes, such as `hugeui`.
            let is_miui_mode = subtag.len() > 3 && subtag.ends_with("ui");
            parts.push(if is_miui_mode { "uiModeType=0" } else { subtag }.to_owned());
        }
    }
    parts.join("-").replace("mnc65535", "mnc00").replace("mcc00", "mcc").to_lowercase()
}

/// Each single value as aapt2 prints it.
fn dumped(dump: &str) -> Values {
    let (mut values, mut id, mut last) = (Values::new(), "", None);
    for line in dump.lines() {
        if let Some(rest) = line.strip_prefix("    resource 0x") {
            (id, last) = (&rest[..8], None);
        } else if let Some((config, value)) = line
            .strip_prefix("      (")
            .and_then(|rest| rest.split_once(") "))
            .filter(|(config, _)| !config.contains(' '))
        {
            let key = (format!("0x{id}"), plain_config(config));
            last = Some(key.clone());
            values.entry(key).or_default().push(value.to_owned());
        } else if let Some(key) = last.as_ref().filter(|_| !line.starts_with("  type ") && !line.starts_with("Package"))
        {
            *values.get_mut(key).unwrap().last_mut().unwrap() +=
                &format!("\n{}", line.strip_prefix("      ").unwrap_or(line));
        }
    }
    values
}

fn unescaped(text: &str) -> String {
    let (mut out, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match (c, (c == '\\').then(|| chars.next()).flatten()) {
            ('"', _) => {}
            (_, Some('n')) => out.push('\n'),
            (_, Some('t')) => out.push('\t'),
            (_, Some('u')) => out
                .extend(char::from_u32(u32::from_str_radix(&chars.by_ref().take(4).collect::<String>(), 16).unwrap())),
            (c, escaped) => out.push(escaped.unwrap_or(c)),
        }
    }
    out
}

/// Each top-level element: its name, its attributes, and all the text inside it.
fn elements(xml: &str) -> Vec<(String, BTreeMap<String, String>, String)> {
    let (mut reader, mut found, mut depth) = (quick_xml::Reader::from_str(xml), Vec::<(_, _, String)>::new(), 0);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) => {
                depth += 1;
                let attributes =
                    tag.attributes().map(Result::unwrap).map(|it| (it.key.0.to_string(), it.value.to_string()));
                found.extend((depth == 2).then(|| (tag.name().0.to_string(), attributes.collect(), String::new())));
            }
            Event::End(_) => depth -= 1,
            Event::Text(text) if depth >= 2 => found.last_mut().unwrap().2 += &text,
            Event::GeneralRef(name) => {
                found.last_mut().unwrap().2 += quick_xml::escape::resolve_predefined_entity(&name).unwrap()
            }
            Event::Eof => return found,
            _ => {}
        }
    }
}

fn number(text: &str) -> (f64, &str) {
    let (digits, unit) = text.split_at(text.rfind(|c: char| c.is_ascii_digit()).unwrap() + 1);
    (digits.parse().unwrap(), unit)
}

/// Whether our text is what aapt2 printed; `None` where its dump does not tell.
fn agrees(element: &str, ours: &str, theirs: &str) -> Option<bool> {
    Some(match element {
        _ if theirs.starts_with("@0x")
            || theirs.starts_with("?0x")
            || ours.contains("_0x")
            || ours.contains(':') && ours.starts_with(['@', '?']) =>
        {
            return None;
        }
        _ if ours.starts_with(['@', '?']) => {
            theirs.replace("^attr-private", "attr").ends_with(&ours[1..]) && theirs.starts_with(&ours[..1])
        }
        // aapt2 prints surrogate pairs as they are stored, which is not UTF-8.
        "string" if theirs.contains('\u{fffd}') || theirs.starts_with("(file)") => return None,
        "string" => theirs
            .trim_start_matches("(styled string) ")
            .replace('\r', "")
            .starts_with(&format!("\"{}\"", unescaped(ours).replace('\r', ""))),
        "bool" | "integer" => {
            ours == theirs || ours.strip_prefix("0x").is_some_and(|hex| format!("0x{hex:0>8}") == theirs)
        }
        "color" | "drawable" => {
            let wide: String =
                ours[1..].chars().flat_map(|c| std::iter::repeat_n(c, if ours.len() <= 5 { 2 } else { 1 })).collect();
            format!("#{wide:f>8}") == theirs
        }
        // aapt2 prints a negative one as if it were unsigned.
        "dimen" | "fraction" if !ours.starts_with('-') => {
            let ((ours, our_unit), (theirs, their_unit)) = (number(ours), number(theirs));
            our_unit == their_unit
                && (if our_unit.starts_with('%') { ours / 100.0 } else { ours } - theirs).abs() < 0.01
        }
        _ => return None,
    })
}

/// Whether a file of the tree is the entry that aapt2 printed; `None` where `decode` gives the entry another form.
fn file_agrees(file: &Path, theirs: &str, entries: &BTreeMap<String, ZipEntry>) -> Option<bool> {
    let Some(entry) = file_path("", theirs).and_then(|path| entries.get(path)) else { return Some(false) };
    if entry.content == fs::read(file).unwrap() {
        return Some(true);
    }
    let is_xml = is_compiled_xml(&entry.content) || theirs.ends_with(" type=XML");
    let is_nine_patch = memchr::memmem::find(&entry.content, b"npTc").is_some();
    if is_xml || is_nine_patch { None } else { Some(false) }
}

/// A value as the tree has it.
struct Definition {
    kind: String,
    name: String,
    /// The element of a values file and its text; `None` for a resource that is a file.
    element: Option<(String, String)>,
}

fn definitions(folder_kind: &str, file: &Path) -> Vec<Definition> {
    let file_name = file.file_name().unwrap().to_str().unwrap();
    if folder_kind != "values" {
        let name = file_name.split('.').next().unwrap().to_owned();
        return vec![Definition { kind: folder_kind.to_owned(), name, element: None }];
    }
    if ["public.xml", "overlayable.xml"].contains(&file_name) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (element, attributes, text) in elements(&fs::read_to_string(file).unwrap()) {
        let kind = attributes.get("type").map_or(element.rsplit('-').next().unwrap(), String::as_str).to_owned();
        found.push(Definition { kind, name: attributes["name"].clone(), element: Some((element, text)) });
    }
    found
}

/// The `res/` folder of each package.
fn res_folders(tree: &Tree) -> Vec<PathBuf> {
    let mut packages = vec![tree.root.clone()];
    if let Ok(further) = fs::read_dir(tree.root.join("packages")) {
        packages.extend(further.map(|package| package.unwrap().path()));
    }
    packages.iter().map(|package| package.join("res")).filter(|res| res.is_dir()).collect()
}

/// The resources that the table has and aapt2's dump leaves out.
fn undumped_ids<'d>(apk: &Path, dump: &'d str) -> Vec<&'d str> {
    // aapt2 folds a staged resource into the one that it became.
    let mut ids: Vec<&str> = dump.split(" STAGED_ID=").skip(1).map(|rest| &rest[.."0x01d90000".len()]).collect();
    // It ignores `typeIdOffset`, so it finds no name for this table's last type.
    if apk.ends_with("arsclib-tests/type_id_offset.apk") {
        ids.push("0x7f040000");
    }
    ids
}

/// Pairs each value of the tree with one that aapt2 reads in the original, and leaves none over on either side.
/// Returns how many of the pairs could be compared in full.
fn compare(tree: &Tree) -> Result<usize, String> {
    let dump = dump_table(&tree.original)?;
    let (mut theirs, entries) = (dumped(&dump), entries(&tree.original));
    let undumped = undumped_ids(&tree.original, &dump);
    let mut count = 0;
    for res in res_folders(tree) {
        let pins = elements(&fs::read_to_string(res.join("values/public.xml")).unwrap());
        let ids: BTreeMap<_, _> =
            pins.iter().map(|(_, pin, _)| ((pin["type"].as_str(), pin["name"].as_str()), &pin["id"])).collect();
        for file in files_below(&res) {
            let folder = file.parent().unwrap().file_name().unwrap().to_str().unwrap();
            let (folder_kind, qualifiers) = folder.split_once('-').unwrap_or((folder, ""));
            for Definition { kind, name, element } in definitions(folder_kind, &file) {
                let id = ids[&(kind.as_str(), name.as_str())];
                if undumped.contains(&id.as_str()) {
                    continue;
                }
                let candidates = theirs.entry((id.clone(), plain_config(qualifiers))).or_default();
                let verdict_on = |candidate: &String| match &element {
                    Some((element, text)) => agrees(element, text, candidate),
                    None => file_agrees(&file, candidate, &entries),
                };
                let verdicts: Vec<Option<bool>> = candidates.iter().map(verdict_on).collect();
                let equal = verdicts.iter().position(|verdict| *verdict == Some(true));
                let Some(at) = equal.or_else(|| verdicts.iter().position(Option::is_none)) else {
                    return Err(format!("{kind}/{name} in {folder} is {element:?}, but {candidates:?} to aapt2"));
                };
                candidates.remove(at);
                count += usize::from(equal.is_some());
            }
        }
    }
    match theirs.iter().find(|(_, values)| !values.is_empty()) {
        Some(left_over) => Err(format!("the tree lacks {left_over:?}")),
        None => Ok(count),
    }
}

#[test]
#[ignore = "needs the corpus and aapt2"]
fn values_and_folders_are_what_aapt2_reads() {
    let mut apks = corpus();
    apks.retain(|apk| corpus_name(apk) != UNREADABLE);
    let outcomes: Vec<_> = apks.par_iter().map(|apk| compare(&Tree::of(apk))).collect();
    let (mut compared, mut failures) = (0, String::new());
    for (apk, outcome) in apks.iter().zip(outcomes) {
        match outcome {
            Ok(count) => compared += count,
            Err(failure) => failures += &format!("{}: {failure}\n", corpus_name(apk)),
        }
    }
    assert!(failures.is_empty(), "{failures}");
    println!("compared {compared} values");
    assert_compared_enough(compared, 150_000);
}

#[test]
#[ignore = "needs aapt2"]
fn a_wrong_or_missing_value_or_file_is_noticed() {
    let failure_after = |edit: fn(&Tree)| {
        let tree = Tree::settings();
        edit(&tree);
        compare(&tree).err().unwrap_or_default()
    };
    assert_eq!(failure_after(|_| {}), "");
    assert!(failure_after(|tree| tree.replace("res/values/strings.xml", "nightly", "weekly")).contains("build_type"));
    assert!(failure_after(|tree| tree.write("res/drawable-mdpi-v4/ic_display.png", "other")).contains("ic_display"));
    assert!(failure_after(|tree| tree.remove("res/values-land")).contains("the tree lacks"));
}
