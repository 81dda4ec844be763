//! Splits a stream's bytes into lines, however they were saved.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

/// The longest line, in bytes of UTF-8.
pub(super) const MAX_LINE: usize = 16 << 20;

pub(super) fn too_long() -> String {
    format!("the line is longer than the limit of {} MiB", MAX_LINE >> 20)
}

type Unit = fn([u8; 2]) -> u16;

pub(super) struct Lines<R> {
    input: BufReader<io::Chain<io::Cursor<Vec<u8>>, R>>,
    /// How UTF-16 is to be read, if that is what this is.
    utf16: Option<Unit>,
    after_return: bool,
    /// The latest line, without its ending. It is UTF-8 if the stream was well formed.
    pub(super) text: Vec<u8>,
    pub(super) number: u64,
    /// Whether the latest line had an ending.
    pub(super) is_whole: bool,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(input: R) -> Self {
        let input = BufReader::with_capacity(1 << 16, io::Cursor::new(Vec::new()).chain(input));
        Self { input, utf16: None, after_return: false, text: vec![], number: 0, is_whole: true }
    }

    /// Learns the encoding. Call it once, before the first line.
    pub(super) fn sniff(&mut self) -> io::Result<()> {
        let (start, input) = self.input.get_mut().get_mut();
        input.take(4).read_to_end(start.get_mut())?;
        self.utf16 = match **start.get_ref() {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
                return Err(io::Error::other("UTF-32 text; save it as UTF-8"));
            }
            [0x1f, 0x8b, ..] => return Err(io::Error::other("gzip data; unpack it first")),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f] => Some(u16::from_be_bytes),
            _ => None,
        };
        Ok(())
    }

    /// Moves to the next line, if there is one. It waits for no byte beyond that line.
    pub(super) fn advance(&mut self) -> io::Result<bool> {
        self.number += 1;
        let ending = loop {
            self.text.clear();
            let ending = match self.utf16 {
                None => self.read_bytes()?,
                Some(unit) => self.read_units(unit)?,
            };
            let completes_crlf = self.after_return && ending == Some(b'\n') && self.text.is_empty();
            self.after_return = ending == Some(b'\r');
            if !completes_crlf {
                break ending;
            }
        };
        if self.text.starts_with("\u{feff}".as_bytes()) {
            self.text.drain(..3);
        }
        self.is_whole = ending.is_some();
        let found = self.is_whole || !self.text.is_empty();
        self.number -= u64::from(!found);
        Ok(found)
    }

    /// Reads up to the byte that ends the line, and returns it.
    fn read_bytes(&mut self) -> io::Result<Option<u8>> {
        loop {
            let buffer = match self.input.fill_buf() {
                Ok([]) => return Ok(None),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                other => other?,
            };
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let (taken, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            self.text.extend_from_slice(&buffer[..taken]);
            self.input.consume(taken + usize::from(ending.is_some()));
            self.check_length()?;
            if ending.is_some() {
                return Ok(ending);
            }
        }
    }

    fn read_units(&mut self, unit: Unit) -> io::Result<Option<u8>> {
        let mut failure = None;
        let units = std::iter::from_fn(|| {
            let mut pair = [0; 2];
            failure = self.input.read_exact(&mut pair).err();
            failure.is_none().then(|| unit(pair))
        });
        let mut ending = None;
        for character in char::decode_utf16(units) {
            match character {
                Ok(end @ ('\n' | '\r')) => ending = Some(end as u8),
                Ok(c) => self.text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
                // No UTF-8 holds this byte, so a record with it is refused.
                Err(_) => self.text.push(0xff),
            }
            if ending.is_some() || self.text.len() > MAX_LINE {
                break;
            }
        }
        self.check_length()?;
        failure.filter(|error| error.kind() != ErrorKind::UnexpectedEof).map_or(Ok(ending), Err)
    }

    fn check_length(&self) -> io::Result<()> {
        if self.text.len() > MAX_LINE { Err(io::Error::other(too_long())) } else { Ok(()) }
    }
}
