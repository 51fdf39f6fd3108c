//! Content negotiation: chooses a media type by the `Accept` header.

use axum::http::{HeaderMap, StatusCode, header};

use super::reply::{Failure, Reply};
use crate::graph::sparql::ResultFormat;

/// A media type that the hub can send, with the format that writes it.
pub type Offer = (&'static str, ResultFormat);

/// The offers for the result of `SELECT` or `ASK`, with the default first.
pub const ROWS: &[Offer] = &[
    ("application/sparql-results+json", ResultFormat::Json),
    ("application/sparql-results+xml", ResultFormat::Xml),
    ("text/csv; charset=utf-8", ResultFormat::Csv),
    ("text/tab-separated-values; charset=utf-8", ResultFormat::Tsv),
    ("application/json", ResultFormat::Json),
    ("application/xml", ResultFormat::Xml),
];

/// The offers for a graph, with the default first.
pub const TRIPLES: &[Offer] = &[
    ("text/turtle; charset=utf-8", ResultFormat::Turtle),
    ("application/n-triples", ResultFormat::NTriples),
    ("application/rdf+xml", ResultFormat::Xml),
    ("application/ld+json", ResultFormat::Json),
    // What N-Triples was called when the protocols were written.
    ("text/plain; charset=utf-8", ResultFormat::NTriples),
];

/// How much a client wants an offer. The fields are compared in this order, and greater is better.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
struct Preference {
    /// The `q` value of the media range, in thousandths. Zero means not acceptable.
    quality: u32,
    /// The length of the range's text before its `*`, or the maximum for an exact media type.
    specificity: usize,
    /// Greater for a range that comes earlier in the header.
    earliness: usize,
}

/// Returns the offer that the client prefers, or fails with 406. Among equals the first offer wins.
pub fn choose(headers: &HeaderMap, offers: &[Offer]) -> Reply<Offer> {
    let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let ranges: Vec<_> = values
        .flat_map(|value| value.split(','))
        .filter(|range| !range.trim().is_empty())
        .map(str::to_ascii_lowercase)
        .collect();
    // `max_by_key` returns the last of equal elements, hence the reversal.
    let best = offers.iter().rev().max_by_key(|offer| preference(&ranges, offer));
    match best {
        Some(offer) if preference(&ranges, offer).quality > 0 => Ok(*offer),
        _ => {
            let names: Vec<_> = offers.iter().map(bare_media_type).collect();
            Err(Failure::new(
                StatusCode::NOT_ACCEPTABLE,
                format!("this is only sent as {}", names.join(", ")),
            ))
        }
    }
}

/// Returns an offer's media type without parameters such as `charset`.
fn bare_media_type(offer: &Offer) -> &'static str {
    let (media_type, _) = *offer;
    media_type.split(';').next().unwrap_or_default()
}

/// Rates an offer by the most specific range that matches it. Without any ranges, all offers are
/// acceptable.
fn preference(ranges: &[String], offer: &Offer) -> Preference {
    let media_type = bare_media_type(offer);
    let matching = ranges
        .iter()
        .enumerate()
        .filter_map(|(position, range)| match_range(range, position, media_type));
    let most_specific =
        matching.max_by_key(|found| (found.specificity, found.quality, found.earliness));
    most_specific.unwrap_or(Preference {
        quality: u32::from(ranges.is_empty()),
        specificity: 0,
        earliness: 0,
    })
}

/// Returns what a media range, such as `text/*;q=0.5`, says of a media type, if it matches.
fn match_range(range: &str, position: usize, media_type: &str) -> Option<Preference> {
    let mut parts = range.split(';').map(str::trim);
    let name = parts.next()?;
    let prefix = name.strip_suffix('*').map(|prefix| prefix.trim_start_matches("*/"));
    let specificity = match prefix {
        Some(prefix) if media_type.starts_with(prefix) => prefix.len(),
        None if name == media_type => usize::MAX,
        _ => return None,
    };
    let quality =
        parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
    Some(Preference {
        quality: (quality * 1000.0) as u32,
        specificity,
        earliness: usize::MAX - position,
    })
}
