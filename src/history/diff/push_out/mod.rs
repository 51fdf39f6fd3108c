//! Reads the double push-out rules that `purlin diff` writes, and applies them.

mod rewriting;
mod values;

use std::fmt;
use std::path::Path;

use serde::Deserialize;

use super::context::{Applied, Excerpt, Outcome, apply_changes};
use super::item::Item;
use crate::document::Document;
use crate::history::model_diff::RewriteRule;
use crate::model::syntax::archive;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;
use crate::support::{limits, text};

/// A double push-out rule, as [`DiffFormat::Dpo`](crate::DiffFormat::Dpo) writes it.
///
/// ```
/// use purlin::history::PushOutRule;
/// use purlin::{Diff, DiffFormat, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let old = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let new = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let mut text = Vec::new();
/// Diff::between(&old, &new, &mut warnings)?.write(DiffFormat::Dpo, &mut text)?;
///
/// let rule = PushOutRule::from_slice("wider.dpo", &text)?;
/// let result = rule.apply_by_context(&old, &mut warnings)?.document.expect("no conflicts");
/// assert!(Diff::between(&new, &result, &mut warnings)?.summary().elements.modified.is_empty());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct PushOutRule {
    /// What messages call it.
    file: String,
    rules: Vec<ItemRule>,
    is_reversed: bool,
}

#[derive(Deserialize)]
struct RuleFile {
    rules: Vec<ItemRule>,
}

/// The rule for one model.
#[derive(Clone, Deserialize)]
struct ItemRule {
    graph: String,
    excerpt: Option<String>,
    #[serde(flatten)]
    rule: RewriteRule,
}

impl fmt::Debug for PushOutRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PushOutRule")
            .field("file", &self.file)
            .field("models", &self.rules.len())
            .field("is_reversed", &self.is_reversed)
            .finish()
    }
}

impl PushOutRule {
    /// Reads a file, which may be gzipped.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_slice(&path.display().to_string(), &limits::read_file(path)?)
    }

    /// Reads bytes. `name` is what messages call them.
    pub fn from_slice(name: &str, bytes: &[u8]) -> Result<Self> {
        let read = || {
            let unpacked = archive::unpack(bytes, &mut Warnings::new())?;
            serde_json::from_str(&text::decode(unpacked.as_deref().unwrap_or(bytes))?).map_err(
                |error| {
                    Error::syntax(format!("this is no double push-out rule: {error}"))
                        .with_hint("`purlin diff --format dpo` writes one.")
                },
            )
        };
        let RuleFile { rules } = read().map_err(|error: Error| error.in_file(name))?;
        Ok(Self { file: name.to_owned(), rules, is_reversed: false })
    }

    /// Whether the bytes are JSON, as a rule is and an RDF Patch is not.
    pub fn is_rule(bytes: &[u8]) -> bool {
        let unpacked = archive::unpack(bytes, &mut Warnings::new()).ok().flatten();
        let text = text::decode(unpacked.as_deref().unwrap_or(bytes));
        text.is_ok_and(|text| text.trim_start().starts_with('{'))
    }

    /// Returns the rule that undoes this one.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        self.is_reversed = !self.is_reversed;
        self
    }

    /// Applies the rule to any model in which its context is found. Where the model does not fit,
    /// the result has conflicts and no document. Another schema and other units are errors.
    pub fn apply_by_context(&self, target: &Document, warnings: &mut Warnings) -> Result<Applied> {
        if !target.is_model() {
            return Err(target.unsuitable("a model"));
        }
        let items: Vec<_> =
            self.rules.iter().map(|rule| (rule.graph.as_str(), vec![rule])).collect();
        let apply = |rule: &&ItemRule, item: &Item, warnings: &mut Warnings| {
            self.apply_rule(rule, item, warnings)
        };
        apply_changes(target, &items, &apply, warnings).map_err(|error| error.in_file(&self.file))
    }

    fn apply_rule(
        &self,
        item: &ItemRule,
        target: &Item,
        warnings: &mut Warnings,
    ) -> Result<Outcome> {
        let ItemRule { graph, excerpt, rule } = item;
        if let Some(text) = excerpt
            && let Some(excerpt) = Excerpt::read(text, rule.checksum_and_size().0, warnings)?
        {
            return excerpt.apply(self.is_reversed, target, graph, warnings);
        }
        let Item::Model(model) = target else { return Err(Error::invalid("a rule is for models")) };
        let rule = if self.is_reversed { rule.clone().reversed() } else { rule.clone() };
        rewriting::apply(&rule, model, graph, warnings)
    }
}
