//! The exact difference as a double push-out rule.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::history::diff::context::Excerpt;
use crate::history::diff::{Change, Item, ItemDiff};
use crate::history::model_diff::{Delta, RewriteRule};
use crate::support::error::{Error, Result};

/// The rule for one model, and which model that is.
#[derive(Serialize)]
struct ItemRule<'a> {
    item: Option<&'a str>,
    graph: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    excerpt: Option<String>,
    #[serde(flatten)]
    rule: RewriteRule,
}

/// Writes a JSON object with a rule for each item. Fails, before it writes, if one is no model.
pub fn write(items: &[ItemDiff], out: &mut dyn Write) -> Result<()> {
    let mut rules = Vec::new();
    for item in items {
        let rule = rewrite_rule(item)?;
        let excerpt = Excerpt::write(item, || rule.checksum_and_size())?;
        rules.push(ItemRule { item: item.name.as_deref(), graph: &item.iri, excerpt, rule });
    }
    let document = BTreeMap::from([("rules", rules)]);
    serde_json::to_writer_pretty(&mut *out, &document).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

fn rewrite_rule(item: &ItemDiff) -> Result<RewriteRule> {
    match (&item.old, &item.new, &item.change) {
        (Some(Item::Model(old)), _, Some(Change::Model(delta))) => Ok(RewriteRule::new(old, delta)),
        (Some(Item::Model(old)), None, _) => {
            let removal = Delta { before: old.clone(), after: old.part(&[])? };
            Ok(RewriteRule::new(old, &removal))
        }
        (None, Some(Item::Model(new)), _) => {
            let empty = new.part(&[])?;
            Ok(RewriteRule::new(&empty, &Delta::creating(new)?))
        }
        _ => {
            let name = item.name.as_deref().unwrap_or("this");
            let message = format!("a push-out rule is for models, and {name} is none");
            let hint = "Compare the models alone, as in `purlin diff HEAD~1:NAME HEAD:NAME`.";
            Err(Error::invalid(message).with_hint(hint))
        }
    }
}
