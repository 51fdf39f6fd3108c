//! The name patterns of tokens and gates. A pattern is a name, or a prefix followed by `*`.

/// Returns whether `name` matches `pattern`.
pub fn matches(pattern: &str, name: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(prefix) => name.starts_with(prefix),
        None => pattern == name,
    }
}

/// Returns whether `name` matches one of the patterns. An empty list covers every name.
pub fn covers(patterns: &[String], name: &str) -> bool {
    patterns.is_empty() || patterns.iter().any(|pattern| matches(pattern, name))
}
