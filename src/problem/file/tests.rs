//! The spellings of problem files: all of RON is read, and only RON is saved.

use std::path::Path;

use super::literal::is_ron;
use super::{Document, writer};
use crate::problem::{Draft, Formula, Problem, SETTINGS};

pub fn open(text: &str) -> Document {
    Document::read("file", text.as_bytes()).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// The message with which a text is refused.
fn refusal(text: &str) -> String {
    Problem::from_ron(text).map(|_| ()).expect_err(text).brief()
}

/// Saves a draft in a document's layout, and checks all that saving promises: the text is RON, says what the draft
/// says, is stable when saved again, and keeps every word of every comment.
pub fn saved(document: &Document, draft: &Draft) -> String {
    let source = &document.text;
    let text = writer::in_place(source, &document.layout, &document.draft, draft);
    let text = text.unwrap_or_else(|| panic!("no RON from\n{source}\n{draft:?}"));
    assert!(ron::from_str::<ron::Value>(&text).is_ok() && text == document.rewritten(draft), "{text}");

    let reopened = open(&text);
    assert_eq!(&reopened.draft, draft, "{source}\n{text}");
    assert_eq!(reopened.rewritten(draft), text);

    for comment in &document.layout.comments {
        for word in source[comment.clone()].split(|c: char| !c.is_alphanumeric()) {
            assert!(reopened.layout.comments.iter().any(|kept| text[kept.clone()].contains(word)), "{word}: {text}");
        }
    }
    text
}

/// Checks that `text` is valid RON, says what `plain` says, and is saved as it is.
fn assert_reads_as(text: &str, plain: &str) {
    assert!(is_ron(text), "{text}");
    let document = open(text);
    assert_eq!(document.draft, open(plain).draft, "{text}");
    assert_eq!(saved(&document, &document.draft), text);
}

#[test]
fn a_line_of_a_list_is_an_item() {
    let cases = [
        ("[\n-0.5\n-0.25\n]", &["-0.5", "-0.25"][..]),
        ("[\r\n  -0.5\r\n  +0.25\r\n  -pi/4\r\n]", &["-0.5", "0.25", "-pi/4"]),
        ("(-0.5 // first\n -0.25)", &["-0.5", "-0.25"]),
        ("[0\n5]", &["0", "5"]),
        ("[1 -\n 0.25\n 1\n / 3]", &["1 -\n 0.25", "1\n / 3"]),
        ("[(1\n -0.25), 1 - 0.5, 1-0.5]", &["(1\n -0.25)", "1 - 0.5", "1-0.5"]),
        ("[2 * -1, \"1 -0.5\"]", &["2 * -1", "1 -0.5"]),
    ];
    for (list, points) in cases {
        assert_eq!(open(&format!("(breakpoints: {list})")).draft.breakpoints, points, "{list}");
        assert_eq!(open(&format!("(interval: {list})")).draft.interval, points, "{list}");
    }
    assert_eq!(open("(interval: (0, L -1))").draft.interval, ["0", "L -1"]);
    for formula in ["1 +\n x^2", "1\n + x^2", "2\n -x"] {
        assert_eq!(open(&format!("(d: {formula}\n f: 1)")).draft[Formula::D], formula);
    }
}

#[test]
fn points_that_may_be_one_or_two_are_refused() {
    for field in ["breakpoints", "interval"] {
        for list in ["[-0.5 -0.25]", "[−0.5\u{a0}−0.25]", "-0.5\n -0.25", "[[-0.5\n-0.25]]", "[0.1, 0.2 +0.3, 0.9]"]
        {
            assert!(refusal(&format!("(exact: x, {field}: {list})")).contains("may be two points or one"), "{list}");
        }
        for list in ["[0.5\n- 0.25]", "[0.5 // half\n+ 0.25]"] {
            let message = refusal(&format!("(exact: x, {field}: {list})"));
            assert!(message.starts_with("problem:2:1: this sign may start an item, or go on with `0.5`"), "{message}");
        }
        assert!(refusal(&format!("(exact: x, {field}: [0,25\n0,5])")).contains("decimal comma"));
    }
}

#[test]
fn none_leaves_a_field_out() {
    let fields = ["version", "name", "about", "parameters", "interval", "breakpoints", "study"];
    for none in ["None", "Some(None)", "None /* yet */"] {
        for field in fields.into_iter().chain(Formula::ALL.map(Formula::name)) {
            assert_reads_as(&format!("({field}: {none})"), "()");
        }
        for setting in &SETTINGS {
            assert_reads_as(&format!("(study: ({}: {none}))", setting.name), "()");
        }
    }
    assert_eq!(open("(name: \"None\", about: None of it)").draft.name, "None");
    assert_eq!(open("(about: None of it)").draft.about, "None of it");
    assert!(refusal("(exact: x, study: (solver: \"None\"))").contains("`None` is not direct"));
    let document = open("(name: None, parameters: None, study: None)");
    let text = "(name: \"None\", parameters: {\"k\": 1}, study: (solver: Cg))";
    assert_eq!(saved(&document, &open(text).draft), text);
}

#[test]
fn every_ron_number_means_that_number() {
    let cases = [
        ("0x10", "16"),
        ("-0x10", "-16"),
        ("0xfF_u8", "255"),
        ("0x1f32", "7986"),
        ("0o17", "15"),
        ("0b1", "1"),
        ("+1", "1"),
        ("1_000", "1000"),
        ("1__0_", "10"),
        ("2u8", "2"),
        ("-2i64", "-2"),
        ("1f64", "1"),
        ("1.5e3f32", "1.5e3"),
        ("1_.5e_1", "1.5e1"),
        ("-.5", "-.5"),
        ("5.", "5."),
        ("b'a'", "97"),
        ("b')'", "41"),
        ("0.123456789012345678901234567890f32", "0.123456789012345678901234567890"),
    ];
    let file = |n: &str| format!("(d: {n}, parameters: {{\"k\": {n}}}, interval: ({n}, {n}), breakpoints: [{n}])");
    for (number, decimal) in cases {
        assert_reads_as(&file(number), &file(&format!("\"{decimal}\"")));
    }
    for (wide, decimal) in [("1u128", "1"), ("0x1_0000_0000_0000_0000", "18446744073709551616")] {
        assert_eq!(saved(&open(&file(wide)), &open(&file(decimal)).draft), file(&format!("\"{decimal}\"")));
    }
    for formula in ["0x", "2i", "0b2", "300u8", "1.5u8", "0x_1", "1f16", "0x+1", "1e", "2.e"] {
        assert_eq!(open(&format!("(d: {formula})")).draft[Formula::D], formula);
    }
    assert_eq!(open("(d: \"0b1\", name: 0x10)").draft, open("(d: '0b1', name: \"0x10\")").draft);
    assert_reads_as(
        "(version: 0x1, study: (degrees: [0b10, 3u8..=0x4], tolerance: 1e-9f64, threads: +2))",
        "(study: (degrees: [2, 3, 4], tolerance: 1e-9, threads: 2))",
    );
}

#[test]
fn the_rest_of_ron_is_read() {
    let spellings_of_x = [
        "Some (\"x\")",
        "Some(\"x\",)",
        "Some /* a */ ( // b\n \"x\" /* c */ , )",
        "Some(Some(\"x\"))",
        "'x'",
        "'\\u{78}'",
        "b\"\\x78\"",
        "br#\"x\"#",
        "\"\\\n   x\"",
    ];
    for x in spellings_of_x {
        assert_reads_as(&format!("(f: {x}, breakpoints: [{x}])"), "(f: x, breakpoints: [x])");
    }
    let cases = [
        (
            "r#my-problem(r#f: 1, study: (r#max-dofs: 9, solver: r#sparse-lu))",
            "(f: 1, study: (max_dofs: 9, solver: SparseLu))",
        ),
        ("(parameters: (r#k: 1, a\u{301}: 2))", "(parameters: {\"k\": 1, \"a\u{301}\": 2})"),
        ("{\"f\": 1, \"parameters\": {'k': 2}}", "(f: 1, parameters: {k: 2})"),
        ("# ! [ enable ( implicit_some , ) /* ] */ ]\n#![type = \"a::B<[u8]>\"] (f: 1)", "(f: 1)"),
        ("(interval: Interval(0, 2), study: Some(Study(),))", "(interval: (0, 2))"),
        ("(interval: -1.5..=0x2)", "(interval: (-1.5, 2))"),
        ("(breakpoints: [1,2,\"pi\"])", "(breakpoints: [1, 2, pi])"),
        ("(breakpoints: [0x0,0x5])", "(breakpoints: [0, 5])"),
        (
            "#![enable(unwrap_variant_newtypes)] (interval: Some(0, 2), breakpoints: Some([1]), study: Some(threads: 2))",
            "(interval: (0, 2), breakpoints: [1], study: (threads: 2))",
        ),
    ];
    for (text, plain) in cases {
        assert_reads_as(text, plain);
    }
}

#[test]
fn saving_makes_ron_of_a_loose_file_in_its_own_layout() {
    let loose = "# rod\nRod{\n\u{a0}'d': 1 + x # stiff\n parameters: (k: ‘2 pi’, “m”: 3)\n breakpoints: {-0.5\n  -0.25}\n \
                 study: {solver: sparse-lu, max-dofs: 10^3, degrees: 2..3, variables: [u']}\n},\n";
    let clean = "// rod\nRod(\n d: \"1 + x\", // stiff\n parameters: {\"k\": \"2 pi\", \"m\": 3},\n breakpoints: [-0.5,\n  -0.25],\n \
                 study: (solver: SparseLu, max_dofs: 1000, degrees: [2, 3], variables: [\"u'\"])\n)\n";
    assert_eq!(saved(&open(loose), &open(loose).draft), clean);
}

#[test]
fn edits_follow_the_style_of_their_brackets() {
    let cases = [
        ("{\"f\": 0x1}", "{\"f\": 0x1, \"r\": 2}"),
        ("(parameters: (k: 1))", "(parameters: (k: 2, m: \"+3\"))"),
        ("(parameters: (k: 1))", "(parameters: {\"k\": 1, \"m'\": 3})"),
        ("(parameters: {r\"k\" /* a */ : 1})", "(parameters: {r\"k\" /* a */ : 2})"),
    ];
    for (before, after) in cases {
        assert_eq!(saved(&open(before), &open(after).draft), after);
    }
}

#[test]
fn nesting_too_deep_for_ron_is_saved_afresh() {
    let document = open(&format!("# deep\n(f: {}1 /* down */{})", "Some(".repeat(5000), ")".repeat(5000)));
    assert_eq!(document.rewritten(&document.draft), "// # deep\n// /* down */\n(f: 1)\n");
}

#[test]
fn released_files_say_the_same_when_saved_again() {
    let mut checked = 0;
    for folder in ["saved", "recovery", "6e75bd5/saved", "6e75bd5/recovery"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/released").join(folder);
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let document = Document::open(&path).unwrap();
            let text = saved(&document, &document.draft);
            assert_eq!(text == document.text, is_ron(&document.text), "{}", path.display());
            checked += 1;
        }
    }
    assert_eq!(checked, 16);
}
