//! The name of a character encoding, as a user gives it.

use std::fmt;
use std::str::FromStr;

use super::error::Error;
use super::text::excerpt;

/// A character encoding such as `windows-1251` or `shift_jis`, for files that do not declare theirs.
///
/// It is parsed from any label of the WHATWG Encoding Standard, or from the number of a Windows
/// code page.
///
/// ```
/// use purlin::support::Encoding;
///
/// let encoding: Encoding = "cp932".parse()?;
/// assert_eq!(encoding.name(), "Shift_JIS");
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    /// Returns its name in the Encoding Standard.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// Returns the decoder for text without a byte-order mark. There is none for UTF-16, which
    /// every reader recognises by itself.
    pub(crate) fn code_page(self) -> Option<&'static encoding_rs::Encoding> {
        Some(self.0).filter(|encoding| encoding.is_ascii_compatible())
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let lower = name.trim().to_ascii_lowercase().replace([' ', '_'], "-");
        let number = ["windows", "win", "cp", "ms"]
            .iter()
            .find_map(|prefix| lower.strip_prefix(prefix))
            .map_or(&*lower, |rest| rest.trim_start_matches('-'));
        let by_other_name = || match number {
            "932" | "shiftjis" => find("shift_jis"),
            "936" => find("gbk"),
            "949" => find("euc-kr"),
            "950" => find("big5"),
            "866" => find("ibm866"),
            "65001" => find("utf-8"),
            "10000" | "macroman" | "mac-roman" => find("macintosh"),
            "latin-1" => find("latin1"),
            _ => find(&format!("windows-{number}")),
        };
        // ISO-2022-JP switches its meaning of ASCII bytes, which no syntax that we read allows for.
        let found = find(name).or_else(|| find(&lower)).or_else(by_other_name);
        let known = found.filter(|encoding| *encoding != encoding_rs::ISO_2022_JP);
        known.map(Self).ok_or_else(|| {
            let name = excerpt(name);
            Error::invalid(format!(
                "{name} is no encoding that Purlin reads, such as windows-1251, shift_jis or gbk"
            ))
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoding_has_many_names() {
        for (expected, names) in [
            ("Shift_JIS", &["Shift-JIS", "shift_jis", "SJIS", "cp932", "932"][..]),
            ("windows-1251", &["Windows-1251", "windows 1251", "CP1251", "win1251", "1251"]),
            ("ISO-8859-2", &["iso_8859_2", "latin2"]),
        ] {
            for name in names {
                assert_eq!(name.parse::<Encoding>().unwrap().name(), expected, "{name}");
            }
        }
        for name in ["", "klingon", "iso-2022-jp", "iso-2022-kr"] {
            assert!(name.parse::<Encoding>().is_err(), "{name}");
        }
    }
}
