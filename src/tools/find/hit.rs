//! Where something was found, before anything has been given a name.

use std::sync::Arc;

use super::MatchKind;
use crate::binary::ResId;
use crate::binary::table::{Body, Variant};
use crate::binary::xml::Xml;
use crate::symbols::ResourceType;

pub struct Hit<'a> {
    pub kind: MatchKind,
    pub place: Place<'a>,
    /// For a use, the resource that it refers to.
    pub target: Option<ResId>,
}

pub enum Place<'a> {
    Table {
        holder: Holder<'a>,
        part: Part,
    },
    Xml {
        /// `None` for the manifest, and for any other file that is no resource.
        holder: Option<Holder<'a>>,
        file: &'a str,
        xml: Arc<Xml>,
        node: usize,
        /// `None` for a text node, or for an element's own name.
        attribute: Option<usize>,
    },
}

/// One resource in one configuration.
#[derive(Clone, Copy)]
pub struct Holder<'a> {
    pub id: ResId,
    pub resource_type: ResourceType,
    pub variant: &'a Variant,
    pub body: &'a Body,
}

/// A part of a [`Body`].
#[derive(Clone, Copy)]
pub enum Part {
    /// A single value, or a bag that has nothing in it.
    Whole,
    Parent,
    Item(usize),
}

impl<'a> Place<'a> {
    pub fn holder(&self) -> Option<Holder<'a>> {
        match self {
            Self::Table { holder, .. } => Some(*holder),
            Self::Xml { holder, .. } => *holder,
        }
    }
}
