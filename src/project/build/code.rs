//! Fits a tree's code to the `minSdkVersion` that its APK gets.

use super::BuildOptions;
use super::parse::load;
use super::project::{Kind, Project};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, Manifest};
use crate::error::Result;
use crate::project::smali::Assembler;
use crate::project::tree::Tree;
use crate::text::source::Document;

/// Puts a dex file in the place of each folder of smali. The project must have all its edits of the manifest by now.
pub fn assemble(tree: &mut Tree, project: &mut Project, options: &BuildOptions) -> Result<()> {
    let min_sdk = final_min_sdk(tree, project, options);
    let is_lowered = project.settings.original.min_sdk.is_some_and(|original| min_sdk < original);
    let assembler = Assembler {
        api_level: options.smali_api_level,
        decoded: &project.settings.smali,
        min_sdk,
        trusts_original: project.kind == Kind::Decoded && !is_lowered,
        limits: &options.limits,
    };
    assembler.replace_folders(tree, &mut project.notes)
}

/// 1 if the manifest states no level, or refers to a resource for it. Its faults are reported when it is compiled.
fn final_min_sdk(tree: &Tree, project: &Project, options: &BuildOptions) -> u16 {
    let bytes = tree.read_file(MANIFEST_ENTRY, &options.limits).ok().flatten();
    if let Some(compiled) = bytes.and_then(|bytes| Xml::read(&bytes, &options.limits).ok()) {
        return Manifest::of(&compiled).min_sdk;
    }
    let text = tree.files.get(MANIFEST_ENTRY).and_then(|content| load(MANIFEST_ENTRY, content, options).ok());
    let document = text.as_ref().and_then(|text| Document::parse(text, &options.limits).ok());
    project.manifest_edits.min_sdk(document.as_ref().map(Document::root))
}
