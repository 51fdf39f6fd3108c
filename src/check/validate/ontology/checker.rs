//! Checks one subject at a time against the axioms.

use rustc_hash::FxHashSet;

use super::Fault;
use super::axioms::{Demand, Property, Restriction, is_built_in};
use super::world::World;
use crate::check::validate::{FindingKind, local_name};
use crate::model::schema::Bounds;
use crate::model::syntax::rdf::TermId;
use crate::support::text::count;

impl World<'_> {
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for rows in self.data.rows().chunk_by(|a, b| a[0] == b[0]) {
            let (subject, first) = (rows[0][0], faults.len());
            self.check_classes(subject, &mut faults);
            for rows in rows.chunk_by(|a, b| a[1] == b[1]) {
                self.check_property(rows, &mut faults);
            }
            for restriction in self.profile(subject).iter().flat_map(|own| &own.restrictions) {
                // One fault in a property often breaks several axioms about it.
                let is_new =
                    |new: &Fault| faults[first..].iter().all(|old| old.property != new.property);
                let fault = self.check_restriction(rows, restriction).filter(is_new);
                faults.extend(fault);
            }
        }
        faults
    }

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
        if let Some([first, second]) =
            profile.disjoint.map(|both| both.map(|c| self.axioms.spell(c)))
        {
            add(
                FindingKind::Type,
                None,
                format!("is in both {first} and {second}, which are disjoint"),
            );
        }
        let is_unmet = |union: &&TermId| {
            let members = self.axioms.operands(**union, "unionOf").unwrap_or_default();
            !members.into_iter().any(|member| self.is_in(subject, member, 1))
        };
        if let Some(union) = profile.open_unions.iter().find(is_unmet) {
            add(
                FindingKind::Abstract,
                None,
                format!("must also be in {}", self.axioms.spell(*union)),
            );
        }
    }

    /// `rows` have one subject and one predicate.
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
        if let Some(domain) = property.domains.iter().find(|class| !self.is_in(subject, **class, 0))
        {
            let (domain, own) = (self.axioms.spell(*domain), self.kind_of(subject));
            return add(
                FindingKind::Domain,
                None,
                format!("{own}, and has {name}, which is for {domain}"),
            );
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
        if property.is_functional && rows.len() > 1 {
            add(
                FindingKind::Cardinality,
                None,
                format!("has {} values for {name}, which takes one", rows.len()),
            );
        }
    }

    fn unmet_range(&self, property: &Property, object: TermId) -> Option<String> {
        let unmet = property.ranges.iter().find(|class| !self.is_in(object, **class, 0));
        unmet.map(|class| self.axioms.spell(*class)).or_else(|| {
            let wanted =
                property.takes_literals.filter(|w| *w != self.data.term(object).is_literal())?;
            Some(if wanted { "a literal" } else { "a node" }.to_owned())
        })
    }

    fn kind_of(&self, node: TermId) -> String {
        let own = self.types(node).next().and_then(|class| self.data.iri(class));
        match own {
            Some(class) => format!("is of class {}", local_name(class)),
            None if self.known[node as usize].is_some() => "is a term of the ontology".into(),
            None => "has no class".into(),
        }
    }

    fn out_of_range(&self, name: &str, object: TermId, wanted: &str) -> String {
        let term = self.data.term(object);
        let kind = if term.is_literal() {
            String::new()
        } else {
            format!(", which {},", self.kind_of(object))
        };
        format!("has as {name} {term}{kind} in place of {wanted}")
    }

    fn check_restriction(&self, rows: &[[TermId; 3]], restriction: &Restriction) -> Option<Fault> {
        let (subject, name) = (rows[0][0], || self.axioms.spell(restriction.property));
        let is_on = |row: &&[TermId; 3]| match self.properties.get(&row[1]) {
            Some(property) => property.lineage.contains(&restriction.property),
            None => self.known[row[1] as usize] == Some(restriction.property),
        };
        let mut stated = rows.iter().filter(is_on).map(|row| row[2]);
        let implied =
            restriction.inverse.and_then(|inverse| self.incoming.get(&[subject, inverse]));
        let implied = implied.into_iter().flatten().copied();
        let (kind, term, problem) = match restriction.demand {
            Demand::Only(class) => {
                let object = stated.find(|object| !self.is_in(*object, class, 0))?;
                (
                    FindingKind::Range,
                    Some(object),
                    self.out_of_range(&name(), object, &self.axioms.spell(class)),
                )
            }
            Demand::Value(value) => {
                if stated.chain(implied).any(|object| self.known[object as usize] == Some(value)) {
                    return None;
                }
                (
                    FindingKind::Cardinality,
                    None,
                    format!("lacks {} as {}", self.axioms.spell(value), name()),
                )
            }
            Demand::Count(least, most, class) => {
                let counts =
                    |object: &TermId| class.is_none_or(|class| self.is_in(*object, class, 0));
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
