//! A short name for a value's `Debug` output.

use std::fmt::{self, Debug, Write};
use std::rc::Rc;

use crate::store::inspect::{self, Whole};

/// FNV-1a: the same on every platform and in every release, since saved cases hold it.
struct Fnv {
    hash: u64,
    bytes_left: usize,
}

impl Fnv {
    fn of(value: &dyn Debug, max_bytes: usize) -> u64 {
        let mut fnv = Self { hash: 0xcbf2_9ce4_8422_2325, bytes_left: max_bytes };
        _ = write!(fnv, "{value:?}");
        fnv.hash
    }
}

impl Write for Fnv {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes_left = self.bytes_left.checked_sub(text.len()).ok_or(fmt::Error)?;
        for byte in text.bytes() {
            self.hash = (self.hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
        Ok(())
    }
}

/// Of all the output, with memories in full.
pub(crate) fn digest(value: &dyn Debug) -> u64 {
    inspect::with(Rc::new(Whole), || Fnv::of(value, usize::MAX))
}

/// Of the output's first 16 KiB, so that its cost has a bound.
pub(crate) fn partial_digest(value: &dyn Debug) -> u64 {
    Fnv::of(value, 16 << 10)
}

/// As [`digest`], and the same in whatever order the items between braces come. So equal sets and
/// maps have the same, though a `HashSet` prints in an order of its own.
pub(crate) fn unordered_digest(value: &dyn Debug) -> u64 {
    let mut unordered =
        Unordered { item: 0, open: Vec::new(), in_string: false, is_escaped: false };
    _ = inspect::with(Rc::new(Whole), || write!(unordered, "{value:?}"));
    let open = unordered.open.iter().map(|(_, before, items)| mix(*before, *items));
    open.fold(unordered.item, mix)
}

struct Unordered {
    /// The digest of the item that is being read.
    item: u64,
    /// Each open bracket, with the digest of what came before it and the sum of its items so far.
    open: Vec<(u8, u64, u64)>,
    in_string: bool,
    is_escaped: bool,
}

fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ 0xcbf2_9ce4_8422_2325) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_add(value)
}

impl Write for Unordered {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            let is_plain = self.in_string || self.is_escaped;
            self.in_string ^= byte == b'"' && !self.is_escaped;
            self.is_escaped = byte == b'\\' && !self.is_escaped;
            match (byte, self.open.last_mut()) {
                _ if is_plain => {}
                (b' ', Some((b'{', ..))) if self.item == 0 => continue,
                (b',' | b'}', Some((b'{', before, items))) => {
                    *items = items.wrapping_add(mix(std::mem::take(&mut self.item), 0));
                    if byte == b',' {
                        continue;
                    }
                    self.item = mix(*before, *items);
                    self.open.pop();
                }
                (b'{', _) => {
                    self.open.push((byte, std::mem::take(&mut self.item), 0));
                    continue;
                }
                (b'(' | b'[', Some(_)) => self.open.push((byte, 0, 0)),
                (b')' | b']', Some((b'(' | b'[', ..))) => _ = self.open.pop(),
                _ => {}
            }
            self.item = mix(self.item, byte.into());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::unordered_digest;

    #[test]
    fn only_the_order_between_braces_is_ignored() {
        let of = |text: &str| unordered_digest(&format_args!("{text}"));
        assert_eq!(
            of("S { a: {(1, 2): {3, 4}, (5, 6): {}} }"),
            of("S { a: {(5, 6): {}, (1, 2): {4, 3}} }")
        );
        assert_eq!(of(r#"{"a\"}", "{,"}"#), of(r#"{"{,", "a\"}"}"#));
        let texts = [
            "[1, 2]",
            "[2, 1]",
            "{1, 2}",
            "{1, 3}",
            "{12}",
            "{(1, 2)}",
            "{(2, 1)}",
            "{1: 2, 3: 4}",
            "{1: 4, 3: 2}",
            "{{1}, {2}}",
            "{{1, 2}}",
            "S { a: [1, 2] }",
            "S { a: [2, 1] }",
            r#"{"1, 2"}"#,
            r#"{"2, 1"}"#,
            "'{' 1",
            "'{' 2",
            "1 '{'",
            "2 '{'",
        ];
        let digests: std::collections::HashSet<_> = texts.iter().map(|text| of(text)).collect();
        assert_eq!(digests.len(), texts.len());
    }
}
