//! A package's small chunks: libraries, overlayables and staged aliases.

use crate::binary::ResId;
use crate::binary::chunk::{Chunk, ChunkType, OpenChunk, Put};
use crate::error::Result;

pub(super) const PACKAGE_NAME_UNITS: u32 = 128;
const OVERLAYABLE_NAME_UNITS: u32 = 256;

/// The package id that a shared library had when this package was built against it.
#[derive(Debug, Clone, PartialEq)]
pub struct Library {
    pub id: u8,
    pub name: String,
}

/// A named set of resources that overlays may replace.
#[derive(Debug, Clone, PartialEq)]
pub struct Overlayable {
    pub name: String,
    pub actor: String,
    pub policies: Vec<Policy>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Policy {
    /// Which overlays may replace them: bits named by [`Policy::FLAGS`].
    pub flags: u32,
    pub resources: Vec<ResId>,
}

/// The id that a resource had in a preview release, and the one that it has now.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StagedAlias {
    pub staged: ResId,
    pub finalized: ResId,
}

/// Writes a chunk whose header ends with a count of what `body` writes.
fn write_counted(out: &mut Vec<u8>, kind: ChunkType, header: &[u32], body: impl Iterator<Item = ResId>) {
    let chunk = OpenChunk::begin(out, kind);
    header.iter().for_each(|&field| out.put_u32(field));
    chunk.end_header(out);
    body.for_each(|id| out.put_u32(id.bits()));
    chunk.finish(out);
}

impl Library {
    pub(super) fn read_all(chunk: &Chunk, libraries: &mut Vec<Self>) -> Result<()> {
        let mut body = chunk.body();
        for _ in 0..chunk.header().u32("count")? {
            let id = body.u32("packageId")? as u8;
            libraries.push(Self { id, name: body.fixed_utf16(PACKAGE_NAME_UNITS, "packageName")? });
        }
        Ok(())
    }

    pub(super) fn write_all(out: &mut Vec<u8>, libraries: &[Self]) -> Result<()> {
        let chunk = OpenChunk::begin(out, ChunkType::LIBRARY);
        out.put_u32(libraries.len() as u32);
        chunk.end_header(out);
        for library in libraries {
            out.put_u32(library.id.into());
            out.put_fixed_utf16(&library.name, PACKAGE_NAME_UNITS as usize, "library name")?;
        }
        chunk.finish(out);
        Ok(())
    }
}

impl Overlayable {
    pub(super) fn read(chunk: &Chunk, children: &[Chunk]) -> Result<Self> {
        let mut header = chunk.header();
        let name = header.fixed_utf16(OVERLAYABLE_NAME_UNITS, "name")?;
        let actor = header.fixed_utf16(OVERLAYABLE_NAME_UNITS, "actor")?;
        let mut policies = Vec::new();
        for child in children {
            if child.kind == ChunkType::OVERLAYABLE_POLICY {
                let mut header = child.header();
                let (flags, count) = (header.u32("policy_flags")?, header.u32("entry_count")?);
                let resources = child.body().u32s(count, "a policy's resources")?.map(ResId::from_bits).collect();
                policies.push(Policy { flags, resources });
            }
        }
        Ok(Self { name, actor, policies })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        let chunk = OpenChunk::begin(out, ChunkType::OVERLAYABLE);
        out.put_fixed_utf16(&self.name, OVERLAYABLE_NAME_UNITS as usize, "overlayable name")?;
        out.put_fixed_utf16(&self.actor, OVERLAYABLE_NAME_UNITS as usize, "overlayable actor")?;
        chunk.end_header(out);
        for Policy { flags, resources } in &self.policies {
            let header = [*flags, resources.len() as u32];
            write_counted(out, ChunkType::OVERLAYABLE_POLICY, &header, resources.iter().copied());
        }
        chunk.finish(out);
        Ok(())
    }
}

impl Policy {
    /// Any overlay may.
    pub const PUBLIC: u32 = 0x001;
    pub const SYSTEM: u32 = 0x002;
    pub const VENDOR: u32 = 0x004;
    pub const PRODUCT: u32 = 0x008;
    pub const SIGNATURE: u32 = 0x010;
    pub const ODM: u32 = 0x020;
    pub const OEM: u32 = 0x040;
    pub const ACTOR: u32 = 0x080;
    pub const CONFIG_SIGNATURE: u32 = 0x100;
    pub const FLAGS: [(&str, u32); 9] = [
        ("public", Self::PUBLIC),
        ("system", Self::SYSTEM),
        ("vendor", Self::VENDOR),
        ("product", Self::PRODUCT),
        ("signature", Self::SIGNATURE),
        ("odm", Self::ODM),
        ("oem", Self::OEM),
        ("actor", Self::ACTOR),
        ("config_signature", Self::CONFIG_SIGNATURE),
    ];
}

impl StagedAlias {
    pub(super) fn read_all(chunk: &Chunk) -> Result<Vec<Self>> {
        let (mut body, mut aliases) = (chunk.body(), Vec::new());
        for _ in 0..chunk.header().u32("count")? {
            let staged = ResId::from_bits(body.u32("stagedResId")?);
            aliases.push(Self { staged, finalized: ResId::from_bits(body.u32("finalizedResId")?) });
        }
        Ok(aliases)
    }

    pub(super) fn write_all(out: &mut Vec<u8>, aliases: &[Self]) {
        let ids = aliases.iter().flat_map(|alias| [alias.staged, alias.finalized]);
        write_counted(out, ChunkType::STAGED_ALIAS, &[aliases.len() as u32], ids);
    }
}
