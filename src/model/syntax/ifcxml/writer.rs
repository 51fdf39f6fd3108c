//! Writes an IFC4 model as ifcXML, with every entity at the top and references between them.
//!
//! An element is *exact* if reading it gives its record back. One that is not is followed by a
//! note. A method that returns `None` has found a value that ifcXML cannot hold at all.
//!
//! The XSD writes some references at their target, as an inverse attribute. The entity that has
//! such a reference in STEP is called its *holder*.

use std::borrow::Cow;
use std::io::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{self, InverseForm};
use super::{header, lexical, notes};
use crate::model::entities::{EntityId, Model, Section, Value, Values};
use crate::model::schema::{
    Aggregate, Attribute, DeclarationId, Inverse, Release, Resolved, Schema, Type,
};
use crate::model::syntax::step::Numbers;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

const NAMESPACE: &str = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML";

/// Writes the whole document. Fails for a model of any schema but IFC4.
pub fn write(model: &Model, out: &mut dyn Write, warnings: &mut Warnings) -> Result<()> {
    let schema = &**model.schema();
    if Release::nearest(schema.name()) != Some((Release::Ifc4, true)) {
        let message =
            format!("ifcXML is only written for IFC4, and the model is {}", schema.name());
        return Err(Error::invalid(message).with_hint("Write it as .ifc or .ifczip."));
    }
    let mut writer = Writer::new(model);
    write!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<ifcXML xmlns=\"{NAMESPACE}\" \
         xmlns:ifc=\"{NAMESPACE}\" xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">\n"
    )?;
    let (element, is_exact) = header::element(model);
    out.write_all(element.as_bytes())?;
    let records: Vec<_> = model.section(Section::Header).collect();
    if !is_exact && !records.is_empty() {
        out.write_all(notes::note(model, &writer.numbers, &records, &element).as_bytes())?;
    }
    for id in model.section(Section::Data) {
        let element = writer.entity_element(id);
        out.write_all(element.as_bytes())?;
        if !writer.is_exact {
            out.write_all(notes::note(model, &writer.numbers, &[id], &element).as_bytes())?;
            warnings.add(WarningKind::Notice, model.source(id).line, || {
                let entity = model.describe(id);
                format!("ifcXML cannot hold {entity} exactly; it is kept in a note that only Purlin reads")
            });
        }
    }
    Ok(out.write_all(b"</ifcXML>\n")?)
}

struct Writer<'a> {
    model: &'a Model,
    schema: &'a Schema,
    numbers: Numbers,
    /// For each symbol of the model, the inverse attributes that its class writes.
    inverses: Vec<Vec<(&'a Inverse, InverseForm)>>,
    /// The holders and attribute positions whose references are written at their targets.
    omitted: FxHashSet<(EntityId, usize)>,
    /// The holders, by the target and the name of its inverse attribute.
    holders: FxHashMap<(EntityId, &'a str), Vec<EntityId>>,
    /// Whether the element that is being written, or was written last, is exact.
    is_exact: bool,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Self {
        let schema = &**model.schema();
        let inverses = model.symbols().iter().map(|symbol| {
            let all = symbol.declaration.into_iter().flat_map(|class| schema.inverses(class));
            all.filter_map(|inverse| Some((inverse, layout::inverted(schema, inverse)?))).collect()
        });
        let mut this = Self {
            model,
            schema,
            numbers: Numbers::new(model),
            inverses: inverses.collect(),
            omitted: FxHashSet::default(),
            holders: FxHashMap::default(),
            is_exact: true,
        };
        for id in model.section(Section::Data) {
            this.move_references_to_targets(id);
        }
        this
    }

    /// Returns the class of an entity, or `None` if the schema lacks it.
    fn class(&self, id: EntityId) -> Option<DeclarationId> {
        self.model.class(id).declaration.filter(|class| self.schema.entity(*class).is_some())
    }

    /// Decides which attributes of an entity are written at their targets: those whose targets are
    /// distinct and all have an inverse attribute for it.
    fn move_references_to_targets(&mut self, id: EntityId) {
        let Self { model, schema, .. } = *self;
        let Some(class) = self.class(id) else { return };
        for (position, (slot, value)) in
            schema.slots(class).iter().zip(model.values(id)).enumerate()
        {
            let end = |value: Value| {
                let target = value.as_entity()?;
                let mut inverses = self.inverses[model.class(target).id.index()].iter();
                let fits = |i: &Inverse| {
                    i.attribute == slot.attribute && schema.is_subtype(class, i.source)
                };
                Some((target, &*inverses.find(|(inverse, _)| fits(inverse))?.0.name))
            };
            let ends: Option<Vec<_>> = match value {
                Value::Set(members) => members.map(end).collect(),
                _ if schema.is_set(&schema.attribute(slot.attribute).kind) => None,
                _ => end(value).map(|end| vec![end]),
            };
            let are_distinct =
                |ends: &Vec<_>| !ends.is_empty() && FxHashSet::from_iter(ends).len() == ends.len();
            if let Some(ends) = ends.filter(are_distinct) {
                self.omitted.insert((id, position));
                for end in ends {
                    self.holders.entry(end).or_default().push(id);
                }
            }
        }
    }

    /// Returns the element of an entity, and sets `is_exact`. It is empty if the class is unknown.
    fn entity_element(&mut self, id: EntityId) -> String {
        let Self { model, schema, .. } = *self;
        self.is_exact = false;
        let Some(class) = self.class(id) else { return String::new() };
        let name = model.class(id).name();
        let slots = schema.slots(class);
        self.is_exact = slots.len() == model.values(id).len();
        let mut tag = format!("  <{name} id=\"i{}\"", self.numbers.get(id));
        let mut body = String::new();
        let mut values = slots.iter().zip(model.values(id)).enumerate().peekable();
        // Each entity's elements follow those of its supertype, with the inverse ones last.
        for owner in schema.entity(class).iter().flat_map(|entity| &entity.ancestors) {
            while let Some((position, (slot, value))) =
                values.next_if(|(_, (slot, _))| schema.attribute(slot.attribute).owner == *owner)
            {
                match value {
                    Value::Derived if slot.derived => {}
                    _ if slot.derived => self.is_exact = false,
                    Value::Unset => {
                        let attribute = schema.attribute(slot.attribute);
                        self.is_exact &= !schema.is_empty_when_absent(attribute);
                    }
                    _ if self.omitted.contains(&(id, position)) => {}
                    _ => self.write_attribute(
                        schema.attribute(slot.attribute),
                        value,
                        &mut tag,
                        &mut body,
                    ),
                }
            }
            self.write_inverses(id, *owner, &mut body);
        }
        if body.is_empty() { tag + "/>\n" } else { format!("{tag}>\n{body}  </{name}>\n") }
    }

    /// Appends the elements of those inverse attributes that the class `owner` declares.
    fn write_inverses(&self, id: EntityId, owner: DeclarationId, body: &mut String) {
        let inverses = self.inverses[self.model.class(id).id.index()].iter();
        for (Inverse { name, source, .. }, form) in inverses.filter(|(i, _)| i.owner == owner) {
            let Some(holders) = self.holders.get(&(id, name.as_str())) else { continue };
            let holders = holders.iter().map(|holder| Value::Reference(*holder));
            if *form == InverseForm::Direct {
                let elements = holders
                    .filter_map(|holder| self.reference_element(Some(name), holder, *source));
                for element in elements {
                    *body += &format!("    {element}\n");
                }
            } else {
                let members =
                    holders.filter_map(|holder| self.reference_element(None, holder, *source));
                *body += &format!("    {}\n", container(name, "", members.collect()));
            }
        }
    }

    /// Appends an attribute to the start tag or to the body, as the XSD has it.
    fn write_attribute(
        &mut self,
        attribute: &Attribute,
        value: Value,
        tag: &mut String,
        body: &mut String,
    ) {
        let name = &attribute.name;
        let kind = self.schema.resolve(&attribute.kind);
        let is_empty = value.members().is_some_and(|members| members.len() == 0);
        let written = if is_empty && layout::empty_is_unset(self.schema, attribute) {
            None
        } else if layout::is_inline(self.schema, attribute) {
            self.text(value, kind).map(|text| *tag += &format!(" {name}=\"{text}\""))
        } else {
            let element = match kind {
                Resolved::Entity(class) => self.reference_element(Some(name), value, class),
                Resolved::Select(_) => self
                    .member_element(value, &attribute.kind)
                    .map(|member| format!("<{name}>{member}</{name}>")),
                Resolved::Aggregate(list) => self.list_element(name, value, list),
                _ => self.text(value, kind).map(|text| format!("<{name}>{text}</{name}>")),
            };
            element.map(|element| *body += &format!("    {element}\n"))
        };
        self.is_exact &= written.is_some();
    }

    /// Returns the text of a simple value, or the words of a list.
    fn text<'v>(&mut self, value: Value<'v>, kind: Resolved) -> Option<Cow<'v, str>> {
        let Resolved::Aggregate(list) = kind else {
            let (text, is_exact) = lexical::format(value, kind)?;
            self.is_exact &= is_exact;
            return Some(text);
        };
        let size = layout::row(list).and_then(layout::fixed_size);
        let kind = self.schema.resolve(&list.member);
        let mut words = Vec::new();
        for member in members(value)? {
            if size.is_some() && members(member).map(|row| row.len()) != size {
                return None;
            }
            self.is_exact &=
                member.as_text().is_none_or(|t| !t.is_empty() && !t.contains(char::is_whitespace));
            words.push(self.text(member, kind)?);
        }
        Some(words.join(" ").into())
    }

    /// Returns an element that refers to an entity. It is named after the attribute, or without one
    /// after the entity's class.
    fn reference_element(
        &self,
        attribute: Option<&str>,
        value: Value,
        declared: DeclarationId,
    ) -> Option<String> {
        let (number, class) = match value {
            Value::Reference(id) => (self.numbers.get(id), self.class(id).unwrap_or(declared)),
            Value::Dangling(number) => (number, declared),
            _ => return None,
        };
        let name = &self.schema.declaration(class).name;
        let start = match attribute {
            Some(attribute) if class != declared => format!("{attribute} xsi:type=\"{name}\""),
            _ => attribute.unwrap_or(name).to_owned(),
        };
        Some(format!("<{start} ref=\"i{number}\" xsi:nil=\"true\"/>"))
    }

    /// Returns the element for a member of a container, or for the value of a select.
    fn member_element(&mut self, value: Value, kind: &Type) -> Option<String> {
        let (name, value, kind) = match (value, self.schema.resolve(kind)) {
            (Value::Typed(name, inner), Resolved::Select(_)) => {
                (name.name().to_owned(), inner.get(), self.schema.resolve_named(name.declaration?))
            }
            (_, Resolved::Entity(class) | Resolved::Select(class)) => {
                return self.reference_element(None, value, class);
            }
            (_, resolved @ Resolved::Aggregate(row)) => {
                (format!("Seq-{}", self.schema.spell(&row.member)), value, resolved)
            }
            (_, resolved) => (self.schema.spell(kind), value, resolved),
        };
        let name = name + "-wrapper";
        match kind {
            Resolved::Aggregate(list) if !layout::is_words(self.schema, list) => {
                self.list_element(&name, value, list)
            }
            _ => Some(format!("<{name}>{}</{name}>", self.text(value, kind)?)),
        }
    }

    /// Returns the container for a list. A list of lists is flattened, with its size in
    /// `arraySize`.
    fn list_element(&mut self, name: &str, value: Value, list: &Aggregate) -> Option<String> {
        let all = members(value)?;
        let (leaves, kind, size): (Vec<_>, _, _) = match layout::row(list) {
            Some(row) if name != layout::WRAPPED_ROWS => {
                let rows: Vec<_> = all.map(members).collect::<Option<_>>()?;
                let width = rows.first().map(Values::len).filter(|width| *width > 0)?;
                if rows.iter().any(|row| row.len() != width) {
                    return None;
                }
                let size = format!(" ifc:arraySize=\"{} {width}\"", rows.len());
                (rows.into_iter().flatten().collect(), &row.member, size)
            }
            _ => (all.collect(), &list.member, String::new()),
        };
        let elements: Vec<_> =
            leaves.iter().filter_map(|leaf| self.member_element(*leaf, kind)).collect();
        self.is_exact &= elements.len() == leaves.len();
        Some(container(name, &size, elements))
    }
}

/// Returns the members of an aggregate. Unlike `Value::members`, it refuses a typed value.
fn members(value: Value<'_>) -> Option<Values<'_>> {
    if let Value::List(members) | Value::Set(members) = value { Some(members) } else { None }
}

fn container(name: &str, attributes: &str, members: Vec<String>) -> String {
    let members: String = members.iter().flat_map(|member| ["\n      ", member]).collect();
    format!("<{name}{attributes}>{members}\n    </{name}>")
}
