//! `a` with a class that has no instances of its own, although its subclasses have.

use oxigraph::model::vocab::rdf;

use super::Linter;
use crate::graph::mount::{Id, Statistic};
use crate::graph::plan::cost::scope;

impl Linter<'_, '_> {
    /// A query that also asks for one of those subclasses is taken to know.
    pub(super) fn check_classes(&mut self) {
        let is_a = Some(self.terms.view.dictionary.id(rdf::TYPE));
        let asked = std::mem::take(&mut self.classes);
        for (class, triple) in &asked {
            let Some((vocabulary, declared)) = self.entity_type(*class) else { continue };
            let subclasses = self.terms.subclasses(vocabulary, declared);
            let scope = scope(triple.graph, false);
            let has_instances = |class: &Id| {
                self.terms.view.statistic(scope, is_a, Statistic::WithObject(*class)).rows > 0.0
            };
            let with_instances: Vec<_> = subclasses.into_iter().filter(has_instances).collect();
            if !with_instances.is_empty()
                && !asked.iter().any(|(other, _)| with_instances.contains(other))
            {
                let name = &vocabulary.schema().declaration(declared).name;
                self.terms.advice.add(format!(
                    "`a ifc:{name}` matches nothing, since only its subclasses have instances; `a/rdfs:subClassOf* ifc:{name}` finds those"
                ));
            }
        }
    }
}
