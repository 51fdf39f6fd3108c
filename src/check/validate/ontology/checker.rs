//! Checks one subject at a time against the axioms.

use rustc_hash::FxHashSet;

use super::Fault;
use super::axioms::{Demand, Property, Restriction, is_built_in};
use super::closed_world::ClosedWorld;
use crate::check::validate::{FindingKind, local_name};
use crate::model::schema::Bounds;
use crate::model::syntax::rdf::TermId;
use crate::support::text::count;

impl ClosedWorld<'_> {
    /// Checks the classes, the properties and the restrictions of each subject.
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for rows in self.data.rows().chunk_by(|a, b| a[0] == b[0]) {
            let subject = rows[0][0];
            let first_of_subject = faults.len();
            self.check_classes(subject, &mut faults);
            for rows in rows.chunk_by(|a, b| a[1] == b[1]) {
                self.check_property(rows, &mut faults);
            }
            let Some(profile) = self.profile(subject) else { continue };
            for restriction in &profile.restrictions {
                // One fault in a property often breaks several axioms, and only the first is kept.
                if let Some(fault) = self.check_restriction(rows, restriction)
                    && faults[first_of_subject..].iter().all(|old| old.property != fault.property)
                {
                    faults.push(fault);
                }
            }
        }
        faults
    }

    /// Reports unknown classes, disjoint classes, and a union of which the subject is in no member.
    fn check_classes(&self, subject: TermId, faults: &mut Vec<Fault>) {
        let mut add = |kind, term, problem| {
            faults.push(Fault { kind, subject, property: None, term, problem })
        };
        let Some(profile) = self.profile(subject) else {
            for class in self.types(subject).filter(|class| self.is_unknown_class(*class)) {
                let problem =
                    format!("is a {}, which is no class of the ontology", self.data.term(class));
                add(FindingKind::UnknownClass, Some(class), problem);
            }
            return;
        };
        if let Some(disjoint) = profile.disjoint {
            let [first, second] = disjoint.map(|class| self.axioms.display_name(class));
            let problem = format!("is in both {first} and {second}, which are disjoint");
            add(FindingKind::Type, None, problem);
        }
        let is_unmet = |union: &&TermId| {
            let members = self.axioms.operands(**union, "unionOf").unwrap_or_default();
            !members.into_iter().any(|member| self.is_in_at_depth(subject, member, 1))
        };
        if let Some(union) = profile.open_unions.iter().find(is_unmet) {
            add(
                FindingKind::Abstract,
                None,
                format!("must also be in {}", self.axioms.display_name(*union)),
            );
        }
    }

    /// Checks the domain, the range and the number of values of one property of one subject. `rows`
    /// are its triples.
    fn check_property(&self, rows: &[[TermId; 3]], faults: &mut Vec<Fault>) {
        let [subject, predicate, _] = rows[0];
        let iri = self.data.iri(predicate).unwrap_or_default();
        let name = local_name(iri);
        let mut add = |kind, term, problem| {
            faults.push(Fault { kind, subject, property: Some(name.to_owned()), term, problem });
        };
        let Some(property) = self.properties.get(&predicate) else {
            if !is_built_in(iri) {
                let problem = format!("has <{iri}>, which is no property of the ontology");
                add(FindingKind::UnknownTerm, Some(predicate), problem);
            }
            return;
        };
        if let Some(domain) = property.domains.iter().find(|class| !self.is_in(subject, **class)) {
            let domain = self.axioms.display_name(*domain);
            let own = self.describe_class_of(subject);
            add(FindingKind::Domain, None, format!("{own}, and has {name}, which is for {domain}"));
            return;
        }
        for &[.., object] in rows {
            if self.is_unknown_individual(object) {
                let problem = format!(
                    "has as {name} {}, which is not in the ontology",
                    self.data.term(object)
                );
                add(FindingKind::UnknownTerm, Some(object), problem);
            } else if let Some(wanted) = self.unmet_range(property, object) {
                add(FindingKind::Range, Some(object), self.out_of_range(name, object, &wanted));
            }
        }
        let value = |row: &[TermId; 3]| {
            crate::model::syntax::rdf::canonical_literal(self.data.term(row[2]).clone())
        };
        if property.is_functional && rows.windows(2).any(|pair| value(&pair[0]) != value(&pair[1]))
        {
            add(
                FindingKind::Cardinality,
                None,
                format!("has {} values for {name}, which takes one", rows.len()),
            );
        }
    }

    /// Returns what the value should have been, if it is not in the property's range.
    fn unmet_range(&self, property: &Property, object: TermId) -> Option<String> {
        if let Some(class) = property.ranges.iter().find(|class| !self.is_in(object, **class)) {
            return Some(self.axioms.display_name(*class));
        }
        let is_literal = self.data.term(object).is_literal();
        match property.takes_literals {
            Some(true) if !is_literal => Some("a literal".to_owned()),
            Some(false) if is_literal => Some("a node".to_owned()),
            _ => None,
        }
    }

    /// Says what a node is, as the rest of a sentence that starts with the node.
    fn describe_class_of(&self, node: TermId) -> String {
        let own = self.types(node).next().and_then(|class| self.data.iri(class));
        match own {
            Some(class) => format!("is of class {}", local_name(class)),
            None if self.in_ontology[node as usize].is_some() => "is a term of the ontology".into(),
            None => "has no class".into(),
        }
    }

    /// Words the problem of a value that is not what the property `name` wants.
    fn out_of_range(&self, name: &str, object: TermId, wanted: &str) -> String {
        let term = self.data.term(object);
        let kind = if term.is_literal() {
            String::new()
        } else {
            format!(", which {},", self.describe_class_of(object))
        };
        format!("has as {name} {term}{kind} in place of {wanted}")
    }

    /// Checks one restriction on one subject. `rows` are all the triples of that subject.
    fn check_restriction(&self, rows: &[[TermId; 3]], restriction: &Restriction) -> Option<Fault> {
        let subject = rows[0][0];
        let name = || self.axioms.display_name(restriction.property);
        let is_restricted = |row: &&[TermId; 3]| match self.properties.get(&row[1]) {
            Some(property) => property.superproperties.contains(&restriction.property),
            None => self.in_ontology[row[1] as usize] == Some(restriction.property),
        };
        let mut stated = rows.iter().filter(is_restricted).map(|row| row[2]);
        // The values that follow from triples with the inverse property.
        let implied =
            restriction.inverse.and_then(|inverse| self.incoming.get(&[subject, inverse]));
        let implied = implied.into_iter().flatten().copied();
        let (kind, term, problem) = match restriction.demand {
            Demand::AllValuesFrom(class) => {
                let object = stated.find(|object| !self.is_in(*object, class))?;
                (
                    FindingKind::Range,
                    Some(object),
                    self.out_of_range(&name(), object, &self.axioms.display_name(class)),
                )
            }
            Demand::HasValue(value) => {
                if stated
                    .chain(implied)
                    .any(|object| self.in_ontology[object as usize] == Some(value))
                {
                    return None;
                }
                (
                    FindingKind::Cardinality,
                    None,
                    format!("lacks {} as {}", self.axioms.display_name(value), name()),
                )
            }
            Demand::Count { least, most, class } => {
                let counts = |object: &TermId| class.is_none_or(|class| self.is_in(*object, class));
                let found = stated.chain(implied).filter(counts).collect::<FxHashSet<_>>().len();
                let bounds = Bounds { least: least as u32, most: most.map(|most| most as u32) };
                if bounds.contains(found) {
                    return None;
                }
                let problem = format!(
                    "has {} for {}, outside its bounds {bounds}",
                    count(found, "value"),
                    name()
                );
                (FindingKind::Cardinality, None, problem)
            }
        };
        Some(Fault { kind, subject, property: Some(name()), term, problem })
    }
}
