//! Reads the structure of a value back from its `Debug` output.

/// Deeper values are taken as text.
const MAX_DEPTH: usize = 48;

/// A value: its text, and its parts if it has any.
#[derive(Debug)]
pub(crate) struct Node<'a> {
    pub(crate) text: &'a str,
    /// What comes before the bracket: the name of a struct or a variant, or nothing.
    pub(crate) head: &'a str,
    /// The opening bracket; `None` for a value without parts.
    pub(crate) bracket: Option<u8>,
    pub(crate) parts: Vec<(Key<'a>, Node<'a>)>,
}

/// How a part is reached from its whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key<'a> {
    /// A field of a struct.
    Field(&'a str),
    /// An element of a tuple.
    Position(usize),
    /// An element of a list.
    Index(usize),
    /// A key of a map, or a member of a set.
    Entry(&'a str),
}

impl<'a> Node<'a> {
    /// Output that ends early is read as far as it goes; output that is not shaped like a derived
    /// `Debug`'s becomes one value without parts.
    pub(crate) fn parse(text: &'a str) -> Self {
        let mut parser = Parser { text, at: 0 };
        let node = parser.value(0);
        if parser.at < text.len() { Self::atom(text) } else { node }
    }

    fn atom(text: &'a str) -> Self {
        Self { text, head: text, bracket: None, parts: Vec::new() }
    }

    pub(crate) fn part(&self, key: Key<'_>) -> Option<&Self> {
        match key {
            Key::Position(at) | Key::Index(at) => self.parts.get(at).filter(|part| part.0 == key),
            _ => self.parts.iter().find(|part| part.0 == key),
        }
        .map(|(_, node)| node)
    }

    /// The path of a part, given that of this node. A wrapper such as `Some(..)` adds nothing.
    pub(crate) fn path_to(&self, path: &str, key: Key<'_>) -> String {
        let dot = if path.is_empty() { "" } else { "." };
        match key {
            Key::Position(_) if self.parts.len() == 1 && !path.is_empty() => path.into(),
            Key::Position(at) => format!("{path}{dot}{at}"),
            Key::Field(name) => format!("{path}{dot}{name}"),
            Key::Index(at) => format!("{path}[{at}]"),
            Key::Entry(key) => format!("{path}[{key}]"),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn since(&self, start: usize) -> &'a str {
        self.text[start..self.at].trim()
    }

    /// Reads up to the comma, colon or bracket that ends a value.
    fn value(&mut self, depth: usize) -> Node<'a> {
        let start = self.at;
        self.skip_text(false);
        let head = self.since(start);
        let Some(bracket @ (b'(' | b'[' | b'{')) = self.peek() else { return Node::atom(head) };
        if depth == MAX_DEPTH {
            self.skip_text(true);
            return Node::atom(self.since(start));
        }
        let parts = self.parts(bracket, head, depth);
        let end = self.at;
        self.skip_text(true);
        if !self.since(end).is_empty() {
            return Node::atom(self.since(start));
        }
        Node { text: self.since(start), head, bracket: Some(bracket), parts }
    }

    fn parts(&mut self, bracket: u8, head: &str, depth: usize) -> Vec<(Key<'a>, Node<'a>)> {
        let mut parts = Vec::new();
        loop {
            self.at += 1;
            let mut node = self.value(depth + 1);
            let mut key = match bracket {
                b'(' => Key::Position(parts.len()),
                b'[' => Key::Index(parts.len()),
                _ => Key::Entry(node.text),
            };
            if self.peek() == Some(b':') {
                self.at += 1;
                key = if head.is_empty() { Key::Entry(node.text) } else { Key::Field(node.text) };
                node = self.value(depth + 1);
            }
            if !matches!(node.text, "" | "..") {
                parts.push((key, node));
            }
            match self.peek() {
                Some(b',' | b':') => {}
                Some(_) => break self.at += 1,
                None => break,
            }
        }
        parts
    }

    /// Moves to the next delimiter outside quotes and, with `brackets`, outside brackets.
    fn skip_text(&mut self, brackets: bool) {
        let mut open = 0_usize;
        while let Some(byte) = self.peek() {
            match (byte, self.rest()) {
                (b'"', _) | (_, [b'\'', b'\\', ..] | [b'\'', _, b'\'', ..]) => {
                    self.skip_quoted(byte);
                    continue;
                }
                (b'(' | b'[' | b'{', _) if brackets => open += 1,
                (b')' | b']' | b'}', _) if open > 0 => open -= 1,
                (b'(' | b'[' | b'{' | b')' | b']' | b'}', _) => return,
                (b',', _) | (_, [b':', b' ', ..]) if open == 0 => return,
                _ => {}
            }
            self.at += 1;
        }
    }

    fn skip_quoted(&mut self, quote: u8) {
        self.at += 1;
        while let Some(byte) = self.peek() {
            self.at = (self.at + if byte == b'\\' { 2 } else { 1 }).min(self.text.len());
            if byte == quote {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Choices;

    fn leaves(node: &Node<'_>, path: &str) -> Vec<String> {
        if node.parts.is_empty() {
            return vec![format!("{path}={}", node.text)];
        }
        node.parts.iter().flat_map(|(key, part)| leaves(part, &node.path_to(path, *key))).collect()
    }

    #[test]
    fn reads_derived_output() {
        let text =
            r#"A { b: [1, Some((2, ','))], c: {"k: }": E::F, 'é': '\''}, d: {3}, e: [], .. }"#;
        let expected = [
            "b[0]=1",
            "b[1].0=2",
            "b[1].1=','",
            r#"c["k: }"]=E::F"#,
            r"c['é']='\''",
            "d[3]=3",
            "e=[]",
        ];
        assert_eq!(leaves(&Node::parse(text), ""), expected);
    }

    #[test]
    fn takes_other_output_as_text() {
        assert_eq!(leaves(&Node::parse("A { b: f(1) + 2 }"), ""), ["b=f(1) + 2"]);
        assert_eq!(leaves(&Node::parse("a: b)"), ""), ["=a: b)"]);
    }

    #[test]
    fn loses_no_text_whatever_it_is() {
        let mut choices = Choices::from_seed(1);
        let alphabet: Vec<char> = "([{}]),: \"'\\aé".chars().collect();
        for _ in 0..20_000 {
            let text: String = choices.list(0..12, |c| c.pick(&alphabet)).into_iter().collect();
            assert_eq!(Node::parse(&text).text.trim(), text.trim());
        }
        let deep = "[".repeat(100_000);
        assert_eq!(Node::parse(&deep).text, deep);
    }
}
