//! Redraws a `<vector>` drawable as SVG.
//!
//! The SVG is made of numbers, fixed words and checked path data. No other text of the APK gets into it.

use std::fmt::Write;

use super::lookup::{Lookup, css_color, written_value};
use crate::binary::xml::{Element, Node, Xml};
use crate::binary::{Value, ValueType};
use crate::text::number::from_fixed_point;

/// Stands in for a colour that only a theme or a missing framework knows.
const UNKNOWN_COLOR: &str = "#808080";
/// Each use of a reference repeats what it leads to, so a small file could make a huge drawing.
const MAX_SIZE: usize = 1 << 20;

pub struct Drawing {
    pub svg: String,
    /// In dp.
    pub width: f32,
    pub height: f32,
    /// Whether a device draws something that this does not, such as a theme's colour or a trimmed path.
    pub is_approximate: bool,
}

struct Painter<'a> {
    lookup: &'a Lookup<'a>,
    svg: String,
    /// How many gradients and clips have been given an id.
    definitions: usize,
    is_approximate: bool,
}

/// An element, and the document that it is in.
#[derive(Clone, Copy)]
struct Tag<'x> {
    xml: &'x Xml,
    element: &'x Element,
}

impl<'x> Tag<'x> {
    fn all(xml: &'x Xml) -> impl Iterator<Item = Self> {
        xml.elements().map(move |(_, element)| Self { xml, element })
    }

    fn name(self) -> &'x str {
        self.xml.strings.text(self.element.name)
    }

    fn written(self, name: &str) -> Option<Value> {
        written_value(self.xml, self.element, name)
    }
}

/// `None` unless the document is a vector drawable of a size that can be drawn.
pub fn draw(xml: &Xml, lookup: &Lookup) -> Option<Drawing> {
    let root = Tag::all(xml).next().filter(|root| root.name() == "vector")?;
    let mut painter = Painter { lookup, svg: String::new(), definitions: 0, is_approximate: false };
    let (across, down) = (painter.number(root, "viewportWidth", 0.0), painter.number(root, "viewportHeight", 0.0));
    let (width, height) = (painter.number(root, "width", across), painter.number(root, "height", down));
    if [across, down, width, height].iter().any(|length| *length <= 0.0) {
        return None;
    }
    // Icons are small, and a reviewer wants to see their shape.
    let scale = (64.0 / width.max(height)).max(1.0);
    _ = write!(
        painter.svg,
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{}' viewBox='0 0 {across} {down}' \
         preserveAspectRatio='none'>",
        width * scale,
        height * scale
    );
    // For each element that is open, how many `<g>` end with it.
    let mut open_groups: Vec<usize> = Vec::new();
    for node in &xml.nodes {
        match node {
            Node::Start(element) => painter.start(Tag { xml, element }, &mut open_groups),
            Node::End => painter.svg.push_str(&"</g>".repeat(open_groups.pop()?)),
            Node::Text { .. } => {}
        }
        if painter.svg.len() > MAX_SIZE {
            return None;
        }
    }
    Some(Drawing { svg: painter.svg + "</svg>", width, height, is_approximate: painter.is_approximate })
}

impl Painter<'_> {
    fn start(&mut self, tag: Tag, open_groups: &mut Vec<usize>) {
        match (tag.name(), open_groups.last_mut()) {
            (_, None) => self.root(tag),
            ("group", _) => self.group(tag),
            ("path", _) => self.path(tag),
            // A clip holds for what follows it in its group.
            ("clip-path", Some(of_parent)) => {
                self.clip(tag);
                *of_parent += 1;
            }
            _ => {}
        }
        open_groups.push(usize::from(open_groups.is_empty() || tag.name() == "group"));
    }

    fn root(&mut self, tag: Tag) {
        let mut filter = "";
        if tag.written("tint").is_some_and(|tint| tint != Value::new(ValueType::REFERENCE, 0)) {
            let tint = self.color(tag, "tint");
            self.is_approximate |= tag.written("tintMode").is_some();
            _ = write!(
                self.svg,
                "<filter id='tint' filterUnits='userSpaceOnUse'><feFlood flood-color='{tint}'/>\
                 <feComposite in2='SourceAlpha' operator='in'/></filter>"
            );
            filter = " filter='url(#tint)'";
        }
        let alpha = self.number(tag, "alpha", 1.0);
        _ = write!(self.svg, "<g opacity='{alpha}'{filter}>");
    }

    fn group(&mut self, tag: Tag) {
        let [pivot_x, pivot_y, x, y, rotation] =
            ["pivotX", "pivotY", "translateX", "translateY", "rotation"].map(|name| self.number(tag, name, 0.0));
        let [scale_x, scale_y] = ["scaleX", "scaleY"].map(|name| self.number(tag, name, 1.0));
        _ = write!(
            self.svg,
            "<g transform='translate({} {}) rotate({rotation}) scale({scale_x} {scale_y}) translate({} {})'>",
            x + pivot_x,
            y + pivot_y,
            -pivot_x,
            -pivot_y
        );
    }

    fn clip(&mut self, tag: Tag) {
        let (id, data) = (self.new_id(), self.path_data(tag));
        _ = write!(self.svg, "<clipPath id='{id}'><path d='{data}'/></clipPath><g clip-path='url(#{id})'>");
    }

    fn path(&mut self, tag: Tag) {
        let (data, fill, stroke) = (self.path_data(tag), self.paint(tag, "fillColor"), self.paint(tag, "strokeColor"));
        let [fill_alpha, stroke_alpha] = ["fillAlpha", "strokeAlpha"].map(|name| self.number(tag, name, 1.0));
        let (width, miter) = (self.number(tag, "strokeWidth", 0.0), self.number(tag, "strokeMiterLimit", 4.0));
        let rule = self.choice(tag, "fillType", &["nonzero", "evenodd"]);
        let cap = self.choice(tag, "strokeLineCap", &["butt", "round", "square"]);
        let join = self.choice(tag, "strokeLineJoin", &["miter", "round", "bevel"]);
        if self.number(tag, "trimPathStart", 0.0) != 0.0 || self.number(tag, "trimPathEnd", 1.0) != 1.0 {
            self.is_approximate = true;
        }
        _ = write!(
            self.svg,
            "<path d='{data}' fill='{fill}' fill-opacity='{fill_alpha}' fill-rule='{rule}' stroke='{stroke}' \
             stroke-opacity='{stroke_alpha}' stroke-width='{width}' stroke-linecap='{cap}' stroke-linejoin='{join}' \
             stroke-miterlimit='{miter}'/>"
        );
    }

    fn path_data(&mut self, tag: Tag) -> String {
        let found = self.lookup.attribute(tag.xml, tag.element, "pathData");
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c.is_ascii_whitespace() || "+-.,".contains(c);
        match found.and_then(|found| found.strings.text_of(found.value)) {
            Some(data) if data.chars().all(is_plain) => data.replace('\x0c', " "),
            _ => {
                self.is_approximate = true;
                String::new()
            }
        }
    }

    /// A colour or a gradient, as the value of `fill` or `stroke`.
    fn paint(&mut self, tag: Tag, name: &str) -> String {
        if tag.written(name).is_none() {
            return "none".to_owned();
        }
        if let Some(xml) = self.document(tag, name)
            && let Some(root) = Tag::all(&xml).next().filter(|root| root.name() == "gradient")
        {
            return self.gradient(root);
        }
        self.color(tag, name)
    }

    /// The XML file that an attribute refers to.
    fn document(&self, tag: Tag, name: &str) -> Option<Xml> {
        self.lookup.xml(self.lookup.file(self.lookup.attribute(tag.xml, tag.element, name)?)?)
    }

    /// Of a colour state list, this is the last item, which by custom has no state.
    fn color(&mut self, tag: Tag, name: &str) -> String {
        if let Some(xml) = self.document(tag, name)
            && let Some(item) = Tag::all(&xml).filter(|item| item.name() == "item").last()
        {
            self.is_approximate |= item.written("alpha").is_some();
            return self.plain_color(item, "color");
        }
        self.plain_color(tag, name)
    }

    fn plain_color(&mut self, tag: Tag, name: &str) -> String {
        match self.lookup.attribute(tag.xml, tag.element, name) {
            Some(found) if found.value.kind.is_color() => css_color(found.value.data),
            // `@null`
            Some(found) if found.value.data == 0 && found.value.as_string().is_none() => css_color(0),
            _ => {
                self.is_approximate = true;
                UNKNOWN_COLOR.to_owned()
            }
        }
    }

    fn gradient(&mut self, tag: Tag) -> String {
        let mut stops = Vec::new();
        for item in Tag::all(tag.xml).filter(|item| item.name() == "item") {
            stops.push((self.number(item, "offset", 0.0), self.plain_color(item, "color")));
        }
        if stops.is_empty() {
            for (offset, name) in [(0.0, "startColor"), (0.5, "centerColor"), (1.0, "endColor")] {
                if tag.written(name).is_some() {
                    stops.push((offset, self.plain_color(tag, name)));
                }
            }
        }
        let [x1, y1, x2, y2, x, y, radius] =
            ["startX", "startY", "endX", "endY", "centerX", "centerY", "gradientRadius"]
                .map(|name| self.number(tag, name, 0.0));
        let (kind, place) = match self.choice(tag, "type", &["linear", "radial", "sweep"]) {
            "linear" => ("linear", format!("x1='{x1}' y1='{y1}' x2='{x2}' y2='{y2}'")),
            other => {
                // SVG has no sweep.
                self.is_approximate |= other == "sweep";
                ("radial", format!("cx='{x}' cy='{y}' r='{radius}'"))
            }
        };
        let (id, spread) = (self.new_id(), self.choice(tag, "tileMode", &["pad", "repeat", "reflect"]));
        _ = write!(
            self.svg,
            "<{kind}Gradient id='{id}' gradientUnits='userSpaceOnUse' spreadMethod='{spread}' {place}>"
        );
        for (offset, color) in stops {
            _ = write!(self.svg, "<stop offset='{offset}' stop-color='{color}'/>");
        }
        _ = write!(self.svg, "</{kind}Gradient>");
        format!("url(#{id})")
    }

    fn number(&mut self, tag: Tag, name: &str, default: f32) -> f32 {
        if tag.written(name).is_none() {
            return default;
        }
        let value = self.lookup.attribute(tag.xml, tag.element, name).map(|found| found.value);
        let number = match value {
            Some(Value { kind: ValueType::FLOAT, data }) => f32::from_bits(data),
            Some(Value { kind: ValueType::DIMENSION | ValueType::FRACTION, data }) => from_fixed_point(data),
            Some(Value { kind: ValueType::DECIMAL | ValueType::HEX, data }) => data as i32 as f32,
            _ => f32::NAN,
        };
        self.is_approximate |= !number.is_finite();
        if number.is_finite() { number } else { default }
    }

    /// SVG's word for the value of an enum. The first is the default.
    fn choice(&mut self, tag: Tag, name: &str, words: &[&'static str]) -> &'static str {
        words.get(self.number(tag, name, 0.0) as usize).unwrap_or(&words[0])
    }

    fn new_id(&mut self) -> String {
        self.definitions += 1;
        format!("d{}", self.definitions)
    }
}
