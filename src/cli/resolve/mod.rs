mod answer;
mod json;
mod names;
mod plain;

use std::path::{Path, PathBuf};

use self::answer::Answer;
use self::names::Names;
use super::arguments::FrameworkArguments;
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::apk::Input;
use crate::binary::table::Package;
use crate::cli::arguments::device_config;
use crate::error::{Context, Error, Result, bail};
use crate::runtime::overlay::Declaration;
use crate::runtime::{Assets, Cookie, ResolveError, Theme};

/// Show the value that a device loads for a resource, and where it comes from
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe resolve Settings.apk string/app_name --config es-rMX-v36 --explain
  arscribe resolve base.apk --with config.xhdpi.apk --config xhdpi-v29 --json
  arscribe resolve Settings.apk color/accent --overlay Pink.apk --config night-v36
  arscribe resolve Settings.apk '?android:attr/colorAccent' --theme Theme.Settings --with framework-res.apk

Exit status: 1 if RESOURCE leads to no value on this device, 2 if it doesn't exist or leads to a cycle.")]
pub struct Arguments {
    /// The APK, or a bare resources.arsc
    apk: PathBuf,
    /// `type/name`, `package:type/name`, `?attr/name` or an id [default: all of the APK's]
    resource: Option<String>,
    /// The device, such as `pt-rBR-night-xhdpi-v29`
    #[arg(short, long, value_name = "QUALIFIERS", default_value = "v36")]
    config: String,
    /// Load this framework, shared library or split before the APK
    #[arg(long, value_name = "APK")]
    with: Vec<PathBuf>,
    /// Apply this overlay to the package that its manifest names, or else to the APK
    #[arg(long, value_name = "APK")]
    overlay: Vec<PathBuf>,
    /// Look `?attr` up in this style; a further one is applied over it
    #[arg(long, value_name = "STYLE")]
    theme: Vec<String>,
    /// List every candidate, and why it lost
    #[arg(long)]
    explain: bool,
    /// Take this feature flag to be on
    #[arg(long, value_name = "NAME")]
    feature_flag: Vec<String>,
    /// Print one JSON object for each resource
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let (assets, apk) = self.load(console)?;
        let names = Names::new(&assets, apk);
        let theme = self.theme(&assets, &names, console)?;
        match &self.resource {
            Some(resource) => self.one(resource, &names, theme.as_ref(), console),
            None => self.all(&names, theme.as_ref(), console),
        }
    }

    fn one(&self, resource: &str, names: &Names, theme: Option<&Theme>, console: &Console) -> Result<Outcome> {
        let id = names.find(resource).in_file(&self.apk)?;
        let is_attribute = resource.starts_with('?') || names.is_attribute(id) && !resource.starts_with('@');
        let answer = match theme {
            Some(theme) if is_attribute => Answer::in_theme(names.assets, id, theme),
            None if resource.starts_with('?') => {
                bail!(InvalidArgument, "`{resource}` is looked up in a theme; name one with --theme")
            }
            _ => Answer::new(names.assets, id, theme, self.explain),
        };
        if !answer.chain.is_empty() || !answer.candidates.is_empty() {
            self.print([&answer], names, theme, console)?;
        }
        let Some(fault) = &answer.fault else { return Ok(Outcome::Success) };
        let is_unknown = matches!(fault, ResolveError::NotLoaded(_) | ResolveError::MissingLibrary(_));
        let message = names.message(fault) + if is_unknown { "; add it with --with" } else { "" };
        if is_endless(fault) || is_unknown && answer.chain.is_empty() {
            return Err(Error::new(fault.kind(), message)).in_file(&self.apk);
        }
        console.say(&Diagnostic::warning(message));
        Ok(Outcome::found_if(!is_unknown))
    }

    fn all(&self, names: &Names, theme: Option<&Theme>, console: &Console) -> Result<Outcome> {
        let (mut absent, mut warnings) = (0, Vec::new());
        let answers =
            names.assets.ids(names.apk).into_iter().map(|id| Answer::new(names.assets, id, theme, self.explain));
        let shown = answers.filter(|answer| {
            absent += usize::from(answer.chain.is_empty());
            if let Some(fault) = answer.fault.as_ref().filter(|fault| is_endless(fault)) {
                warnings.push(Diagnostic::warning(format!("{}: {}", names.short(answer.id), names.message(fault))));
            }
            self.explain || !answer.chain.is_empty()
        });
        self.print(shown, names, theme, console)?;
        console.say_all(&warnings);
        if absent > 0 && !self.explain {
            let note = Diagnostic::note(format!("resources with no value for this device: {absent}"));
            console.say(&note.with_help("--explain lists them".to_owned()));
        }
        Ok(Outcome::Success)
    }

    fn print<'a>(
        &self,
        answers: impl IntoIterator<Item = impl std::borrow::Borrow<Answer<'a>>>,
        names: &Names,
        theme: Option<&Theme>,
        console: &Console,
    ) -> Result<()> {
        let write = if self.json { json::write } else { plain::write };
        console.report(|out| answers.into_iter().try_for_each(|answer| write(out, answer.borrow(), names, theme)))
    }

    fn load(&self, console: &Console) -> Result<(Assets, Cookie)> {
        let config = device_config(&self.config, console)?;
        let mut assets = Assets::with_limits(&config, console.limits);
        self.feature_flag.iter().for_each(|flag| assets.set_feature_flag(flag, true));
        for path in &self.with {
            assets.add(path)?;
        }
        let apk = assets.add(&self.apk)?;

        // These come last and only fill gaps, so they move no shared library and hide nothing.
        let mut notes = Vec::new();
        for framework in self.frameworks.to_frameworks().load(Some(&self.apk), &console.limits, &mut notes)? {
            if framework.table.packages.iter().any(|package| fills_a_gap(&assets, package)) {
                assets.add_with_table(&framework.path, framework.table)?;
            }
        }
        console.say_all(&notes);

        for path in &self.overlay {
            let target = target_of(path, &assets, apk, console)?;
            assets.add_overlay(path, target)?;
        }
        Ok((assets, apk))
    }

    fn theme<'a>(&self, assets: &'a Assets, names: &Names, console: &Console) -> Result<Option<Theme<'a>>> {
        let mut theme = None;
        for style in &self.theme {
            let bag = assets.bag(names.find_style(style).within("--theme")?);
            let bag = bag.map_err(|fault| Error::new(fault.kind(), names.message(&fault))).within("--theme")?;
            if let Some(fault) = &bag.missing_ancestor {
                console.say(&Diagnostic::warning(format!("the theme is incomplete: {}", names.message(fault))));
            }
            theme.get_or_insert_with(Theme::default).apply(&bag);
        }
        Ok(theme)
    }
}

fn is_endless(fault: &ResolveError) -> bool {
    matches!(fault, ResolveError::Cycle(_) | ResolveError::TooDeep(_))
}

fn fills_a_gap(assets: &Assets, package: &Package) -> bool {
    if package.id != 0 {
        return assets.group(package.id).next().is_none();
    }
    let mut wanted = assets.packages().flat_map(|loaded| &loaded.package.libraries);
    wanted.any(|library| library.name == package.name) && assets.packages().all(|it| it.package.name != package.name)
}

fn target_of(overlay: &Path, assets: &Assets, apk: Cookie, console: &Console) -> Result<Cookie> {
    let manifest = Input::open(overlay, &console.limits)?.manifest(&console.limits).in_file(overlay)?;
    let Some(wanted) = manifest.and_then(|manifest| Declaration::of(&manifest).target_package) else { return Ok(apk) };
    let found = assets.packages_of(apk).chain(assets.packages()).find(|loaded| loaded.package.name == wanted);
    Ok(found.map(|loaded| loaded.cookie).unwrap_or_else(|| {
        let warning = Diagnostic::warning(format!("its target, {wanted}, is not loaded, so it is applied to the APK"));
        console.say(&warning.in_file(overlay.display().to_string()));
        apk
    }))
}
