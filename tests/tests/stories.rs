//! The README and the tutorial print what they say they print. `build.rs` writes the tests.

include!(concat!(env!("OUT_DIR"), "/stories.rs"));

/// Runs `test` under its own name, as the harness would.
fn expect(name: &str, test: fn(), shown: &str) {
    let result = std::thread::Builder::new().name(name.into()).spawn(test).unwrap().join();
    let printed = match result {
        Ok(()) => format!("test {name} ... ok"),
        Err(panic) => *panic.downcast::<String>().unwrap(),
    };
    let printed = without_colours(&printed);
    // A test that saved its case would leave files behind, so these lines differ.
    let saving = |line: &&str| line.starts_with("note: saved as") || line.starts_with("to run it");
    let lines =
        |text: &str| text.lines().filter(|line| !saving(line)).collect::<Vec<_>>().join("\n");
    assert!(lines(&printed).trim() == lines(shown).trim(), "the page should show:\n{printed}");
}

fn without_colours(text: &str) -> String {
    text.split('\x1b')
        .enumerate()
        .map(|(index, part)| match part.split_once('m') {
            Some((_, rest)) if index > 0 => rest,
            _ => part,
        })
        .collect()
}
