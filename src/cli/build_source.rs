//! The flags that `build` shares with `aapt2 link`.

use std::path::PathBuf;

use crate::binary::parse_hex;
use crate::project::{BuildOptions, RFileOptions, VersionOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Building from source")]
pub struct SourceArguments {
    /// Another folder like res/, laid over it; repeat it, and later ones win
    #[arg(long = "res", value_name = "DIR")]
    res_folders: Vec<PathBuf>,
    /// The minSdkVersion, unless the manifest has one
    #[arg(long, value_name = "API")]
    min_sdk_version: Option<String>,
    /// The targetSdkVersion, unless the manifest has one
    #[arg(long, value_name = "API")]
    target_sdk_version: Option<String>,
    /// The versionCode, unless the manifest has one
    #[arg(long, value_name = "NUMBER", value_parser = parse_version_code)]
    version_code: Option<u32>,
    /// The versionName, unless the manifest has one
    #[arg(long, value_name = "TEXT")]
    version_name: Option<String>,
    /// Let --version-code and --version-name replace the manifest's
    #[arg(long)]
    replace_version: bool,
    /// Make no -vN copies of styles and XML files that use newer attributes
    #[arg(long)]
    no_auto_version: bool,
    /// Also write the resources' ids to this file, usually R.txt
    #[arg(long, value_name = "FILE")]
    output_text_symbols: Option<PathBuf>,
    /// Also write R.java and Manifest.java, in their package's folder below this one
    #[arg(long, value_name = "DIR")]
    java: Option<PathBuf>,
    /// The Java package of those classes [default: the app's]
    #[arg(long, value_name = "PACKAGE")]
    custom_package: Option<String>,
    /// Keep only public resources in R, and write another with each <java-symbol> too in this package
    #[arg(long, value_name = "PACKAGE")]
    private_symbols: Option<String>,
}

fn parse_version_code(text: &str) -> Result<u32, &'static str> {
    parse_hex(text).or(text.parse().ok()).ok_or("expected a whole number")
}

impl SourceArguments {
    /// The default options, with these flags.
    pub fn to_options(&self) -> BuildOptions {
        BuildOptions {
            res_folders: self.res_folders.clone(),
            no_auto_version: self.no_auto_version,
            versions: VersionOptions {
                min_sdk: self.min_sdk_version.clone(),
                target_sdk: self.target_sdk_version.clone(),
                code: self.version_code,
                name: self.version_name.clone(),
                replace: self.replace_version,
            },
            r_files: RFileOptions {
                text: self.output_text_symbols.clone(),
                java: self.java.clone(),
                java_package: self.custom_package.clone(),
                private_package: self.private_symbols.clone(),
            },
            ..BuildOptions::default()
        }
    }
}
