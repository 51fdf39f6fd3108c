//! How a STEP file's text differs from Purlin's own writing of the same records.
//!
//! Both texts are cut into *tokens*, each of which ends with one of `#=(,);`. Where the file has
//! something else for one of our tokens, an *edit* says what. Authoring tools are consistent, so an
//! edit is remembered: once `1.E-5,` has been `1.E-05,`, or a line has ended with a carriage return,
//! the same is expected from then on, and costs nothing.

use rustc_hash::FxHashMap;

use crate::history::repo::storage::codec::{Input, Output};

/// How many bytes longer than our token the file's may be, and still be remembered. Anything longer
/// is a comment or the like, which does not come again.
const MOST_EXTRA_BYTES: usize = 24;

/// Returns the length of the first token. Strings and comments do not end one.
fn token_length(text: &[u8]) -> usize {
    let mut at = 0;
    while let Some(byte) = text.get(at) {
        at += 1;
        match byte {
            b'#' | b'=' | b'(' | b',' | b')' | b';' => return at,
            b'\'' => at += memchr::memchr(b'\'', &text[at..]).map_or(0, |end| end + 1),
            b'/' if text.get(at) == Some(&b'*') => {
                at += memchr::memmem::find(&text[at..], b"*/").map_or(0, |end| end + 2);
            }
            _ => {}
        }
    }
    at
}

/// Returns the length of the tokens up to and including the first that ends with a semicolon.
fn statement_length(text: &[u8]) -> usize {
    let mut at = 0;
    while at < text.len() {
        at += token_length(&text[at..]);
        if text[at - 1] == b';' {
            break;
        }
    }
    at
}

/// Returns the length of the statements before the record with a STEP number.
pub fn find_record(text: &[u8], number: u64) -> Option<usize> {
    let mut at = 0;
    while at < text.len() {
        let after_first = at + token_length(&text[at..]);
        let digits = text[after_first..].iter().take_while(|byte| byte.is_ascii_digit());
        let found = digits.fold(0_u64, |found, digit| {
            found.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'))
        });
        if text[after_first - 1] == b'#' && found == number {
            return Some(at);
        }
        at += statement_length(&text[at..]);
    }
    None
}

/// What the file had for each of our tokens, the last time that it differed.
#[derive(Default)]
struct Habits(FxHashMap<Box<[u8]>, Box<[u8]>>);

impl Habits {
    fn expected<'a>(&'a self, ours: &'a [u8]) -> &'a [u8] {
        self.0.get(ours).map_or(ours, |theirs| theirs)
    }

    fn learn(&mut self, ours: &[u8], theirs: &[u8]) {
        if ours == theirs {
            self.0.remove(ours);
        } else if ours.last() == theirs.last() && theirs.len() <= ours.len() + MOST_EXTRA_BYTES {
            self.0.insert(ours.into(), theirs.into());
        }
    }
}

/// Finds the edits that turn our records into the file's.
pub struct EditFinder<'a> {
    /// The part of the file that no record has been compared with yet.
    pub rest: &'a [u8],
    habits: Habits,
    tokens_since_edit: u64,
    /// For each edit, the number of tokens before it that are as expected.
    pub gaps: Output,
    /// For each edit, how many bytes of our token stay at its start, how many go after those, and a
    /// block with what comes in their place.
    pub edits: Output,
}

impl<'a> EditFinder<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self {
            rest: text,
            habits: Habits::default(),
            tokens_since_edit: 0,
            gaps: Output::default(),
            edits: Output::default(),
        }
    }

    /// Compares our writing of the next record with the file's. Returns `None` if the rest of the
    /// file has no record with that number.
    pub fn compare(&mut self, mut record: &[u8], number: u64) -> Option<()> {
        // Statements that the model lacks, such as `ENDSEC;`, go with the record's first token.
        let mut skipped = find_record(self.rest, number)?;
        while !record.is_empty() {
            let ours = record.split_off(..token_length(record))?;
            if skipped == 0
                && let Some(rest) = self.rest.strip_prefix(self.habits.expected(ours))
            {
                self.rest = rest;
                self.tokens_since_edit += 1;
                continue;
            }
            // Both texts reach their semicolons together, even if one has more tokens.
            let mut length = skipped + token_length(&self.rest[skipped..]);
            if record.is_empty() {
                length = statement_length(self.rest);
            } else if self.rest[..length].ends_with(b";") {
                length = 0;
            }
            let theirs = self.rest.split_off(..length)?;
            self.add_edit(ours, theirs);
            skipped = 0;
        }
        Some(())
    }

    fn add_edit(&mut self, ours: &[u8], theirs: &[u8]) {
        let start = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
        let from_end = ours[start..].iter().rev().zip(theirs[start..].iter().rev());
        let end = from_end.take_while(|(a, b)| a == b).count();
        self.gaps.number(std::mem::take(&mut self.tokens_since_edit));
        self.edits.number(start as u64);
        self.edits.number((ours.len() - start - end) as u64);
        self.edits.bytes(&theirs[start..theirs.len() - end]);
        self.habits.learn(ours, theirs);
    }
}

/// Applies the edits that an [`EditFinder`] has found.
pub struct Respeller<'a> {
    habits: Habits,
    /// `None` after the last edit.
    tokens_until_edit: Option<u64>,
    gaps: Input<'a>,
    edits: Input<'a>,
}

impl<'a> Respeller<'a> {
    pub fn new(mut gaps: Input<'a>, edits: Input<'a>) -> Self {
        Self { habits: Habits::default(), tokens_until_edit: gaps.number(), gaps, edits }
    }

    /// Appends the next record as the file has it. Returns `None` if the edits do not fit it.
    pub fn push(&mut self, mut record: &[u8], file: &mut Vec<u8>) -> Option<()> {
        while !record.is_empty() {
            let ours = record.split_off(..token_length(record))?;
            if self.tokens_until_edit != Some(0) {
                self.tokens_until_edit = self.tokens_until_edit.map(|tokens| tokens - 1);
                file.extend_from_slice(self.habits.expected(ours));
                continue;
            }
            let (start, after_start) = ours.split_at_checked(self.edits.size()?)?;
            let end = after_start.get(self.edits.size()?..)?;
            let theirs = [start, self.edits.bytes()?, end].concat();
            file.extend_from_slice(&theirs);
            self.habits.learn(ours, &theirs);
            self.tokens_until_edit = self.gaps.number();
        }
        Some(())
    }
}
