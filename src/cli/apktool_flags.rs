//! Which of the commands and flags that clap knows are Apktool's too.

use clap::{Arg, Args, Command};

use super::apktool::{AcceptedByBuild, AcceptedByDecode};

const COMMANDS: [&str; 6] =
    ["decode", "build", "install-framework", "list-frameworks", "clean-frameworks", "empty-framework-dir"];

/// The command that a word names, if Apktool has it.
pub fn command_named<'c>(word: &str, program: &'c Command) -> Option<&'c Command> {
    program.find_subcommand(word).filter(|command| COMMANDS.contains(&command.get_name()))
}

/// `decode` or `build`, if this is one of Apktool's flags for it. Those have a short form, or are in the groups that are kept for
/// Apktool's users. arscribe's own flags are neither.
pub fn owner_of<'c>(spelling: &str, program: &'c Command) -> Option<&'c Command> {
    let groups = [("decode", AcceptedByDecode::group_id()), ("build", AcceptedByBuild::group_id())];
    groups.into_iter().find_map(|(name, id)| {
        let command = program.find_subcommand(name)?;
        let flag = flag_of(command, spelling)?;
        let group = command.get_groups().find(|group| Some(group.get_id()) == id.as_ref())?;
        let has_short_form = flag.get_short().is_some() || flag.get_all_short_aliases().is_some();
        (has_short_form || group.get_args().any(|member| member == flag.get_id())).then_some(command)
    })
}

/// Whether the word after this one is its value, in a line that runs `command`.
pub fn is_followed_by_value(word: &str, command: &Command, program: &Command) -> bool {
    let takes_value = |spelling: &str| {
        let known = flag_of(command, spelling).or_else(|| flag_of(program, spelling));
        known
            .or_else(|| flag_of(owner_of(spelling, program)?, spelling))
            .is_some_and(|flag| flag.get_action().takes_values())
    };
    if word.starts_with("--") {
        return takes_value(word);
    }
    // In `-fo`, the value is the next word. In `-of`, it is `f`.
    let mut from_value_on = word.chars().skip(1).skip_while(|letter| !takes_value(&format!("-{letter}")));
    from_value_on.next().is_some() && from_value_on.next().is_none()
}

/// `spelling` is such as `-o` or `--output`.
fn flag_of<'c>(command: &'c Command, spelling: &str) -> Option<&'c Arg> {
    command.get_arguments().find(|flag| {
        let longs = flag.get_long().into_iter().chain(flag.get_all_aliases().unwrap_or_default());
        let shorts = flag.get_short().into_iter().chain(flag.get_all_short_aliases().unwrap_or_default());
        longs.map(|long| format!("--{long}")).chain(shorts.map(|short| format!("-{short}"))).any(|it| it == spelling)
    })
}
