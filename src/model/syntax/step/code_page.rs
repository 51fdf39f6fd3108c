//! Reads the strings of exporters that write the bytes of their own code page.
//!
//! By the standard, `\X\hh` and `\S\c` are characters of ISO 8859-1. Many exporters use them for
//! the bytes of Windows-1251, Shift-JIS or another code page, or write those bytes unescaped. The
//! file does not say so. A *run* is a stretch of a string that consists of such bytes and of ASCII.
//! It is decoded as a whole, since one character may take several bytes.

use encoding_rs::{BIG5, EUC_KR, Encoding, GB18030, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};

use crate::support::code_pages;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// How much text is kept to guess the code page from.
const SAMPLE_BYTES: usize = 1 << 16;

/// Builds the text of one string after another.
///
/// It always builds the standard's reading. Where the user has named a code page, the end of a run
/// replaces that reading with the code page's.
#[derive(Default)]
pub struct TextBuilder {
    code_page: Option<&'static Encoding>,
    /// Whether unescaped bytes are known to be UTF-8, from a byte-order mark.
    is_marked: bool,
    text: String,
    run: Vec<u8>,
    /// Where the standard's reading of the run starts in `text`.
    run_start: usize,
    /// Whether the run ends with the first of two bytes of a character.
    expects_trail_byte: bool,
    /// Whether the string has a run that is not valid in the code page.
    has_invalid_run: bool,
    /// The first runs of the file that go beyond ASCII, one on each line.
    sample: Vec<u8>,
    /// Whether an escape has given one of the control characters U+0080 to U+009F.
    has_escaped_control: bool,
}

impl TextBuilder {
    pub fn new(code_page: Option<&'static Encoding>, is_marked: bool) -> Self {
        Self { code_page, is_marked, ..Self::default() }
    }

    /// Starts a new string.
    pub fn clear(&mut self) {
        self.text.clear();
        self.run.clear();
        self.run_start = 0;
        self.expects_trail_byte = false;
        self.has_invalid_run = false;
    }

    /// Returns whether unescaped bytes are those of a named code page.
    pub fn has_unescaped_code_page(&self) -> bool {
        self.code_page.is_some() && !self.is_marked
    }

    /// Returns whether the next byte is the second of a character, even if it looks like ASCII.
    pub fn expects_trail_byte(&self) -> bool {
        self.expects_trail_byte
    }

    /// Adds a byte to the run. Without a code page it stands for that character of ISO 8859-1.
    pub fn push_byte(&mut self, byte: u8) {
        self.has_escaped_control |= matches!(byte, 0x80..=0x9F);
        self.text.push(byte.into());
        self.extend_run(byte);
    }

    /// Adds a byte to the run. Without a code page it stands for that character of Windows-1252.
    pub fn push_windows_byte(&mut self, byte: u8) {
        self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(&[byte]).0);
        self.extend_run(byte);
    }

    fn extend_run(&mut self, byte: u8) {
        self.run.push(byte);
        self.expects_trail_byte = !self.expects_trail_byte
            && self.code_page.is_some_and(|code_page| is_lead_byte(byte, code_page));
    }

    /// Ends the run, and adds text that means the same in every code page.
    pub fn push_unicode(&mut self, text: &str) {
        self.end_run();
        self.text.push_str(text);
        self.run_start = self.text.len();
    }

    /// Ends the run, and returns the text so far.
    pub fn text(&mut self) -> &mut String {
        self.end_run();
        &mut self.text
    }

    /// Ends the run. Returns the code page if some run of the string is not valid in it.
    pub fn violated_code_page(&mut self) -> Option<&'static Encoding> {
        self.end_run();
        self.code_page.filter(|_| self.has_invalid_run)
    }

    fn end_run(&mut self) {
        match self.code_page {
            _ if self.run.is_ascii() => {}
            Some(code_page) => {
                match code_page.decode_without_bom_handling_and_without_replacement(&self.run) {
                    Some(decoded) => self.text.replace_range(self.run_start.., &decoded),
                    None => self.has_invalid_run = true,
                }
            }
            None if self.sample.len() < SAMPLE_BYTES => {
                self.sample.extend(&self.run);
                self.sample.push(b'\n');
            }
            None => {}
        }
        self.run.clear();
        self.run_start = self.text.len();
        self.expects_trail_byte = false;
    }

    /// Warns if the strings so far seem to be in another code page than they have been read in.
    pub fn warn_of_likely_code_page(&self, warnings: &mut Warnings) {
        if self.sample.is_empty() {
            return;
        }
        let likely = code_pages::guess(&self.sample);
        // ISO 8859-1 has control characters where Windows-1252 has the euro sign and the dashes.
        let has_controls = |run: &&[u8]| run.iter().any(|byte| matches!(byte, 0x80..=0x9F));
        let is_evidence = |run: &&[u8]| {
            if likely == WINDOWS_1252 {
                has_controls(run) && self.has_escaped_control
            } else {
                likely == UTF_8 || has_controls(run) || is_unlike_western_text(run)
            }
        };
        let mut runs = self.sample.split(|byte| *byte == b'\n').filter(|run| !run.is_ascii());
        // The first is often the file's path, which makes a poor example.
        let Some(run) = runs.rfind(is_evidence) else { return };
        let name = likely.name();
        let example = excerpt(&likely.decode_without_bom_handling(run).0);
        warnings.push_tolerated(
            WarningKind::Notice,
            0_u32,
            format!(
                "the strings seem to be in a code page such as {name}, which gives '{example}'"
            ),
            format_args!("they are read in it only with --encoding {name}"),
        );
    }
}

/// Returns whether the byte starts a character whose next byte may lie in the range of ASCII.
fn is_lead_byte(byte: u8, code_page: &'static Encoding) -> bool {
    if code_page == SHIFT_JIS {
        matches!(byte, 0x81..=0x9F | 0xE0..=0xFC)
    } else {
        matches!(byte, 0x81..=0xFE) && [GBK, GB18030, BIG5, EUC_KR].contains(&code_page)
    }
}

/// Returns whether the bytes give an unlikely word in ISO 8859-1: one with no letter of ASCII, with
/// three other characters in a row, or with a sign between its letters.
fn is_unlike_western_text(run: &[u8]) -> bool {
    // These are ÄÖÜäöüß and ÆØÅæøå, which people string together to try out an exporter.
    const TRIAL_LETTERS: &[u8] = b"\xC4\xD6\xDC\xE4\xF6\xFC\xDF\xC6\xD8\xC5\xE6\xF8\xE5";
    let is_unlikely = |word: &[u8]| {
        if word.iter().all(|byte| byte.is_ascii() || TRIAL_LETTERS.contains(byte)) {
            return false;
        }
        let is_odd = |three: &[u8]| match *three {
            [0x80..=0xFF, 0x80..=0xFF, 0x80..=0xFF] => true,
            [before, 0xA1..=0xBF, after] => {
                before.is_ascii_alphabetic() && after.is_ascii_lowercase()
            }
            _ => false,
        };
        word.len() > 1 && !word.iter().any(u8::is_ascii) || word.windows(3).any(is_odd)
    };
    run.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).any(is_unlikely)
}
