//! The flags that `build` and `set` share, which edit the app as a whole.

use crate::model::AppEdits;

#[derive(clap::Args)]
pub struct AppEditArguments {
    /// Give the app another package, so that it installs beside the original
    #[arg(long, value_name = "PACKAGE")]
    rename_package: Option<String>,
    /// Trust the user's certificates as well as the system's, through a network security config
    #[arg(short = 'n', long)]
    net_sec_conf: bool,
}

impl AppEditArguments {
    pub fn to_edits(&self) -> AppEdits {
        AppEdits { package: self.rename_package.clone(), trusts_user_certificates: self.net_sec_conf }
    }
}
