//! Finds the register's words that mean a storey, a zone, a type or a class of a model.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::model::entities::{EntityId, Model};
use crate::project::plans::PlanSettings;
use crate::project::plans::words::{class_candidates, folded, storey_key};

/// The register's words of one dimension, to be looked up by a name from a model.
pub struct WordLookup<'a> {
    /// Each word, under its own comparison key and under those of its aliases.
    by_key: FxHashMap<String, Vec<&'a str>>,
    to_key: fn(&str) -> String,
}

impl<'a> WordLookup<'a> {
    fn new(words: &BTreeSet<&'a str>, settings: &PlanSettings, to_key: fn(&str) -> String) -> Self {
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        for word in words {
            for meaning in settings.expand_alias(word) {
                by_key.entry(to_key(meaning)).or_default().push(*word);
            }
        }
        by_key.remove("");
        Self { by_key, to_key }
    }

    /// Creates a lookup that compares by [`storey_key`].
    pub fn for_storeys(words: &BTreeSet<&'a str>, settings: &PlanSettings) -> Self {
        Self::new(words, settings, storey_key)
    }

    /// Creates a lookup that only ignores letter case and surrounding space.
    pub fn for_names(words: &BTreeSet<&'a str>, settings: &PlanSettings) -> Self {
        Self::new(words, settings, |name| name.trim().to_lowercase())
    }

    /// Returns the words that mean a name.
    pub fn by_name(&self, name: &str) -> impl Iterator<Item = &'a str> + use<'_, 'a> {
        self.by_key.get(&(self.to_key)(name)).into_iter().flatten().copied()
    }

    /// Returns the words that mean an entity: by its name, long name, both or GlobalId, or by a short
    /// code at the start of its name, such as `E02` in `E02 Offices`.
    pub fn by_entity(&self, model: &Model, id: EntityId) -> Vec<&'a str> {
        let name = model.label(id);
        let is_code = |word: &&str| folded(word).len() <= 3 && !word.ends_with('.');
        let code = name.and_then(|name| name.split(' ').next()).filter(is_code);
        let long_name = model.get(id, "LongName").as_text();
        // A room's name is its number, and plans often write both: `1.04 Kitchen`.
        let both = name.zip(long_name).map(|(name, long_name)| format!("{name} {long_name}"));
        let names = [name, code, long_name, both.as_deref(), model.global_id(id)];
        names.into_iter().flatten().flat_map(|name| self.by_name(name)).collect()
    }
}

/// Returns those of the words that mean a class or one of its supertypes.
pub fn words_for_class<'a>(
    model: &Model,
    class: &str,
    words: &BTreeSet<&'a str>,
    settings: &PlanSettings,
) -> Vec<&'a str> {
    let schema = model.schema();
    let Some(class) = schema.find(class) else { return Vec::new() };
    let includes_class =
        |candidate: String| schema.find(&candidate).is_some_and(|it| schema.is_subtype(class, it));
    let means_class = |word: &&str| {
        settings.expand_alias(word).into_iter().flat_map(class_candidates).any(includes_class)
    };
    words.iter().copied().filter(means_class).collect()
}
