//! Chooses a media type by the `Accept` header.

use axum::http::{HeaderMap, StatusCode, header};

use super::reply::{Failure, Reply};
use crate::graph::sparql::ResultFormat;

pub type Offer = (&'static str, ResultFormat);

/// Each list has the default first.
pub const ROWS: &[Offer] = &[
    ("application/sparql-results+json", ResultFormat::Json),
    ("application/sparql-results+xml", ResultFormat::Xml),
    ("text/csv; charset=utf-8", ResultFormat::Csv),
    ("text/tab-separated-values; charset=utf-8", ResultFormat::Tsv),
    ("application/json", ResultFormat::Json),
    ("application/xml", ResultFormat::Xml),
];

pub const TRIPLES: &[Offer] = &[
    ("text/turtle; charset=utf-8", ResultFormat::Turtle),
    ("application/n-triples", ResultFormat::NTriples),
    ("application/rdf+xml", ResultFormat::Xml),
    ("application/ld+json", ResultFormat::Json),
    // What N-Triples was called when the protocols were written.
    ("text/plain; charset=utf-8", ResultFormat::NTriples),
];

/// The offer of the highest quality, where the most specific range that fits an offer gives its quality.
pub fn choose(headers: &HeaderMap, offers: &[Offer]) -> Reply<Offer> {
    let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let ranges: Vec<_> = values
        .flat_map(|value| value.split(','))
        .filter(|range| !range.trim().is_empty())
        .map(str::to_ascii_lowercase)
        .collect();
    let quality = |offer: &Offer| {
        let own = offer.0.split(';').next().unwrap_or_default();
        let fitting = ranges.iter().enumerate().filter_map(|(at, range)| {
            let mut parts = range.split(';').map(str::trim);
            let name = parts.next()?;
            let start = name.strip_suffix('*').map(|start| start.trim_start_matches("*/"));
            let precision = start.map_or((name == own).then_some(usize::MAX), |start| {
                own.starts_with(start).then_some(start.len())
            })?;
            let quality =
                parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
            Some((precision, (quality * 1000.0) as u32, usize::MAX - at))
        });
        fitting.max().map_or((u32::from(ranges.is_empty()), 0, 0), |(precision, quality, order)| {
            (quality, precision, order)
        })
    };
    offers
        .iter()
        .rev()
        .copied()
        .max_by_key(quality)
        .filter(|offer| quality(offer).0 > 0)
        .ok_or_else(|| {
            let names: Vec<_> =
                offers.iter().filter_map(|offer| offer.0.split(';').next()).collect();
            Failure::new(
                StatusCode::NOT_ACCEPTABLE,
                format!("this is only sent as {}", names.join(", ")),
            )
        })
}
