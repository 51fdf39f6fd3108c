//! The report as one page that needs no other file.

use std::hash::Hash;
use std::io::Write;
use std::sync::Arc;

use serde_json::{Value, json};

use super::{Report, markup};
use crate::support::error::Result;

pub fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    // Elements and reasons repeat from rule to rule, so results hold their positions in two lists.
    let mut elements = Interner::new();
    let mut reasons = Interner::new();
    let mut rules = Vec::new();
    for rule in &report.rules {
        let mut results = Vec::new();
        for result in &rule.elements {
            // The key is the address, not the id, because a mended element may belong to the
            // earlier model.
            let element =
                elements.position(Arc::as_ptr(&result.element), || json!(*result.element));
            let reason = result.reason.as_ref().map(|text| reasons.position(text, || json!(text)));
            results.push(json!([element, reason, result.change]));
        }
        let super::RuleResult {
            name,
            status,
            requirement,
            applies_to,
            description,
            reason,
            notes,
            ..
        } = rule;
        rules.push(json!({
            "name": name, "status": status, "requirement": requirement, "appliesTo": applies_to,
            "description": description, "reason": reason, "notes": notes, "results": results,
            "id": rule.id, "applicable": rule.applicable, "failed": rule.failed,
        }));
    }
    let totals: Vec<_> =
        report.totals.iter().map(|(status, n)| json!([status, status.words(), n])).collect();
    let data = json!({"totals": totals, "rules": rules, "elements": elements.items, "reasons": reasons.items});
    let since =
        report.since.as_ref().map_or_else(String::new, |since| format!(" · changes since {since}"));
    Ok(write!(
        out,
        include_str!("page.html"),
        title = markup(&report.headline()),
        status = if report.conforms { "pass" } else { "fail" },
        verdict = if report.conforms { "✓ Conforms" } else { "✕ Does not conform" },
        subtitle = markup(&format!(
            "{} ({}) against {}{since}",
            report.model, report.schema, report.rule_file
        )),
        // Nothing in the data may end its script element.
        data = data.to_string().replace('<', "\\u003c"),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )?)
}

/// A list of JSON values in which each key is stored once.
struct Interner<K> {
    positions: rustc_hash::FxHashMap<K, usize>,
    items: Vec<Value>,
}

impl<K: Eq + Hash> Interner<K> {
    fn new() -> Self {
        Self { positions: Default::default(), items: Vec::new() }
    }

    /// Returns the position of the key's value, and adds the value if the key is new.
    fn position(&mut self, key: K, item: impl FnOnce() -> Value) -> usize {
        *self.positions.entry(key).or_insert_with(|| {
            self.items.push(item());
            self.items.len() - 1
        })
    }
}
