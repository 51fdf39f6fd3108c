//! Gives an XML model the namespace prefixes of another, so that the two can be compared.
//!
//! A model keeps its prefixes as its file has them, since it must be written back the same. But a
//! prefix only abbreviates a namespace, so another one for the same namespace means no change.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::entities::{Builder, EntityId, Model, Value};

/// The namespaces that each prefix stands for anywhere in a document. The empty prefix is that of
/// the default namespace.
type Bindings<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// The new prefix for each old one.
type Replacements<'a> = BTreeMap<&'a str, &'a str>;

/// Returns `model` with the prefixes that `pattern` has for the same namespaces, or `None` if there
/// is nothing to replace. Each entity keeps its id, and so its name.
pub fn with_prefixes_of(model: &Model, pattern: &Model) -> Option<Model> {
    if !model.schema().is_xml() || !pattern.schema().is_xml() {
        return None;
    }
    let replacements = replacements(model, pattern);
    if replacements.is_empty() {
        return None;
    }
    let mut builder = Builder::default();
    for id in model.ids() {
        let class = builder.symbol(&*model.class(id).keyword);
        let record = builder.open_record(class, model.section_of(id));
        builder.set_source(model.source(id));
        for (position, value) in model.values(id).enumerate() {
            let text = value.as_text();
            match text.and_then(|text| replaced(model, id, position, text, &replacements)) {
                Some(text) => builder.value(Value::Text(&text)),
                None => builder.copy_value(value, &mut |target| target),
            }
        }
        builder.close(record);
    }
    builder.finish(model.schema().clone()).ok()
}

/// Chooses the replacements. A prefix stays if it stands for several namespaces, or if its
/// replacement would stand for another one too.
fn replacements<'a>(model: &'a Model, pattern: &'a Model) -> Replacements<'a> {
    let own = bindings(model);
    let wanted = bindings(pattern);
    let mut free = BTreeMap::<&BTreeSet<&str>, Vec<&str>>::new();
    for (prefix, namespaces) in wanted.iter().rev() {
        if namespaces.len() == 1 && own.get(prefix) != Some(namespaces) {
            free.entry(namespaces).or_default().push(prefix);
        }
    }
    let mut replacements = Replacements::new();
    for (&prefix, namespaces) in &own {
        if wanted.get(prefix) != Some(namespaces)
            && let Some(replacement) = free.get_mut(namespaces).and_then(Vec::pop)
        {
            replacements.insert(prefix, replacement);
        }
    }
    if replacements.is_empty() {
        return replacements;
    }
    // An attribute cannot be in the default namespace, and a name without a prefix is in no
    // namespace at all outside the element that declares the default.
    let on_attributes = attribute_prefixes(model);
    replacements.retain(|old, new| !new.is_empty() || !on_attributes.contains(old));
    if !root_declares(model, "") {
        replacements.remove("");
    }
    loop {
        let is_taken = |new: &str| own.contains_key(new) && !replacements.contains_key(new);
        let Some((&old, _)) = replacements.iter().find(|(_, new)| is_taken(new)) else {
            return replacements;
        };
        replacements.remove(old);
    }
}

fn attributes(model: &Model) -> impl Iterator<Item = (EntityId, &str)> {
    let ids = model.ids().filter(|id| &*model.class(*id).keyword == "ATTRIBUTE");
    ids.filter_map(|id| Some((id, model.label(id)?)))
}

/// Returns the prefix that an attribute with this name declares.
fn declared_prefix(name: &str) -> Option<&str> {
    if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") }
}

fn bindings(model: &Model) -> Bindings<'_> {
    let mut bindings = Bindings::new();
    for (id, name) in attributes(model) {
        if let Some(prefix) = declared_prefix(name) {
            let namespace = model.get(id, "Text").as_text().unwrap_or_default();
            bindings.entry(prefix).or_default().insert(namespace);
        }
    }
    bindings
}

fn attribute_prefixes(model: &Model) -> BTreeSet<&str> {
    let features = model.ids().filter(|id| &*model.class(*id).keyword == "FEATURE");
    let id_attributes = features.filter_map(|id| model.get(id, "IdAttribute").as_text());
    let names = attributes(model).map(|(_, name)| name).chain(id_attributes);
    names.filter_map(|name| Some(name.split_once(':')?.0)).collect()
}

/// Returns whether the root element declares a prefix, which then holds in the whole document.
fn root_declares(model: &Model, prefix: &str) -> bool {
    let documents = model.ids().filter(|id| &*model.class(*id).keyword == "DOCUMENT");
    documents.flat_map(|id| model.references(id)).any(|root| {
        let mut attributes = model.get(root, "Attributes").references();
        attributes.any(|id| model.label(id).and_then(declared_prefix) == Some(prefix))
    })
}

/// Returns the text at a position of a record with its prefix replaced, if it has such a prefix.
fn replaced(
    model: &Model,
    id: EntityId,
    position: usize,
    text: &str,
    replacements: &Replacements,
) -> Option<String> {
    let is_qualified_name = match (&*model.class(id).keyword, position) {
        ("ELEMENT", 0) | ("FEATURE" | "MEMBER", 1) => true,
        ("ATTRIBUTE", 0) | ("FEATURE", 2) => {
            if let Some(prefix) = declared_prefix(text) {
                let declaration = format!("xmlns:{}", replacements.get(prefix)?);
                return Some(declaration.trim_end_matches(':').to_owned());
            }
            text.contains(':')
        }
        // The value of `xsi:type` names a type, with a prefix.
        ("ATTRIBUTE", 1) => {
            text.contains(':') && model.label(id).is_some_and(|name| name.ends_with(":type"))
        }
        _ => false,
    };
    if !is_qualified_name {
        return None;
    }
    let (prefix, local) = text.split_once(':').unwrap_or(("", text));
    let replacement = replacements.get(prefix)?;
    Some(if replacement.is_empty() { local.to_owned() } else { format!("{replacement}:{local}") })
}
