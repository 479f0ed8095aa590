//! Reads a ROM's property files as Android's `init` does: `PropertyLoadBootDefaults`.

use std::path::Path;

use super::Properties;
use crate::config::{ApiLevel, Behaviour};
use crate::error::Result;
use crate::remedy::Remedy;
use crate::rom::files::RomFile;
use crate::rom::partition::Partition;
use crate::{Diagnostic, Limits};

/// Only the first of these that exists is read, and before any other file. The second is the root's, in an image that has
/// the root around `/system`.
const DEFAULTS: [&str; 3] = ["system/etc/prop.default", "system/default.prop", "default.prop"];

/// The files of Android 10 and later, in order.
const FILES: [&str; 14] = [
    "system/build.prop",
    "system_ext/build.prop",
    "system_ext/etc/build.prop",
    "system_dlkm/etc/build.prop",
    "vendor/default.prop",
    "vendor/build.prop",
    "vendor/etc/build.prop",
    "vendor_dlkm/etc/build.prop",
    "odm_dlkm/etc/build.prop",
    "odm/default.prop",
    "odm/build.prop",
    "odm/etc/build.prop",
    "product/build.prop",
    "product/etc/build.prop",
];

/// The files of Android 9 and earlier, in order.
const OLD_FILES: [&str; 6] = [
    "product/build.prop",
    "odm/default.prop",
    "vendor/default.prop",
    "system/build.prop",
    "odm/build.prop",
    "vendor/build.prop",
];

/// Far more than any ROM has. It ends the reading of files that import each other.
const MAX_IMPORTS: usize = 100;

/// What a ROM's property files come to.
#[derive(Default)]
pub(crate) struct PropertyReading {
    pub properties: Properties,
    /// One for each file that can't be read.
    pub warnings: Vec<Diagnostic>,
    /// A note for each `import` that leads to no file. Many ROMs have some, so they matter only if a property is missed.
    pub unread_imports: Vec<Diagnostic>,
}

/// Where the properties come from.
pub(in crate::rom) struct PropertySources<'a> {
    pub rom: &'a Path,
    pub partitions: &'a [Partition],
    pub texts: &'a [RomFile],
    /// The names and values that a bootloader or `init` sets. They beat those of the files.
    pub at_boot: &'a [(String, String)],
    pub limits: &'a Limits,
}

impl PropertySources<'_> {
    pub fn read(&self) -> PropertyReading {
        // Only the files say which version's rules apply to them.
        let by_latest_rules = self.read_as(ApiLevel::LATEST);
        let level = by_latest_rules.properties.level();
        if level.has(Behaviour::LastPropertyWins) { by_latest_rules } else { self.read_as(level) }
    }

    fn read_as(&self, level: ApiLevel) -> PropertyReading {
        let files = self.texts.iter().map(|file| (self.path_on_device(&file.path), file)).collect();
        let mut reader = Reader { sources: self, files, level, imports: 0, reading: PropertyReading::default() };
        let defaults = DEFAULTS.into_iter().find(|path| reader.has(path));
        let others = if level.has(Behaviour::LastPropertyWins) { &FILES[..] } else { &OLD_FILES[..] };
        for path in defaults.iter().chain(others) {
            reader.read(path, None);
        }
        let mut reading = reader.reading;
        self.at_boot.iter().for_each(|(name, value)| reading.properties.set(name, value));
        if level.has(Behaviour::DerivedProductProperties) {
            reading.properties.derive_those_of_product();
        }
        reading
    }

    /// One spelling for each file, with no `/` in front: `system/system/vendor/build.prop` is `vendor/build.prop`.
    fn path_on_device(&self, path: &str) -> String {
        // The partitions of kernel modules hold no apps, and so are no `Partition`.
        for name in ["system_dlkm", "vendor_dlkm", "odm_dlkm"] {
            if let Some((_, within)) = path.rsplit_once(name).and_then(|(_, rest)| rest.split_once('/')) {
                return format!("{name}/{within}");
            }
        }
        let whole_rom = || self.partitions.iter().find(|partition| partition.prefix.is_empty()).cloned();
        match Partition::around(path, self.rom).or_else(whole_rom) {
            Some(Partition { kind, prefix }) => format!("{kind}/{}", &path[prefix.len()..]),
            None => path.to_owned(),
        }
    }

    /// Puts in the value of each `${name}` or `${name:-default}`. The files' own properties are not yet set when `init` does
    /// this. The error is the name that has no value.
    fn expand<'t>(&self, mut text: &'t str) -> Result<String, &'t str> {
        let mut expanded = String::new();
        while let Some((before, rest)) = text.split_once("${")
            && let Some((inside, after)) = rest.split_once('}')
        {
            let (name, default) = inside.split_once(":-").map_or((inside, None), |(name, it)| (name, Some(it)));
            let value = self.at_boot.iter().rfind(|(other, _)| other == name).map(|(_, value)| value.as_str());
            expanded += before;
            expanded += value.or(default).ok_or(name)?;
            text = after;
        }
        Ok(expanded + text)
    }
}

struct Reader<'a> {
    sources: &'a PropertySources<'a>,
    /// Each with its path on the device.
    files: Vec<(String, &'a RomFile)>,
    level: ApiLevel,
    /// How many `import` lines have been followed.
    imports: usize,
    reading: PropertyReading,
}

impl Reader<'_> {
    fn has(&self, path: &str) -> bool {
        self.files.iter().any(|(on_device, _)| on_device == path)
    }

    /// `filter` is the one name to take, or the start of names and then `*`.
    fn read(&mut self, path: &str, filter: Option<&str>) {
        let files: Vec<&RomFile> = self.files.iter().filter(|(it, _)| it == path).map(|(_, file)| *file).collect();
        for file in files {
            if let Err(error) = self.read_lines(file, filter) {
                self.reading.warnings.push(error.to_warning(|cause| format!("passed over {}: {cause}", file.path)));
            }
        }
    }

    fn read_lines(&mut self, file: &RomFile, filter: Option<&str>) -> Result<()> {
        let blob = file.open()?;
        self.sources.limits.check_resource_size("it has", blob.len())?;
        let bytes = blob.bytes()?;
        let text = String::from_utf8_lossy(&bytes);
        let is_wanted = |name: &str| {
            filter.is_none_or(|filter| filter.strip_suffix('*').map_or(name == filter, |start| name.starts_with(start)))
        };
        for line in text.trim_start_matches('\u{feff}').lines().map(str::trim).filter(|line| !line.starts_with('#')) {
            if let (Some(arguments), None) = (line.strip_prefix("import "), filter) {
                self.import(arguments, file);
            } else if let Some((name, value)) = line.split_once('=')
                && is_wanted(name.trim())
            {
                self.define(name.trim(), value.trim());
            }
        }
        Ok(())
    }

    fn define(&mut self, name: &str, value: &str) {
        let is_fixed = name.starts_with("ro.") && self.reading.properties.get(name).is_some();
        if !is_fixed || self.level.has(Behaviour::LastPropertyWins) {
            self.reading.properties.set(name, value);
        }
    }

    fn import(&mut self, arguments: &str, importer: &RomFile) {
        self.imports += 1;
        if self.imports == MAX_IMPORTS + 1 {
            let warning = Diagnostic::warning(format!("passed over every import after the first {MAX_IMPORTS}"));
            self.reading.warnings.push(warning.in_file(&importer.path));
        }
        if self.imports > MAX_IMPORTS {
            return;
        }
        let mut words = arguments.split_whitespace();
        let (written, filter) = (words.next().unwrap_or_default(), words.next());
        let note = match self.sources.expand(written) {
            Ok(expanded) => {
                let path = self.sources.path_on_device(expanded.trim_start_matches('/'));
                if self.has(&path) {
                    return self.read(&path, filter);
                }
                Diagnostic::note(format!("it imports {expanded}, which is not among the ROM's .prop files"))
            }
            Err(name) => Diagnostic::note(format!("it imports {written}, which is not read: {name} is not set"))
                .with_remedy(Remedy::SetProperty(format!("{name}=VALUE"))),
        };
        self.reading.unread_imports.push(note.in_file(&importer.path));
    }
}
