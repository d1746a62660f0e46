//! Splits Rhai into runs of one colour.

const KEYWORDS: [&str; 21] = [
    "let", "const", "if", "else", "switch", "while", "loop", "for", "in", "do", "until", "break", "continue", "return",
    "fn", "try", "catch", "throw", "true", "false", "this",
];

/// A CSS class, empty for plain text, and the text.
pub type Run = (&'static str, String);

/// The runs of each line. Joined, they are the code again.
pub fn lines(code: &str, variables: &[String]) -> Vec<Vec<Run>> {
    let (mut lines, mut line, mut rest) = (Vec::new(), Vec::<Run>::new(), code);
    while let Some(first) = rest.chars().next() {
        let (class, length) = token(rest, first, variables);
        for (index, piece) in rest[..length].split('\n').enumerate() {
            if index > 0 {
                lines.push(std::mem::take(&mut line));
            }
            match line.last_mut() {
                Some((last, text)) if *last == class => text.push_str(piece),
                _ if piece.is_empty() => {}
                _ => line.push((class, piece.into())),
            }
        }
        rest = &rest[length..];
    }
    lines.push(line);
    lines
}

fn token(text: &str, first: char, variables: &[String]) -> (&'static str, usize) {
    let until = |ends: &dyn Fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    match first {
        '/' if text.starts_with("//") => ("comment", until(&|it| it == '\n')),
        '/' if text.starts_with("/*") => ("comment", text[2..].find("*/").map_or(text.len(), |at| at + 4)),
        '"' | '\'' | '`' => ("string", quoted_length(text, first)),
        '0'..='9' => ("number", until(&|it| !it.is_ascii_alphanumeric() && it != '.' && it != '_')),
        _ if first.is_alphabetic() || first == '_' => {
            let (word, after) = text.split_at(until(&|it| !it.is_alphanumeric() && it != '_'));
            let class = match () {
                () if KEYWORDS.contains(&word) => "keyword",
                () if after.starts_with('(') => "call",
                () if variables.iter().any(|name| name == word) => "variable",
                () => "",
            };
            (class, word.len())
        }
        _ => ("", first.len_utf8()),
    }
}

/// Only backticks run on past the end of a line.
fn quoted_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    for (at, each) in text.char_indices().skip(1) {
        if each == '\n' && quote != '`' || each == quote && !is_escaped {
            return at + 1;
        }
        is_escaped = each == '\\' && !is_escaped && quote != '`';
    }
    text.len()
}
