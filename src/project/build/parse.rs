//! Reads and parses a tree's XML files, in parallel. A file that has a fault leaves a gap in the list, so that one run
//! reports them all.

use rayon::prelude::*;

use super::BuildOptions;
use crate::Diagnostic;
use crate::FILES_PER_TASK;
use crate::apk::Blob;
use crate::error::Error;
use crate::project::tree::read_whole;
use crate::text::source::{Document, SourceFile};

/// A file's text, and its elements, which borrow from the text.
pub struct Parsed<'a> {
    pub file: &'a SourceFile<'a>,
    pub document: Document<'a>,
}

/// Where an XML file is in the tree, and what it holds.
pub struct XmlSource<'t> {
    pub path: &'t str,
    pub content: &'t Blob,
}

pub fn load<'t>(path: &str, content: &'t Blob, options: &BuildOptions) -> Result<SourceFile<'t>, Diagnostic> {
    let bytes = read_whole(content, &options.limits).map_err(|error| fault_in(path, &error))?;
    SourceFile::from_bytes(path.to_owned(), bytes)
}

pub fn fault_in(path: &str, error: &Error) -> Diagnostic {
    error.to_diagnostic().in_file(path)
}

pub fn load_all<'t>(
    sources: &[Option<XmlSource<'t>>],
    options: &BuildOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Option<SourceFile<'t>>> {
    let texts = sources
        .par_iter()
        .with_max_len(FILES_PER_TASK)
        .map(|source| source.as_ref().map(|it| load(it.path, it.content, options)));
    without_faults(texts.collect(), diagnostics)
}

/// Each is boxed, since most files of a tree are not XML, and leave a gap.
pub fn parse_all<'a>(
    texts: &'a [Option<SourceFile<'a>>],
    options: &BuildOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Option<Box<Parsed<'a>>>> {
    let parse = |file| Document::parse(file, &options.limits).map(|document| Box::new(Parsed { file, document }));
    let parsed = texts
        .par_iter()
        .with_max_len(FILES_PER_TASK)
        .map(|text| text.as_ref().map(parse))
        .inspect(|_| options.progress.step());
    without_faults(parsed.collect(), diagnostics)
}

fn without_faults<T>(results: Vec<Option<Result<T, Diagnostic>>>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Option<T>> {
    let keep_if_good = |result| match result? {
        Ok(good) => Some(good),
        Err(fault) => {
            diagnostics.push(fault);
            None
        }
    };
    results.into_iter().map(keep_if_good).collect()
}
