//! Reduces a PDF's page to the instructions that draw text.
//!
//! A *form* is a piece of drawing that pages and other forms can draw any number of times. The text
//! extractor places a form's text as if the form were the page, takes fonts of one name in different
//! forms for one font, and keeps every line and curve in memory. So the forms are written out here,
//! each font gets a name of its own, and all that draws no text is dropped.

use std::collections::HashMap;
use std::io::Write;

use pdf_extract::{Dictionary, Document, Object, ObjectId, Stream};

use super::pdf_limits::{decoded_content, not_understood};
use crate::support::error::Result;
use crate::support::limits;

/// What all pages of a PDF have drawn so far. A form counts each time that it is drawn, since forms
/// may draw each other without end.
#[derive(Default)]
pub struct Usage {
    forms: usize,
    bytes: usize,
}

/// The text instructions of a page, and the fonts that they name.
#[derive(Default)]
pub struct TextContent {
    pub instructions: Vec<u8>,
    pub fonts: Dictionary,
}

/// Returns the text instructions of a page, or fails if the page exceeds a limit.
pub fn of_page<'a>(
    document: &'a Document,
    page: ObjectId,
    usage: &mut Usage,
) -> Result<TextContent> {
    let mut reducer =
        Reducer { document, usage, result: TextContent::default(), font_names: HashMap::new() };
    let mut content = Vec::new();
    for id in document.get_page_contents(page) {
        if let Ok(stream) = document.get_object(id).and_then(Object::as_stream) {
            content.extend(reducer.read_stream(stream)?);
            content.push(b'\n');
        }
    }
    let resources =
        |node: &'a Dictionary| node.get_deref(b"Resources", document).ok()?.as_dict().ok();
    if let Some(resources) = lineage(document, page).find_map(resources) {
        reducer.reduce(&content, resources, 0)?;
    }
    Ok(reducer.result)
}

/// Iterates over a page and its ancestors, from which it inherits its resources and its boxes.
pub fn lineage(document: &Document, page: ObjectId) -> impl Iterator<Item = &Dictionary> {
    let parent = |node: &&Dictionary| {
        document.get_dictionary(node.get(b"Parent").ok()?.as_reference().ok()?).ok()
    };
    std::iter::successors(document.get_dictionary(page).ok(), parent).take(limits::VALUE_DEPTH)
}

struct Reducer<'a> {
    document: &'a Document,
    usage: &'a mut Usage,
    result: TextContent,
    /// The new name of each font, by the font's address in the document.
    font_names: HashMap<*const Object, String>,
}

impl<'a> Reducer<'a> {
    fn read_stream(&mut self, stream: &Stream) -> Result<Vec<u8>> {
        let content = decoded_content(stream);
        self.usage.bytes += content.len();
        if self.usage.bytes > limits::PDF_DRAWN_BYTES {
            let limit = format_args!("{} bytes", limits::PDF_DRAWN_BYTES);
            return Err(limits::exceeded("what it draws", limit));
        }
        Ok(content)
    }

    fn write(&mut self, parts: &[&[u8]]) {
        for part in parts {
            self.result.instructions.extend_from_slice(part);
            self.result.instructions.push(b' ');
        }
    }

    /// Appends the text instructions of a page's or a form's content. Returns whether it shows text.
    fn reduce(&mut self, content: &[u8], resources: &'a Dictionary, depth: usize) -> Result<bool> {
        // Where each open `q` was written. If no text is shown up to its `Q`, all of it is taken back.
        let mut saved_at = Vec::new();
        let mut end_of_text = None;
        let mut instructions = Instructions { content, at: 0 };
        while let Some((operands, operator)) = instructions.next() {
            let mut shows_text = matches!(operator, b"Tj" | b"TJ" | b"'" | b"\"");
            match operator {
                b"q" => {
                    saved_at.push(self.result.instructions.len());
                    self.write(&[operator]);
                }
                b"Q" => match saved_at.pop() {
                    Some(at) if end_of_text <= Some(at) => self.result.instructions.truncate(at),
                    Some(_) => self.write(&[operator]),
                    None => {}
                },
                b"cm" | b"BT" | b"ET" | b"Tc" | b"Tw" | b"Tz" | b"TL" | b"Ts" | b"Tm" | b"Td"
                | b"TD" | b"T*" | b"Tj" | b"TJ" => self.write(&[operands, operator]),
                // These go to the next line first, and `"` has two spacings before its string.
                b"'" | b"\"" => {
                    let string = operands.iter().position(|byte| b"(<".contains(byte));
                    self.write(&[b"T*", &operands[string.unwrap_or(0)..], b"Tj"]);
                }
                b"Tf" => self.select_font(operands, resources)?,
                b"Do" => shows_text = self.draw_form(operands, resources, depth)?,
                _ => {}
            }
            if shows_text {
                end_of_text = Some(self.result.instructions.len());
            }
            if self.result.instructions.len() > limits::PDF_TEXT_BYTES {
                let limit = format_args!("{} bytes", limits::PDF_TEXT_BYTES);
                return Err(limits::exceeded("the text of a page", limit));
            }
        }
        for _ in saved_at {
            self.write(&[b"Q"]);
        }
        Ok(end_of_text.is_some())
    }

    /// Looks up the resource whose name is the first operand, and returns it with the other operands.
    fn resource<'o>(
        &self,
        resources: &'a Dictionary,
        kind: &[u8],
        operands: &'o [u8],
    ) -> Option<(&'a Object, &'o [u8])> {
        let rest = operands.strip_prefix(b"/")?;
        let (name, rest) = rest.split_at(rest.iter().take_while(|b| is_regular(**b)).count());
        // In a name, `#20` stands for a space.
        let escaped = Vec::from_iter(name.iter().map(|b| if *b == b'#' { b'%' } else { *b }));
        let name = Vec::from_iter(percent_encoding::percent_decode(&escaped));
        let of_kind = resources.get_deref(kind, self.document).and_then(Object::as_dict).ok()?;
        Some((of_kind.get_deref(&name, self.document).ok()?, rest))
    }

    fn select_font(&mut self, operands: &[u8], resources: &'a Dictionary) -> Result<()> {
        let (font, size) =
            self.resource(resources, b"Font", operands).ok_or_else(not_understood)?;
        let count = self.font_names.len();
        let name = self.font_names.entry(font).or_insert_with(|| {
            self.result.fonts.set(format!("F{count}"), font.clone());
            format!("/F{count}")
        });
        let name = name.clone();
        self.write(&[name.as_bytes(), size, b"Tf"]);
        Ok(())
    }

    /// Writes out the form that a `Do` names. Returns whether it shows text.
    fn draw_form(&mut self, name: &[u8], resources: &'a Dictionary, depth: usize) -> Result<bool> {
        self.usage.forms += 1;
        if self.usage.forms > limits::PDF_FORMS {
            return Err(limits::exceeded("the number of forms it draws", limits::PDF_FORMS));
        } else if depth >= limits::VALUE_DEPTH {
            return Err(limits::exceeded("the nesting of its forms", limits::VALUE_DEPTH));
        }
        let Some((Object::Stream(form), _)) = self.resource(resources, b"XObject", name) else {
            return Ok(false);
        };
        let start = self.result.instructions.len();
        self.write(&[b"q"]);
        if let Some([a, b, c, d, e, f]) = numbers(self.document, &form.dict, b"Matrix") {
            write!(self.result.instructions, "{a} {b} {c} {d} {e} {f} cm ")?;
        }
        let own = form.dict.get_deref(b"Resources", self.document).and_then(Object::as_dict);
        let content = self.read_stream(form)?;
        let shows_text = self.reduce(&content, own.unwrap_or(resources), depth + 1)?;
        self.write(&[b"Q"]);
        if !shows_text {
            self.result.instructions.truncate(start);
        }
        Ok(shows_text)
    }
}

/// Returns an entry that is an array of `N` numbers.
pub fn numbers<const N: usize>(
    document: &Document,
    dictionary: &Dictionary,
    key: &[u8],
) -> Option<[f64; N]> {
    let items = dictionary.get_deref(key, document).and_then(Object::as_array).ok()?;
    let number = |item| Some(f64::from(document.dereference(item).ok()?.1.as_float().ok()?));
    items.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Returns whether a byte can be part of a name, a number or an operator.
fn is_regular(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && !b"\0()<>[]{}/%".contains(&byte)
}

/// Splits a content stream into instructions, without parsing their operands.
struct Instructions<'a> {
    content: &'a [u8],
    at: usize,
}

impl<'a> Instructions<'a> {
    /// Returns the source of the next instruction's operands, and its operator.
    fn next(&mut self) -> Option<(&'a [u8], &'a [u8])> {
        let mut first_operand = None;
        loop {
            let start = self.at;
            let byte = *self.content.get(start)?;
            self.at += 1;
            match byte {
                b'%' => self.skip_while(|byte| !b"\r\n".contains(&byte)),
                b'(' => self.skip_string(),
                b'<' if self.content.get(self.at) == Some(&b'<') => self.at += 1,
                b'<' => self.skip_while(|byte| byte != b'>'),
                _ if byte == b'/' || is_regular(byte) => self.skip_while(is_regular),
                _ => {}
            }
            if byte.is_ascii_alphabetic() || b"'\"".contains(&byte) {
                let operator = &self.content[start..self.at];
                if operator == b"ID" {
                    self.skip_inline_image();
                }
                return Some((&self.content[first_operand.unwrap_or(start)..start], operator));
            }
            if byte != b'%' && !byte.is_ascii_whitespace() {
                first_operand.get_or_insert(start);
            }
        }
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.at += self.content[self.at..].iter().take_while(|byte| test(**byte)).count();
    }

    /// Skips the rest of a string, in which parentheses nest unless they are escaped.
    fn skip_string(&mut self) {
        let mut depth = 1_usize;
        while depth > 0
            && let Some(byte) = self.content.get(self.at)
        {
            match byte {
                b'\\' => self.at += 1,
                b'(' => depth += 1,
                b')' => depth -= 1,
                _ => {}
            }
            self.at += 1;
        }
    }

    /// Skips an image's data, which ends at an `EI` that plain instructions follow.
    fn skip_inline_image(&mut self) {
        let rest = &self.content[self.at..];
        let is_end = |at: &usize| {
            let after = &rest[at + 2..];
            let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
            after.first().is_none_or(u8::is_ascii_whitespace) && after.iter().take(8).all(is_plain)
        };
        self.at += memchr::memmem::find_iter(rest, b"EI").find(is_end).unwrap_or(rest.len());
    }
}
