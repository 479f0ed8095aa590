use std::path::PathBuf;

use super::arguments::{CheckArguments, FrameworkArguments, name_and_value};
use super::keys::KeyArguments;
use super::{Console, Outcome};
use crate::diagnostic::counted;
use crate::error::Result;
use crate::overlay::{MAX_PRIORITY, OverlayOptions};
use crate::{Apk, Diagnostic};

/// Make a runtime resource overlay of what differs between an APK and an edited copy
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe overlay Settings.apk Settings --static -o SettingsOverlay.apk --debug-key
  arscribe overlay framework-res.apk edited.apk --package org.example.navbar --priority 10 -o NavBar.apk

Exit status: 0 success, 1 an overlay can't express some edit (the others are written), 2 an error.")]
pub struct Arguments {
    /// The target as it is on the device: an APK or a tree
    base: PathBuf,
    /// The same with edits: an APK or a tree
    edited: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "APK")]
    output: PathBuf,
    /// The overlay's own package [default: the target's, followed by .overlay]
    #[arg(long, value_name = "NAME")]
    package: Option<String>,
    /// The target's <overlayable> to overlay [default: the one that holds the most edits, if it has any]
    #[arg(long, value_name = "NAME")]
    target_name: Option<String>,
    /// Of two static overlays, the one with the higher priority wins
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=i64::from(MAX_PRIORITY)))]
    priority: u16,
    /// Have it always on, when it is installed in a system partition
    #[arg(long = "static")]
    is_static: bool,
    /// What a theme picker lists it under, such as android.theme.customization.accent_color
    #[arg(long, value_name = "NAME")]
    category: Option<String>,
    /// Have only devices with this system property take it
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    required_property: Vec<(String, String)>,
    #[command(flatten)]
    checks: CheckArguments,
    #[command(flatten)]
    frameworks: FrameworkArguments,
    #[command(flatten)]
    key: KeyArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let (signing, options) = (self.key.load()?, self.frameworks.to_open_options(console.limits));
        let (base, edited) =
            rayon::join(|| Apk::open_to_compare(&self.base, &options), || Apk::open_to_compare(&self.edited, &options));
        let Self {
            package, target_name, priority, is_static, category, required_property: required_properties, ..
        } = self;
        let manifest = OverlayOptions { package, target_name, priority, is_static, category, required_properties };
        let mut made = base?.overlay(&edited?, &manifest)?;
        let save_options = self.checks.to_save_options(signing);
        let saved = made.apk.as_mut().map(|apk| apk.save(&self.output, &save_options)).transpose();
        if let Ok(Some(report)) = &saved {
            made.diagnostics.extend_from_slice(&report.diagnostics);
        }
        console.say_all(&made.diagnostics);
        console.say_all(&made.left_out.iter().map(|edit| edit.to_diagnostic()).collect::<Vec<_>>());
        let output = self.output.display();
        if saved?.is_none() {
            let reason = if made.left_out.is_empty() { "no resource differs" } else { "no edit can be expressed" };
            console.say(&Diagnostic::warning(format!("nothing to overlay: {reason}, so {output} is not written")));
        } else {
            console.done(format_args!("wrote {output}: {}", counted(made.resources.len(), "resource")))?;
        }
        made.resources.iter().try_for_each(|resource| console.done(format_args!("  {resource}")))?;
        Ok(Outcome::found_if(!made.left_out.is_empty()))
    }
}
