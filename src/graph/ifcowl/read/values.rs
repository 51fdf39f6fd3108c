//! Finds out what kind of value a node is, and adds that value to the model.

use oxigraph::model::Term;

use super::Reader;
use crate::graph::ifcowl::{Shape, Word};
use crate::model::entities::Value;
use crate::model::schema::{DeclarationId, Resolved, Type};
use crate::model::syntax::rdf::TermId;
use crate::model::syntax::step;
use crate::support::error::Result;
use crate::support::limits;

impl Reader<'_> {
    /// Adds the value that `owner` has in `object`. `declared` is the type of the attribute, and
    /// `depth` counts the lists and typed values around the value.
    pub fn read_value(
        &mut self,
        owner: TermId,
        object: TermId,
        shape: &Shape,
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        self.charge(object, depth, 1)?;
        if let Some(entity) = self.entities[object as usize] {
            self.builder.value(Value::Reference(entity));
            return Ok(());
        }
        if self.local_name(object).is_some() || self.graph.about(object).is_empty() {
            return self.read_enumeration_item(owner, object, shape, declared);
        }
        let classes = self.take_known_classes(object);
        if self.read_step_node(object, &classes, depth)? {
            return Ok(());
        }
        let mut name = self.type_name(object, shape, &classes)?;
        if let (Shape::Choice, Some(declared)) = (shape, declared) {
            name = self.type_in_select(object, name, declared);
        }
        let Some(name) = name else {
            return self.read_untyped_node(object, shape, &classes, declared, depth);
        };
        let symbol = self.builder.symbol(&self.vocabulary.schema().declaration(name).name);
        let typed = self.builder.open_typed(symbol);
        self.charge(object, depth + 1, 0)?;
        self.read_untyped_node(object, self.vocabulary.typed(name), &classes, declared, depth + 1)?;
        self.builder.close(typed);
        Ok(())
    }

    /// Takes `values` from the budget, and checks `depth` against its limit.
    pub fn charge(&mut self, node: TermId, depth: usize, values: usize) -> Result<()> {
        if depth > limits::VALUE_DEPTH {
            let what = format!("the nesting of the value {}", self.graph.term(node));
            return Err(limits::exceeded(&what, limits::VALUE_DEPTH));
        }
        let exceeded = || {
            let limit = format_args!("{} for each triple", limits::VALUES_PER_TRIPLE);
            limits::exceeded("the number of values that shared nodes give", limit)
        };
        self.budget = self.budget.checked_sub(values).ok_or_else(exceeded)?;
        Ok(())
    }

    /// Takes the subject's classes that are in the vocabulary. Any other class stays unused.
    pub fn take_known_classes(&mut self, subject: TermId) -> Vec<Word> {
        let mut classes = Vec::new();
        for row in self.graph.about(subject) {
            let [_, predicate, class] = self.graph.rows()[row];
            if self.word(predicate) == Some(Word::TYPE) {
                self.used[row] = self.word(class).is_some() || self.local_name(class).is_some();
                classes.extend(self.word(class));
            }
        }
        classes
    }

    /// Adds an enumeration item. In a select, STEP needs the name of its enumeration around it.
    fn read_enumeration_item(
        &mut self,
        owner: TermId,
        object: TermId,
        shape: &Shape,
        declared: Option<&Type>,
    ) -> Result<()> {
        let item =
            self.local_name(object).filter(|name| step::is_item(name)).map(str::to_ascii_uppercase);
        let select = declared.filter(|_| matches!(shape, Shape::Choice));
        // `Some(None)` means that no enumeration of the select has the item.
        let name =
            select.zip(item.as_ref()).map(|(s, item)| self.vocabulary.enumeration_in(s, item));
        let (Some(item), None | Some(Some(_))) = (item, name) else {
            let problem = match self.graph.term(object) {
                Term::Literal(literal) => {
                    format!("has the literal {literal} in place of a value node")
                }
                term => format!("refers to {term}, which the graph does not describe"),
            };
            return Err(self.fault(owner, &problem));
        };
        let typed = name.flatten().map(|name| {
            let name = self.builder.symbol(&self.vocabulary.schema().declaration(name).name);
            self.builder.open_typed(name)
        });
        self.add_item(&item);
        if let Some(typed) = typed {
            self.builder.close(typed);
        }
        Ok(())
    }

    pub fn add_item(&mut self, keyword: &str) {
        let item = self.builder.symbol(keyword);
        self.builder.item(item);
    }

    /// Reads a node of one of the `step:` classes, which stand for what ifcOWL cannot say. Returns
    /// whether the node was one.
    fn read_step_node(&mut self, node: TermId, classes: &[Word], depth: usize) -> Result<bool> {
        match classes {
            [Word::UNSET_VALUE] => self.builder.value(Value::Unset),
            [Word::DERIVED_VALUE] => self.builder.value(Value::Derived),
            [Word::ITEM] => {
                let keyword = self.take_keyword(node)?;
                self.add_item(keyword);
            }
            [Word::DANGLING_REFERENCE] => {
                let number = self.require(node, Word::NUMBER)?;
                let number = self.parse_number(node, number)?;
                self.builder.value(Value::Dangling(number));
            }
            [class @ (Word::MISFIT | Word::TYPED_VALUE)] => {
                let keyword =
                    (*class == Word::TYPED_VALUE).then(|| self.take_keyword(node)).transpose()?;
                let name = keyword.map(|keyword| self.builder.symbol(keyword));
                let typed = name.map(|name| self.builder.open_typed(name));
                let value = self.require(node, Word::VALUE)?;
                // A `step:Misfit` only wraps a value, and adds no depth in the model. One that wraps
                // another does count, so that a cycle of them reaches the limit.
                let is_level = typed.is_some() || self.take_known_classes(value) == [Word::MISFIT];
                self.read_value(node, value, &Shape::Any, None, depth + usize::from(is_level))?;
                if let Some(typed) = typed {
                    self.builder.close(typed);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Returns the defined type that STEP must write around a value, as in `IFCLABEL('a')`. There
    /// is none where the attribute's type already fixes it.
    fn type_name(
        &self,
        node: TermId,
        shape: &Shape,
        classes: &[Word],
    ) -> Result<Option<DeclarationId>> {
        if !matches!(shape, Shape::Choice | Shape::Any) {
            return Ok(None);
        }
        let schema = self.vocabulary.schema();
        let declared = classes.iter().filter_map(|class| self.classes.get(class).copied());
        let mut names =
            declared.filter(|id| !matches!(schema.resolve_named(*id), Resolved::Select(_)));
        match (names.next(), names.next()) {
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|id| &schema.declaration(id).name);
                Err(self.fault(node, &format!("is both an {first} and an {second}")))
            }
            (None, _) if classes.is_empty() => Err(self.fault(node, "has no class of the schema")),
            (name, _) => Ok(name),
        }
    }

    /// Adds the set, list or simple value in a node, without any type name around it.
    fn read_untyped_node(
        &mut self,
        node: TermId,
        shape: &Shape,
        classes: &[Word],
        declared: Option<&Type>,
        depth: usize,
    ) -> Result<()> {
        if let Shape::Set { class: Some(_), member } = shape {
            let members = self.take_all(node, Word::HAS_SET);
            return self.read_set(node, Word::HAS_SET, members, member, declared, depth);
        }
        if !self.is_empty_list(classes) && self.take(node, Word::HAS_CONTENTS)?.is_none() {
            return self.read_simple_value(node);
        }
        let member = if let Shape::List { member, .. } = shape { member } else { &Shape::Any };
        let list = self.builder.open_list();
        self.read_cells(node, member, declared, depth + 1)?;
        self.builder.close(list);
        Ok(())
    }
}
