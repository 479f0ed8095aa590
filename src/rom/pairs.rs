//! Which app of one ROM is which of another.

use super::{App, Form, Rom};

/// An app as two ROMs have it. At least one does.
#[derive(Debug, Clone, Copy)]
pub struct AppPair<'a> {
    pub old: Option<&'a App>,
    pub new: Option<&'a App>,
}

impl<'a> AppPair<'a> {
    /// The app as the newer ROM has it, if it does.
    pub fn latest(&self) -> &'a App {
        self.new.or(self.old).expect("a pair has at least one side")
    }
}

impl Rom {
    /// Every app of either ROM, by path. Apps are paired by package and split, wherever they lie. Where a ROM has a
    /// package twice, or an APK is damaged, the path decides.
    pub(crate) fn pair_with<'a>(&'a self, new: &'a Self) -> Vec<AppPair<'a>> {
        if (self.form, new.form) == (Form::SingleApk, Form::SingleApk) {
            return vec![AppPair { old: self.apps.first(), new: new.apps.first() }];
        }
        let same_app = |a: &App, b: &App| !a.package.is_empty() && (&a.package, &a.split) == (&b.package, &b.split);
        let is_nameless = |a: &App, b: &App| a.package.is_empty() || b.package.is_empty();
        // From the surest sign to the least sure.
        let signs: [Sign; 5] = [
            &|a, b| same_app(a, b) && a.path == b.path,
            &|a, b| same_app(a, b) && a.file_name() == b.file_name(),
            &same_app,
            &|a, b| is_nameless(a, b) && a.path == b.path,
            &|a, b| is_nameless(a, b) && a.file_name() == b.file_name(),
        ];
        let mut pairs: Vec<AppPair> = self.apps.iter().map(|app| AppPair { old: Some(app), new: None }).collect();
        let mut unpaired: Vec<&App> = new.apps.iter().collect();
        for sign in signs {
            for (old, pair) in self.apps.iter().zip(&mut pairs).filter(|(_, pair)| pair.new.is_none()) {
                pair.new = unpaired.iter().position(|new| sign(old, new)).map(|at| unpaired.remove(at));
            }
        }
        pairs.extend(unpaired.into_iter().map(|app| AppPair { old: None, new: Some(app) }));
        pairs.sort_by_key(|pair| &pair.latest().path);
        pairs
    }
}

/// A way to tell that two APKs are versions of one app.
type Sign<'a> = &'a dyn Fn(&App, &App) -> bool;
