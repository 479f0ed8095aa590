//! The files of `res/values*/`.

use super::super::markup::{Element, elements};
use super::{ANDROID, Editor, MANIFEST};

const STRINGS: [&str; 9] = [
    r"  It\'s   &lt;new&gt;\n",
    "é <b>😀</b> and <font color='#f00'>red</font>",
    r#""  kept  " \u00a0\t\"quoted\""#,
    "<![CDATA[<i>no span</i>]]>",
    r"\@no/reference",
    "0012",
    "true",
    "",
    "@android:string/ok",
];

fn texts_for(element: &str) -> &'static [&'static str] {
    match element {
        "string" => &STRINGS,
        "bool" => &["true", "false"],
        "color" => &["#1234", "#abcdef", "#80123456", "@android:color/black"],
        "dimen" => &["1.5sp", "-3dp", "0.25in", "1234px"],
        "integer" => &["-2", "0x2a", "2147483647"],
        _ => &[],
    }
}

/// An element of a values file, and its resource.
fn pick(editor: &mut Editor, is_wanted: impl Fn(&Element) -> bool) -> Option<(Element, String)> {
    let values = editor.definitions().into_iter().filter_map(|it| Some((it.element?, it.resource)));
    editor.dice.pick(values.filter(|(element, _)| is_wanted(element)))
}

pub fn remove(editor: &mut Editor) -> Option<String> {
    let value = editor.dice.pick(editor.removable().into_iter().filter(|it| it.element.is_some()))?;
    value.element?.remove(editor.tree);
    Some(value.resource)
}

pub fn change(editor: &mut Editor) -> Option<String> {
    let (element, resource) = pick(editor, |element| !texts_for(&element.name).is_empty())?;
    element.set_content(editor.tree, editor.dice.pick(texts_for(&element.name))?);
    Some(resource)
}

pub fn translate(editor: &mut Editor) -> Option<String> {
    let (element, resource) = pick(editor, |element| element.name == "string")?;
    let translation = format!(r#"<string name="{}">{}</string>"#, element.get("name")?, editor.dice.pick(STRINGS)?);
    editor.tree.write_values("res/values-b+tlh+US/seeded.xml", &translation);
    Some(resource)
}

pub fn change_array(editor: &mut Editor) -> Option<String> {
    let (array, resource) = pick(editor, |element| element.name.ends_with("array"))?;
    let text = if array.name == "string-array" { editor.dice.pick(STRINGS)? } else { "77" };
    let item = format!("<item>{text}</item>");
    match (editor.dice.pick(array.children(editor.tree)), editor.dice.below(3)) {
        (Some(old), 0) => old.remove(editor.tree),
        (Some(old), 1) => old.insert_before(editor.tree, &item),
        _ => array.append(editor.tree, &item),
    }
    Some(resource)
}

pub fn change_style(editor: &mut Editor) -> Option<String> {
    let (style, resource) = pick(editor, |element| element.name == "style")?;
    match (editor.dice.pick(style.children(editor.tree)), editor.dice.below(3)) {
        (Some(item), 0) => item.remove(editor.tree),
        (_, 1) => style.set(editor.tree, &[("parent", "@android:style/Widget.Button.Small")]),
        _ => style.append(editor.tree, r#"<item name="android:scrollX">3dp</item>"#),
    }
    Some(resource)
}

/// A new number for an enum or a flag must reach every place that uses its name.
pub fn change_attr(editor: &mut Editor) -> Option<String> {
    let (attr, resource) = pick(editor, |element| element.name == "attr")?;
    match (editor.dice.pick(attr.children(editor.tree)), editor.dice.below(2)) {
        (Some(member), 0) => member.set(editor.tree, &[("value", "0x4000")]),
        (Some(member), _) => attr.append(editor.tree, &format!(r#"<{} name="seeded" value="512" />"#, member.name)),
        (None, _) => attr.set(editor.tree, &[("format", &format!("{}|fraction", attr.get("format")?))]),
    }
    Some(resource)
}

pub fn add(editor: &mut Editor) -> Option<String> {
    let mut values = String::new();
    for kind in ["string", "bool", "color", "dimen", "integer"] {
        values += &format!(r#"<{kind} name="seeded">{}</{kind}>"#, editor.dice.pick(texts_for(kind))?);
    }
    values += r#"
        <item type="dimen" name="seeded_ratio" format="float">1.25</item>
        <fraction name="seeded">12.5%p</fraction>
        <string-array name="seeded"><item>1</item><item>@string/seeded</item></string-array>
        <plurals name="seeded"><item quantity="one">a cat</item><item quantity="other">%d cats</item></plurals>
        <style name="Seeded" parent="android:Widget">
            <item name="android:padding">@dimen/seeded</item>
            <item name="android:textColor">?android:textColorPrimary</item>
        </style>
        <style name="Seeded.Child"><item name="android:gravity">top|end</item></style>"#;
    editor.tree.write_values("res/values/seeded.xml", &values);
    Some("plurals/seeded".to_owned())
}

pub fn add_attrs(editor: &mut Editor) -> Option<String> {
    let attrs = r#"
        <attr name="seededLevel" format="integer|string" min="1" max="9" />
        <attr name="seededShape"><enum name="seeded_round" value="1" /><enum name="seeded_flat" value="-1" /></attr>
        <attr name="seededEdges"><flag name="seeded_top" value="0x1" /><flag name="seeded_end" value="0x2" /></attr>
        <style name="SeededAttrs"><item name="seededShape">seeded_flat</item><item name="seededLevel">3</item></style>"#;
    editor.tree.write_values("res/values/seeded_attrs.xml", attrs);
    let level = editor.dice.pick(["4", "high", "?attr/seededLevel"])?;
    let layout = format!(
        r#"<View xmlns:android="{ANDROID}" xmlns:app="http://schemas.android.com/apk/res-auto" style="@style/SeededAttrs"
            app:seededLevel="{level}" app:seededEdges="seeded_top|seeded_end" android:id="@+id/seeded_view" />"#
    );
    editor.tree.write("res/layout/seeded_attrs.xml", layout);
    Some("attr/seededEdges".to_owned())
}

/// The table needs a library chunk from now on. The library is `made/shared-library.apk`.
pub fn use_library(editor: &mut Editor) -> Option<String> {
    // A configuration split has its base's libraries.
    if elements(editor.tree, MANIFEST)[0].get("split").is_some() {
        return None;
    }
    let borrowed = r#"<string name="seeded_borrowed">@org.example.library:string/shared</string>"#;
    editor.tree.write_values("res/values/seeded_library.xml", borrowed);
    Some("string/seeded_borrowed".to_owned())
}
