//! Formats the single line that spargebra prints for a query as indented text.

const WIDTH: usize = 100;

/// Splits a query into tokens. A literal or an IRI is never split, and IRIs are shortened with
/// their prefixes.
fn tokens(query: &str, prefixes: &[(&str, &str)]) -> Vec<String> {
    let mut tokens = vec![String::new()];
    let mut rest = query;
    while let Some(c) = rest.chars().next() {
        let mut text = c.to_string();
        let mut length = c.len_utf8();
        if c == '"' {
            (text, length) = literal(rest);
        } else if c == '<'
            && let Some((iri, _)) = rest[1..].split_once('>').filter(|(iri, _)| !iri.contains(' '))
        {
            let short = prefixes.iter().find_map(|(prefix, namespace)| {
                let local = iri.strip_prefix(namespace)?;
                local
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || c == '_')
                    .then(|| format!("{prefix}:{local}"))
            });
            (text, length) = (short.unwrap_or_else(|| format!("<{iri}>")), iri.len() + 2);
        }
        match (c, tokens.last_mut()) {
            (' ', _) => tokens.push(String::new()),
            ('{' | '}', _) => tokens.extend([text, String::new()]),
            ('.', Some(last)) if last.is_empty() => tokens.extend([text, String::new()]),
            (_, Some(last)) => last.push_str(&text),
            (_, None) => {}
        }
        rest = &rest[length..];
    }
    tokens.retain(|token| !token.is_empty());
    tokens
}

/// Returns the literal at the start of the text as it is to be written, and its length in the text.
fn literal(text: &str) -> (String, usize) {
    let mut written = String::from('"');
    let mut is_escaped = false;
    let mut follows_backslash = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            // Some engines replace `\u` sequences before they look at strings, so none may arise.
            'u' | 'U' if follows_backslash => written.push_str(&format!("\\U{:08X}", u32::from(c))),
            _ => written.push(c),
        }
        if c == '"' && !is_escaped {
            return (written, at + 1);
        }
        follows_backslash = c == '\\' && is_escaped;
        is_escaped = c == '\\' && !is_escaped;
    }
    (written, text.len())
}

/// Breaks a query into lines that start `indent` levels in. Only the innermost braces stay on one
/// line.
pub fn lay_out(query: &str, prefixes: &[(&str, &str)], indent: usize) -> String {
    let tokens = tokens(query, prefixes);
    let mut text = String::new();
    let mut column = 0;
    let mut level = indent;
    let mut is_inline = false;
    let mut must_break = true;
    for (at, token) in tokens.iter().enumerate() {
        let closes_block = token == "}" && !is_inline;
        level = level.saturating_sub(usize::from(closes_block));
        let starts_clause =
            ["FILTER(", "BIND(", "OPTIONAL", "VALUES"].iter().any(|k| token.starts_with(k));
        let is_tail = token.starts_with([')', ',', '.']);
        let is_full = column + token.len() > WIDTH && !is_tail;
        if must_break || closes_block || starts_clause && !is_inline || is_full {
            let wraps = is_full && !(must_break || closes_block || starts_clause);
            column = 2 * (level + usize::from(wraps));
            text.extend([if text.is_empty() { "" } else { "\n" }, &" ".repeat(column)]);
        } else if !token.starts_with([')', ',']) {
            text.push(' ');
        }
        text.push_str(token);
        column += token.len() + 1;
        if token == "{" {
            is_inline =
                tokens[at + 1..].iter().find(|t| *t == "{" || *t == "}").is_some_and(|t| t == "}");
            level += usize::from(!is_inline);
        }
        must_break = !is_inline && (token == "{" || token == ".");
        is_inline &= token != "}";
    }
    text
}

/// Returns text from a rule file as a comment. Nothing in the text can end the comment, not even a
/// `\u` sequence for a line break.
pub fn comment(text: &str, indent: usize) -> String {
    let text = crate::support::text::printable(text).replace("\\u", "\\ u").replace("\\U", "\\ U");
    format!("{}# {text}", "  ".repeat(indent))
}
