//! What there is to make of a tree's parsed files: an entry for each, and a package's sources for the linker.

use rayon::prelude::*;

use super::project::{Kind, Project};
use super::sources::{FileSource, Sources};
use crate::project::settings::PackageSettings;
use crate::text::document::Unit;
use crate::text::link::{FileResource, PackageSources, ValuesFile};
use crate::text::source::{Document, SourceFile};

/// One entry to make.
pub struct Job<'a> {
    pub source: &'a FileSource<'a>,
    pub unit: Option<Unit<'a>>,
    /// Set for a resource that was written inside the source's `<aapt:attr>`.
    pub inline_entry: Option<String>,
}

impl Job<'_> {
    pub fn entry(&self) -> &str {
        self.inline_entry.as_deref().unwrap_or(&self.source.entry)
    }
}

pub fn jobs_of<'a>(
    sources: &'a Sources,
    texts: &'a [Option<SourceFile<'a>>],
    documents: &'a [Option<Document>],
) -> Vec<Job<'a>> {
    let jobs_of_file =
        |((source, text), document): ((&'a FileSource, &'a Option<SourceFile<'a>>), &'a Option<Document>)| {
            let resource = source
                .resource
                .as_ref()
                .filter(|_| text.is_some())
                .map(|resource| (resource.resource_type, resource.name.to_owned()));
            let unit =
                text.as_ref().zip(document.as_ref()).map(|(text, document)| Unit::new(text, document.root(), resource));
            let mut jobs = vec![Job { source, unit, inline_entry: None }];
            let mut next = 0;
            while let Some((job, resource)) = jobs.get(next).zip(source.resource.as_ref()) {
                for (_, unit) in job.unit.iter().flat_map(Unit::inline_units).collect::<Vec<_>>() {
                    let inline_entry = unit.resource.as_ref().map(|(resource_type, name)| {
                        format!("res/{resource_type}{}/{name}.xml", resource.folder.entry_suffix)
                    });
                    jobs.push(Job { source, unit: Some(unit), inline_entry });
                }
                next += 1;
            }
            jobs
        };
    sources.files.par_iter().zip(texts).zip(documents).flat_map_iter(jobs_of_file).collect()
}

pub fn package_sources<'a>(
    project: &Project,
    sources: &'a Sources,
    texts: &'a [Option<SourceFile<'a>>],
    documents: &'a [Option<Document>],
    jobs: &'a [Job],
) -> Vec<PackageSources<'a>> {
    let skeletons = project.settings.packages.iter().map(PackageSettings::skeleton);
    let mut packages: Vec<_> =
        skeletons.map(|skeleton| PackageSources { skeleton, ..PackageSources::default() }).collect();
    for ((source, text), document) in sources.values.iter().zip(texts).zip(documents) {
        let (config, precedence) = (&source.folder.config, source.folder.dropped_version);
        let file = text.as_ref().zip(document.as_ref()).map(|(file, document)| ValuesFile {
            config,
            precedence,
            file,
            root: document.root(),
        });
        packages[source.package].values.extend(file);
    }
    for job in jobs {
        let Some(package) = packages.get_mut(job.source.package) else { continue };
        package.documents.extend(job.unit.iter().filter(|_| job.inline_entry.is_none()).map(|unit| unit.file.text()));
        package.implied_ids.extend(job.unit.iter().flat_map(Unit::implied_ids));
        let Some(resource) = &job.source.resource else { continue };
        let shows_flags = project.kind != Kind::Decoded && job.unit.as_ref().is_some_and(Unit::uses_feature_flags);
        package.files.push(FileResource {
            resource_type: resource.resource_type,
            name: job.unit.as_ref().and_then(|unit| unit.resource.as_ref()).map_or(resource.name, |(_, name)| name),
            config: &resource.folder.config,
            precedence: resource.folder.dropped_version,
            path: job.source.path,
            entry: job.entry(),
            uses_feature_flags: job.source.settings.uses_feature_flags || shows_flags,
        });
    }
    packages
}
