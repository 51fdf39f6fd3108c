//! The queries that ship with Purlin. Each is a file in `queries/`.

/// A query that ships with Purlin.
#[derive(Clone, Copy, Debug)]
pub struct BuiltInQuery {
    name: &'static str,
    text: &'static str,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(BuiltInQuery { name: $name, text: include_str!(concat!("../../../queries/", $name, ".rq")) }),*]
    };
}

impl BuiltInQuery {
    /// All of them, by name.
    pub fn all() -> &'static [Self] {
        built_in!(
            "changes",
            "container-links",
            "documents",
            "failures",
            "impact-elements",
            "impact-plans",
            "impact-rules",
            "plans",
            "plans-by-attribute",
            "plans-by-heuristic",
            "plans-by-structure",
            "positions",
            "properties",
            "storeys",
            "units"
        )
    }

    /// Looks one up by its name.
    pub fn find(name: &str) -> Option<Self> {
        Self::all().iter().copied().find(|query| query.name == name)
    }

    /// The name that the command line takes.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// One sentence on what it lists.
    pub fn description(self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The SPARQL text, with its comments.
    pub fn text(self) -> &'static str {
        self.text
    }
}
