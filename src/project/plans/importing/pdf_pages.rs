//! Reads the texts of a PDF's pages, with their places.

use pdf_extract::{
    Dictionary, Document, MediaBox, Object, ObjectId, OutputDev, OutputError, Stream, Transform,
};

use super::page::{Matrix, Page, Text};
use super::pdf_content::{self, Usage, numbers};
use super::pdf_limits::{self, not_understood};
use crate::support::error::Result;
use crate::support::panics::catch_panic;

/// Returns each page, or the reason why its text cannot be read. It fails if none can be read. The
/// pages of `document` lose their content.
pub fn read(document: &mut Document, file_size: usize) -> Result<Vec<Result<Page>>> {
    catch_panic(|| pdf_limits::prepare(document, file_size))
        .unwrap_or_else(|| Err(not_understood()))?;
    spell_out_widths(document);
    let mut usage = Usage::default();
    let mut pages = Vec::new();
    for (number, id) in document.get_pages() {
        let page = catch_panic(|| read_page(document, number, id, &mut usage));
        pages.push(page.unwrap_or_else(|| Err(not_understood())));
    }
    Ok(pages)
}

fn read_page(
    document: &mut Document,
    number: u32,
    id: ObjectId,
    usage: &mut Usage,
) -> Result<Page> {
    let content = pdf_content::of_page(document, id, usage)?;
    let view = View::of(document, id).ok_or_else(not_understood)?;
    let stream = document.add_object(Stream::new(Dictionary::new(), content.instructions));
    document.get_dictionary_mut(id).map_err(|_| not_understood())?.set("Contents", stream);
    let mut extract = |fonts: Dictionary| {
        let resources = Dictionary::from_iter([("Font", Object::Dictionary(fonts))]);
        document.get_dictionary_mut(id).ok()?.set("Resources", resources);
        let mut collector = GlyphCollector { to_display: view.to_display, glyphs: Vec::new() };
        catch_panic(|| pdf_extract::output_doc_page(document, &mut collector, number))?.ok()?;
        Some(collector.glyphs)
    };
    let mut glyphs = extract(content.fonts.clone());
    let is_incomplete = glyphs.is_none();
    // The extractor gives up at one font that it does not understand, so each is then tried alone.
    if is_incomplete && content.fonts.len() <= MAX_FONTS_TRIED {
        let silenced = content.fonts.iter().map(|(name, _)| (name.clone(), silent_font()));
        let silenced = Dictionary::from_iter(silenced);
        let mut usable = silenced.clone();
        for (name, font) in &content.fonts {
            let mut alone = silenced.clone();
            alone.set(name.clone(), font.clone());
            if extract(alone).is_some() {
                usable.set(name.clone(), font.clone());
            }
        }
        glyphs = extract(usable);
    }
    document.objects.remove(&stream);
    let glyphs = glyphs.ok_or_else(not_understood)?;
    Ok(Page { is_incomplete, ..Page::new(view.width, view.height, &glyphs) })
}

/// The most fonts of a page among which a faulty one is looked for.
const MAX_FONTS_TRIED: usize = 24;

/// Returns a font in which no code stands for a character.
fn silent_font() -> Object {
    let name = |name: &str| Object::Name(name.into());
    let descendant = Dictionary::from_iter([("FontDescriptor", Dictionary::new().into())]);
    Object::Dictionary(Dictionary::from_iter([
        ("Subtype", name("Type0")),
        ("BaseFont", name("Silent")),
        ("Encoding", name("Identity-H")),
        ("DescendantFonts", Object::Array(vec![descendant.into()])),
    ]))
}

/// A page as a viewer shows it: cut to its crop box, and turned by its `Rotate`.
struct View {
    width: f64,
    height: f64,
    to_display: Matrix,
}

impl View {
    fn of(document: &Document, page: ObjectId) -> Option<Self> {
        let lineage = || pdf_content::lineage(document, page);
        let rectangle = |key: &[u8]| lineage().find_map(|node| numbers(document, node, key));
        let [x0, y0, x1, y1] = rectangle(b"CropBox").or_else(|| rectangle(b"MediaBox"))?;
        let clockwise = lineage()
            .find_map(|node| node.get_deref(b"Rotate", document).and_then(Object::as_i64).ok())
            .unwrap_or(0);
        let mut width = (x1 - x0).abs();
        let mut height = (y1 - y0).abs();
        if clockwise % 180 != 0 {
            std::mem::swap(&mut width, &mut height);
        }
        let to_display = Matrix::translation(-f64::midpoint(x0, x1), -f64::midpoint(y0, y1))
            .then(Matrix::rotation(-(clockwise as f64)))
            .then(Matrix::translation(width / 2.0, height / 2.0));
        Some(Self { width, height, to_display })
    }
}

/// Rewrites the widths of each CID font as `first [width …]`. The extractor misreads the other form,
/// `first last width`, and does not follow a reference to a list.
fn spell_out_widths(document: &mut Document) {
    // As many as the 16-bit codes of some large fonts, which bounds the memory.
    let mut remaining = 1_000_000;
    let mut rewritten = Vec::new();
    for (id, object) in &document.objects {
        let Ok(font) = object.as_dict() else { continue };
        let Ok(Object::Array(items)) = font.get_deref(b"W", document) else { continue };
        if !font.has_type(b"Font") {
            continue;
        }
        let mut items = items.iter().filter_map(|item| Some(document.dereference(item).ok()?.1));
        let mut widths = Vec::new();
        while let (Some(Object::Integer(first)), Some(second)) = (items.next(), items.next()) {
            let list = match second {
                Object::Integer(last) => {
                    let Some(width) = items.next() else { break };
                    let count = last.saturating_sub(*first).saturating_add(1).clamp(0, remaining);
                    remaining -= count;
                    vec![Object::Real(width.as_float().unwrap_or(0.0)); count as usize]
                }
                Object::Array(list) => list.clone(),
                _ => break,
            };
            widths.extend([Object::Integer(*first), Object::Array(list)]);
        }
        rewritten.push((*id, widths));
    }
    for (id, widths) in rewritten {
        if let Ok(font) = document.get_dictionary_mut(id) {
            font.set("W", widths);
        }
    }
}

struct GlyphCollector {
    to_display: Matrix,
    glyphs: Vec<Text>,
}

impl OutputDev for GlyphCollector {
    fn output_character(
        &mut self,
        at: &Transform,
        width: f64,
        spacing: f64,
        font_size: f64,
        content: &str,
    ) -> Result<(), OutputError> {
        let matrix = Matrix::scaling(font_size, font_size)
            .then(Matrix([at.m11, at.m12, at.m21, at.m22, at.m31, at.m32]))
            .then(self.to_display);
        // A little spacing spreads the letters of a word. Much of it sets two texts apart.
        let letter_spacing = (spacing / font_size).min(0.4);
        self.glyphs.extend(Text::place(content, width + letter_spacing, matrix));
        Ok(())
    }

    fn begin_page(
        &mut self,
        _: u32,
        _: &MediaBox,
        _: Option<(f64, f64, f64, f64)>,
    ) -> Result<(), OutputError> {
        Ok(())
    }

    fn end_page(&mut self) -> Result<(), OutputError> {
        Ok(())
    }

    fn begin_word(&mut self) -> Result<(), OutputError> {
        Ok(())
    }

    fn end_word(&mut self) -> Result<(), OutputError> {
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), OutputError> {
        Ok(())
    }
}
