//! Saved cases, and their text format.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::ViolationKind;
use crate::choices::{Draw, Tape};
use crate::report::lens;

const VERSION: u64 = 1;
const EXTENSION: &str = "case";
const MAX_BYTES: u64 = 256 << 20;

pub(super) struct SavedCase {
    pub(super) steps: u64,
    /// Of the start state, to tell when the same choices no longer give it.
    pub(super) digest: u64,
    pub(super) tape: Tape,
}

impl SavedCase {
    /// Whether a replay met the questions that the saved answers were given to. A mended step
    /// may ask more or fewer.
    pub(super) fn asks_the_same_as(&self, replay: &Tape) -> bool {
        let same =
            |(saved, asked): (&Vec<Draw>, &Vec<Draw>)| saved.iter().zip(asked).all(|(a, b)| a == b);
        self.tape.lines[0] == replay.lines[0] && self.tape.lines.iter().zip(&replay.lines).all(same)
    }

    fn to_text(&self, kind: ViolationKind) -> String {
        let Self { steps, digest, tape } = self;
        let mut text = format!(
            "refine-case {VERSION}\n\
             # A run that failed ({kind}). Each choice is written as value/greatest.\n\
             steps {steps}\ndigest {digest:016x}\n"
        );
        for (number, line) in tape.lines.iter().enumerate() {
            text += if number == 0 { "start" } else { "step" };
            line.iter().for_each(|Draw { value, max }| _ = write!(text, " {value}/{max}"));
            text.push('\n');
        }
        text + "end\n"
    }

    /// An error has the number of its line.
    fn parse(text: &str) -> Result<Self, (usize, String)> {
        let mut lines = Lines::new(text);
        let version = lines.number("refine-case", 10)?;
        if version != VERSION {
            return Err(
                lines.error(format!("this is version {version}; this release reads {VERSION}"))
            );
        }
        let (steps, digest) = (lines.number("steps", 10)?, lines.number("digest", 16)?);
        let mut draws = vec![lines.draws("start")?];
        while lines.next_is("step") {
            draws.push(lines.draws("step")?);
        }
        if !lines.expect("end")?.is_empty() || lines.advance().is_some() {
            return Err(lines.error("nothing may follow `end`".into()));
        }
        Ok(Self { steps, digest, tape: Tape { lines: draws, items: Vec::new() } })
    }
}

/// The lines that are neither blank nor comments, as a keyword and the rest.
struct Lines<'a> {
    rest: std::vec::IntoIter<(usize, &'a str, &'a str)>,
    number: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        let separator = if text.contains('\n') { '\n' } else { '\r' };
        let lines = (1..).zip(text.split(separator)).filter_map(|(number, line)| {
            let line = line.split('#').next().unwrap_or_default().trim();
            let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
            (!line.is_empty()).then_some((number, keyword, rest.trim_start()))
        });
        Self { rest: lines.collect::<Vec<_>>().into_iter(), number: 1 }
    }

    fn error(&self, message: String) -> (usize, String) {
        (self.number, message)
    }

    fn next_is(&self, keyword: &str) -> bool {
        self.rest.as_slice().first().is_some_and(|line| line.1 == keyword)
    }

    fn advance(&mut self) -> Option<(&'a str, &'a str)> {
        let (number, keyword, rest) = self.rest.next()?;
        self.number = number;
        Some((keyword, rest))
    }

    fn expect(&mut self, wanted: &str) -> Result<&'a str, (usize, String)> {
        match self.advance() {
            Some((keyword, rest)) if keyword == wanted => Ok(rest),
            Some((keyword, _)) => {
                Err(self.error(format!("expected `{wanted}`, found {}", quoted(keyword))))
            }
            None => Err(self.error(format!("the file ends before its `{wanted}` line"))),
        }
    }

    fn number(&mut self, keyword: &str, radix: u32) -> Result<u64, (usize, String)> {
        let text = self.expect(keyword)?;
        let number = u64::from_str_radix(text, radix);
        number.map_err(|_| self.error(format!("`{keyword}` takes a number, not {}", quoted(text))))
    }

    fn draws(&mut self, keyword: &str) -> Result<Vec<Draw>, (usize, String)> {
        let draw = |word: &str| {
            let (value, max) = word.split_once('/')?;
            Some(Draw { value: value.parse().ok()?, max: max.parse().ok()? })
                .filter(|d| d.value <= d.max)
        };
        let words = self.expect(keyword)?.split_whitespace();
        let wrong =
            |word| self.error(format!("{} is not a choice, which is value/greatest", quoted(word)));
        words.map(|word| draw(word).ok_or_else(|| wrong(word))).collect()
    }
}

fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

/// The saved cases of one search.
pub(super) struct Folder(PathBuf);

impl Folder {
    pub(super) fn new(root: &Path, name: &str) -> Self {
        let tame = |c: char| if c.is_alphanumeric() || "-_.".contains(c) { c } else { '_' };
        let name: String = name.chars().take(120).map(tame).collect();
        Self(root.join(if name.trim_matches('.').is_empty() { "_" } else { &name }))
    }

    /// In the order of their names.
    pub(super) fn load(&self) -> Result<Vec<(PathBuf, SavedCase)>, String> {
        let listing = fs::read_dir(&self.0)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = match listing {
            Ok(paths) => paths,
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                Vec::new()
            }
            Err(error) => return Err(format!("cannot list {}: {error}", self.0.display())),
        };
        paths.retain(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        paths.sort();
        let load = |path: PathBuf| {
            let text = read_text(&path)
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            match SavedCase::parse(&text) {
                Ok(case) => Ok((path, case)),
                Err((line, message)) => Err(format!("{}:{line}: {message}", path.display())),
            }
        };
        paths.into_iter().map(load).collect()
    }

    /// The file is named after its contents, and appears whole or not at all.
    pub(super) fn save(&self, case: &SavedCase, kind: ViolationKind) -> Result<PathBuf, String> {
        let text = case.to_text(kind);
        let path = self.0.join(format!("{:016x}.{EXTENSION}", lens::digest(&text)));
        let writer = lens::digest(&(std::process::id(), std::thread::current().id()));
        let draft = path.with_extension(format!("{writer:x}.part"));
        let write = || {
            if text.len() as u64 > MAX_BYTES {
                return Err(too_large());
            }
            fs::create_dir_all(&self.0)?;
            let mut file = File::create(&draft)?;
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &path)
        };
        if let Err(error) = write() {
            _ = fs::remove_file(&draft);
            return Err(format!("the case could not be saved in {}: {error}", self.0.display()));
        }
        Ok(path)
    }
}

fn too_large() -> io::Error {
    io::Error::other(format!("a saved case may have at most {} MiB", MAX_BYTES >> 20))
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. Only a comment can hold anything but ASCII, so
/// a byte that does not decode is harmless there and an error anywhere else.
fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    Ok(match &bytes[..] {
        _ if bytes.len() as u64 > MAX_BYTES => return Err(too_large()),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    })
}
