//! Reads a configuration from the qualifiers in a folder's name.

use std::str::FromStr;

use super::name::DEFAULT;
use super::token::{QualifierError, Token, assemble};
use super::{Config, advice};
use crate::error::Error;

/// aapt2 lets this stand in for any qualifier, meaning that it is unset.
const WILDCARD: &str = "any";

impl Config {
    /// Reads qualifiers in either locale style and any case. It adds no implied version.
    pub(crate) fn parse(name: &str) -> Result<Self, QualifierError> {
        let name = name.to_ascii_lowercase();
        if name.is_empty() || name == DEFAULT {
            return Ok(Self::default());
        }
        let parts: Vec<&str> = name.split('-').collect();
        let mut tokens = Vec::new();
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            match Token::read(&parts[next..]) {
                Some(token) => {
                    next += token.part_count;
                    tokens.push(token);
                }
                None if part == WILDCARD => next += 1,
                None => return Err(advice::unknown(&parts, next)),
            }
        }
        if !tokens.is_sorted_by(|a, b| a.rank() < b.rank()) {
            return Err(advice::out_of_order(&parts, &tokens));
        }
        assemble(&tokens)
    }
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match Self::parse(name) {
            Ok(config) => Ok(config),
            // If the second try fails too, the error is about what the person wrote.
            Err(fault) => Self::parse(&with_regions_marked(name)).map_err(|_| fault.into()),
        }
    }
}

/// Turns `es-MX`, as people type a locale, into `es-rMX`, as a folder must have it.
fn with_regions_marked(name: &str) -> String {
    let mut parts: Vec<String> = name.split('-').map(str::to_owned).collect();
    for part in parts.iter_mut().skip(1) {
        if part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_uppercase()) {
            part.insert(0, 'r');
        }
    }
    parts.join("-")
}
