//! Writes an IFC4 model as ifcXML, with every entity at the top and references between them.

use std::borrow::Cow;
use std::io::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{self, Inverted};
use super::{header, lexical, notes};
use crate::model::entities::{EntityId, Model, Section, Value, Values};
use crate::model::schema::{
    Aggregate, Attribute, DeclarationId, Inverse, Release, Resolved, Schema, Type,
};
use crate::model::syntax::step::Numbers;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

const NAMESPACE: &str = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML";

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
        let element = writer.entity(id);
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
    /// By symbol: the inverse attributes that the class writes.
    inverses: Vec<Vec<(&'a Inverse, Inverted)>>,
    /// The records and positions whose references are written at their other end.
    omitted: FxHashSet<(EntityId, usize)>,
    /// By that end and the name of its inverse attribute.
    holders: FxHashMap<(EntityId, &'a str), Vec<EntityId>>,
    /// Whether the last element gives back its record.
    is_exact: bool,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Self {
        let schema = &**model.schema();
        let inverses = model.symbols().iter().map(|symbol| {
            let all = symbol.declaration.into_iter().flat_map(|class| schema.inverses(class));
            all.filter_map(|inverse| Some((inverse, layout::inverted(schema, inverse)?))).collect()
        });
        let (numbers, inverses, (omitted, holders)) =
            (Numbers::new(model), inverses.collect(), Default::default());
        let mut this = Self { model, schema, numbers, inverses, omitted, holders, is_exact: true };
        model.section(Section::Data).for_each(|id| this.invert(id));
        this
    }

    fn class(&self, id: EntityId) -> Option<DeclarationId> {
        self.model.class(id).declaration.filter(|class| self.schema.entity(*class).is_some())
    }

    /// Moves each attribute to the entities that it refers to, if they all have an inverse for it.
    fn invert(&mut self, id: EntityId) {
        let (model, schema) = (self.model, self.schema);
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
            let is_plain =
                |ends: &Vec<_>| !ends.is_empty() && FxHashSet::from_iter(ends).len() == ends.len();
            if let Some(ends) = ends.filter(is_plain) {
                self.omitted.insert((id, position));
                ends.into_iter().for_each(|end| self.holders.entry(end).or_default().push(id));
            }
        }
    }

    /// Empty for a record of an unknown class.
    fn entity(&mut self, id: EntityId) -> String {
        let (model, schema) = (self.model, self.schema);
        self.is_exact = false;
        let Some(class) = self.class(id) else { return String::new() };
        let (name, slots) = (model.class(id).name(), schema.slots(class));
        self.is_exact = slots.len() == model.values(id).len();
        let (mut tag, mut body) =
            (format!("  <{name} id=\"i{}\"", self.numbers.get(id)), String::new());
        let mut values = slots.iter().zip(model.values(id)).enumerate().peekable();
        // Each entity's elements follow those of its supertype, with the inverse ones last.
        for owner in schema.entity(class).iter().flat_map(|entity| &entity.ancestors) {
            while let Some((position, (slot, value))) =
                values.next_if(|(_, (slot, _))| schema.attribute(slot.attribute).owner == *owner)
            {
                match value {
                    Value::Derived if slot.derived => {}
                    _ if slot.derived => self.is_exact = false,
                    Value::Unset => {}
                    _ if self.omitted.contains(&(id, position)) => {}
                    _ => {
                        self.attribute(schema.attribute(slot.attribute), value, &mut tag, &mut body)
                    }
                }
            }
            self.inverse_elements(id, *owner, &mut body);
        }
        if body.is_empty() { tag + "/>\n" } else { format!("{tag}>\n{body}  </{name}>\n") }
    }

    fn inverse_elements(&self, id: EntityId, owner: DeclarationId, body: &mut String) {
        let inverses = self.inverses[self.model.class(id).id.index()].iter();
        for (Inverse { name, source, .. }, form) in inverses.filter(|(i, _)| i.owner == owner) {
            let Some(holders) = self.holders.get(&(id, name.as_str())) else { continue };
            let holders = holders.iter().map(|holder| Value::Reference(*holder));
            if *form == Inverted::Direct {
                let elements =
                    holders.filter_map(|holder| self.reference(Some(name), holder, *source));
                elements.for_each(|element| *body += &format!("    {element}\n"));
            } else {
                let members = holders.filter_map(|holder| self.reference(None, holder, *source));
                *body += &format!("    {}\n", container(name, "", members.collect()));
            }
        }
    }

    fn attribute(
        &mut self,
        attribute: &Attribute,
        value: Value,
        tag: &mut String,
        body: &mut String,
    ) {
        let (name, kind) = (&attribute.name, self.schema.resolve(&attribute.kind));
        let is_empty = value.members().is_some_and(|members| members.len() == 0);
        let written = if is_empty && layout::empty_is_unset(self.schema, attribute) {
            None
        } else if layout::is_inline(self.schema, attribute) {
            self.text(value, kind).map(|text| *tag += &format!(" {name}=\"{text}\""))
        } else {
            let element = match kind {
                Resolved::Entity(class) => self.reference(Some(name), value, class),
                Resolved::Select(_) => self
                    .member(value, &attribute.kind)
                    .map(|member| format!("<{name}>{member}</{name}>")),
                Resolved::Aggregate(list) => self.list(name, value, list),
                _ => self.text(value, kind).map(|text| format!("<{name}>{text}</{name}>")),
            };
            element.map(|element| *body += &format!("    {element}\n"))
        };
        self.is_exact &= written.is_some();
    }

    /// A simple value, or the words of a list.
    fn text<'v>(&mut self, value: Value<'v>, kind: Resolved) -> Option<Cow<'v, str>> {
        let Resolved::Aggregate(list) = kind else {
            let (text, is_exact) = lexical::spell(value, kind)?;
            self.is_exact &= is_exact;
            return Some(text);
        };
        let (size, kind) =
            (layout::row(list).and_then(layout::fixed_size), self.schema.resolve(&list.member));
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

    /// An element that refers to an entity, named as the attribute or else as the entity's class.
    fn reference(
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

    /// The element for a member of a container, or for the choice of a select.
    fn member(&mut self, value: Value, kind: &Type) -> Option<String> {
        let (name, value, kind) = match (value, self.schema.resolve(kind)) {
            (Value::Typed(name, inner), Resolved::Select(_)) => {
                (name.name().to_owned(), inner.get(), self.schema.resolve_named(name.declaration?))
            }
            (_, Resolved::Entity(class) | Resolved::Select(class)) => {
                return self.reference(None, value, class);
            }
            (_, resolved @ Resolved::Aggregate(row)) => {
                (format!("Seq-{}", self.schema.spell(&row.member)), value, resolved)
            }
            (_, resolved) => (self.schema.spell(kind), value, resolved),
        };
        let name = name + "-wrapper";
        match kind {
            Resolved::Aggregate(list) if !layout::is_words(self.schema, list) => {
                self.list(&name, value, list)
            }
            _ => Some(format!("<{name}>{}</{name}>", self.text(value, kind)?)),
        }
    }

    fn list(&mut self, name: &str, value: Value, list: &Aggregate) -> Option<String> {
        let all = members(value)?;
        let (leaves, kind, size): (Vec<_>, _, _) = match layout::row(list) {
            Some(row) if name != layout::WRAPPED_ROWS => {
                let rows: Vec<_> = all.map(members).collect::<Option<_>>()?;
                let width = rows.first().map(Values::len).filter(|width| *width > 0)?;
                rows.iter().all(|row| row.len() == width).then_some(())?;
                let size = format!(" ifc:arraySize=\"{} {width}\"", rows.len());
                (rows.into_iter().flatten().collect(), &row.member, size)
            }
            _ => (all.collect(), &list.member, String::new()),
        };
        let elements: Vec<_> = leaves.iter().filter_map(|leaf| self.member(*leaf, kind)).collect();
        self.is_exact &= elements.len() == leaves.len();
        Some(container(name, &size, elements))
    }
}

/// The members of a value that is an aggregate without a type name around it.
fn members(value: Value<'_>) -> Option<Values<'_>> {
    if let Value::List(members) | Value::Set(members) = value { Some(members) } else { None }
}

fn container(name: &str, attributes: &str, members: Vec<String>) -> String {
    let members: String = members.iter().flat_map(|member| ["\n      ", member]).collect();
    format!("<{name}{attributes}>{members}\n    </{name}>")
}
