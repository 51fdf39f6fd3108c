//! Guesses the code page of text that does not declare one, such as CSV from a spreadsheet.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, MACINTOSH, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257, WINDOWS_1258,
};

use super::error::Result;
use super::text::{decode, decode_as, decode_or, line_at, marked_encoding};
use super::warning::{WarningKind, Warnings};

/// The characters beyond ASCII that are common in Western European plan registers.
const WESTERN_CHARACTERS: &str = "äöüÄÖÜßéèêëÉàâáçîïíôóùûúñåÅæøØ°²³§µ×€–…„“”’\u{A0}";
/// The upper half of code page 850, which is what "CSV (MS-DOS)" means.
const DOS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

/// Decodes UTF-8 or UTF-16 if the text is either, and else the code page that the user has `named`.
/// Without one it takes the likeliest, with a warning.
///
/// Three Western code pages are tried first. If none gives plausible words, `chardetng` guesses.
pub fn decode_undeclared<'a>(
    bytes: &'a [u8],
    named: Option<&'static Encoding>,
    warnings: &mut Warnings,
) -> Result<Cow<'a, str>> {
    if named.is_some() {
        return decode_or(bytes, named);
    }
    let Some(fault) = str::from_utf8(bytes).err().filter(|_| marked_encoding(bytes).is_none())
    else {
        return decode(bytes);
    };
    // A code page hardly ever gives valid UTF-8 by chance. If valid characters outnumber the bad
    // bytes, this is damaged UTF-8, and decoding it as such reports the line.
    let valid_minus_invalid = |chunk: std::str::Utf8Chunk| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64
            - chunk.invalid().len() as i64
    };
    if bytes.utf8_chunks().map(valid_minus_invalid).sum::<i64>() > 0 {
        return decode(bytes);
    }
    let upper: Vec<_> = DOS.chars().collect();
    let dos = bytes
        .iter()
        .map(|b| b.checked_sub(128).map_or(char::from(*b), |at| upper[usize::from(at)]));
    let western = [
        ("windows-1252", decode_as(bytes, WINDOWS_1252)?),
        ("code page 850", dos.collect()),
        ("Mac Roman", decode_as(bytes, MACINTOSH)?),
    ];
    let (name, text) = match western.into_iter().find(|(_, text)| is_plausible(text)) {
        Some(found) => found,
        None => {
            let encoding = detect(bytes);
            (encoding.name(), decode_as(bytes, encoding)?)
        }
    };
    let word =
        text.split(|c: char| c.is_ascii() && !c.is_alphanumeric()).find(|word| !word.is_ascii());
    let word = super::text::excerpt(word.unwrap_or_default());
    warnings.push_tolerated(
        WarningKind::CodePage,
        line_at(bytes, fault.valid_up_to()),
        "the file is not UTF-8",
        format_args!("it is read as {name}, which gives {word}"),
    );
    Ok(text)
}

/// Returns the likeliest encoding of text that has bytes beyond ASCII.
pub fn guess(bytes: &[u8]) -> &'static Encoding {
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let fits =
        |encoding: &'static Encoding| is_plausible(&encoding.decode_without_bom_handling(bytes).0);
    if fits(WINDOWS_1252) {
        return WINDOWS_1252;
    }
    // The detector does not know Mac Roman, whose small accented letters lie in this range.
    if bytes.iter().any(|byte| matches!(byte, 0x87..=0x9F)) && fits(MACINTOSH) {
        return MACINTOSH;
    }
    // On a few short words the detector may take Cyrillic for accented Latin letters.
    let detected = detect(bytes);
    let latin = [WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2];
    if latin.contains(&detected) && !has_latin_words(bytes) { WINDOWS_1251 } else { detected }
}

/// Returns `false` if most bytes beyond ASCII stand in words that have no letter of ASCII, where a
/// Latin code page would give three or more accented letters.
fn has_latin_words(bytes: &[u8]) -> bool {
    let words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let foreign = words.filter(|word| word.len() > 2 && word.iter().all(|byte| *byte >= 0xC0));
    let beyond_ascii = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    2 * foreign.map(<[u8]>::len).sum::<usize>() <= beyond_ascii
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Returns whether the text looks rightly decoded. The wrong code page gives rare letters, three
/// characters beyond ASCII in a row, or signs and capitals inside words.
fn is_plausible(text: &str) -> bool {
    let letters: Vec<_> = text.chars().collect();
    let is_odd = |three: &[char]| {
        let inside = three[0].is_alphabetic() && three[2].is_lowercase();
        let is_sign = !three[1].is_lowercase() && !"–’\u{A0}".contains(three[1]);
        three.iter().all(|c| !c.is_ascii()) || inside && !three[1].is_ascii() && is_sign
    };
    letters.iter().all(|c| c.is_ascii() || WESTERN_CHARACTERS.contains(*c))
        && !letters.windows(3).any(is_odd)
}
