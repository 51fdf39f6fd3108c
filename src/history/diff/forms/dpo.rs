//! The exact difference as a double push-out rule.

use std::io::{self, Write};

use serde::Serialize;

use crate::history::diff::{Change, Diff, Item};
use crate::history::model_diff::{Delta, RewriteRule};
use crate::support::error::{Error, Result};

pub fn write(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    #[derive(Serialize)]
    struct Entry<'a> {
        item: Option<&'a str>,
        graph: &'a str,
        #[serde(flatten)]
        rule: RewriteRule,
    }
    let mut rules = Vec::new();
    for item in &diff.items {
        let rule = match (&item.old, &item.new, &item.change) {
            (Some(Item::Model(old)), _, Some(Change::Model(delta))) => RewriteRule::new(old, delta),
            (Some(Item::Model(old)), None, _) => {
                RewriteRule::new(old, &Delta { before: old.clone(), after: old.part(&[])? })
            }
            (None, Some(Item::Model(new)), _) => {
                RewriteRule::new(&new.part(&[])?, &Delta::creating(new)?)
            }
            _ => {
                let name = item.name.as_deref().unwrap_or("this");
                return Err(Error::invalid(format!(
                    "a push-out rule is for models, and {name} is none"
                ))
                .with_hint(
                    "Compare the models alone, as in `purlin diff HEAD~1:NAME HEAD:NAME`.",
                ));
            }
        };
        rules.push(Entry { item: item.name.as_deref(), graph: &item.iri, rule });
    }
    serde_json::to_writer_pretty(&mut *out, &std::collections::BTreeMap::from([("rules", rules)]))
        .map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
