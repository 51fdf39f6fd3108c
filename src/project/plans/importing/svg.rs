//! Reads an SVG drawing: its texts with their places, and the GlobalIds in its attributes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use regex::Regex;
use roxmltree::Node;

use super::labels::looks_like_global_id;
use super::page::{Matrix, Page, Text};
use super::patterns::compile;
use crate::model::entities::is_guid;
use crate::model::syntax::xml;
use crate::project::plans::words::global_id_of;
use crate::support::error::{Error, Result};

/// The usual width of a character, as a part of the font's size. The fonts are not in the file.
const CHARACTER_WIDTH: f64 = 0.52;

pub struct Svg {
    pub page: Page,
    pub global_ids: BTreeSet<String>,
}

pub fn read(bytes: &[u8]) -> Result<Svg> {
    let source = xml::decode(bytes)?;
    let document = xml::parse(&source)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(Error::syntax("it is XML, but no SVG"));
    }
    let [left, top, width, height] = view_box(root).unwrap_or_else(|| {
        let extent = |name, default| attribute_length(root, name, 0.0).unwrap_or(default);
        // A sheet of no stated size is taken as A3.
        [0.0, 0.0, extent("width", 1587.0), extent("height", 1123.0)]
    });
    let sheet = StyleSheet::of(root);
    let to_page = Matrix::translation(-left, -top - height).then(Matrix::scaling(1.0, -1.0));
    let mut pieces = Vec::new();
    let mut pending = vec![(root, Style { to_page, size: 16.0, anchor: 0.0 })];
    while let Some((node, inherited)) = pending.pop() {
        let Some(style) = sheet.style_of(node, inherited) else { continue };
        match node.tag_name().name() {
            "defs" | "symbol" | "marker" | "pattern" | "clipPath" | "mask" => {}
            "text" => lay_out(node, style, &sheet, &mut pieces),
            _ => pending.extend(node.children().filter(Node::is_element).rev().map(|n| (n, style))),
        }
    }
    Ok(Svg { page: Page::new(width, height, &pieces), global_ids: global_ids(root) })
}

/// Finds the GlobalIds in `ifc:guid` and the like, in class names such as `GlobalId-…`, and as the
/// UUIDs in ids such as `product-…-body`. That is how IfcOpenShell and Bonsai name elements.
fn global_ids(root: Node) -> BTreeSet<String> {
    static PRODUCT: LazyLock<Regex> =
        LazyLock::new(|| compile(r"product-([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})"));
    let mut found = BTreeSet::new();
    for attribute in root.descendants().flat_map(|node| node.attributes()) {
        let name = attribute.name().to_ascii_lowercase();
        let value = attribute.value();
        if (name.ends_with("guid") || name.ends_with("globalid")) && is_guid(value) {
            found.insert(value.to_owned());
        } else if name == "class" || name == "id" {
            let mut previous = "";
            for word in value.split([' ', '-']) {
                if looks_like_global_id(word) || (previous == "GlobalId" && is_guid(word)) {
                    found.insert(word.to_owned());
                }
                previous = word;
            }
            if let Some(uuid) = PRODUCT.captures(value) {
                found.extend(u128::from_str_radix(&uuid[1].replace('-', ""), 16).map(global_id_of));
            }
        }
    }
    found
}

/// What an element inherits from those around it.
#[derive(Clone, Copy)]
struct Style {
    to_page: Matrix,
    size: f64,
    /// The part of a line that lies before its position: 0, 0.5 or 1.
    anchor: f64,
}

/// The declarations of the rules whose selector is a tag, a class, or both, by that selector.
struct StyleSheet(BTreeMap<String, String>);

impl StyleSheet {
    fn of(root: Node) -> Self {
        let mut rules = BTreeMap::<_, String>::new();
        let sources = root.descendants().filter(|node| node.tag_name().name() == "style");
        for rule in sources.filter_map(|node| node.text()).flat_map(|text| text.split('}')) {
            let Some((selectors, declarations)) = rule.split_once('{') else { continue };
            for selector in selectors.split(',') {
                let known = rules.entry(selector.trim().to_owned()).or_default();
                let mut relevant = String::new();
                for name in ["font-size", "text-anchor", "display"] {
                    if let Some(value) = declared(declarations, name).or(declared(known, name)) {
                        relevant += &format!("{name}:{value:.40};");
                    }
                }
                *known = relevant;
            }
        }
        Self(rules)
    }

    fn property<'a>(&'a self, node: Node<'a, '_>, name: &str) -> Option<&'a str> {
        let tag = node.tag_name().name();
        let by_rule = |selector: &str| declared(self.0.get(selector)?, name);
        let mut classes = node.attribute("class").unwrap_or_default().split_whitespace();
        let by_class =
            |class| by_rule(&format!("{tag}.{class}")).or_else(|| by_rule(&format!(".{class}")));
        declared(node.attribute("style").unwrap_or_default(), name)
            .or_else(|| classes.find_map(by_class))
            .or_else(|| by_rule(tag))
            .or_else(|| node.attribute(name))
    }

    /// Returns an element's style, or `None` if it is not displayed.
    fn style_of(&self, node: Node, mut style: Style) -> Option<Style> {
        if self.property(node, "display") == Some("none") {
            return None;
        }
        if let Some(size) = self.property(node, "font-size") {
            style.size = length(size, style.size).unwrap_or(style.size);
        }
        match self.property(node, "text-anchor") {
            Some("start") => style.anchor = 0.0,
            Some("middle") => style.anchor = 0.5,
            Some("end") => style.anchor = 1.0,
            _ => {}
        }
        style.to_page = transform(node.attribute("transform").unwrap_or("")).then(style.to_page);
        if node.tag_name().name() == "svg" && node.parent_element().is_some() {
            style.to_page = nested_viewport(node).then(style.to_page);
        }
        Some(style)
    }
}

/// Returns the value of the last CSS declaration of a property.
fn declared<'a>(declarations: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = declarations.rsplit(';').filter_map(|pair| pair.split_once(':'));
    pairs.find(|(own, _)| own.trim() == name).map(|(_, value)| value.trim())
}

fn numbers(text: &str) -> Vec<f64> {
    static NUMBER: LazyLock<Regex> =
        LazyLock::new(|| compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"));
    NUMBER.find_iter(text).filter_map(|number| number.as_str().parse().ok()).collect()
}

/// Returns the first length of a list in user units. `em` and `%` refer to `font_size`.
fn length(text: &str, font_size: f64) -> Option<f64> {
    let first = text.trim().split([' ', ',']).next()?;
    let digits = first.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
    let unit = match &first[digits.len()..] {
        "mm" => 96.0 / 25.4,
        "cm" => 96.0 / 2.54,
        "in" => 96.0,
        "pt" => 96.0 / 72.0,
        "em" => font_size,
        "%" => font_size / 100.0,
        _ => 1.0,
    };
    Some(digits.parse::<f64>().ok()? * unit)
}

fn attribute_length(node: Node, name: &str, font_size: f64) -> Option<f64> {
    length(node.attribute(name).filter(|text| !text.ends_with('%'))?, font_size)
}

fn view_box(node: Node) -> Option<[f64; 4]> {
    numbers(node.attribute("viewBox")?).try_into().ok()
}

/// Returns the transformation from an inner `svg` element to the one around it.
fn nested_viewport(node: Node) -> Matrix {
    let get = |name| attribute_length(node, name, 0.0);
    let place = Matrix::translation(get("x").unwrap_or(0.0), get("y").unwrap_or(0.0));
    let Some([left, top, width, height]) = view_box(node) else { return place };
    let scale =
        (get("width").unwrap_or(width) / width).min(get("height").unwrap_or(height) / height);
    Matrix::translation(-left, -top).then(Matrix::scaling(scale, scale)).then(place)
}

/// Parses a `transform` attribute, whose last function applies first.
fn transform(list: &str) -> Matrix {
    let mut matrix = Matrix::IDENTITY;
    for (name, arguments) in list.split(')').filter_map(|function| function.split_once('(')) {
        let step = match (name.trim_matches(|c: char| !c.is_alphabetic()), &*numbers(arguments)) {
            ("matrix", &[a, b, c, d, e, f]) => Matrix([a, b, c, d, e, f]),
            ("translate", &[x]) => Matrix::translation(x, 0.0),
            ("translate", &[x, y]) => Matrix::translation(x, y),
            ("scale", &[both]) => Matrix::scaling(both, both),
            ("scale", &[x, y]) => Matrix::scaling(x, y),
            ("rotate", &[degrees]) => Matrix::rotation(degrees),
            ("rotate", &[degrees, x, y]) => Matrix::translation(-x, -y)
                .then(Matrix::rotation(degrees))
                .then(Matrix::translation(x, y)),
            _ => Matrix::IDENTITY,
        };
        matrix = step.then(matrix);
    }
    matrix
}

/// Appends the pieces of a `text` element. Each `tspan` continues where the one before it ended,
/// unless it has a position of its own.
fn lay_out(text: Node, style: Style, sheet: &StyleSheet, pieces: &mut Vec<Text>) {
    let mut x = 0.0;
    let mut y = 0.0;
    let mut starts_line = true;
    let mut pending = vec![(text, style)];
    while let Some((node, style)) = pending.pop() {
        if node.is_text() {
            let content = node.text().unwrap_or_default();
            let words = content.split_whitespace();
            let characters: usize = words.map(|word| word.chars().count() + 1).sum();
            let width = CHARACTER_WIDTH * characters.saturating_sub(1) as f64;
            if width > 0.0 && std::mem::take(&mut starts_line) {
                x -= style.anchor * width * style.size;
            }
            let matrix = Matrix::scaling(style.size, -style.size)
                .then(Matrix::translation(x, y))
                .then(style.to_page);
            pieces.extend(Text::place(content, width, matrix));
            x += width * style.size;
            continue;
        }
        let get = |name| attribute_length(node, name, style.size);
        starts_line |= get("x").is_some();
        x = get("x").unwrap_or(x) + get("dx").unwrap_or(0.0);
        y = get("y").unwrap_or(y) + get("dy").unwrap_or(0.0);
        for child in node.children().rev() {
            if child.is_text() {
                pending.push((child, style));
            } else if matches!(child.tag_name().name(), "tspan" | "a" | "textPath") {
                pending.extend(sheet.style_of(child, style).map(|own| (child, own)));
            }
        }
    }
}
