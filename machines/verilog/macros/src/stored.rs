//! Keeps a netlist in a file, for as long as the options and the source files are as they were.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use serde::{Deserialize, Serialize};

use crate::netlist::{Netlist, Shape};
use crate::settings::{Refusal, Request, Settings};
use crate::{lower, yosys};

/// The file's first line is this, its version, and a digest of the rest.
const KEYWORD: &str = "refine-netlist";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Stored {
    request: Request,
    /// Each file that was read, from the manifest's folder if it is within that, with its digest.
    pub(crate) sources: BTreeMap<String, String>,
    pub(crate) netlist: Netlist,
}

pub(crate) fn netlist(settings: &Settings) -> Result<Stored, Refusal> {
    yosys::check_paths(settings)?;
    let path =
        settings.netlist.as_ref().map_or_else(|| cache(settings), |it| settings.root.join(it));
    let stored = match read(&path, settings)? {
        Ok(stored) => stored,
        Err(staleness) => {
            let mut staleness =
                settings.netlist.as_ref().map(|name| format!("`{name}` {staleness}"));
            let design = yosys::read(settings, staleness.take())?;
            let digested =
                |file: String| Some((file.clone(), digest_of(&settings.root.join(file))?));
            let sources = design.files.into_iter().filter_map(digested).collect();
            let netlist = lower::netlist(&design.module, settings)?;
            let stored = Stored { request: settings.request.clone(), sources, netlist };
            // A cache that cannot be written only costs time.
            if let (Err(error), Some(name)) = (write(&path, &stored), &settings.netlist) {
                return Err(Refusal::new("netlist", format!("cannot write `{name}`: {error}")));
            }
            stored
        }
    };
    check_reset(&stored.netlist, settings).map(|()| stored)
}

/// The netlist in a file, or why it cannot be used. A file of another kind is never written over.
fn read(path: &Path, settings: &Settings) -> Result<Result<Stored, String>, Refusal> {
    let Ok(bytes) = fs::read(path) else { return Ok(Err("is not there".into())) };
    let text = String::from_utf8_lossy(&bytes);
    let (head, body) = text.trim_start_matches('\u{feff}').split_once('\n').unwrap_or_default();
    let refuse = |why: String| Err(Refusal::new("netlist", format!("`{}` {why}", path.display())));
    let stored = match head.split_whitespace().collect::<Vec<_>>()[..] {
        [KEYWORD, version, sum] if version.parse() == Ok(VERSION) => {
            serde_json::from_str::<Stored>(body)
                .ok()
                .filter(|_| sum == digest(body.trim().as_bytes()))
        }
        _ if settings.netlist.is_none() || bytes.is_empty() => None,
        [KEYWORD, version, ..] if version.parse() != Ok(VERSION) => {
            return refuse(format!("has version {version}, and this release reads {VERSION}"));
        }
        [KEYWORD, ..] => None,
        _ => return refuse("is no netlist of Refine's; delete it, or name another file".into()),
    };
    let Some(stored) = stored else { return Ok(Err("is damaged".into())) };
    let has_changed = |(file, sum): &(&String, &String)| {
        digest_of(&settings.root.join(file)).as_ref() != Some(sum)
    };
    Ok(match stored.sources.iter().find(has_changed) {
        _ if stored.request != settings.request => Err("was made with other options".into()),
        Some((file, _)) => Err(format!("is stale, since `{file}` has changed")),
        None => Ok(stored),
    })
}

/// Several crates may be compiled at once, so the file appears whole.
fn write(path: &Path, stored: &Stored) -> std::io::Result<()> {
    let (body, folder) = (serde_json::to_string(stored)?, path.parent().unwrap_or(Path::new(".")));
    fs::create_dir_all(folder)?;
    let partial = path.with_extension(format!("{}.partial", std::process::id()));
    fs::write(&partial, format!("{KEYWORD} {VERSION} {}\n{body}\n", digest(body.as_bytes())))?;
    fs::rename(partial, path)
}

/// A file under cargo's target folder, which is known only from the compiler's arguments.
fn cache(settings: &Settings) -> PathBuf {
    let out =
        env::args_os().skip_while(|argument| argument != "--out-dir").nth(1).map(PathBuf::from);
    let target =
        out.iter().flat_map(|out| out.ancestors()).find(|it| it.join("CACHEDIR.TAG").exists());
    let key = serde_json::json!([
        env!("CARGO_PKG_VERSION"),
        settings.root.to_string_lossy(),
        settings.request
    ]);
    let folder = target.map_or_else(|| settings.root.join("target"), Path::to_owned);
    folder.join("refine-verilog").join(digest(key.to_string().as_bytes()))
}

fn digest(bytes: &[u8]) -> String {
    sha1_smol::Sha1::from(bytes).digest().to_string()
}

/// Git may give a file other line ends on another machine, so those do not count.
fn digest_of(path: &Path) -> Option<String> {
    let bytes = fs::read(path).ok()?;
    let lines =
        bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    Some(digest(&lines.collect::<Vec<_>>().join(&b'\n')))
}

fn check_reset(netlist: &Netlist, settings: &Settings) -> Result<(), Refusal> {
    let Some((port, _)) = &settings.reset else { return Ok(()) };
    let bits = netlist.variables.iter().filter(|it| it.shape == Shape::Input && it.width == 1);
    lower::check_port("reset", port, bits.map(|input| &input.path[0]))
}
