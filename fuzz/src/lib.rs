//! A mutator for text formats. Byte edits alone rarely leave XML or STEP well formed, so most of
//! its edits replace, repeat or remove a whole word, string, list, element or line.

use std::ops::Range;
use std::sync::LazyLock;

use libfuzzer_sys::fuzzer_mutate;
use regex::bytes::Regex;

const NUMBERS: [&str; 8] = [
    "0",
    "-1",
    "255",
    "65536",
    "4294967295",
    "9223372036854775807",
    "18446744073709551615",
    "1e308",
];

/// The body of a `fuzz_mutator!`.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let text = &data[..size];
    let pieces = pieces(text, random.usize(..8));
    let (Some(old), Some(other)) = (random.choice(&pieces), random.choice(&pieces)) else {
        return fuzzer_mutate(data, size, max_size);
    };
    let (own, other) = (&text[old.clone()], &text[other.clone()]);
    let new = match random.u8(..10) {
        0 => Vec::new(),
        1 | 2 => [other, own].concat(),
        3..=5 => other.to_vec(),
        6 if own.iter().all(u8::is_ascii_digit) => NUMBERS[random.usize(..NUMBERS.len())].into(),
        _ => {
            let mut new = [own, &[0; 64]].concat();
            let size = fuzzer_mutate(&mut new, own.len(), own.len() + 64);
            new[..size].to_vec()
        }
    };
    let edited = [&text[..old.start], &new, &text[old.end..]].concat();
    if edited.len() > max_size {
        return fuzzer_mutate(data, size, max_size);
    }
    data[..edited.len()].copy_from_slice(&edited);
    edited.len()
}

/// The places of all pieces of one kind. The last kind has none, and leaves the edit to libFuzzer.
fn pieces(text: &[u8], kind: usize) -> Vec<Range<usize>> {
    static PATTERNS: LazyLock<[Regex; 7]> = LazyLock::new(|| {
        [
            r"(\w+)",
            r"\b(\d+)\b",
            r#""([^"]*)"|'([^']*)'|>([^<>\n]+)<"#,
            r#"('[^']*'|"[^"]*"|[^\s,;()<>=]+)"#,
            r"(.*\n)",
            r"(?<open>\()|(?<close>\))",
            r"<[^<>]*/>|(?<open><\w[^<>]*>)|(?<close></[^<>]*>)",
        ]
        .map(|pattern| Regex::new(&format!("(?-u){pattern}")).unwrap())
    });
    let mut starts = Vec::new();
    let matches = PATTERNS.get(kind).into_iter().flat_map(|pattern| pattern.captures_iter(text));
    let piece = |found: regex::bytes::Captures| match (found.name("open"), found.name("close")) {
        (Some(open), _) => {
            starts.push(open.start());
            None
        }
        (_, Some(close)) => Some(starts.pop()?..close.end()),
        _ => Some(found.iter().flatten().last()?.range()),
    };
    matches.filter_map(piece).collect()
}
