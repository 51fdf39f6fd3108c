//! Decodes text in a code page that it does not declare, which is how spreadsheets save CSV.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{MACINTOSH, WINDOWS_1252};

use super::error::Result;
use super::text::{decode, decode_as, line_at, marked_encoding};
use super::warning::{WarningKind, Warnings};

/// The characters beyond ASCII that are common in Western European plan registers.
const WESTERN_CHARACTERS: &str = "äöüÄÖÜßéèêëÉàâáçîïíôóùûúñåÅæøØ°²³§µ×€–…„“”’\u{A0}";
/// The upper half of code page 850, which is what "CSV (MS-DOS)" means.
const DOS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

/// Decodes UTF-8 or UTF-16 if the text is either, and else the likeliest code page, with a warning.
///
/// Three Western code pages are tried first. If none gives plausible words, `chardetng` guesses.
pub fn decode_undeclared<'a>(bytes: &'a [u8], warnings: &mut Warnings) -> Result<Cow<'a, str>> {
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
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            let encoding = detector.guess(None, Utf8Detection::Deny);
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
