//! Fits a built-in query, which is written for the standard namespaces, to a dataset.
//!
//! A term stands for its namesakes in the namespaces that the data has. Path alternatives that
//! the data lacks are taken out, since each would cost a look-up for every row.

use oxigraph::model::NamedNode;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern};

use super::correlation::parts;

pub struct Fitting<'a> {
    /// Pairs of a standard namespace and another one with the same terms.
    pub aliases: Vec<(&'a str, &'a str)>,
    /// Whether the default graph may have a triple with this predicate.
    pub has_predicate: &'a dyn Fn(&NamedNode) -> bool,
}

impl Fitting<'_> {
    /// Patterns inside `GRAPH` and expressions stay as they are.
    pub fn fit(&self, pattern: &mut GraphPattern) {
        use GraphPattern::{Bgp, Join, Values};
        match pattern {
            Bgp { patterns } => {
                let mut paths = Vec::new();
                patterns.retain_mut(|triple| {
                    let NamedNodePattern::NamedNode(predicate) = &mut triple.predicate else {
                        return true;
                    };
                    match self.step(predicate) {
                        Some(Path::NamedNode(only)) => *predicate = only,
                        Some(path) => {
                            let (subject, object) = (triple.subject.clone(), triple.object.clone());
                            paths.push(GraphPattern::Path { subject, path, object });
                            return false;
                        }
                        None => {}
                    }
                    true
                });
                for path in paths {
                    *pattern = Join { left: std::mem::take(pattern).into(), right: path.into() };
                }
            }
            GraphPattern::Path { path, .. } => {
                if let Some(fitted) = self.path(path) {
                    *path = fitted;
                }
            }
            Values { bindings, .. } => {
                let namesakes = bindings.iter().flat_map(|row| match &row[..] {
                    [Some(GroundTerm::NamedNode(term))] => self.namesakes(term),
                    _ => Vec::new(),
                });
                let rows: Vec<_> = namesakes.map(|term| vec![Some(term.into())]).collect();
                bindings.extend(rows);
            }
            _ => parts(pattern).into_iter().for_each(|part| self.fit(part)),
        }
    }

    fn namesakes(&self, term: &NamedNode) -> Vec<NamedNode> {
        let namesake = |(standard, other): &(&str, &str)| {
            Some(NamedNode::new_unchecked([other, term.as_str().strip_prefix(standard)?].concat()))
        };
        self.aliases.iter().filter_map(namesake).collect()
    }

    fn step(&self, predicate: &NamedNode) -> Option<Path> {
        let all = std::iter::once(predicate.clone()).chain(self.namesakes(predicate));
        all.filter(self.has_predicate).map(Path::NamedNode).reduce(either)
    }

    /// `None` if the path leads nowhere.
    fn path(&self, path: &Path) -> Option<Path> {
        let inner = |path: &Path| self.path(path).map(Box::new);
        Some(match path {
            Path::NamedNode(predicate) => self.step(predicate)?,
            Path::Alternative(a, b) => {
                self.path(a).into_iter().chain(self.path(b)).reduce(either)?
            }
            Path::Sequence(a, b) => Path::Sequence(inner(a)?, inner(b)?),
            Path::Reverse(a) => Path::Reverse(inner(a)?),
            Path::OneOrMore(a) => Path::OneOrMore(inner(a)?),
            Path::ZeroOrMore(a) => Path::ZeroOrMore(inner(a).unwrap_or_else(|| first_step(a))),
            Path::ZeroOrOne(a) => Path::ZeroOrOne(inner(a).unwrap_or_else(|| first_step(a))),
            Path::NegatedPropertySet(_) => path.clone(),
        })
    }
}

fn either(a: Path, b: Path) -> Path {
    Path::Alternative(a.into(), b.into())
}

/// Among alternatives that all lead nowhere, one is enough.
fn first_step(path: &Path) -> Box<Path> {
    match path {
        Path::Alternative(first, _) => first_step(first),
        _ => Box::new(path.clone()),
    }
}
