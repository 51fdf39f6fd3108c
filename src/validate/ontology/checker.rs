//! Checks one subject at a time against the axioms.

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fault;
use super::axioms::{Axioms, Demand, Profile, Property, Restriction, is_built_in, is_of_datatype};
use crate::formats::rdf::{Graph, TermId};
use crate::ifcowl::OWL;
use crate::schema::Bounds;
use crate::support::text::count;
use crate::validate::{FindingKind, local_name};

/// How deep unions and intersections are followed, which also ends circular ones.
const EXPRESSION_DEPTH: usize = 4;

pub struct Checker<'a> {
    data: &'a Graph,
    axioms: Axioms<'a>,
    is_a: Option<TermId>,
    /// By term of the data: the same term in the ontology.
    known: Vec<Option<TermId>>,
    /// By term of the data. A node of an unknown class has none, and is not judged further.
    profile_of: Vec<Option<u32>>,
    profiles: Vec<Profile>,
    /// By predicate of the data.
    properties: FxHashMap<TermId, Property>,
    /// The subjects by object and property, for the properties whose inverse is restricted.
    incoming: FxHashMap<[TermId; 2], Vec<TermId>>,
    classes: FxHashSet<TermId>,
    /// The namespaces that the ontology has classes in.
    namespaces: FxHashSet<&'a str>,
}

fn namespace(iri: &str) -> &str {
    &iri[..iri.len() - local_name(iri).len()]
}

impl<'a> Checker<'a> {
    pub fn new(
        data: &'a Graph,
        axioms: Axioms<'a>,
        rename: &dyn Fn(&str) -> Option<String>,
    ) -> Self {
        let ontology = axioms.0;
        let find = |term| match data.term(term) {
            Term::BlankNode(_) => None,
            own => {
                ontology.terms().find(own).or_else(|| ontology.find_iri(&rename(data.iri(term)?)?))
            }
        };
        let known: Vec<_> = (0..data.terms().len() as TermId).map(find).collect();
        let predicates: FxHashSet<_> = data.rows().iter().map(|row| row[1]).collect();
        let property = |term: TermId| Some((term, axioms.property(known[term as usize]?)?));
        let classes = axioms.classes();
        let mut this = Self {
            data,
            axioms,
            is_a: data.find_iri(rdf::TYPE.as_str()),
            properties: predicates.into_iter().filter_map(property).collect(),
            known,
            profile_of: Vec::new(),
            profiles: Vec::new(),
            incoming: FxHashMap::default(),
            namespaces: classes
                .iter()
                .filter_map(|class| ontology.iri(*class))
                .map(namespace)
                .collect(),
            classes,
        };
        this.classify();
        this.index_inverses();
        this
    }

    fn types(&self, node: TermId) -> impl Iterator<Item = TermId> {
        let rows = self.data.rows()[self.data.about(node)].iter();
        rows.filter(|row| Some(row[1]) == self.is_a).map(|row| row[2])
    }

    fn is_unknown_class(&self, class: TermId) -> bool {
        !self.data.iri(class).is_some_and(is_built_in)
            && !self.known[class as usize].is_some_and(|class| self.classes.contains(&class))
    }

    fn classify(&mut self) {
        let mut by_types = FxHashMap::<_, Option<u32>>::default();
        for node in 0..self.data.terms().len() as TermId {
            // An individual of the ontology also has the classes that are given there.
            let own = self.known[node as usize].filter(|_| !self.data.term(node).is_literal());
            let key = (self.types(node).collect::<Vec<_>>(), own);
            let profile = *by_types.entry(key).or_insert_with_key(|(types, own)| {
                if types.iter().any(|class| self.is_unknown_class(*class)) {
                    return None;
                }
                let stated = types.iter().filter_map(|class| self.known[*class as usize]);
                let given = own.iter().flat_map(|own| self.axioms.types(*own));
                self.profiles.push(self.axioms.profile(&stated.chain(given).collect::<Vec<_>>()));
                Some(self.profiles.len() as u32 - 1)
            });
            self.profile_of.push(profile);
        }
    }

    fn index_inverses(&mut self) {
        let restrictions = self.profiles.iter().flat_map(|profile| &profile.restrictions);
        let counted = restrictions.filter(|r| !matches!(r.demand, Demand::Only(_)));
        let wanted: FxHashSet<_> = counted.filter_map(|r| r.inverse).collect();
        for &[subject, predicate, object] in self.data.rows() {
            if let Some(property) = self.known[predicate as usize].filter(|p| wanted.contains(p)) {
                self.incoming.entry([object, property]).or_default().push(subject);
            }
        }
    }

    fn profile(&self, node: TermId) -> Option<&Profile> {
        self.profile_of[node as usize].map(|index| &self.profiles[index as usize])
    }

    /// Whether a node of the data is in a class or data range of the ontology.
    fn is_in(&self, node: TermId, class: TermId, depth: usize) -> bool {
        let Some(profile) = self.profile(node) else { return true };
        let (term, iri) = (self.data.term(node), self.axioms.0.iri(class));
        if profile.classes.contains(&class) || iri == Some(rdfs::RESOURCE.as_str()) {
            return true;
        }
        match (term, iri) {
            (Term::Literal(literal), Some(iri)) if is_of_datatype(literal.as_ref(), iri) => {
                return true;
            }
            (_, Some(iri)) if iri.strip_prefix(OWL) == Some("Thing") => return !term.is_literal(),
            (_, Some(iri)) if iri == rdf::LIST.as_str() => return self.data.list(node).is_some(),
            _ if depth == EXPRESSION_DEPTH => return false,
            _ => {}
        }
        let is_in = |class: TermId| self.is_in(node, class, depth + 1);
        let operands = |operator| self.axioms.operands(class, operator);
        let own = self.known[node as usize];
        operands("unionOf").is_some_and(|all| all.into_iter().any(is_in))
            || operands("intersectionOf").is_some_and(|all| all.into_iter().all(is_in))
            || operands("oneOf").is_some_and(|all| own.is_some_and(|own| all.contains(&own)))
            || self.axioms.owl(class, "complementOf").any(|other| !is_in(other))
            || self.axioms.owl(class, "equivalentClass").any(is_in)
            || self.axioms.owl(class, "onDatatype").any(is_in)
            // A restriction in place of a class is not evaluated.
            || self.axioms.owl(class, "onProperty").next().is_some()
    }

    pub fn run(&self) -> Vec<Fault> {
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

    fn is_unknown_individual(&self, node: TermId) -> bool {
        self.known[node as usize].is_none()
            && self.data.about(node).is_empty()
            && self
                .data
                .iri(node)
                .is_some_and(|iri| !is_built_in(iri) && self.namespaces.contains(namespace(iri)))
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
