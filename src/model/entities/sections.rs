//! A model as plain arrays of bytes, which can be written to a file and used from its mapping.

use std::sync::Arc;

use bytes::Bytes;

use super::{Indexes, Model, Symbol, Tape};
use crate::model::schema::Schema;
use crate::support::column::{Column, TextColumn};

impl Model {
    /// Appends the model's arrays and indexes, in this machine's byte order. STEP numbers and lines
    /// are left out.
    pub(crate) fn push_sections(&self, sections: &mut Vec<Bytes>) {
        let keywords: Vec<&str> = self.symbols().iter().map(|symbol| &*symbol.keyword).collect();
        sections.extend([
            serde_json::json!(keywords).to_string().into(),
            self.records.to_bytes(),
            self.tape.tags.to_bytes(),
            self.tape.payloads.to_bytes(),
            self.tape.text.to_bytes(),
        ]);
        self.push_index_sections(sections);
    }

    /// The model that [`Self::push_sections`] wrote. It copies nothing, and trusts the content.
    pub(crate) fn from_sections(
        schema: Arc<Schema>,
        sections: &mut impl Iterator<Item = Bytes>,
    ) -> Option<Self> {
        let keywords = serde_json::from_slice(&sections.next()?).ok()?;
        let records = Column::from_bytes(sections.next()?)?;
        let tape = Tape {
            tags: Column::from_bytes(sections.next()?)?,
            payloads: Column::from_bytes(sections.next()?)?,
            text: TextColumn::Mapped(sections.next()?),
            symbols: Symbol::all(keywords, &schema),
        };
        let indexes = Indexes::from_sections(sections)?;
        Some(Self { schema, records, sources: Vec::new(), tape, indexes })
    }
}
