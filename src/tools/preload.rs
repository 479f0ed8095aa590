//! What Zygote loads before any app starts, and what it keeps: `ZygoteInit.preloadResources` and `ResourcesImpl`.

use foldhash::HashMap;
use serde::Serialize;

use crate::binary::xml::Xml;
use crate::binary::{ResId, attr_id};
use crate::config::{ApiLevel, Behaviour, Config, Device, Dimensions};
use crate::error::{Context, Error, Result, bail, error};
use crate::runtime::{Assets, Cookie, Entry, ResolveError, Value};
use crate::symbols::ResourceType;

const FREEFORM_ARRAY: &str = "preloaded_freeform_multi_window_drawables";
const FREEFORM_SWITCH: &str = "bool/config_freeformWindowManagement";
/// In the order of loading.
const ARRAYS: [PreloadArray; 3] = [
    PreloadArray { name: "preloaded_drawables", loaded_as: LoadedAs::Drawable },
    PreloadArray { name: "preloaded_color_state_lists", loaded_as: LoadedAs::Color },
    PreloadArray { name: FREEFORM_ARRAY, loaded_as: LoadedAs::Drawable },
];

/// Far more than any real drawable has, and few enough for any thread's stack.
const MAX_NESTING: usize = 64;
const BYTES_PER_PIXEL: u64 = 4;

/// An array of the framework that lists resources to preload.
struct PreloadArray {
    name: &'static str,
    loaded_as: LoadedAs,
}

/// What Zygote asks for a resource as. A colour may be asked for as either.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum LoadedAs {
    Drawable,
    Color,
}

/// The caches of preloaded resources: one for colours, and one for drawables in each layout direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cache {
    Color,
    Ltr,
    Rtl,
    Both,
}

/// Whether Zygote keeps a resource that it has loaded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Caching {
    Kept(Cache),
    /// It varies in these ways, so a copy made at boot could be wrong for an app.
    Refused(Dimensions),
}

/// One resource that Zygote loads.
pub struct Preloaded<'a> {
    pub id: ResId,
    pub loaded_as: LoadedAs,
    /// The array that first leads to it.
    pub array: &'static str,
    /// False if this framework turns that array off.
    pub is_enabled: bool,
    /// The resource whose XML first names it; `None` if the array does.
    pub referrer: Option<ResId>,
    /// How many XML files lie between the array and it.
    pub depth: usize,
    pub outcome: Result<Loaded<'a>>,
}

pub struct Loaded<'a> {
    /// The end of its chain of references: a file or a colour.
    pub entry: Entry<'a>,
    pub caching: Caching,
    pub bitmap: Option<Bitmap>,
}

/// An image once it is scaled to the device's density.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bitmap {
    pub width: u32,
    pub height: u32,
}

impl Bitmap {
    pub fn bytes(self) -> u64 {
        (u64::from(self.width) * u64::from(self.height)).saturating_mul(BYTES_PER_PIXEL)
    }
}

/// Everything that a framework's arrays lead to, each once, and after the resource that names it.
pub fn preload(assets: &Assets, framework: Cookie) -> Result<Vec<Preloaded<'_>>> {
    let id_of = |array: &PreloadArray| assets.identifier(&format!("array/{}", array.name), framework);
    if ARRAYS.iter().all(|array| id_of(array).is_none()) {
        bail!(InvalidArgument, "it has no array/{}, so it is not an Android framework", ARRAYS[0].name);
    }
    let switch = assets.identifier(FREEFORM_SWITCH, framework).and_then(|id| assets.resolve(id, None).ok());
    let has_freeform = switch.is_none_or(|switch| switch.value.data != 0);
    let is_rtl = "ldrtl".parse::<Config>()?.matches(&Device::with_latest_rules(assets.config().clone()));

    let mut zygote =
        Zygote { assets, is_rtl, array: "", is_enabled: true, variation: HashMap::default(), report: Vec::new() };
    for array in &ARRAYS {
        let Some(id) = id_of(array) else { continue };
        zygote.array = array.name;
        zygote.is_enabled = has_freeform || array.name != FREEFORM_ARRAY;
        let bag = assets.resolve(id, None).and_then(|end| assets.bag(end.id)).map_err(|fault| zygote.error(&fault));
        // Zygote asks for each item's id, so it passes over a literal colour.
        let items = bag.within(array.name)?.items.into_iter().filter(|item| item.value.kind.is_reference());
        for id in items.filter_map(|item| item.value.target()) {
            zygote.load(id, array.loaded_as, &mut Vec::new());
        }
    }
    Ok(zygote.report)
}

struct Zygote<'a> {
    assets: &'a Assets,
    is_rtl: bool,
    array: &'static str,
    is_enabled: bool,
    /// How each resource that has been loaded varies, with all that it holds.
    variation: HashMap<(ResId, LoadedAs), Dimensions>,
    report: Vec<Preloaded<'a>>,
}

impl<'a> Zygote<'a> {
    /// Reports a resource and what it refers to, and returns how they vary. `open` lists the XML files being read.
    fn load(&mut self, id: ResId, loaded_as: LoadedAs, open: &mut Vec<ResId>) -> Dimensions {
        if let Some(&known) = self.variation.get(&(id, loaded_as)) {
            return known;
        }
        let (at, referrer, depth) = (self.report.len(), open.last().copied(), open.len());
        let outcome = Err(error!(Malformed, "it is being loaded"));
        self.report.push(Preloaded {
            id,
            loaded_as,
            array: self.array,
            is_enabled: self.is_enabled,
            referrer,
            depth,
            outcome,
        });
        let mut varies = Dimensions::NONE;
        open.push(id);
        self.report[at].outcome = self.read(id, loaded_as, open, &mut varies);
        open.pop();
        self.variation.insert((id, loaded_as), varies);
        varies
    }

    fn read(
        &mut self,
        id: ResId,
        loaded_as: LoadedAs,
        open: &mut Vec<ResId>,
        varies: &mut Dimensions,
    ) -> Result<Loaded<'a>> {
        let entry = self.assets.resolve(id, None).map_err(|fault| self.error(&fault))?;
        // An array hands over the last id of a chain, whereas an XML attribute keeps what the whole chain varies by.
        *varies = if open.len() == 1 { self.assets.varies_by(entry.id) } else { self.chain_varies_by(id) };
        let mut bitmap = None;
        match entry.value.text() {
            Some(file) if file.ends_with(".xml") => *varies |= self.inflate(entry.value, file, open).within(file)?,
            Some(file) => bitmap = Some(self.measure(&entry, file)?),
            None if entry.value.kind.is_color() => {}
            None => bail!(Malformed, "it is neither a file nor a color"),
        }
        let is_color = loaded_as == LoadedAs::Color || entry.value.kind.is_color();
        Ok(Loaded { entry, caching: caching(*varies, is_color, self.is_rtl, self.assets.level()), bitmap })
    }

    /// Loads the drawables and colours that an XML file names. It varies by whatever they, or its other references, do.
    fn inflate(&mut self, value: Value, file: &str, open: &mut Vec<ResId>) -> Result<Dimensions> {
        let xml = Xml::read(&self.assets.read_file(value.cookie, file)?, self.assets.limits())?;
        let mut varies = Dimensions::NONE;
        for attribute in xml.elements().flat_map(|(_, element)| &element.attributes) {
            // Zygote has no theme, so `?attr` is left for later.
            let Some(id) = self.assets.reference_in(value.cookie, attribute.value) else { continue };
            if let Some(start) = open.iter().position(|&outer| outer == id) {
                return Err(self.error(&ResolveError::Cycle(open[start..].to_vec())));
            }
            if open.len() > MAX_NESTING {
                return Err(self.error(&ResolveError::TooDeep(id)));
            }
            varies |= self.chain_varies_by(id);
            let is_blank =
                self.assets.resolve(id, None).is_ok_and(|end| end.value.text().is_none() && !end.value.kind.is_color());
            varies |= match self.assets.resource_type(id) {
                _ if is_blank => continue,
                Some(ResourceType::Color) if attribute.id != attr_id::DRAWABLE => self.load(id, LoadedAs::Color, open),
                Some(ResourceType::Color | ResourceType::Drawable | ResourceType::Mipmap) | None => {
                    self.load(id, LoadedAs::Drawable, open)
                }
                Some(_) => continue,
            };
        }
        Ok(varies)
    }

    fn chain_varies_by(&self, id: ResId) -> Dimensions {
        let rest = self.assets.get(id).into_iter().flat_map(|first| self.assets.follow(first.value, None).flatten());
        rest.fold(self.assets.varies_by(id), |varies, entry| varies | self.assets.varies_by(entry.id))
    }

    fn measure(&self, entry: &Entry, file: &str) -> Result<Bitmap> {
        let size = imagesize::blob_size(&self.assets.read_file(entry.value.cookie, file)?);
        let size = size.map_err(|_| error!(Malformed, "{file} is not an image that Android decodes"))?;
        let scale = |pixels| scale(pixels, entry.config.density(), self.assets.config().density());
        Ok(Bitmap { width: scale(size.width), height: scale(size.height) })
    }

    fn error(&self, fault: &ResolveError) -> Error {
        Error::new(fault.kind(), fault.message(|id| self.assets.label(id)))
    }
}

/// `verifyPreloadConfig` and `cacheDrawable`. Font scale is allowed too, but no qualifier depends on it.
fn caching(varies: Dimensions, is_color: bool, is_rtl: bool, level: ApiLevel) -> Caching {
    if !level.has(Behaviour::PreloadRefusals) {
        return Caching::Kept(if is_color { Cache::Color } else { Cache::Both });
    }
    // Any resource may vary by density. The check is made in Java, whose flags have no bit for version or round screens.
    let varies = varies - Dimensions::DENSITY - Dimensions::VERSION - Dimensions::SCREEN_ROUND;
    let may_vary_by_direction = !is_color && level.has(Behaviour::PreloadByDirection);
    let refused = if may_vary_by_direction { varies - Dimensions::LAYOUT_DIRECTION } else { varies };
    if !refused.is_empty() {
        Caching::Refused(refused)
    } else if is_color {
        Caching::Kept(Cache::Color)
    } else if varies.is_empty() {
        Caching::Kept(Cache::Both)
    } else {
        Caching::Kept(if is_rtl { Cache::Rtl } else { Cache::Ltr })
    }
}

/// A length at another density, to the nearest pixel. `nodpi` and `anydpi` are never scaled.
fn scale(pixels: usize, from: u16, to: u16) -> u32 {
    let [from, to] = [from, to].map(|density| if density == 0 { Config::MDPI } else { density });
    let factor = if from.max(to) >= Config::ANYDPI { 1.0 } else { f32::from(to) / f32::from(from) };
    ((pixels as f32 * factor + 0.5) as u32).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_drawables_that_are_not_colors_may_vary_by_direction() {
        let direction = Dimensions::LAYOUT_DIRECTION;
        let caching = |varies, is_color, is_rtl| caching(varies, is_color, is_rtl, ApiLevel::LATEST);
        assert_eq!(caching(Dimensions::DENSITY | Dimensions::VERSION, false, true), Caching::Kept(Cache::Both));
        assert_eq!(caching(Dimensions::DENSITY, true, true), Caching::Kept(Cache::Color));
        assert_eq!(
            [false, true].map(|is_rtl| caching(direction, false, is_rtl)),
            [Caching::Kept(Cache::Ltr), Caching::Kept(Cache::Rtl)]
        );
        assert_eq!(caching(direction, true, false), Caching::Refused(direction));
        assert_eq!(caching(direction | Dimensions::UI_MODE, false, false), Caching::Refused(Dimensions::UI_MODE));
    }

    #[test]
    fn old_versions_keep_whatever_they_preload() {
        let on = |level| caching(Dimensions::LAYOUT_DIRECTION, false, false, ApiLevel::new(level));
        let refused = Caching::Refused(Dimensions::LAYOUT_DIRECTION);
        assert_eq!([10, 17, 18].map(on), [Caching::Kept(Cache::Both), refused, Caching::Kept(Cache::Ltr)]);
    }

    #[test]
    fn images_are_scaled_to_the_device() {
        assert_eq!([scale(25, 0, 240), scale(1, 640, 120), scale(25, 0xffff, 480)], [38, 1, 25]);
    }
}
