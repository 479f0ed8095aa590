//! Edits an APK by assignments that are written as text, such as `string/app_name=Axustes`.

mod assignment;
mod files;
mod request;
mod values;

use foldhash::HashMap;

use self::assignment::Assignment;
use self::files::Source;
pub use self::request::Request;
use self::values::ValueParser;
use crate::Diagnostic;
use crate::config::Config;
use crate::diagnostic::did_you_mean;
use crate::error::{Context, Error, Result};
use crate::model::{Apk, Linker, Namer, ResourceName, Style, Value};
use crate::remedy::Remedy;
use crate::symbols::{ResourceType, ids_in_text};
use crate::text::document::{self, RawText, Unit, UnitName};
use crate::text::source::Document;
use crate::text::typed::drops_inner_quotes;
use crate::text::{Dialect, created_id};

/// Applies the assignments in order, each to its resource's value in `config`. Returns remarks on those that may be slips.
fn set(apk: &mut Apk, assignments: &[Assignment], config: &Config) -> Result<Vec<Diagnostic>> {
    let limits = *apk.limits();
    let mut sources = Vec::new();
    for assignment in assignments {
        sources.push(Source::of(assignment, &limits).within(assignment.target)?);
    }
    let mut documents = Vec::new();
    for source in &sources {
        documents.push(match source {
            Some(Source::Xml(file)) => Some((file, Document::parse(file, &limits)?)),
            _ => None,
        });
    }
    let mut steps = Vec::new();
    for ((assignment, source), document) in assignments.iter().zip(&sources).zip(&documents) {
        let resource =
            Some(UnitName { resource_type: assignment.name.resource_type, name: assignment.name.name.to_owned() });
        let root = document.as_ref().map(|(file, document)| Unit::new(file, document.root(), resource));
        steps.push(Step {
            assignment,
            source: source.as_ref(),
            units: root.map(Unit::with_inline_units).unwrap_or_default(),
        });
    }

    let mut setter = Setter { apk, config, remarks: Vec::new() };
    // Every name gets its id first, so that values can refer to one another.
    for step in &steps {
        setter.declare(step)?;
    }
    setter.warn_of_overwritten(assignments)?;
    let linker = setter.apk.linker()?;
    for step in &steps {
        setter.apply(step, &linker)?;
    }
    Ok(setter.remarks)
}

/// An assignment, with the file that it names.
struct Step<'a> {
    assignment: &'a Assignment<'a>,
    source: Option<&'a Source>,
    /// For an XML file: its root, and then its inline resources.
    units: Vec<Unit<'a>>,
}

impl Step<'_> {
    /// The resource that one of the units defines.
    fn name_of(&self, unit: &Unit) -> ResourceName {
        let assigned = ResourceName::of(self.assignment.name);
        match &unit.resource {
            Some(UnitName { name, .. }) => ResourceName { name: name.clone(), ..assigned },
            None => assigned,
        }
    }
}

struct Setter<'a> {
    apk: &'a mut Apk,
    config: &'a Config,
    remarks: Vec<Diagnostic>,
}

impl Setter<'_> {
    /// Adds the resources that a step names and the APK lacks. All but ids get their values later.
    fn declare(&mut self, step: &Step) -> Result<()> {
        let name = ResourceName::of(step.assignment.name);
        if self.apk.resource(&name)?.is_none() {
            self.remarks.push(self.announce(&name)?);
            self.apk.add(&name, self.config, Value::Null)?;
        }
        for unit in step.units.iter().skip(1) {
            self.add_if_missing(&step.name_of(unit), self.config, Value::Null)?;
        }
        let package = self.apk.original_scope()?.home.map(|home| home.name.to_string()).unwrap_or_default();
        let in_xml = step.units.iter().flat_map(|unit| unit.implied_ids(&package));
        let in_xml = in_xml.map(|name| ResourceName::new(ResourceType::Id, name));
        for id in in_xml.chain(created_id(step.assignment.value).map(ResourceName::of)) {
            self.add_if_missing(&id, &Config::default(), Value::Id)?;
        }
        let text = step.units.first().map_or(step.assignment.value, |root| root.file.text());
        self.apk.reserve_ids(ids_in_text(text));
        Ok(())
    }

    fn add_if_missing(&mut self, name: &ResourceName, config: &Config, value: Value) -> Result<()> {
        if self.apk.resource(name)?.is_none() {
            self.apk.add(name, config, value)?;
        }
        Ok(())
    }

    /// Two assignments to one place were mostly meant for two names, or two configurations.
    fn warn_of_overwritten(&mut self, assignments: &[Assignment]) -> Result<()> {
        let mut by_name: HashMap<_, Vec<&Assignment>> = HashMap::default();
        for assignment in assignments {
            // A name may be given with its package or without.
            let name = self.apk.resource(&ResourceName::of(assignment.name))?.map(|resource| resource.name);
            let earlier = by_name.entry(name).or_default();
            if let Some(lost) = earlier.iter().rfind(|earlier| assignment.overwrites(earlier)) {
                let message = format!("`{}` is set twice, and only the later value counts", lost.target);
                self.remarks.push(Diagnostic::warning(message));
            }
            earlier.push(assignment);
        }
        Ok(())
    }

    /// What to say of a new name. One that is close to another may well be a slip.
    fn announce(&self, name: &ResourceName) -> Result<Diagnostic> {
        let scope = self.apk.original_scope()?;
        if let Some(in_base) = name.as_written().find(scope) {
            return Ok(Diagnostic::note(format!("`{name}` takes the base's id, {}", in_base.symbol.id)));
        }
        let message = format!("`{name}` is a new resource");
        Ok(match did_you_mean(&name.name, scope.names(name.package.as_deref(), name.resource_type)) {
            Some(help) => Diagnostic::warning(message).with_help(help),
            None => Diagnostic::note(message),
        })
    }

    fn apply(&mut self, step: &Step, linker: &Linker) -> Result<()> {
        let (name, limits) = (ResourceName::of(step.assignment.name), *self.apk.limits());
        let scope = linker.symbols.scope(self.apk.package_of(&name)?);
        let dialect = Dialect { scope, conventions: &linker.conventions };
        let namer = Namer::for_new_text(&linker.symbols, linker.own_package);
        self.warn_of_new_config(step, &name)?;
        match step.source {
            None => {
                if drops_inner_quotes(step.assignment.value) {
                    let message =
                        format!("the double quotes in the value of `{name}` only keep spaces, and are dropped");
                    let help = "write `\\\"` for a quote that is to be shown".to_owned();
                    self.remarks.push(Diagnostic::warning(message).with_help(help));
                }
                let old = self.value_to_edit(&name)?;
                let value = ValueParser { dialect, namer, limits: &limits }.value(step.assignment, old);
                self.apk.set(&name, self.config, value.within(step.assignment.target)?)
            }
            Some(Source::Ready(file)) => self.apk.set(&name, self.config, file.clone()),
            Some(Source::Xml(_)) => step.units.iter().try_for_each(|unit| {
                let name = step.name_of(unit);
                let raw_text =
                    self.apk.original_xml(&name, self.config)?.map(|old| RawText::of(&old)).unwrap_or_default();
                let mut diagnostics = Vec::new();
                let xml = document::compile(unit, dialect, raw_text, &mut diagnostics);
                if diagnostics.iter().any(Diagnostic::is_error) {
                    return Err(Error::from_diagnostics(diagnostics));
                }
                self.remarks.append(&mut diagnostics);
                self.apk.set(&name, self.config, namer.element(&xml))
            }),
        }
    }

    /// The value that an assignment starts from. A style that is new in this configuration has the parent that it has in
    /// the others: its name may imply another, or one that leads back to it.
    fn value_to_edit(&self, name: &ResourceName) -> Result<Option<Value>> {
        let old = self.apk.get(name, self.config)?;
        if old.is_none()
            && let Some(other) = self.apk.resource(name)?.and_then(|resource| resource.configs.into_iter().next())
            && let Some(Value::Style(style)) = self.apk.get(name, &other)?
        {
            return Ok(Some(Style { parent: style.parent, items: Vec::new() }.into()));
        }
        Ok(old)
    }

    /// A value in a configuration that the resource didn't have may have been meant for one that it has.
    fn warn_of_new_config(&mut self, step: &Step, name: &ResourceName) -> Result<()> {
        let others = self.apk.resource(name)?.map(|resource| resource.configs).unwrap_or_default();
        if others.is_empty() || self.apk.has_value(name, self.config)? {
            return Ok(());
        }
        if step.assignment.item.is_some() {
            let message = format!("`{name}` is new in `{}`, and has only the items set there", self.config);
            self.remarks.push(Diagnostic::warning(message));
        }
        if self.config.is_default() {
            let others: Vec<String> = others.iter().map(Config::to_string).collect();
            let message = format!("`{name}` had no default value, and its others still apply: {}", others.join(", "));
            self.remarks.push(Diagnostic::warning(message).with_remedy(Remedy::ChooseConfig));
        }
        Ok(())
    }
}
