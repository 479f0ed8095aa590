//! The same seeded edits through `Apk`, through `set` and through a tree must give the same APK, ids included.

use std::fs;
use std::path::Path;

use arscribe::model::{Color, Dimension, Element, File, Plurals, Quantity, Resource, Style, Text, Value};
use arscribe::{Apk, Config, ResourceName, ResourceType};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{config, name, open};
use crate::resolve::oracle::{ANDROID, ask, is_misread};
use crate::support::{arscribe, arscribe_command, corpus, files_below, run, testdata};
use crate::tree::Tree;

/// No APK has this language, so the values that the test adds in it replace no line of a tree.
const LANGUAGE: &str = "b+tlh";

/// One edit, in the words of each of the three.
struct Edit {
    name: ResourceName,
    value: Value,
    /// What follows the name in an assignment.
    assigned: String,
    in_tree: InTree,
}

enum InTree {
    Element(String),
    Replace { path: String, old: String, new: String },
    File { extension: &'static str, content: String },
}

struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 = xxh3_64_with_seed(b"next", self.0);
        self.0 as usize % count
    }
}

fn single(name: ResourceName, text: &str, value: impl Into<Value>) -> Edit {
    let element = format!("<{0} name='{1}'>{text}</{0}>", name.resource_type, name.name);
    Edit { name, value: value.into(), assigned: format!("={text}"), in_tree: InTree::Element(element) }
}

/// A value for a resource of one of the types that hold a single one. `target` is a string that it may refer to.
fn any_single(name: ResourceName, target: &ResourceName, dice: &mut Dice) -> Edit {
    let number = dice.below(200) as i32;
    match name.resource_type {
        ResourceType::Bool => single(name, if number < 100 { "true" } else { "false" }, number < 100),
        ResourceType::Integer => single(name, &(-number).to_string(), -number),
        ResourceType::Color => single(name, &format!("#80{number:06x}"), Color::from_argb(0x8000_0000 | number as u32)),
        ResourceType::Dimen => {
            single(name, &format!("{number}.3sp"), format!("{number}.3sp").parse::<Dimension>().unwrap())
        }
        _ if number < 60 && name != *target => single(name, &format!("@{target}"), target.clone()),
        _ => {
            let mut text = Text::from(format!("é{number} "));
            text.push_styled("😀", "b");
            single(name, &format!("é{number} <b>😀</b>"), text)
        }
    }
}

/// New resources, whose names are in no order. The first is a string that others refer to.
fn new_resources(styles: &[ResourceName], dice: &mut Dice) -> Vec<Edit> {
    use ResourceType::{Array, Bool, Color, Dimen, Integer, Layout, Raw, String as Str};
    let mut count = 0;
    let mut fresh = |resource_type, dice: &mut Dice| {
        count += 1;
        ResourceName::new(resource_type, format!("new_{}_{count}", dice.below(100)))
    };
    let target = fresh(Str, dice);
    let mut edits = vec![any_single(target.clone(), &target, dice)];
    for _ in 0..10 {
        let bag = |name: ResourceName, value: Value, assigned: String, element: String| {
            let element = format!("<{0} name='{1}'>{element}</{0}>", name.resource_type, name.name);
            Edit { name, value, assigned, in_tree: InTree::Element(element) }
        };
        edits.push(match dice.below(10) {
            0 => {
                let items = format!("<item>7</item><item>@{target}</item>");
                bag(fresh(Array, dice), vec![7.into(), target.clone().into()].into(), format!("={items}"), items)
            }
            1 => {
                let mut plurals = Plurals::default();
                plurals.set(Quantity::Few, "%d few");
                let item = "<item quantity='few'>%d few</item>".to_owned();
                bag(fresh(ResourceType::Plurals, dice), plurals.into(), "[few]=%d few".into(), item)
            }
            2 => {
                let mut new = fresh(ResourceType::Style, dice);
                if !styles.is_empty() {
                    new.name = format!("{}.{}", styles[dice.below(styles.len())].name, new.name);
                }
                let mut style = Style::default();
                style.set(name("android:attr/text"), target.clone());
                style.set(name("android:attr/gravity"), Value::Named("top|end".into()));
                let items =
                    format!("<item name='android:text'>@{target}</item><item name='android:gravity'>top|end</item>");
                bag(new, style.into(), format!("={items}"), items)
            }
            3 => {
                let (layout, content) = (fresh(Layout, dice), format!("<View {ANDROID} android:tag='@{target}'/>"));
                let value = Element::new("View").with("android:tag", target.clone()).into();
                let assigned = format!("={}.xml", layout.name);
                Edit { name: layout, value, assigned, in_tree: InTree::File { extension: "xml", content } }
            }
            4 => {
                let raw = fresh(Raw, dice);
                let (value, assigned) = (File::new("txt", raw.name.clone()).into(), format!("={}.txt", raw.name));
                Edit {
                    in_tree: InTree::File { extension: "txt", content: raw.name.clone() },
                    name: raw,
                    value,
                    assigned,
                }
            }
            roll => any_single(fresh([Bool, Color, Dimen, Integer, Str][roll - 5], dice), &target, dice),
        });
    }
    edits
}

/// Changes to default values that the APK has: a string, an item of an array, and a layout.
fn changes(apk: &Apk, tree: &Tree, existing: &[Resource], target: &ResourceName, dice: &mut Dice) -> Vec<Edit> {
    let mut edits = Vec::new();
    for resource_type in [ResourceType::String, ResourceType::Array, ResourceType::Layout] {
        let is_candidate = |it: &&Resource| {
            it.name.package.is_none()
                && it.name.resource_type == resource_type
                && it.configs.first().is_some_and(Config::is_default)
        };
        let candidates: Vec<&Resource> = existing.iter().filter(is_candidate).collect();
        let Some(Resource { name, .. }) = candidates.get(dice.below(candidates.len().max(1))) else { continue };
        let path = format!("res/values/{resource_type}s.xml");
        let text = fs::read_to_string(tree.root.join(&path)).unwrap_or_default();
        // Only an element that is printed on one line, with no extension, is simple to find and replace.
        let line =
            text.lines().find(|line| line.contains(&format!(" name=\"{}\"", name.name)) && !line.contains("arscribe:"));
        match (apk.get(name, &Config::default()).unwrap().unwrap(), line) {
            (Value::Text(_), Some(line)) if resource_type == ResourceType::String => {
                let edit = any_single(name.clone(), target, dice);
                let InTree::Element(new) = edit.in_tree else { panic!() };
                edits.push(Edit { in_tree: InTree::Replace { path, old: line.to_owned(), new }, ..edit });
            }
            (Value::Array(mut items), Some(line)) if !items.is_empty() => {
                items[0] = target.clone().into();
                let first_item = text[text.find(line).unwrap()..].lines().nth(1).unwrap();
                let (old, new) = (format!("{line}\n{first_item}"), format!("{line}<item>@{target}</item>"));
                let (assigned, in_tree) = (format!("[0]=@{target}"), InTree::Replace { path, old, new });
                edits.push(Edit { name: name.clone(), value: items.into(), assigned, in_tree });
            }
            (Value::Xml(_), _) => {
                let content = format!("<View {ANDROID} android:tag='@{target}'/>");
                let (value, assigned) =
                    (Element::new("View").with("android:tag", target.clone()).into(), format!("={}.xml", name.name));
                edits.push(Edit {
                    name: name.clone(),
                    value,
                    assigned,
                    in_tree: InTree::File { extension: "xml", content },
                });
            }
            _ => {}
        }
    }
    edits
}

/// Makes the edits three ways, and compares what `view` says of the results. Returns how many it made.
fn compare(path: &Path, seed: u64, view: impl Fn(&Path) -> String) -> usize {
    let (mut apk, tree, mut dice) = (open(path), Tree::of(path), Dice(seed));
    let existing = apk.resources().unwrap();
    let own = |types: &[ResourceType]| -> Vec<ResourceName> {
        let names = existing.iter().map(|resource| resource.name.clone());
        names.filter(|name| name.package.is_none() && types.contains(&name.resource_type)).collect()
    };
    let mut added = new_resources(&own(&[ResourceType::Style]), &mut dice);
    let mut singles = own(&[ResourceType::String, ResourceType::Bool, ResourceType::Color, ResourceType::Integer]);
    let mut translated = Vec::new();
    while translated.len() < 5 && !singles.is_empty() {
        let name = singles.swap_remove(dice.below(singles.len()));
        translated.push(any_single(name, &added[0].name, &mut dice));
    }

    // A number that is the next free id of a string must keep every new string from taking it.
    let strings =
        existing.iter().filter(|it| it.name.package.is_none() && it.name.resource_type == ResourceType::String);
    if let Some(last) = strings.filter_map(|resource| resource.id).max() {
        let next = last.bits() + 1;
        added.push(single(name("integer/new_number"), &format!("{next:#010x}"), Value::Hex(next)));
    }
    let changed = changes(&apk, &tree, &existing, &added[0].name, &mut dice);

    // Backwards, since the order must not matter.
    for edit in &translated {
        apk.set(&edit.name, &config(LANGUAGE), edit.value.clone()).unwrap();
    }
    for edit in &changed {
        apk.set(&edit.name, &Config::default(), edit.value.clone()).unwrap();
    }
    for edit in added.iter().rev() {
        apk.add(&edit.name, &Config::default(), edit.value.clone()).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let [by_library, by_set] = ["library.apk", "set.apk"].map(|file| folder.path().join(file));
    apk.save(&by_library, &Default::default()).unwrap();

    let first = added[0].name.name.clone();
    added.extend(changed);
    fs::copy(path, &by_set).unwrap();
    for (edits, qualifiers, suffix) in
        [(&added, "default", String::new()), (&translated, LANGUAGE, format!("-{LANGUAGE}"))]
    {
        let mut elements = String::new();
        for Edit { name, in_tree, .. } in edits {
            match in_tree {
                InTree::Element(element) => elements += element,
                InTree::Replace { path, old, new } => tree.replace(path, old, new),
                InTree::File { extension, content } => {
                    tree.write(&format!("res/{}/{}.{extension}", name.resource_type, name.name), content);
                    fs::write(folder.path().join(format!("{}.{extension}", name.name)), content).unwrap();
                }
            }
        }
        tree.write_values(&format!("res/values{suffix}/new.xml"), &elements);
        if !edits.is_empty() {
            let assignments = edits.iter().map(|edit| format!("{}{}", edit.name, edit.assigned));
            let mut command = arscribe_command();
            command.current_dir(folder.path()).args(["set", "set.apk", "-o", "set.apk", "--config", qualifiers]);
            run(command.args(assignments)).ok();
        }
    }
    tree.build().ok();

    let assert_same = |other: &Path| {
        let (expected, seen) = (view(&tree.output), view(other));
        assert!(expected.contains(&first));
        let difference = expected.lines().zip(seen.lines()).find(|(a, b)| a != b);
        assert!(expected == seen, "{} with seed {seed}, {}: {difference:?}", path.display(), other.display());
        // The view has only the paths of files.
        arscribe!("diff", tree.output, other).ok();
    };
    assert_same(&by_library);
    assert_same(&by_set);
    added.len() + translated.len()
}

#[test]
fn the_three_give_the_same_table() {
    let apks = files_below(&testdata("apks")).into_iter().chain([testdata("Settings.apk")]);
    for (seed, apk) in (0..).zip(apks) {
        compare(&apk, seed, |apk| arscribe!("dump", apk).ok().stdout);
    }
}

#[test]
#[ignore = "needs the corpus and the oracle"]
fn android_sees_the_same_from_all_three() {
    let view = |apk: &Path| {
        let lines = ask(&format!("{LANGUAGE}-xhdpi-v29"), apk, &[]).unwrap().into_iter();
        lines.map(|(id, line)| format!("{id} {} {} {}\n", line.name, line.config, line.value)).collect::<String>()
    };
    let is_loaded = |apk: &Path| ask("v29", apk, &[]).is_some_and(|lines| !lines.is_empty()) && !is_misread(apk);
    let apks = corpus().into_par_iter().enumerate().filter(|(_, apk)| is_loaded(apk));
    let edits: usize = apks.map(|(seed, apk)| compare(&apk, seed as u64, view)).sum();
    println!("made {edits} edits, each three ways");
    assert!(edits > 2000);
}

#[test]
fn removing_and_renaming_give_what_a_tree_does() {
    let path = testdata("Settings.apk");
    let (mut apk, tree): (Apk, _) = (open(&path), Tree::of(&path));
    apk.remove(&name("string/build_type")).unwrap();
    apk.rename(&name("string/app_name"), "title").unwrap();
    apk.add(&name("string/later"), &Config::default(), "later").unwrap();
    for file in tree.xml_files() {
        let text = tree.read(&file).replace("app_name", "title");
        let kept = text.lines().filter(|line| !line.contains("<string name=\"build_type\""));
        tree.write(&file, kept.collect::<Vec<_>>().join("\n"));
    }
    tree.write_values("res/values/new.xml", "<string name='later'>later</string>");
    tree.build().ok();
    let by_library = tree.output.with_file_name("library.apk");
    apk.save(&by_library, &Default::default()).unwrap();
    assert_eq!(arscribe!("dump", by_library).ok().stdout, arscribe!("dump", tree.output).ok().stdout);
}
