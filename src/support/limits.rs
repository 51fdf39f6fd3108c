//! Bounds on input, far above real files. `docs/limits.md` lists them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::error::{Error, ErrorKind};

/// Lists and typed values inside one attribute, and types inside one EXPRESS type.
pub const VALUE_DEPTH: usize = 64;
/// Elements inside one another in XML, and arrays or objects in JSON-LD.
pub const DOCUMENT_DEPTH: usize = 512;
/// Operators in one chain of a query, such as `a || b || c` or a row of `UNION`s.
pub const QUERY_CHAIN: usize = 20_000;
/// Terms in one JSON-LD context, with those of the contexts in it.
pub const CONTEXT_TERMS: usize = 10_000;
/// Bytes in one input, after decompression. Offsets into a model are 32 bits wide.
pub const INPUT_BYTES: u64 = 4_000_000_000;
/// How many times its own size an archive may expand to. IFC deflates to about a sixth.
pub const EXPANSION_RATIO: u64 = 200;
/// Bytes that any archive may expand to, whatever the ratio.
pub const EXPANSION_FLOOR: u64 = 64 << 20;
/// Files and folders in one container.
pub const ARCHIVE_ENTRIES: usize = 100_000;
/// Values that one ifcOWL triple may give on average, through nodes that are shared.
pub const VALUES_PER_TRIPLE: usize = 64;
/// Bytes of text that count as one such value.
pub const BYTES_PER_VALUE: usize = 8;
/// Bytes that the entities of one XML document may add, on top of four times its size.
pub const ENTITY_BYTES: u64 = 64 << 20;
/// What a tag or an attribute in an entity counts as.
pub const ENTITY_NODE_BYTES: usize = 256;
/// Parts of one SHACL path or node expression, with each counted as often as it is used.
pub const SHACL_PARTS: usize = 10_000;
/// Rounds in which SHACL rules of one order may still infer new triples.
pub const RULE_ROUNDS: usize = 1_000;
/// Calls of SPARQL functions inside one another.
pub const FUNCTION_DEPTH: usize = 256;
/// Members of one property chain, key or intersection that inference applies.
pub const AXIOM_MEMBERS: usize = 500;
/// Bytes that the merged cells of a plan register may add to it.
pub const MERGED_CELL_BYTES: usize = 64 << 20;
/// Positions that one range of a plan register may stand for.
pub const POSITIONS_IN_RANGE: u64 = 10_000;
/// How often the pages of one PDF may draw forms and images for its text to be read.
pub const PDF_FORMS: usize = 1_000_000;
/// Positions in one plan register. Ranges and inheritance let a few bytes stand for very many.
pub const POSITIONS_IN_FILE: usize = 1_000_000;
/// Bytes of instructions that the pages of one PDF may draw for its text to be read.
pub const PDF_DRAWN_BYTES: usize = 1 << 30;
/// Bytes of instructions for text on one page of a PDF. The parser needs over fifty times as much
/// memory.
pub const PDF_TEXT_BYTES: usize = 16 << 20;

/// Returns the error for input past a limit.
pub fn exceeded(what: &str, limit: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Limit, format!("{what} exceeds the limit of {limit}"))
}

/// Returns the error for a value inside too many lists and typed values.
#[cold]
pub fn value_too_deep() -> Error {
    exceeded("the nesting of a value", VALUE_DEPTH)
}

/// Reads a whole file. An error names it.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        let file = File::open(path)?;
        read_input(&file, file.metadata()?.len())
    };
    read().map_err(|error| error.in_file(path.display()))
}

/// Reads a whole input, up to [`INPUT_BYTES`]. `expected` is its size if that is known, or else 0.
pub fn read_input(reader: impl Read, expected: u64) -> Result<Vec<u8>, Error> {
    let too_large = || exceeded("the input's size", format_args!("{INPUT_BYTES} bytes"));
    if expected > INPUT_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(expected).unwrap_or(0)).map_err(io::Error::from)?;
    reader.take(INPUT_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > INPUT_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Returns how many bytes an archive of `packed` bytes may expand to.
pub fn expansion(packed: usize) -> u64 {
    (packed as u64).saturating_mul(EXPANSION_RATIO).clamp(EXPANSION_FLOOR, INPUT_BYTES)
}

/// Fails if `packed` bytes of an archive may not expand to `size`.
pub fn check_expansion(packed: usize, size: u64) -> Result<(), Error> {
    let limit = expansion(packed);
    if size > limit {
        return Err(exceeded("the archive's expansion", format_args!("{limit} bytes")));
    }
    Ok(())
}
