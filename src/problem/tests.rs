use std::os::unix::fs::PermissionsExt;

use proptest::prelude::*;

use super::*;
use crate::scalar::approximate;
use crate::support::storage::write_atomically;
use crate::testing::seeded;

const CLEAN: &str = "// Müller's rod\n(\n    name: \"rod\", // short\n    parameters: {\n        \"k\": 2.5, // stiffness\n        \"q\": \"k*x\",\n    },\n    d: \"1 + x^2\",\n    f: \"q\",\n    left: \"u = 0\",\n    right: \"u' + 2*u = 1\",\n    study: (methods: [Mixed], degrees: [2, 3], solver: SparseLu),\n)\n";

fn read(bytes: &[u8]) -> Result<Problem> {
    Problem::from_document(Document::read("rod.ron", bytes)?)
}

/// All that a problem means, as numbers.
fn meaning(problem: &Problem) -> String {
    let Equation { graph, points, d, b, r, f, ends, .. } = problem.equation.on_interval();
    format!(
        "{:?}",
        (points, crate::expr::Program::compile(graph, &[*d, *b, *r, *f]).at(0.3.into()), ends, problem.options())
    )
}

fn message(text: &str) -> String {
    Problem::from_ron(text).map(|_| ()).unwrap_err().brief()
}

#[test]
fn every_encoding_reads_the_same() {
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{CLEAN}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let files = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&CLEAN.replace("^2", "²").replace("u'", "u’")).0.into_owned(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
    ];
    for (n, bytes) in files.iter().enumerate() {
        assert_eq!(meaning(&read(bytes).unwrap()), meaning(&read(CLEAN.as_bytes()).unwrap()), "file {n}");
    }
}

#[test]
fn every_way_of_typing_reads_the_same() {
    let changes = [
        ("\n(\n", "\n#![enable(implicit_some)]\nProblem(\n"),
        ("    d:", "    /* a /* nested */ comment */ D :"),
        ("    ", "\u{a0}\t"),
        ("\"1 + x^2\"", "“1 + x^2”"),
        ("\"1 + x^2\"", "\"1 + x^2”"),
        ("\"1 + x^2\"", "(1 + pow(x, 2))"),
        ("\"1 + x^2\",", "1 +\n x^2"),
        ("\"1 + x^2\"", "Some(r#\"1 + x^2\"#)"),
        ("\"u' + 2*u = 1\"", "u' + 2*u = 1"),
        ("\"u' + 2*u = 1\"", "'u' + 2*u = 1'"),
        ("u' + 2*u = 1", "u\\' = 1 - 2u"),
        ("u' + 2*u = 1", "u′(1) + 3 u(1) − 2 == u − 1"),
        ("u' + 2*u = 1", "0.5 D du/dx + 2U = 1"),
        ("\"k\": 2.5", "k: \"5/2\""),
        ("[Mixed]", "\"MIXED\""),
        ("[2, 3]", "2..3"),
        ("solver: SparseLu", "Solver: sparse-lu"),
        ("    f:", "    version: 1, exact: None, interval: [0, 1], breakpoints: [], f:"),
    ];
    for (old, new) in changes {
        let problem = read(CLEAN.replace(old, new).as_bytes()).unwrap_or_else(|error| panic!("{new}: {error}"));
        assert_eq!(meaning(&problem), meaning(&read(CLEAN.as_bytes()).unwrap()), "{new}");
    }
}

#[test]
fn mistakes_name_their_cause_and_place() {
    let cases = [
        ("(exat: \"x\")", "1:2: unknown field `exat`; did you mean `exact`?"),
        ("(exact: x, tolerance: 1)", "1:12: unknown field `tolerance`; it belongs inside `study: (…)`"),
        ("(exact: x,\n d: 1,5)", "2:5: `1,5` looks like a decimal comma; write `1.5`"),
        ("(exact: x, breakpoints: [0,25, 0,5])", "1:26: `0,25` looks like a decimal comma"),
        ("(exact: x, interval: (0,1,5))", "1:27: the interval has two ends"),
        ("(exact: x, interval: (1, 0))", "1:26: the right end of the interval must lie to the right"),
        ("(exact: x, breakpoints: [2])", "1:26: the breakpoint 2 lies outside the interval (0, 1)"),
        ("(exact: x, d: 1, D: 2)", "1:18: `d` is given twice"),
        ("(exact: \"x,\n d: \"1\")", "1:9: this quote is never closed"),
        ("(exact: x", "1:1: this bracket is never closed"),
        ("(exact: \"\\pi\")", "1:10: a backslash"),
        ("(exact: x, r: NaN)", "1:15: unknown name `NaN`"),
        ("(exact: x, r: \"1/0\")", "1:16: r is not finite"),
        ("(future: [], version: 2)", "1:14: this file has format version 2"),
        ("(f: 1, right: \"u = 0\")", "1:22: `left` is missing"),
        ("(f: 1, left: \"u\", right: \"u = 0\")", "1:15: without `exact`, this condition needs an `=`"),
        ("(exact: x, left: 0)", "1:18: an end condition needs u or u'"),
        ("(exact: i*x, left: \"u*u' = 1\")", "1:21: this term is nonlinear and the problem is complex"),
        ("(exact: x, left: \"u(1) = 1\")", "1:20: the left end is at x = 0"),
        ("(exact: \"1/x\")", "1:10: exact is not finite at x = 0"),
        ("(exact: a, parameters: {a: b, b: \"2a\"})", "1:28: parameters depend on each other in a circle: a → b → a"),
        ("(exact: epz, parameters: {eps: 1})", "1:9: unknown name `epz`; did you mean `eps`?"),
        ("(exact: x, parameters: {pi: 3})", "1:25: `pi` has a meaning of its own"),
        ("(exact: x, study: (degrees: [21]))", "1:29: degrees: `21` is not a whole number from 1 to 20"),
        (
            "(exact: x, study: (solver: Dirct))",
            "1:28: solver: `Dirct` is not direct, sparse-lu, cg, schur-cg or compensated; did you mean `direct`?",
        ),
    ];
    for (text, expected) in cases {
        assert!(message(text).starts_with(&format!("problem:{expected}")), "{text}: {}", message(text));
    }
}

#[test]
fn an_error_underlines_its_place_and_sends_no_escape() {
    let error = read(CLEAN.replace("1 + x^2\",", "1 + sinn(x)\", // \u{1b}[2J").as_bytes()).unwrap_err().to_string();
    let lines: Vec<&str> = error.lines().collect();
    assert!(lines[1].ends_with("rod.ron:8:13") && !error.contains('\u{1b}'), "{error}");
    assert_eq!(lines[3].find("sinn"), lines[4].find("^^^^"), "{error}");
}

#[test]
fn limits_are_refused_by_name() {
    let parameters =
        |n: usize| (1..n).map(|k| format!("p{k}: \"sin(p{0})*p{0}\",", k - 1)).collect::<Vec<_>>().concat();
    let chain = |n: usize| format!("(parameters: {{{} p0: x}}, exact: p{})", parameters(n), n - 1);
    // Written out, this formula would have 2^999 terms.
    assert!(Problem::from_ron(&chain(1000)).is_ok());
    assert!(message(&chain(1001)).contains("at most 1,000 parameters"));
    let breakpoints = |n: usize| {
        format!("(exact: x, breakpoints: [{}])", (1..=n).map(|k| format!("\"{k}/2000\",")).collect::<Vec<_>>().concat())
    };
    assert_eq!(Problem::from_ron(&breakpoints(1000)).unwrap().equation.on_interval().pieces(), 1001);
    assert!(message(&breakpoints(1001)).contains("at most 1,000 breakpoints"));
    assert!(message(&format!("(exact: x){}", " ".repeat(1 << 20))).contains("1 MiB"));
}

#[test]
fn end_values_are_limits_from_inside() {
    let values =
        |text: &str| Problem::from_ron(text).unwrap().equation.on_interval().ends.map(|end| approximate(end.value).re);
    assert!(values("(exact: \"x ln(x)\")")[0].abs() < 1e-20);
    assert_eq!(values("(exact: \"x^0.45\")")[0], 0.0);
    assert_eq!(values("(exact: \"sin(x)/x\")")[0], 1.0);
    assert_eq!(values("(interval: (-1, 0), exact: \"abs(x)\", right: \"u'\")")[1], -1.0);
}

#[test]
fn presets_are_valid_ron_and_are_the_files_in_their_folder() {
    for (name, text) in PRESETS {
        let problem = Problem::preset(name).unwrap();
        assert!(problem.name() == name && !problem.draft.about.is_empty() && text.starts_with("// "), "{name}");
        assert!(ron::from_str::<ron::Value>(text).is_ok(), "{name}");
        assert_eq!(problem.document.rewritten(&problem.draft), text);
    }
    assert_eq!(std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets")).unwrap().count(), PRESETS.len());
}

#[test]
fn saving_changes_only_what_was_edited() {
    let document = Document::read("rod", CLEAN.as_bytes()).unwrap();
    let mut draft = document.draft.clone();
    draft.parameters = vec![("k".into(), "3".into()), ("q".into(), "k*x".into()), ("m".into(), "1/2".into())];
    (draft[Formula::D], draft[Formula::R], draft.study.tolerance) = (String::new(), "-m".into(), Some(1e-9));
    let expected = CLEAN
        .replace("2.5", "3")
        .replace("    },", "        \"m\": \"1/2\",\n    },")
        .replace("    d: \"1 + x^2\",\n", "")
        .replace("SparseLu),", "SparseLu, tolerance: 1e-9),\n    r: \"-m\",");
    assert_eq!(document.rewritten(&draft), expected);
}

#[test]
fn saving_and_opening_is_the_identity_and_keeps_comments() {
    let text = || {
        prop_oneof![
            Just(String::new()),
            "[0-9]{1,3}",
            "-?[0-9]\\.[0-9]e-[0-9]",
            "[a-c\"'\\\\,:()/*#“\n\t ]{1,8}",
            "\\PC{1,6}"
        ]
    };
    let texts = || prop::collection::vec(text().prop_filter("a point is not empty", |text| !text.is_empty()), 0..3);
    let parameters = prop::collection::vec(("[kqmz]", text()), 0..4);
    let settings = prop::collection::vec(
        (
            0..SETTINGS.len(),
            prop::sample::select(vec!["3", "1e-7", "cg", "none", "mixed", "2G", "1,2,3", "double-double", "finer"]),
        ),
        0..6,
    );
    let bases = vec![
        CLEAN,
        "()",
        "(d: “2” /* c */, breakpoints: [\n1, // one\n2]\r\n)",
        "P(parameters: {k: 1}, study: (), f: x // end\n)",
    ];
    let edits =
        (prop::sample::select(bases), text(), parameters, texts(), texts(), prop::array::uniform13(text()), settings);
    seeded(3000, edits, |(base, name, parameters, interval, breakpoints, formulas, settings)| {
        let document = Document::read("base", base.as_bytes()).unwrap();
        let mut draft = Draft { name, parameters, interval, breakpoints, formulas, ..document.draft.clone() };
        for (index, value) in settings {
            let _ = SETTINGS[index].set(&mut draft.study, value);
        }
        let saved = document.rewritten(&draft);
        let reopened =
            Document::read("saved", saved.as_bytes()).map_err(|error| TestCaseError::fail(error.to_string()))?;
        prop_assert_eq!(&reopened.draft, &draft, "{}", saved);
        prop_assert!(document.layout.comments.iter().all(|comment| saved.contains(&base[comment.clone()])), "{saved}");
        prop_assert!(base != CLEAN || ron::from_str::<ron::Value>(&saved).is_ok(), "{saved}");
        Ok(())
    });
}

#[test]
fn the_reader_never_panics() {
    let pieces = vec![
        "", "(", ")", "\"", "“", "'", ",", ":", "/*", "//", "\n", "r#\"", "Some(", "\\", "é", "\u{0}", "[", "}", "1",
    ];
    seeded(20_000, prop::collection::vec((0..CLEAN.len(), 0..4usize, prop::sample::select(pieces)), 1..4), |edits| {
        let mut bytes = CLEAN.as_bytes().to_vec();
        for (at, length, piece) in edits {
            let at = at.min(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), piece.bytes());
        }
        prop_assert!(
            read(&bytes).map_or_else(|error| !error.to_string().is_empty(), |problem| problem.equation.dimension() > 0)
        );
        Ok(())
    });
}

#[test]
fn a_save_keeps_permissions_and_links_and_a_failed_one_keeps_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("a.ron"), folder.path().join("link.ron"));
    let set_mode = |mode| std::fs::set_permissions(&file, std::fs::Permissions::from_mode(mode)).unwrap();
    write_atomically(&file, "first").unwrap();
    set_mode(0o664);
    std::os::unix::fs::symlink(&file, &link).unwrap();
    write_atomically(&link, "second").unwrap();
    assert!(link.is_symlink() && file.metadata().unwrap().permissions().mode() & 0o777 == 0o664);
    set_mode(0o444);
    assert!(write_atomically(&file, "third").unwrap_err().to_string().contains("read-only"));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "second");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
