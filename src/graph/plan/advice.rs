//! Warnings about a query that is valid SPARQL, but cannot mean what its author thinks.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::graph::ifcowl::{
    OWL, RDF, RDFS, STEP, Space, Vocabulary, imported_space, property_name, schema_of_namespace,
    split_iri,
};
use crate::model::schema::Release;
use crate::support::text::{excerpt, local_name};

/// Terms of the imported ontologies that are not in any model's vocabulary, since no instance uses them.
const IMPORTED_CLASSES: [&str; 6] =
    ["ENUMERATION", "SELECT", "SET", "LIST", "OWLList", "EmptyList"];

/// One warning about a query.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub struct Remark {
    pub kind: RemarkKind,
    pub message: String,
}

#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub enum RemarkKind {
    /// A term that the models' schemas or the W3C's vocabularies lack.
    UnknownTerm,
    InvalidRegex,
    /// Something that is probably not meant, and may yet be.
    Slip,
}

#[derive(Default)]
pub struct Advice {
    remarks: Vec<Remark>,
    /// The local names, up to any `_`, of the terms that fit the schema of a model.
    fitting_stems: BTreeSet<String>,
    /// The IRIs that are in the namespace of no model, and that the data lacks.
    foreign: Vec<String>,
}

fn stem(local: &str) -> &str {
    local.split_once("_Ifc").map_or(local, |(stem, _)| stem)
}

/// Whether an IRI looks like a class or a property of ifcOWL, whatever its namespace.
fn looks_like_ifc(iri: &str) -> bool {
    let local = local_name(iri);
    local.strip_prefix("Ifc").is_some_and(|rest| {
        rest.starts_with(char::is_uppercase) && rest.chars().all(char::is_alphabetic)
    }) || local.contains("_Ifc")
        || ["hasString", "hasDouble", "hasContents"].contains(&local)
}

impl Advice {
    pub fn add(&mut self, message: String) {
        self.add_as(RemarkKind::Slip, message);
    }

    pub fn add_as(&mut self, kind: RemarkKind, message: String) {
        let remark = Remark { kind, message };
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    /// Whether [`Self::check_term`] may have something to say about an IRI.
    pub fn concerns(iri: &str, vocabularies: &[Arc<Vocabulary>]) -> bool {
        let namespace = split_iri(iri).map_or("", |(namespace, _)| namespace);
        if iri == namespace {
            return false;
        }
        schema_of_namespace(namespace).is_some()
            || [RDF, RDFS, OWL].contains(&namespace)
            || !vocabularies.is_empty()
                && (looks_like_ifc(iri)
                    || namespace == STEP
                    || imported_space(namespace).is_some()
                    || vocabularies.iter().any(|vocabulary| vocabulary.namespace() == namespace))
    }

    /// Warns of a term that can match nothing. `is_in_data` says whether any graph has the term or a
    /// namesake of it.
    pub fn check_term(&mut self, iri: &str, is_in_data: bool, vocabularies: &[Arc<Vocabulary>]) {
        let local = local_name(iri);
        let namespace = &iri[..iri.len() - local.len()];
        if [RDF, RDFS, OWL].contains(&namespace) {
            if !is_in_data {
                self.check_standard_term(namespace, local, !vocabularies.is_empty());
            }
            return;
        }
        let space = imported_space(namespace).or((namespace == STEP).then_some(Space::Step));
        let fitting: Vec<_> = (vocabularies.iter())
            .filter(|vocabulary| space.is_some() || vocabulary.is_same_schema(namespace))
            .collect();
        let Some(first) = fitting.first() else {
            if !is_in_data {
                self.foreign.push(iri.to_owned());
            }
            return;
        };
        let own_space = space.unwrap_or(Space::Ifc);
        let is_known = |vocabulary: &&Arc<Vocabulary>| has_term(vocabulary, own_space, local);
        if is_in_data
            || fitting.iter().any(is_known)
            || space.is_some() && IMPORTED_CLASSES.contains(&local)
        {
            self.fitting_stems.insert(stem(local).to_owned());
            return;
        }
        self.add_as(RemarkKind::UnknownTerm, missing_message(first, own_space, local));
    }

    /// For a term of RDF, RDFS or OWL that the data lacks.
    fn check_standard_term(&mut self, namespace: &str, local: &str, has_model: bool) {
        const TERMS: &str = "rdf:type rdf:first rdf:rest rdf:nil rdf:value rdf:subject rdf:predicate rdf:object rdf:Property
        rdf:Statement rdf:List rdf:Bag rdf:Seq rdf:Alt rdf:langString rdf:HTML rdf:XMLLiteral rdf:JSON rdf:PlainLiteral
        rdfs:subClassOf rdfs:subPropertyOf rdfs:domain rdfs:range rdfs:label rdfs:comment rdfs:seeAlso rdfs:isDefinedBy
        rdfs:member rdfs:Class rdfs:Resource rdfs:Literal rdfs:Datatype rdfs:Container rdfs:ContainerMembershipProperty";
        let prefix = [(RDF, "rdf"), (RDFS, "rdfs")]
            .into_iter()
            .find(|(known, _)| *known == namespace)
            .map_or("owl", |(_, prefix)| prefix);
        let term = format!("{prefix}:{}", excerpt(local));
        let is_known = prefix == "owl"
            || term.starts_with("rdf:_")
            || TERMS.split_whitespace().any(|known| known == term);
        match &*term {
            "rdf:first" | "rdf:rest" if has_model => {
                self.add(format!("a model has no {term}, so it matches nothing; its lists have list:hasNext and list:hasContents"));
            }
            "rdfs:domain" | "rdfs:range" | "owl:Class" | "owl:ObjectProperty" if has_model => {
                self.add(format!("a model has no {term}, so it matches nothing; the schema's ontology is in `GRAPH ifc: {{ … }}`"));
            }
            _ if is_known => {}
            _ => {
                let nearest = TERMS
                    .split_whitespace()
                    .min_by_key(|known| strsim::damerau_levenshtein(known, &term))
                    .unwrap_or_default();
                let message = format!(
                    "there is no term {term}, so it matches nothing; the nearest is {nearest}"
                );
                self.add_as(RemarkKind::UnknownTerm, message);
            }
        }
    }

    /// A term of another schema is no mistake if the query also has it for the models' schema. Each
    /// namespace is warned of once.
    pub fn into_remarks(mut self, vocabularies: &[Arc<Vocabulary>]) -> Vec<Remark> {
        // Data without a model may well refer to the terms of any schema.
        let kind = if vocabularies.is_empty() { RemarkKind::Slip } else { RemarkKind::UnknownTerm };
        let mut namespaces = BTreeSet::new();
        for iri in &self.foreign {
            let local = local_name(iri);
            let namespace = &iri[..iri.len() - local.len()];
            if !self.fitting_stems.contains(stem(local)) && namespaces.insert(namespace) {
                self.remarks
                    .push(Remark { kind, message: foreign_message(iri, namespace, vocabularies) });
            }
        }
        self.remarks
    }
}

fn has_term(vocabulary: &Vocabulary, space: Space, local: &str) -> bool {
    vocabulary.find_in(space, local).is_some() || vocabulary.find_inverse(local).is_some()
}

fn missing_message(vocabulary: &Vocabulary, space: Space, local: &str) -> String {
    let prefix = space.prefix();
    let owner = if space == Space::Ifc {
        format!("{} has no term", vocabulary.schema().name())
    } else {
        "no model has the term".to_owned()
    };
    let suggestion =
        nearest(vocabulary, space, local).map(|name| format!("; the nearest is {prefix}:{name}"));
    format!(
        "{owner} {prefix}:{}, so it matches nothing{}",
        excerpt(local),
        suggestion.unwrap_or_default()
    )
}

fn foreign_message(iri: &str, namespace: &str, vocabularies: &[Arc<Vocabulary>]) -> String {
    if let Some((release, true)) =
        schema_of_namespace(namespace).and_then(|name| Release::nearest(&name))
    {
        let own = Vocabulary::of(&release.schema());
        if !has_term(&own, Space::Ifc, local_name(iri)) {
            return missing_message(&own, Space::Ifc, local_name(iri));
        }
    }
    let schemas: BTreeSet<_> =
        vocabularies.iter().map(|vocabulary| vocabulary.schema().name()).collect();
    let what = match schema_of_namespace(namespace) {
        Some(schema) => format!("is a term of {schema}"),
        None => "is in no known namespace of ifcOWL".to_owned(),
    };
    if schemas.is_empty() {
        return format!("<{iri}> {what}, and the data has no model, so it matches nothing");
    }
    let schemas = Vec::from_iter(schemas).join(" and ");
    format!(
        "<{iri}> {what}, and the data is {schemas}, so it matches nothing; the prefix ifc:, left undeclared, always fits the data"
    )
}

/// The local name in a namespace that a wrong one most likely stands for.
fn nearest(vocabulary: &Vocabulary, space: Space, wrong: &str) -> Option<String> {
    let schema = vocabulary.schema();
    let mut names: Vec<String> = (vocabulary.words().map(|word| vocabulary.spelling(word)))
        .filter(|(own, local)| *own == space && !local.is_empty())
        .map(|(_, local)| local.to_owned())
        .collect();
    if space == Space::Ifc {
        for (id, declaration) in schema.declarations() {
            let inverses = schema.entity(id).into_iter().flat_map(|entity| &entity.inverses);
            names.extend(inverses.map(|inverse| property_name(&inverse.name, &declaration.name)));
        }
    }
    // The commonest mistake is the right attribute on a class that only inherits it, or on one that
    // declares it in another release.
    let wrong_owner = wrong.rsplit_once('_').and_then(|(_, owner)| schema.find(owner));
    let is_related = |name: &str| {
        let owner = name.rsplit_once('_').and_then(|(_, owner)| schema.find(owner));
        owner
            .zip(wrong_owner)
            .is_some_and(|(a, b)| schema.is_subtype(a, b) || schema.is_subtype(b, a))
    };
    // A name with the same stem outscores all others, which spares measuring their distances.
    let has_stem = |name: &str| stem(name).eq_ignore_ascii_case(stem(wrong));
    if names.iter().any(|name| has_stem(name)) {
        names.retain(|name| has_stem(name));
    }
    let lower = wrong.to_lowercase();
    let score = |name: &String| {
        let has_stem = has_stem(name);
        let distance = strsim::osa_distance(&name.to_lowercase(), &lower);
        let likeness = 1.0 - distance as f64 / name.len().max(wrong.len()) as f64;
        let has_case =
            name.starts_with(char::is_uppercase) == wrong.starts_with(char::is_uppercase);
        let is_usual = has_stem && !wrong.contains('_') && name.ends_with("_IfcRoot");
        likeness
            + f64::from(
                u8::from(has_stem) + u8::from(has_stem && is_related(name)) + u8::from(is_usual),
            )
            + f64::from(u8::from(has_case)) / 100.0
    };
    let scored = names.into_iter().map(|name| (score(&name), name));
    scored
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|(score, _)| *score > 0.45)
        .map(|(_, name)| name)
}
