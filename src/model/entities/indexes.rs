//! Look-ups that lead from a class, a referenced entity or a value to the records that have it.
//!
//! Each index is built by one or two passes over the tape when it is first used.

use std::sync::OnceLock;

use bytes::Bytes;

use super::{EntityId, Model, Section, SymbolId, Value, tag};
use crate::support::column::{Buckets, Column};
use crate::support::hash;

#[derive(Default)]
pub(super) struct Indexes {
    /// By the symbol of a class.
    instances: OnceLock<Buckets<u32>>,
    /// By the symbol of a class.
    summaries: OnceLock<Column<[u32; ClassSummary::LENGTH]>>,
    /// By the entity that is referred to. The detail of a place is its [`Nesting`].
    referrers: OnceLock<Buckets<PackedPlace>>,
    /// By a value's hash. The detail of a place is more bits of that hash.
    texts: OnceLock<Buckets<PackedPlace>>,
    numbers: OnceLock<Buckets<PackedPlace>>,
}

/// One attribute of one entity.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Place {
    pub entity: EntityId,
    /// Positions past the range of the type are given as its maximum.
    pub position: u16,
}

/// A [`Place`] and 16 bits of detail.
type PackedPlace = [u32; 2];

impl Place {
    fn pack(self, detail: u16) -> PackedPlace {
        [self.entity.0, u32::from(self.position) << 16 | u32::from(detail)]
    }

    fn unpack([entity, rest]: PackedPlace) -> (Self, u16) {
        (Self { entity: EntityId(entity), position: (rest >> 16) as u16 }, rest as u16)
    }
}

/// How deep in its attribute a reference lies.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Nesting {
    /// It is the attribute's value.
    Value,
    /// The attribute's value is a set of nothing but references.
    SetMember,
    Deeper,
}

/// A value to look for. An integer and a real of the same size are the same number.
#[derive(Clone, Copy)]
pub enum SearchKey<'a> {
    Text(&'a str),
    Number(f64),
}

impl SearchKey<'_> {
    fn hash(self) -> u64 {
        match self {
            Self::Text(text) => hash::text(text),
            Self::Number(number) if number.is_nan() => 0,
            Self::Number(number) => hash::mix(0, (number + 0.0).to_bits()),
        }
    }
}

/// What the records of one class hold in all.
#[derive(Clone, Copy)]
pub struct ClassSummary([u32; Self::LENGTH]);

impl ClassSummary {
    /// After the count for each tag comes that of the records with surplus attributes.
    const OVERLONG: usize = tag::TYPED as usize + 1;
    const LENGTH: usize = Self::OVERLONG + 1;

    /// How many values have this [`tag`], at any depth.
    pub fn count(self, tag: u8) -> usize {
        self.0[tag as usize] as usize
    }

    /// Whether some record has more attributes than the schema gives the class.
    pub fn has_overlong_records(self) -> bool {
        self.0[Self::OVERLONG] > 0
    }
}

impl Model {
    /// The indexes of the records of exactly this class, in the order of the model.
    pub(crate) fn records_of(&self, class: SymbolId) -> &[u32] {
        self.instance_index().get(class.index())
    }

    pub(crate) fn summary(&self, class: SymbolId) -> ClassSummary {
        ClassSummary(self.summaries()[class.index()])
    }

    /// The attributes that refer to an entity, in the order of the model. An attribute is listed
    /// once for each time that it does.
    pub(crate) fn referrers(
        &self,
        target: EntityId,
    ) -> impl ExactSizeIterator<Item = (Place, Nesting)> {
        self.referrer_index().get(target.index()).iter().map(|packed| {
            let (place, detail) = Place::unpack(*packed);
            (place, [Nesting::Value, Nesting::SetMember, Nesting::Deeper][usize::from(detail)])
        })
    }

    /// The attributes that hold a value at any depth, and rarely one that does not. Order and
    /// repeats are as for [`Self::referrers`].
    pub(crate) fn places_of(&self, key: SearchKey) -> impl Iterator<Item = Place> + use<'_> {
        let index = match key {
            SearchKey::Text(_) => self.text_index(),
            SearchKey::Number(_) => {
                self.indexes.numbers.get_or_init(|| self.index_values(&[tag::INTEGER, tag::REAL]))
            }
        };
        let (bucket, wanted) = split_hash(key.hash(), index.key_count());
        let places = index.get(bucket).iter().map(|packed| Place::unpack(*packed));
        places.filter(move |(_, detail)| *detail == wanted).map(|(place, _)| place)
    }

    fn instance_index(&self) -> &Buckets<u32> {
        self.indexes.instances.get_or_init(|| {
            Buckets::new(self.symbols().len(), |sort| {
                for id in self.own_ids() {
                    sort.add(self.record(id).class.index(), id.0);
                }
            })
        })
    }

    fn summaries(&self) -> &Column<[u32; ClassSummary::LENGTH]> {
        self.indexes.summaries.get_or_init(|| {
            let slot_counts: Vec<_> = (self.symbols().iter())
                .map(|symbol| symbol.declaration.map_or(0, |class| self.schema.slots(class).len()))
                .collect();
            let mut summaries = vec![[0; ClassSummary::LENGTH]; slot_counts.len()];
            for id in self.ids() {
                let record = self.record(id);
                let counts = &mut summaries[record.class.index()];
                let cells = record.start as usize + 1..self.tape.end(record.start) as usize;
                for tag in &self.tape.tags[cells] {
                    counts[usize::from(*tag)] += 1;
                }
                if self.values(id).len() > slot_counts[record.class.index()] {
                    counts[ClassSummary::OVERLONG] += 1;
                }
            }
            summaries.into()
        })
    }

    fn referrer_index(&self) -> &Buckets<PackedPlace> {
        let (tags, payloads) = (&*self.tape.tags, &*self.tape.payloads);
        self.indexes.referrers.get_or_init(|| {
            Buckets::new(self.len(), |sort| {
                self.for_each_attribute(&[tag::REFERENCE], |place, start, end| {
                    let is_reference = |tag: &u8| *tag == tag::REFERENCE;
                    let nesting = match tags[start] {
                        tag::REFERENCE => Nesting::Value,
                        tag::SET if tags[start + 1..end].iter().all(is_reference) => {
                            Nesting::SetMember
                        }
                        _ => Nesting::Deeper,
                    };
                    for cell in (start..end).filter(|cell| is_reference(&tags[*cell])) {
                        sort.add(payloads[cell] as usize, place.pack(nesting as u16));
                    }
                });
            })
        })
    }

    fn text_index(&self) -> &Buckets<PackedPlace> {
        self.indexes.texts.get_or_init(|| self.index_values(&[tag::TEXT]))
    }

    fn index_values(&self, wanted: &[u8]) -> Buckets<PackedPlace> {
        const VALUES_PER_BUCKET: usize = 4;
        let tags = &*self.tape.tags;
        let count_in = |class| wanted.iter().map(move |tag| self.summary(class).count(*tag));
        let total: usize = self.symbols().iter().flat_map(|symbol| count_in(symbol.id)).sum();
        let buckets = total / VALUES_PER_BUCKET + 1;
        Buckets::new(buckets, |sort| {
            self.for_each_attribute(wanted, |place, start, end| {
                for cell in (start..end).filter(|cell| wanted.contains(&tags[*cell])) {
                    let key = match self.tape.value(cell as u32) {
                        Value::Text(text) => SearchKey::Text(text),
                        number => SearchKey::Number(number.as_number().unwrap_or_default()),
                    };
                    let (bucket, detail) = split_hash(key.hash(), buckets);
                    sort.add(bucket, place.pack(detail));
                }
            });
        })
    }

    /// Visits each attribute with its range of cells, skipping classes without any of the tags.
    #[inline]
    fn for_each_attribute(&self, tags: &[u8], mut visit: impl FnMut(Place, usize, usize)) {
        let is_wanted: Vec<_> = (self.symbols().iter())
            .map(|symbol| tags.iter().any(|tag| self.summary(symbol.id).count(*tag) > 0))
            .collect();
        for entity in self.ids() {
            let record = self.record(entity);
            if !is_wanted[record.class.index()] || record.section == Section::Outside {
                continue;
            }
            let record_end = self.tape.end(record.start);
            let mut place = Place { entity, position: 0 };
            let mut start = record.start + 1;
            while start < record_end {
                let end = self.tape.end(start);
                visit(place, start as usize, end as usize);
                place.position = place.position.saturating_add(1);
                start = end;
            }
        }
    }

    /// Appends the indexes that a snapshot keeps. That of numbers is large and rarely used.
    pub(super) fn push_index_sections(&self, sections: &mut Vec<Bytes>) {
        sections.push(self.summaries().to_bytes());
        self.instance_index().push_sections(sections);
        self.referrer_index().push_sections(sections);
        self.text_index().push_sections(sections);
    }
}

impl Indexes {
    pub fn from_sections(sections: &mut impl Iterator<Item = Bytes>) -> Option<Self> {
        Some(Self {
            summaries: Column::from_bytes(sections.next()?)?.into(),
            instances: Buckets::from_sections(sections)?.into(),
            referrers: Buckets::from_sections(sections)?.into(),
            texts: Buckets::from_sections(sections)?.into(),
            numbers: OnceLock::new(),
        })
    }
}

/// A bucket from the high half of a hash, and the detail from the low half.
fn split_hash(hash: u64, buckets: usize) -> (usize, u16) {
    ((((hash >> 32) * buckets as u64) >> 32) as usize, hash as u16)
}
