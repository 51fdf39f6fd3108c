//! What mvdXML means. `docs/mvdxml.md` gives each reading.

mod choices;
mod concepts;
mod constraints;
mod definitions;
mod demands;
pub(crate) mod expression;
mod groups;
mod links;
mod lint;
mod metrics;
mod picture;
mod requirements;
mod rows;
mod sketch;
mod spellings;
mod statement;
mod structure;
mod template;

use self::concepts::{Placed, Root};
pub use self::links::add_links;
pub use self::lint::{general, lint, unknown_names};
pub use self::requirements::Direction;
use self::requirements::Exchanges;
use self::template::Templates;
use super::Options;
use super::logic::{Rule, Target};
use super::source::Node;
use crate::support::error::Result;

/// The elements that a concept's logic is made of.
const RULE_PARTS: [&str; 2] = ["TemplateRule", "TemplateRules"];

struct Compiler<'a> {
    file: &'a Node,
    target: &'a Target<'a>,
    options: &'a Options,
    templates: Templates<'a>,
    exchanges: Exchanges<'a>,
    roots: Vec<Root<'a>>,
    concepts: Vec<Placed<'a>>,
    /// The concepts with `override="true"`.
    overriding: Vec<Placed<'a>>,
}

impl Compiler<'_> {
    /// Whether the file is of 1.0 or a draft of 1.1, in which `Cardinality` counts.
    fn is_draft(&self) -> bool {
        self.file.namespace.contains("mvdXML1-")
    }
}

pub fn compile<'a>(file: &'a Node, target: &'a Target, options: &'a Options) -> Result<Vec<Rule>> {
    let (templates, exchanges) = (Templates::new(file), Exchanges::new(file, options)?);
    let (roots, concepts, overriding) = Default::default();
    let mut compiler =
        Compiler { file, target, options, templates, exchanges, roots, concepts, overriding };
    for view in file.descendants().filter(|node| node.name == "ModelView") {
        view.all("ConceptRoot").for_each(|root| compiler.add_root(root, view, None));
    }
    let overrides = |(concept, _): &Placed| groups::flag(concept, "override") == Ok(true);
    compiler.overriding = compiler.concepts.iter().copied().filter(overrides).collect();
    let wanted = compiler.concepts.iter().filter(|(concept, _)| options.selects(concept));
    Ok(wanted.flat_map(|placed| compiler.rules(*placed)).collect())
}

/// The members of an attribute that is a list.
fn words<'a>(node: &'a Node, attribute: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let text = node.get(attribute).unwrap_or_default();
    text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
}
