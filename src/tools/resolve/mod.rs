//! The value that a device loads for a resource that a person names, and how it gets there.

mod answer;
mod caveats;
mod names;
mod overlays;
mod rom;
mod stack;

pub use self::answer::Answer;
use self::caveats::Unstated;
pub use self::names::Names;
pub use self::overlays::{Fate, OverlayOutcome};
pub use self::rom::{RomDevice, RomResource};
pub use self::stack::{Stack, StackOptions};
use crate::Diagnostic;
use crate::error::{Context, Error, Result, error};
use crate::remedy::Remedy;
use crate::runtime::{ResolveError, Theme};

/// Answers questions about the resources of a [`Stack`].
pub struct Resolver<'a> {
    stack: &'a Stack,
    pub names: Names<'a>,
    /// Where `?attr` is looked up.
    pub theme: Option<Theme<'a>>,
    /// Whether answers list every candidate.
    explains: bool,
}

/// Why an answer stops short of a value.
pub struct Shortfall {
    pub warning: Diagnostic,
    /// False if it leads to a package that is not loaded here, and that a device may well have.
    pub fails_on_device: bool,
}

/// What was noticed in answering for every resource.
#[derive(Default)]
pub struct Survey {
    /// How many resources have no value on this device.
    pub absent: usize,
    /// One for each resource whose references never end or are misread, and a note of the qualifiers that the device lacks.
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Resolver<'a> {
    pub fn new(stack: &'a Stack, explains: bool) -> Self {
        Self { stack, names: Names::new(&stack.assets, stack.apk), theme: None, explains }
    }

    /// Applies a style over the theme so far. Returns a warning if one of its ancestors is missing.
    pub fn apply_style(&mut self, style: &str) -> Result<Option<Diagnostic>> {
        let names = &self.names;
        let bag = names.assets.bag(names.find_style(style)?);
        let bag = bag.map_err(|fault| Error::new(fault.kind(), names.message(&fault)))?;
        self.theme.get_or_insert_with(Theme::default).apply(&bag);
        let warn = |fault| Diagnostic::warning(format!("the theme is incomplete: {}", names.message(fault)));
        Ok(bag.missing_ancestor.as_ref().map(warn))
    }

    /// The answer for `type/name`, `package:type/name`, `?attr/name` or an id. An attribute is looked up in the theme, if
    /// there is one, unless it is written with `@`.
    pub fn answer(&self, resource: &str) -> Result<Answer<'a>> {
        let names = &self.names;
        let id = names
            .find(resource)
            .map_err(|error| self.with_adding_overlay(error, resource))
            .within(names.path(names.apk))?;
        let is_attribute = resource.starts_with('?') || names.is_attribute(id) && !resource.starts_with('@');
        match &self.theme {
            Some(theme) if is_attribute => Ok(Answer::in_theme(names.assets, id, theme)),
            None if resource.starts_with('?') => {
                Err(error!(InvalidArgument, "`{resource}` is looked up in a theme").with_remedy(Remedy::NameTheme))
            }
            theme => Ok(Answer::new(self.stack, id, theme.as_ref(), self.explains)),
        }
    }

    /// The likeliest reason for asking about a name that doesn't exist is that one's overlay has it.
    fn with_adding_overlay(&self, error: Error, resource: &str) -> Error {
        let name = resource.rsplit(':').next().unwrap_or(resource).trim_start_matches('@');
        match self.stack.overlays_that_add(name).next() {
            Some(path) => {
                error!(NotFound, "{} has `{name}`, and an overlay can't add a resource: {error}", path.display())
            }
            None => error,
        }
    }

    /// `None` for an answer that is complete. It is an error if the references never end, or if the resource that was
    /// asked for is itself in a package that is not loaded.
    pub fn shortfall(&self, answer: &Answer) -> Result<Option<Shortfall>> {
        let Some(fault) = &answer.fault else { return Ok(None) };
        let lacks_package = matches!(fault, ResolveError::NotLoaded(_) | ResolveError::MissingLibrary(_));
        let mut error = Error::new(fault.kind(), self.names.message(fault));
        if lacks_package {
            error = error.with_remedy(Remedy::LoadPackage);
        }
        if is_endless(fault) || lacks_package && answer.chain.is_empty() {
            return Err(error.within(self.names.path(self.names.apk)));
        }
        Ok(Some(Shortfall { warning: error.to_warning(str::to_owned), fails_on_device: !lacks_package }))
    }

    /// Hands `report` the answer for each of the APK's resources, by id. One with no value on this device is left out,
    /// unless candidates are listed.
    pub fn answer_all(&self, mut report: impl FnMut(&Answer<'a>) -> Result<()>) -> Result<Survey> {
        let names = &self.names;
        let (mut survey, mut unstated) = (Survey::default(), Unstated::default());
        for id in names.assets.ids(names.apk) {
            let answer = Answer::new(self.stack, id, self.theme.as_ref(), self.explains);
            if let Some(fault) = &answer.fault
                && is_endless(fault)
            {
                survey.warnings.push(Diagnostic::warning(format!("{}: {}", names.short(id), names.message(fault))));
            }
            survey.warnings.extend(self.misread_references(&answer));
            self.find_unstated(id, &mut unstated);
            if answer.chain.is_empty() {
                survey.absent += 1;
            }
            if self.explains || !answer.chain.is_empty() {
                report(&answer)?;
            }
        }
        survey.warnings.extend(unstated.note());
        Ok(survey)
    }
}

fn is_endless(fault: &ResolveError) -> bool {
    matches!(fault, ResolveError::Cycle(_) | ResolveError::TooDeep(_))
}
