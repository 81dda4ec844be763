//! Streams as they come: saved in other ways, damaged, cut short or hostile.

use std::io::{self, Read};

use refine_runtime::ViolationKind::Incomplete;
use refine_runtime::stream::{Source, StreamCheck, is_header};

use crate::{CONCRETE, SPEC, check, stream, unusable, violation};

/// Gives one byte at a time, as a slow pipe may.
struct Drip<'a>(&'a [u8]);

impl Read for Drip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(buffer)
    }
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let endings = ["\n", "\r\n", "\r"].map(|ending| text.replace('\n', ending));
    let texts = endings.into_iter().flat_map(|text| [format!("\u{feff}{text}"), text]);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    texts
        .flat_map(|t| [utf16(&t, u16::to_le_bytes), utf16(&t, u16::to_be_bytes), t.into()])
        .collect()
}

#[test]
fn the_way_of_saving_changes_nothing() {
    let run = |bytes: &[u8]| {
        let concrete = Source::reader("dut", Drip(bytes));
        format!("{:?}", StreamCheck::new(concrete, Source::reader("ref", SPEC.as_bytes())).run())
    };
    for text in [CONCRETE, CONCRETE.trim_end(), &CONCRETE.replace("kernel", "noyau é 🦀")] {
        for bytes in encodings(text) {
            assert_eq!(run(&bytes), run(text.as_bytes()));
        }
    }
}

#[test]
fn other_text_is_skipped_and_counted() {
    let mut noisy = b"{banner}\n\xe9t\xe9\n".to_vec();
    let spaced =
        CONCRETE.replace(r#"{"rank":[0,0]}"#, r#"no newline {x} here{ "rank" : [ 0,   0 ] }  "#);
    noisy.extend(spaced.replace("regs[1]", "regs[  1]").replace("0x8", "0X8").bytes());
    noisy.extend(b"- top.v:9: Verilog $finish");
    let summary = check(noisy, SPEC).unwrap();
    assert_eq!((summary.report().matches(), summary.skipped_lines()), (4, 6));
}

#[test]
fn a_stream_cut_anywhere_is_no_pass() {
    let after_banner = CONCRETE.find('{').unwrap() + r#"{"refine""#.len();
    for length in (after_banner..CONCRETE.trim_end().len()).chain([0]) {
        assert_eq!(violation(check(&CONCRETE[..length], SPEC)).kind(), Incomplete, "{length}");
    }
    for length in r#"{"refine""#.len()..SPEC.trim_end().len() {
        assert_eq!(violation(check(CONCRETE, &SPEC[..length])).kind(), Incomplete, "{length}");
    }
}

#[test]
fn a_lost_record_is_noticed_even_if_it_changed_nothing() {
    let lost = CONCRETE.replace("{\"rank\":[0,0]}\n", "");
    assert!(
        unusable(check(lost, SPEC)).starts_with("dut:13: `end` counts 6 steps, and 5 were read")
    );
}

#[test]
fn a_damaged_record_is_an_error_with_its_line() {
    let start = r#"{"state":{"pc":0,"regs":[0,0],"csr":{"mode":0}}}"#;
    let deep = format!(r#"{{"set":{{"pc":{}}}}}"#, "[".repeat(100_000));
    let long_path = format!(r#"{{"set":{{"pc{}":0}}}}"#, "[0]".repeat(100));
    for (record, cause) in [
        (r#"{"set":{"px":1}}"#, "the state has no field `px`; it has `csr`, `pc`, `regs`"),
        (r#"{"set":{"csr.mod":1}}"#, "`csr` has no field `mod`; it has `mode`"),
        (r#"{"set":{"regs[2]":1}}"#, "`regs` has 2 cells, and no `2`"),
        (r#"{"set":{"regs[-1]":1}}"#, "`regs` has 2 cells, and no `-1`"),
        (r#"{"set":{"pc[0]":1}}"#, "`pc` is a single value"),
        (r#"{"set":{"regs[":1}}"#, "`regs[` is not a path"),
        (r#"{"set":{"csr[#len]":1}}"#, "`#len` cannot be set alone"),
        (r#"{"remove":["regs[0]"]}"#, "`regs[0]` is not the key of a map"),
        (r#"{"remove":["pc"]}"#, "`pc` is not the key of a map"),
        (r#"{"sett":{"pc":1}}"#, "`sett` is not a key of a record"),
        (r#"{"pc":1}"#, "`pc` is not a key of a record"),
        (r#"{"state":{"pc":1,"regs":[0,0]}}"#, "`state` lacks `csr`"),
        (r#"{"state":{"a.b":1}}"#, "`a.b` cannot name a field"),
        (r#"{"state":{}}"#, "`state` must be an object"),
        (r#"{"set":{"pc":1,"pc":2}}"#, "`pc` is given twice"),
        (r#"{"set":{"regs[1]":1,"regs[0x1]":2}}"#, "`regs[0x1]` is given twice"),
        (r#"{"set":{"regs[1]":1,"regs":[0,0]}}"#, "`regs[1]` is given twice"),
        (r#"{"set":{"csr":{"16":1,"0x10":2}}}"#, "`0x10` is given twice"),
        (r#"{"set":{},"set":{}}"#, "`set` is given twice"),
        (r##"{"set":{"regs":{"#len":2,"2":1}}}"##, "a list of 2 has no cell `2`"),
        (r#"{"set":{"pc":0x10}}"#, "`0x10` needs quotes"),
        (r#"{"set":{"pc":00000010}}"#, "`00000010` begins with a zero"),
        (r#"{"set":{"pc":1e3}}"#, "`1e3` is not an integer"),
        (r#"{"set":{"pc":"0x00xx"}}"#, "`0x00xx` is not a hex number"),
        (r#"{"set":{"pc":1}"#, "expected `,` or `}` at the end of the line"),
        (r#"{"set":{"pc":1}}{"set":{"pc":2}}"#, "expected the end of the line at `{"),
        (r#"t":{"pc":1}}"#, "this is the end of a record"),
        (r#"{"halted":true}"#, "`halted` does not belong in a step"),
        (r#"{"refine":1}"#, "a second header"),
        ("{\"\x1b[2J\":1}", r#"expected a JSON string at `"\u{1b}[2J"#),
        (&deep, "nested deeper than the limit of 64"),
        (&long_path, "nested deeper than the limit of 64"),
    ] {
        let text = stream(r#","max_stutter":1"#, &[start, record]);
        let message = unusable(check(&text, &text));
        assert!(message.starts_with(&format!("dut:3: {cause}")), "{message}");
    }
}

#[test]
fn what_is_no_stream_is_named() {
    let refusal = |bytes: &[u8]| unusable(check(bytes, SPEC));
    assert!(refusal(b"core 0: 0x1000\n").contains("not a state stream"));
    assert!(refusal(br#"{"state":{"pc":0}}"#).contains("must begin with"));
    assert!(refusal(br#"{"refine":2,"new":1}"#).contains("of version 2; this release reads 1"));
    assert!(refusal(b"{\"refine\":1}\n{\"set\":{}}").contains("must give the whole `state`"));
    assert!(refusal(b"{\"refine\":1}\n{\"note\":\"\xff\"}\n").contains("not UTF-8"));
    assert!(refusal(b"\xff\xfe\0\0").contains("UTF-32"));
    assert!(refusal(CONCRETE.repeat(2).as_bytes()).starts_with("dut:16: a record after the end"));
    assert!(Source::open("no/such.jsonl").unwrap_err().to_string().starts_with("no/such.jsonl: "));
    assert_eq!(CONCRETE.lines().filter(|line| is_header(line.as_bytes())).count(), 1);
}

#[test]
fn a_line_without_end_is_refused() {
    let endless = Source::reader("dut", io::repeat(b'x'));
    let result = StreamCheck::new(endless, Source::reader("ref", SPEC.as_bytes())).run();
    assert_eq!(unusable(result), "dut:1: the line is longer than the limit of 16 MiB");
}
