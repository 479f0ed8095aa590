//! Code as smali. The programs `baksmali` and `smali` do the work; this module decides when to run them, and checks
//! what they wrote.

mod assemble;
pub(crate) mod dex;
mod disassemble;
mod folders;
mod original;
mod programs;

pub(super) use self::assemble::Assembler;
pub(super) use self::disassemble::{choose, disassemble};

/// How to disassemble. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SmaliOptions {
    /// Take every `.dex` file, such as one under `assets/`, and not only `classes.dex`, `classes2.dex` and so on.
    pub all_dex_files: bool,
    /// Leave out `.line`, `.local` and `.param`. A dex file whose smali is edited then loses them.
    pub without_debug_info: bool,
    /// The API level to disassemble for, and later to assemble for. By default each dex file's version gives it.
    pub api_level: Option<u16>,
}
