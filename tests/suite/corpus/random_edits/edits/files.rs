//! Resources that are files, and assets.

use std::fs;

use super::{ANDROID, Definition, Dice, Editor};

/// One transparent pixel.
const WEBP: &[u8] = b"RIFF\x1a\0\0\0WEBPVP8L\x0d\0\0\0\x2f\0\0\0\x10\x07\x10\x11\x11\x88\x88\xfe\x07\0";
const BLACK: [u8; 4] = [0, 0, 0, 255];
const RED: [u8; 4] = [255, 0, 0, 255];

/// Opaque pixels of many colours, by rows.
fn pixels(dice: &mut Dice) -> Vec<Vec<[u8; 4]>> {
    let (width, height) = (10 + dice.below(6), 10 + dice.below(6));
    let mut pixel = || [dice.below(256) as u8, dice.below(256) as u8, 128, 255];
    (0..height).map(|_| (0..width).map(|_| pixel()).collect()).collect()
}

fn encode(rows: &[Vec<[u8; 4]>]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, rows[0].len() as u32, rows.len() as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(rows.concat().as_flattened()).unwrap();
    file
}

fn image(dice: &mut Dice) -> Vec<u8> {
    encode(&pixels(dice))
}

/// With one or two stretched columns, and sometimes with padding and optical bounds.
fn nine_patch(dice: &mut Dice) -> Vec<u8> {
    let mut rows = pixels(dice);
    let (right, bottom) = (rows[0].len() - 1, rows.len() - 1);
    for row in &mut rows {
        (row[0], row[right]) = ([0; 4], [0; 4]);
    }
    rows[0].fill([0; 4]);
    rows[bottom].fill([0; 4]);

    rows[0][1 + dice.below(3)] = BLACK;
    rows[0][4 + dice.below(4)] = BLACK;
    rows[1 + dice.below(7)][0] = BLACK;
    if dice.below(2) == 0 {
        rows[bottom][3..5 + dice.below(3)].fill(BLACK);
        rows[3 + dice.below(4)][right] = BLACK;
        if dice.below(2) == 0 {
            rows[bottom][1] = RED;
            rows[bottom - 1][right] = RED;
        }
    }
    encode(&rows)
}

/// The drawables and mipmaps whose extension is exactly this.
fn drawables(editor: &Editor, extension: &str) -> Vec<Definition> {
    let mut files = editor.definitions();
    files.retain(|it| it.resource.starts_with("drawable/") || it.resource.starts_with("mipmap/"));
    files.retain(|it| it.element.is_none() && it.path.split_once('.').is_some_and(|(_, end)| end == extension));
    files
}

fn replace(editor: &Editor, old: Definition, extension: &str, content: &[u8]) -> Option<String> {
    editor.tree.remove(&old.path);
    editor.tree.write(&format!("res/{}/{}.{extension}", old.folder(), old.name()), content);
    Some(old.resource)
}

pub fn remove(editor: &mut Editor) -> Option<String> {
    let file = editor.dice.pick(editor.removable().into_iter().filter(|it| it.element.is_none()))?;
    editor.tree.remove(&file.path);
    Some(file.resource)
}

pub fn replace_image(editor: &mut Editor) -> Option<String> {
    let old = editor.dice.pick(drawables(editor, "png"))?;
    let content = image(&mut editor.dice);
    replace(editor, old, "png", &content)
}

pub fn replace_image_by_other_type(editor: &mut Editor) -> Option<String> {
    let old = editor.dice.pick(["png", "9.png", "jpg"].map(|end| drawables(editor, end)).into_iter().flatten())?;
    let shape = format!(r##"<shape xmlns:android="{ANDROID}"><solid android:color="#8abc" /></shape>"##);
    let (extension, content) = match editor.dice.below(3) {
        0 => ("xml", shape.into_bytes()),
        1 => ("webp", WEBP.to_vec()),
        _ if old.path.ends_with(".9.png") => ("png", image(&mut editor.dice)),
        _ => ("9.png", nine_patch(&mut editor.dice)),
    };
    replace(editor, old, extension, &content)
}

pub fn replace_xml_by_image(editor: &mut Editor) -> Option<String> {
    let old = editor.dice.pick(drawables(editor, "xml"))?;
    let choices = [("png", image(&mut editor.dice)), ("9.png", nine_patch(&mut editor.dice))];
    let (extension, content) = editor.dice.pick(choices)?;
    replace(editor, old, extension, &content)
}

pub fn redraw_nine_patch(editor: &mut Editor) -> Option<String> {
    let old = editor.dice.pick(drawables(editor, "9.png"))?;
    let content = nine_patch(&mut editor.dice);
    replace(editor, old, "9.png", &content)
}

pub fn swap_nine_patches(editor: &mut Editor) -> Option<String> {
    let (all, tree) = (drawables(editor, "9.png"), editor.tree);
    let content = |file: &Definition| fs::read(tree.root.join(&file.path)).unwrap();
    let first = editor.dice.pick(&all)?;
    let second = editor.dice.pick(all.iter().filter(|other| content(other) != content(first)))?;
    let (first_content, second_content) = (content(first), content(second));
    tree.write(&first.path, second_content);
    tree.write(&second.path, first_content);
    Some(first.resource.clone())
}

pub fn add_nine_patch(editor: &mut Editor) -> Option<String> {
    editor.tree.write("res/drawable-xhdpi/seeded_frame.9.png", nine_patch(&mut editor.dice));
    Some("drawable/seeded_frame".to_owned())
}

pub fn add(editor: &mut Editor) -> Option<String> {
    editor.tree.write("res/mipmap-hdpi/seeded_icon.png", image(&mut editor.dice));
    editor.tree.write("res/raw/seeded_raw.xml", "<not compiled='@string/none' />");
    Some("raw/seeded_raw".to_owned())
}

pub fn add_asset(editor: &mut Editor) -> Option<String> {
    let path = "assets/seeded/frame.9.png";
    editor.tree.write(path, nine_patch(&mut editor.dice));
    Some(path.to_owned())
}
