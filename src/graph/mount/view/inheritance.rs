//! The types that a node inherits through `rdfs:subClassOf`, found when they are looked up.
//!
//! A model's node has one stated type and inherits about six. Inference leaves those out, and
//! a look-up in the default graph adds them after the stated triples.

use std::rc::Rc;

use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::FxHashMap;

use super::stated::StatedMatches;
use super::{ActiveGraph, Scope, View};
use crate::graph::mount::{Estimate, Id, IdPattern, IdTriple, Statistic};
use crate::support::error::Result;

const DEFAULT_GRAPH: Scope = Scope { graph: ActiveGraph::Default, with_hierarchy: false };
/// About how many types a node has, with those that it inherits.
const TYPES_PER_NODE: f64 = 6.0;

/// The class hierarchy of a default graph. No class is listed as its own subclass.
pub(super) struct Hierarchy {
    is_a: Id,
    superclasses: FxHashMap<Id, Vec<Id>>,
    subclasses: FxHashMap<Id, Vec<Id>>,
}

impl Hierarchy {
    fn superclasses(&self, class: Id) -> &[Id] {
        self.superclasses.get(&class).map_or(&[], Vec::as_slice)
    }

    fn subclasses(&self, class: Id) -> &[Id] {
        self.subclasses.get(&class).map_or(&[], Vec::as_slice)
    }
}

impl View {
    /// Gives each node of the default graph the superclasses of its types. The graph's
    /// `rdfs:subClassOf` must be transitively closed.
    pub fn inherit_types(&mut self) -> Result<()> {
        let mut hierarchy = Hierarchy {
            is_a: self.dictionary.id(rdf::TYPE),
            superclasses: FxHashMap::default(),
            subclasses: FxHashMap::default(),
        };
        let pattern = [None, Some(self.dictionary.id(rdfs::SUB_CLASS_OF)), None];
        let mut matches = StatedMatches::default();
        matches.start(self, DEFAULT_GRAPH, pattern);
        while let Some([class, _, superclass]) = matches.next(self)? {
            if class != superclass {
                hierarchy.superclasses.entry(class).or_default().push(superclass);
                hierarchy.subclasses.entry(superclass).or_default().push(class);
            }
        }
        self.hierarchy = Some(Rc::new(hierarchy));
        Ok(())
    }

    /// Whether a node of this graph also has the superclasses of its types.
    pub fn inherits_types(&self, scope: Scope) -> bool {
        self.hierarchy_for(scope, None).is_some()
    }

    /// The hierarchy, if a look-up for this predicate finds inherited types.
    fn hierarchy_for(&self, scope: Scope, predicate: Option<Id>) -> Option<Rc<Hierarchy>> {
        let hierarchy = self.hierarchy.as_ref().filter(|_| scope.graph == ActiveGraph::Default)?;
        predicate.is_none_or(|predicate| predicate == hierarchy.is_a).then(|| hierarchy.clone())
    }

    /// Corrects a statistic of the stated triples for the inherited types.
    pub(super) fn with_inherited_types(
        &mut self,
        scope: Scope,
        predicate: Option<Id>,
        statistic: Statistic,
        stated: Estimate,
    ) -> Estimate {
        let Some(hierarchy) = self.hierarchy_for(scope, predicate) else { return stated };
        let Statistic::WithObject(class) = statistic else {
            let factor = if predicate.is_some() { TYPES_PER_NODE } else { 2.0 };
            return Estimate { rows: stated.rows * factor, cost: stated.cost * factor };
        };
        let mut sum = stated;
        for subclass in hierarchy.subclasses(class) {
            let statistic = Statistic::WithObject(*subclass);
            for at in self.mounts_in(scope) {
                let mount = &mut self.mounts[at];
                sum = sum + mount.statistic(Some(hierarchy.is_a), statistic, &mut self.dictionary);
            }
        }
        sum
    }
}

/// The inherited types that fit a pattern, and that are not stated too.
pub struct InheritedTypes {
    hierarchy: Rc<Hierarchy>,
    pattern: IdPattern,
    /// The classes whose stated members are still to be visited. `None` stands for all classes.
    classes: Vec<Option<Id>>,
    members: StatedMatches,
    /// The stated types of the node that is being visited, and the look-up for them.
    types: Vec<Id>,
    look_up: StatedMatches,
}

impl InheritedTypes {
    /// `None` if the pattern can match no inherited type.
    pub fn start(view: &View, scope: Scope, pattern: IdPattern) -> Option<Box<Self>> {
        let hierarchy = view.hierarchy_for(scope, pattern[1])?;
        let classes = match pattern {
            [_, _, Some(class)] if hierarchy.subclasses(class).is_empty() => return None,
            [None, _, Some(class)] => {
                hierarchy.subclasses(class).iter().copied().map(Some).collect()
            }
            _ => vec![None],
        };
        Some(Box::new(Self {
            hierarchy,
            pattern,
            classes,
            members: StatedMatches::default(),
            types: Vec::new(),
            look_up: StatedMatches::default(),
        }))
    }

    /// Appends the triples of one more node, which may be none. False once all has been read.
    pub fn read(&mut self, view: &mut View, found: &mut Vec<IdTriple>) -> Result<bool> {
        let is_a = self.hierarchy.is_a;
        let [wanted_node, _, wanted_class] = self.pattern;
        let Some([node, _, class]) = self.members.next(view)? else {
            let Some(class) = self.classes.pop() else { return Ok(false) };
            self.members.start(view, DEFAULT_GRAPH, [wanted_node, Some(is_a), class]);
            return Ok(true);
        };
        self.types.clear();
        self.look_up.start(view, DEFAULT_GRAPH, [Some(node), Some(is_a), None]);
        while let Some([_, _, stated]) = self.look_up.next(view)? {
            self.types.push(stated);
        }
        // A node with several types is visited for each. A superclass comes from the first that has it.
        let earlier = self.types.split(|stated| *stated == class).next().unwrap_or_default();
        for superclass in self.hierarchy.superclasses(class) {
            if wanted_class.is_none_or(|wanted| wanted == *superclass)
                && !self.types.contains(superclass)
                && !earlier
                    .iter()
                    .any(|other| self.hierarchy.superclasses(*other).contains(superclass))
            {
                found.push([node, is_a, *superclass]);
            }
        }
        Ok(true)
    }
}
