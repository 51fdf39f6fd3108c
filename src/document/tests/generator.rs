//! Generates random models from the facts of a schema.

use std::sync::Arc;

use fastrand::Rng;

use crate::model::entities::{Builder, EntityId, Model, Section, Value};
use crate::model::schema::{DeclarationId, Resolved, Schema, Simple, Type};
use crate::model::syntax::step;

const STRINGS: [&str; 16] = [
    "",
    " ",
    "a b",
    " edge ",
    "it's",
    "\"q\"",
    "\\X2\\00E4\\X0\\",
    "C:\\new",
    "<a>&amp;]]>?>",
    "ä€𝄞",
    "\r\n",
    "a\tb\r",
    "\u{85}\u{A0}\u{2028}",
    "/* #1=$; */",
    "true",
    "1.5",
];
const CONTROLS: [&str; 3] = ["\0", "bell\u{7}", "\u{FFFF}"];
const REALS: [f64; 10] = [
    0.0,
    -1.0,
    0.1,
    1e21,
    1e-7,
    5e-324,
    f64::MAX,
    f64::MIN_POSITIVE,
    0.1 + 0.2,
    9007199254740993.0,
];
const INTEGERS: [i64; 6] = [0, 1, -7, 1 << 53 | 1, i64::MAX, i64::MIN];
const BINARIES: [&str; 6] = ["0", "0FF", "000A0", "0F", "31", "23AB"];

/// Which faults a generated model has. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Faults {
    /// Every value is of its attribute's type.
    None,
    /// Some values, classes and attribute counts do not fit.
    Misfits,
    /// Strings also have characters that XML lacks.
    Controls,
}

struct Generator<'a> {
    schema: &'a Schema,
    /// The class of each entity.
    classes: Vec<DeclarationId>,
    faults: Faults,
    random: Rng,
    builder: Builder,
}

/// Generates a model with one entity of each of at most `most` randomly chosen classes.
pub fn model(schema: &Arc<Schema>, most: usize, faults: Faults, seed: u64) -> Model {
    let is_concrete = |id| schema.entity(id).is_some_and(|entity| !entity.is_abstract);
    let classes = schema.declarations().filter(|(id, own)| !own.in_header && is_concrete(*id));
    let mut random = Rng::with_seed(seed);
    let classes = random.choose_multiple(classes.map(|(id, _)| id), most);
    let mut generator = Generator { schema, classes, faults, random, builder: Builder::default() };
    for class in generator.classes.clone() {
        generator.record(class);
    }
    step::add_default_header(&mut generator.builder, schema.name());
    generator.builder.finish(schema.clone()).unwrap()
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// Decides at random whether the next piece is to be faulty.
    fn injects_fault(&mut self) -> bool {
        self.faults > Faults::None && self.random.u8(..12) == 0
    }

    fn record(&mut self, class: DeclarationId) {
        let schema = self.schema;
        let name = if self.injects_fault() { "IFCGADGET" } else { &schema.declaration(class).name };
        let symbol = self.builder.symbol(name);
        let record = self.builder.open_record(symbol, Section::Data);
        let slots = schema.slots(class);
        let count =
            if self.injects_fault() { self.random.usize(..=slots.len()) } else { slots.len() };
        for slot in &slots[..count] {
            let attribute = schema.attribute(slot.attribute);
            if slot.derived && !self.injects_fault() {
                self.builder.value(Value::Derived);
            } else if attribute.optional && self.random.u8(..3) == 0 {
                self.builder.value(Value::Unset);
            } else {
                self.value(&attribute.kind);
            }
        }
        if self.injects_fault() {
            self.anything();
        }
        self.builder.close(record);
    }

    fn value(&mut self, kind: &Type) {
        let schema = self.schema;
        match schema.resolve(kind) {
            _ if self.injects_fault() => self.anything(),
            Resolved::Simple(simple, _) => self.simple(simple),
            Resolved::Enumeration(_, items) => {
                let item = &items[self.random.usize(..items.len())];
                self.item(item);
            }
            Resolved::Entity(class) => {
                let all = (0..self.classes.len())
                    .filter(|at| schema.is_subtype(self.classes[*at], class));
                let target = self.random.choice(all.collect::<Vec<_>>()).map(EntityId::from_index);
                self.builder.value(target.map_or(Value::Unset, Value::Reference));
            }
            Resolved::Select(select) => match self.pick(&schema.select_leaves(select)) {
                leaf if schema.entity(leaf).is_some() => self.value(&Type::Named(leaf)),
                leaf => self
                    .typed(&schema.declaration(leaf).name, |this| this.value(&Type::Named(leaf))),
            },
            Resolved::Aggregate(list) => {
                let most = list.bounds.most.unwrap_or(u32::MAX).min(list.bounds.least + 2);
                let count = self.random.u32(list.bounds.least..=most);
                let open = self.builder.open_list();
                for _ in 0..count {
                    self.value(&list.member);
                }
                self.builder.close(open);
            }
        }
    }

    fn typed(&mut self, name: &str, inner: impl FnOnce(&mut Self)) {
        let name = self.builder.symbol(name);
        let typed = self.builder.open_typed(name);
        inner(self);
        self.builder.close(typed);
    }

    fn item(&mut self, item: &str) {
        let item = self.builder.symbol(item);
        self.builder.item(item);
    }

    fn simple(&mut self, simple: Simple) {
        let value = match simple {
            Simple::String if self.faults == Faults::Controls && self.injects_fault() => {
                Value::Text(self.pick(&CONTROLS))
            }
            Simple::String => Value::Text(self.pick(&STRINGS)),
            Simple::Number if self.random.bool() => Value::Integer(self.pick(&INTEGERS)),
            Simple::Integer => Value::Integer(self.pick(&INTEGERS)),
            _ if simple == Simple::Real && self.injects_fault() => {
                Value::Real(self.pick(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]))
            }
            Simple::Real | Simple::Number => {
                let any = Some(f64::from_bits(self.random.u64(..))).filter(|real| real.is_finite());
                Value::Real(any.filter(|_| self.random.bool()).unwrap_or_else(|| self.pick(&REALS)))
            }
            Simple::Binary => Value::Binary(self.pick(&BINARIES)),
            Simple::Boolean | Simple::Logical => {
                let item =
                    self.pick(&["T", "F", "U"][..2 + usize::from(simple == Simple::Logical)]);
                return self.item(item);
            }
        };
        self.builder.value(value);
    }

    /// Adds a value of any form that STEP allows, whatever the attribute's type.
    fn anything(&mut self) {
        match self.random.u8(..9) {
            0 => self.builder.value(Value::Unset),
            1 => self.builder.value(Value::Derived),
            2 => self.builder.value(Value::Dangling(self.random.u64(1..2000))),
            3 => {
                let target = EntityId::from_index(self.random.usize(..self.classes.len()));
                self.builder.value(Value::Reference(target));
            }
            4 => self.item("ODD"),
            5 => {
                let names =
                    ["IFCLABEL", "IFCREAL", "IFCCOMPLEXNUMBER", "IFCWALL", "IFCVALUE", "IFCODD"];
                let name = self.pick(&names);
                self.typed(name, Self::anything);
            }
            6 => {
                let list = self.builder.open_list();
                for _ in 0..self.random.u8(..3) {
                    self.anything();
                }
                self.builder.close(list);
            }
            _ => {
                let simple = self.pick(&Simple::ALL);
                self.simple(simple);
            }
        }
    }
}
