//! The steps that stand in for a shell. One that finds nothing to work on is an error, so that a case can't pass
//! because its edit was never made.

use std::fs;
use std::io::Write;
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::Failure;
use crate::support::files_below;
use crate::tree::entries;

/// Runs a step whose paths start at `folder`, and returns what it prints.
pub fn run(folder: &Path, words: &[&str], input: &str) -> Result<String, Failure> {
    let at = |path: &str| folder.join(path);
    match *words {
        ["show", file] => return Ok(fs::read_to_string(at(file))?),
        ["show", file, ref texts @ ..] => return lines_with(&fs::read_to_string(at(file))?, texts),
        ["list", path] => return list(&at(path)),
        ["lacks", file, text] => lacks(&at(file), text)?,
        ["absent", path] => absent(&at(path))?,
        ["same", first, second] => same(&at(first), &at(second))?,
        ["write", file] => write(&at(file), input.as_bytes())?,
        ["append", file] => fs::File::options().append(true).open(at(file))?.write_all(input.as_bytes())?,
        ["replace", file, old, new] => replace(&at(file), old.as_bytes(), new.as_bytes())?,
        ["replace-hex", file, old, new] => replace(&at(file), &from_hex(old)?, &from_hex(new)?)?,
        ["copy", from, to] => copy(&at(from), &at(to))?,
        ["move", from, to] => {
            create_parent(&at(to))?;
            fs::rename(at(from), at(to))?;
        }
        ["remove", path] if at(path).is_dir() => fs::remove_dir_all(at(path))?,
        ["remove", path] => fs::remove_file(at(path))?,
        ["unzip", archive, to] => ZipArchive::new(fs::File::open(at(archive))?)?.extract(at(to))?,
        ["zip", from, archive] => zip_folder(&at(from), &at(archive))?,
        _ => return Err("no step has this name and this many arguments; CONTRIBUTING.md lists the steps".into()),
    }
    Ok(String::new())
}

fn lines_with(content: &str, texts: &[&str]) -> Result<String, Failure> {
    if let Some(missing) = texts.iter().find(|text| !content.contains(**text)) {
        return Err(format!("the file has no `{missing}`").into());
    }
    let lines = content.lines().filter(|line| texts.iter().any(|text| line.contains(text)));
    Ok(lines.flat_map(|line| [line, "\n"]).collect())
}

/// The files below a folder, or the entries of an archive, sorted by name.
fn list(path: &Path) -> Result<String, Failure> {
    let mut lines = Vec::new();
    if path.is_dir() {
        lines = names_below(path);
    } else {
        ZipArchive::new(fs::File::open(path)?)?;
        for (name, entry) in entries(path) {
            lines.push(if entry.is_stored { format!("{name} (stored)") } else { name });
        }
    }
    Ok(lines.join("\n"))
}

fn names_below(folder: &Path) -> Vec<String> {
    let name_of = |file: &Path| file.strip_prefix(folder).unwrap().to_string_lossy().replace('\\', "/");
    let mut names: Vec<String> = files_below(folder).iter().map(|file| name_of(file)).collect();
    names.sort();
    names
}

fn lacks(file: &Path, text: &str) -> Result<(), Failure> {
    match memchr::memmem::find(&fs::read(file)?, text.as_bytes()) {
        None => Ok(()),
        Some(offset) => Err(format!("the file has `{text}` at offset {offset}").into()),
    }
}

fn absent(path: &Path) -> Result<(), Failure> {
    if path.exists() { Err("it exists".into()) } else { Ok(()) }
}

fn same(first: &Path, second: &Path) -> Result<(), Failure> {
    let (first, second) = (fs::read(first)?, fs::read(second)?);
    if first == second {
        return Ok(());
    }
    let mut message = String::from("the files differ");
    if let (Ok(first), Ok(second)) = (str::from_utf8(&first), str::from_utf8(&second)) {
        message += &format!("\n{}", similar::TextDiff::from_lines(first, second).unified_diff());
    }
    Err(message.into())
}

fn create_parent(path: &Path) -> Result<(), Failure> {
    Ok(fs::create_dir_all(path.parent().ok_or("the path has no parent")?)?)
}

fn write(file: &Path, content: &[u8]) -> Result<(), Failure> {
    create_parent(file)?;
    Ok(fs::write(file, content)?)
}

/// Replaces the first occurrence.
fn replace(file: &Path, old: &[u8], new: &[u8]) -> Result<(), Failure> {
    let content = fs::read(file)?;
    let start = memchr::memmem::find(&content, old).ok_or("the file does not have what is to be replaced")?;
    write(file, &[&content[..start], new, &content[start + old.len()..]].concat())
}

fn from_hex(digits: &str) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    for start in (0..digits.len()).step_by(2) {
        let pair = digits.get(start..start + 2).ok_or("expected two hexadecimal digits for each byte")?;
        bytes.push(u8::from_str_radix(pair, 16)?);
    }
    Ok(bytes)
}

/// Copies a file or a folder. `to` is the copy's own path.
pub fn copy(from: &Path, to: &Path) -> Result<(), Failure> {
    if !from.is_dir() {
        return write(to, &fs::read(from)?);
    }
    for file in files_below(from) {
        write(&to.join(file.strip_prefix(from)?), &fs::read(&file)?)?;
    }
    Ok(())
}

fn zip_folder(folder: &Path, archive: &Path) -> Result<(), Failure> {
    if !folder.is_dir() {
        return Err("there is no such folder".into());
    }
    let names = names_below(folder);
    let mut writer = ZipWriter::new(fs::File::create(archive)?);
    for name in names {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).with_alignment(4);
        writer.start_file(&name, options)?;
        writer.write_all(&fs::read(folder.join(&name))?)?;
    }
    writer.finish()?;
    Ok(())
}
