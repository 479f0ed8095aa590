//! The version 1 id map, which tells Android 5 to 10 which entries of an overlay replace which of its target's.

use std::collections::BTreeMap;

use super::ResId;
use super::chunk::{NO_INDEX, Put, Reader};
use crate::error::{Context, Result, bail, error};

const MAGIC: [u8; 4] = *b"IDMP";
const PATH_SIZE: usize = 256;

#[derive(Debug, Clone, PartialEq)]
pub struct Idmap {
    pub target: Stamp,
    pub overlay: Stamp,
    pub target_package: u8,
    types: Vec<TypeMap>,
}

/// Which APK a map was made for. Android makes the map again when either part is out of date.
#[derive(Debug, Clone, PartialEq)]
pub struct Stamp {
    /// Of its `resources.arsc`. Android 10 takes that XOR the manifest's.
    pub crc32: u32,
    path: [u8; PATH_SIZE],
}

#[derive(Debug, Clone, PartialEq)]
struct TypeMap {
    target_type: u8,
    overlay_type: u8,
    first_entry: u16,
    /// The overlay's entry for each of the target's from `first_entry` on, or `NO_INDEX`.
    entries: Vec<u32>,
}

impl Stamp {
    pub fn new(path: &str, crc32: u32) -> Result<Self> {
        if path.len() >= PATH_SIZE || path.contains('\0') {
            bail!(
                InvalidArgument,
                "an id map can't hold the path `{path}`: it takes at most {} bytes, none zero",
                PATH_SIZE - 1
            );
        }
        let mut padded = [0; PATH_SIZE];
        padded[..path.len()].copy_from_slice(path.as_bytes());
        Ok(Self { crc32, path: padded })
    }

    pub fn path(&self) -> String {
        String::from_utf8_lossy(self.path.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
    }
}

impl Idmap {
    pub const VERSION: u32 = 1;
    /// The header, and 255 types that are full.
    pub const MAX_SIZE: u64 = 20 + 2 * PATH_SIZE as u64 + 255 * (8 + 4 * 0xffff);

    /// A map from ids of one target package to ids of an overlay.
    pub fn new(target: Stamp, overlay: Stamp, pairs: &BTreeMap<ResId, ResId>) -> Result<Self> {
        let Some(target_package) = pairs.keys().next().map(|id| id.package()) else {
            bail!(
                InvalidArgument,
                "no resource of the overlay has the type and name of one in the target, and Android refuses an empty map"
            );
        };
        if target_package == 0 {
            bail!(Unsupported, "the target is a shared library, which has no package id for the map to hold");
        }
        let mut types: Vec<TypeMap> = Vec::new();
        for (from, to) in pairs {
            let (target_type, overlay_type) = (from.type_id(), to.type_id());
            // Android keeps one map for each type of either side.
            let at = types.iter().position(|map| map.target_type == target_type || map.overlay_type == overlay_type);
            let at = at.unwrap_or_else(|| {
                types.push(TypeMap { target_type, overlay_type, first_entry: from.entry(), entries: Vec::new() });
                types.len() - 1
            });
            let map = &mut types[at];
            if (from.package(), target_type, overlay_type) != (target_package, map.target_type, map.overlay_type) {
                bail!(Unsupported, "{from} can't map to {to}: an id map pairs each type with only one other");
            }
            let position = from.entry() - map.first_entry;
            if position == u16::MAX {
                bail!(Unsupported, "{from} can't be mapped: an id map spans at most {position} entries of a type");
            }
            map.entries.resize(position.into(), NO_INDEX);
            map.entries.push(to.entry().into());
        }
        Ok(Self { target, overlay, target_package, types })
    }

    /// Each id of the target with its replacement. The file doesn't hold the overlay's package id, so that is 0.
    pub fn pairs(&self) -> impl Iterator<Item = (ResId, ResId)> {
        self.types.iter().flat_map(|map| {
            let mapped = (map.first_entry..=u16::MAX).zip(&map.entries).filter(|(_, to)| **to != NO_INDEX);
            mapped.map(|(from, &to)| {
                (ResId::new(self.target_package, map.target_type, from), ResId::new(0, map.overlay_type, to as u16))
            })
        })
    }

    /// Whatever this accepts, [`Idmap::write`] gives back byte for byte.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        if reader.array("the magic number").ok() != Some(MAGIC) {
            bail!(Malformed, "not an id map: it does not start with `IDMP`");
        }
        let version = reader.u32("the version")?;
        if version != Self::VERSION {
            bail!(
                Unsupported,
                "this id map has version {version}, and only version 1, of Android 5 to 10, can be read"
            );
        }
        let crcs = (reader.u32("the target's CRC")?, reader.u32("the overlay's CRC")?);
        let target = Stamp { crc32: crcs.0, path: reader.array("the target's path")? };
        let overlay = Stamp { crc32: crcs.1, path: reader.array("the overlay's path")? };
        let target_package = read_id(&mut reader, "the target's package id")?;
        let count = reader.u16("the number of types")?;
        if count > 255 {
            bail!(Malformed, "it maps {count} types, and a package has at most 255");
        }
        let types = (1..=count).map(|number| TypeMap::read(&mut reader).within_with(|| format!("type map {number}")));
        let types = types.collect::<Result<_>>()?;
        if !reader.rest().is_empty() {
            bail!(
                Malformed,
                "{} bytes follow the last type map, at offset {:#x}",
                reader.rest().len(),
                reader.offset()
            );
        }
        Ok(Self { target, overlay, target_package, types })
    }

    pub fn write(&self) -> Vec<u8> {
        let mut out = MAGIC.to_vec();
        [Self::VERSION, self.target.crc32, self.overlay.crc32].into_iter().for_each(|field| out.put_u32(field));
        out.extend(self.target.path.iter().chain(&self.overlay.path));
        out.put_u16(self.target_package.into());
        out.put_u16(self.types.len() as u16);
        for map in &self.types {
            let header = [map.target_type.into(), map.overlay_type.into(), map.entries.len() as u16, map.first_entry];
            header.into_iter().for_each(|field| out.put_u16(field));
            map.entries.iter().for_each(|&entry| out.put_u32(entry));
        }
        out
    }
}

impl TypeMap {
    fn read(reader: &mut Reader) -> Result<Self> {
        let target_type = read_id(reader, "the target's type id")?;
        let overlay_type = read_id(reader, "the overlay's type id")?;
        let (count, first_entry) = (reader.u16("the number of entries")?, reader.u16("the first entry")?);
        let entries = reader.u32s(count.into(), "the list of entries")?.collect();
        Ok(Self { target_type, overlay_type, first_entry, entries })
    }
}

fn read_id(reader: &mut Reader, field: &str) -> Result<u8> {
    let (offset, id) = (reader.offset(), reader.u16(field)?);
    let valid = u8::try_from(id).ok().filter(|&id| id != 0);
    valid.ok_or_else(|| error!(Malformed, "{field} at offset {offset:#x} is {id}, which is not from 1 to 255"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn map(pairs: &[(u32, u32)]) -> Result<Idmap> {
        let pairs = pairs.iter().map(|&(from, to)| (ResId::from_bits(from), ResId::from_bits(to))).collect();
        Idmap::new(Stamp::new("/a.apk", 1)?, Stamp::new("/b.apk", 2)?, &pairs)
    }

    #[test]
    fn a_type_spans_its_first_to_its_last_mapped_entry() {
        let bytes = map(&[(0x7f03_0005, 0x7f01_0001), (0x7f03_0007, 0x7f01_0000)]).unwrap().write();
        assert_eq!(&bytes[..22], b"IDMP\x01\0\0\0\x01\0\0\0\x02\0\0\0/a.apk");
        assert_eq!(bytes[528..], [0x7f, 0, 1, 0, 3, 0, 1, 0, 3, 0, 5, 0, 1, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0]);
    }

    #[test]
    fn what_the_format_cannot_say_is_refused() {
        assert!(map(&[]).is_err());
        assert!(map(&[(0x0001_0000, 0x7f01_0000)]).is_err());
        assert!(map(&[(0x7f01_0000, 0x7f01_0000), (0x7f02_0000, 0x7f01_0001)]).is_err());
        assert!(map(&[(0x7f01_0000, 0x7f01_0000), (0x7f01_ffff, 0x7f01_0001)]).is_err());
        assert!(Stamp::new(&"a".repeat(256), 0).is_err());
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn a_damaged_map_is_refused_or_written_back(at in 500..564usize, byte: u8, cut in 0..3usize) {
            let mut bytes = map(&[(0x7f03_0005, 1 << 16), (0x7f03_0007, 1 << 16), (0x7f04_ffff, 2 << 16)]).unwrap().write();
            bytes[at] = byte;
            bytes.truncate(bytes.len() - 4 * cut);
            if let Ok(read) = Idmap::read(&bytes) {
                prop_assert!(read.pairs().count() <= 7);
                prop_assert_eq!(read.write(), bytes);
            }
        }
    }
}
