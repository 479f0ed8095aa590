//! Holds the ids in `arscribe.symbols` against the frameworks of a build.

use crate::Diagnostic;
use crate::binary::ResId;
use crate::binary::table::Library;
use crate::diagnostic::first_few;
use crate::model::frameworks::Framework;
use crate::project::paths::SYMBOLS;
use crate::symbols::{PackageSymbols, Symbol, Symbols};

/// A framework that was given replaces what is listed of its package, so a tree can be ported to another ROM. A name
/// that it lacks is dropped, and is then an error wherever it is used.
pub fn take_given_ids(
    listed: &mut [PackageSymbols],
    frameworks: &[Framework],
    libraries: &[Library],
    diagnostics: &mut Vec<Diagnostic>,
) {
    // A split has only some of its package's names, so it can't stand for the whole.
    for framework in frameworks.iter().filter(|framework| framework.is_given && !framework.is_split) {
        for (package, comparison) in compare(listed, framework, libraries) {
            if let Some(moves) = comparison.describe_moves(framework) {
                let help = "the resources now use the new ids, but code and references by number keep the old ones";
                diagnostics.push(Diagnostic::warning(moves).with_help(help.to_owned()).in_file(SYMBOLS));
            }
            listed[package] = PackageSymbols::new(listed[package].name.to_string(), comparison.id, comparison.symbols);
        }
    }
}

/// A framework that is merely installed changes no listed id. If it disagrees with them it is another ROM's, and the
/// names that an edit takes from it may be wrong.
pub fn mismatches(listed: &[PackageSymbols], frameworks: &[Framework], libraries: &[Library]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for framework in frameworks.iter().filter(|framework| !framework.is_given) {
        for (_, comparison) in compare(listed, framework, libraries) {
            if let Some(moves) = comparison.describe_moves(framework) {
                let help =
                    "the listed ids are kept, and new names get that framework's, so the two may not fit one ROM";
                warnings.push(Diagnostic::warning(moves).with_help(help.to_owned()).in_file(SYMBOLS));
            }
        }
    }
    warnings
}

/// Warns of the private names that an edit took from the framework of another Android than the app was compiled against.
/// Their ids change with every release.
pub fn of_other_android(symbols: &Symbols, frameworks: &[Framework], compile_sdk: Option<u16>) -> Option<Diagnostic> {
    let is_androids = |it: &&Framework| it.table.packages.iter().any(|package| package.id == ResId::FRAMEWORK);
    let framework = frameworks.iter().find(is_androids)?;
    let (level, compile_sdk) = (framework.api_level?, compile_sdk?);
    let taken = symbols.taken_from_fallback().into_iter();
    let private = taken.filter(|symbol| !symbol.is_public && symbol.id.package() == ResId::FRAMEWORK);
    let names: Vec<String> = private.map(|symbol| format!("`android:{}`", symbol.label())).collect();
    if level == compile_sdk || names.is_empty() {
        return None;
    }
    let message = format!(
        "this framework of API level {level} gives the private id of {}, but the app was compiled against level {compile_sdk}",
        first_few(names, 3)
    );
    let help = "private ids differ from release to release, so give the framework-res.apk of the device";
    Some(Diagnostic::warning(message).with_help(help.to_owned()).in_file(framework.path.display().to_string()))
}

/// The listed names of one package, as a framework has them.
struct Comparison {
    id: u8,
    symbols: Vec<Symbol>,
    moves: Vec<Move>,
}

struct Move {
    name: String,
    from: ResId,
    to: ResId,
}

/// For each listed package that the framework has too, its position in `listed` and how the two compare.
fn compare(listed: &[PackageSymbols], framework: &Framework, libraries: &[Library]) -> Vec<(usize, Comparison)> {
    if !framework.table.packages.iter().any(|package| listed.iter().any(|it| it.name == package.name)) {
        return Vec::new();
    }
    let offered = PackageSymbols::of_framework(&framework.table, libraries);
    let mut comparisons = Vec::new();
    for (position, package) in listed.iter().enumerate() {
        // A vendor may have two packages of one name, which only their ids tell apart.
        let mut namesakes: Vec<&PackageSymbols> = offered.iter().filter(|it| it.name == package.name).collect();
        if namesakes.iter().any(|it| it.id == package.id) {
            namesakes.retain(|it| it.id == package.id);
        } else if package.name == Symbols::android().name {
            continue;
        }
        let Some(id) = namesakes.first().map(|first| first.id) else { continue };
        let mut comparison = Comparison { id, symbols: Vec::new(), moves: Vec::new() };
        // `offered` leaves out what is built in.
        if id == ResId::FRAMEWORK && package.name == Symbols::android().name {
            namesakes.push(Symbols::android());
        }
        for old in package.symbols() {
            let candidates = || namesakes.iter().filter_map(|it| it.by_name(old.resource_type, &old.name));
            let Some(new) = candidates().find(|new| new.id == old.id).or_else(|| candidates().next()) else { continue };
            if new.id != old.id {
                comparison.moves.push(Move {
                    name: format!("{}:{}", package.name, old.label()),
                    from: old.id,
                    to: new.id,
                });
            }
            comparison.symbols.push(new.clone());
        }
        comparisons.push((position, comparison));
    }
    comparisons
}

impl Comparison {
    fn describe_moves(&self, framework: &Framework) -> Option<String> {
        let (Move { name, from, to }, others) = self.moves.split_first()?;
        let mut message = format!("`{name}` is {from} here and {to} in {}", framework.path.display());
        if !others.is_empty() {
            message += &format!(", where {} more moved too", others.len());
        }
        Some(message)
    }
}
