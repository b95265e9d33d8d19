//! Properties of problem files, checked on one problem that is spelled in many random ways.
//!
//! However the problem is spelled, it must read as the same draft. However it is then edited or damaged, what is saved
//! must be RON that says what the draft says.

use std::cell::Cell;

use proptest::prelude::*;

use super::Document;
use super::tests::{open, saved};
use crate::problem::{Draft, Formula, Options};
use crate::testing::seeded;

/// The number of choices that is drawn for one spelling. Past them, the first of each list of spellings is taken.
const CHOICES: usize = 400;
/// A choice is a number below this one, which is 7!, so that short lists of any length are picked from evenly.
const CHOICE_RANGE: usize = 5040;

/// Spells one fixed problem, with a choice of spelling at every turn. In its patterns, `@` stands for the content.
struct Speller {
    choices: std::vec::IntoIter<usize>,
}

impl Speller {
    fn new(choices: Vec<usize>) -> Self {
        Self { choices: choices.into_iter() }
    }

    /// Uses up one choice to pick a spelling.
    fn pick<'a>(&mut self, spellings: &[&'a str]) -> &'a str {
        spellings[self.choices.next().unwrap_or(0) % spellings.len()]
    }

    /// Something that may stand between two tokens. Each comment gets a number, so that its loss would be noticed.
    fn filler(&mut self) -> String {
        let fillers = [
            "",
            "",
            "",
            " ",
            " ",
            "\n",
            "\r\n",
            "\u{a0}",
            "\u{200b}\t",
            " # hash@\n",
            "// line@\r\n",
            "/* a /* b@ */ */",
            " #![odd@\n one]",
            " // old@\r \n",
            " #*/ “x@\n",
        ];
        self.pick(&fillers).replace('@', &self.choices.len().to_string())
    }

    /// A value, perhaps within `Some(…)`.
    fn wrapped(&mut self, value: &str) -> String {
        match self.pick(&["", "", "", "", ")", ",)"]) {
            "" => value.into(),
            close => format!("Some{}({}{value}{}{close}", self.filler(), self.filler(), self.filler()),
        }
    }

    /// One of the given spellings of a value.
    fn value(&mut self, spellings: &[&str]) -> String {
        let value = self.pick(spellings);
        self.wrapped(value)
    }

    /// A text in any quotes, or in none.
    fn quoted(&mut self, text: &str) -> String {
        self.pick(&["@", "@", "\"@\"", "“@”", "'@'", "‘@’", "«@»", "r#\"@\"#"]).replace('@', text)
    }

    fn formula(&mut self, text: &str) -> String {
        let value = self.quoted(text);
        self.wrapped(&value)
    }

    /// Items in one of the given patterns of brackets, with commas or line breaks between them.
    fn items(&mut self, brackets: &[&str], items: &[String]) -> String {
        let mut inside = self.filler();
        for (n, item) in items.iter().enumerate() {
            let ends: &[&str] = if n + 1 < items.len() { &[", ", ",\n", "\n"] } else { &["", ",", "\n"] };
            inside += &[item.clone(), self.filler(), self.pick(ends).into(), self.filler()].concat();
        }
        let whole = self.pick(brackets).replace('@', &inside);
        self.wrapped(&whole)
    }

    fn record(&mut self, entries: &[(&str, String)]) -> String {
        let entries: Vec<String> = entries
            .iter()
            .map(|(key, value)| format!("{}{}:{}{value}", self.quoted(key), self.filler(), self.filler()))
            .collect();
        self.items(&["(@)", "(@)", "{@}", "Name(@)", "Name {@}", "2nd(@)", "r#a-b(@)"], &entries)
    }

    fn list(&mut self, items: &[String]) -> String {
        self.items(&["[@]", "(@)", "{@}"], items)
    }

    /// The whole file.
    fn file(&mut self) -> String {
        let parameters = [("k", self.value(&["16", "0x10", "+1_6u8", "16u128", "'16'"])), ("α", self.formula("k/2"))];
        let ends = ["-1", "2 pi"].map(|end| self.formula(end));
        let points = ["-0.5", "-0.25"].map(|x| self.formula(x));
        let degrees = [self.value(&["1", "p1", "0b1"]), self.value(&["2..3", "2..=3", "2-3", "“2,3”"])];
        let study = [
            ("solver", self.value(&["SparseLu", "sparse-lu", "r#sparse-lu", "'sparse lu'"])),
            ("max-memory", self.value(&["2G", "2 GiB", "\"2G\""])),
            ("degrees", if self.pick(&["", "list"]).is_empty() { self.formula("1..3") } else { self.list(&degrees) }),
            ("tolerance", self.value(&["1e-9", "10^-9", "1e−9", "1e-9f32"])),
            ("threads", self.value(&["None", "auto"])),
        ];
        let fields = [
            ("Name", self.formula("the rod")),
            ("about", self.value(&["None"])),
            ("parameters", self.record(&parameters)),
            ("interval", self.list(&ends)),
            ("break_points", self.list(&points)),
            ("D", self.value(&["1 +\n x^2", "\"1 +\\n x^2\""])),
            ("f", self.formula("x")),
            ("right", self.formula("u' = k")),
            ("study", self.record(&study)),
        ];

        let head = self.pick(&["", "#![enable(implicit_some)]", "#![enable(unwrap_variant_newtypes)]\n", "#!/bin/x\n"]);
        let before = self.filler();
        let record = self.record(&fields);
        let after = self.filler();
        let tail = self.pick(&["", "\n", ",", " # end"]);
        format!("{head}{before}{record}{after}{tail}")
    }
}

/// Makes one of eight kinds of edit to a draft, with `a` and `b` as the new texts.
fn edit(draft: &mut Draft, kind: usize, a: &str, b: &str) {
    match kind {
        0 => {
            draft.name = a.into();
            draft.about = b.into();
        }
        1 => {
            draft[Formula::D] = a.into();
            draft[Formula::R] = b.into();
        }
        2 => draft.parameters.push((a.into(), b.into())),
        3 => drop(draft.parameters.pop()),
        4 => draft.parameters = vec![(a.into(), b.into())],
        5 => {
            draft.interval.clear();
            draft.breakpoints = vec![a.into(), b.into()];
        }
        6 => draft.study = Options::default(),
        _ => draft.study.penalty = 7.0,
    }
}

#[test]
fn whatever_is_saved_is_ron_and_says_the_same() {
    let plain = open(&Speller::new(Vec::new()).file()).draft;
    let text = || prop::sample::select(vec!["", "1", "+1", "0x1", "1.", "None", "a \"b\"\n#c", "m'", "k"]);
    let edits = prop::collection::vec((0..8usize, text(), text()), 0..4);
    seeded(1000, (prop::collection::vec(0..CHOICE_RANGE, CHOICES), edits), |(choices, edits)| {
        let document = open(&Speller::new(choices).file());
        prop_assert_eq!(&document.draft, &plain, "{}", document.text);
        let mut draft = plain.clone();
        for (kind, a, b) in edits {
            edit(&mut draft, kind, a, b);
        }
        saved(&document, &draft);
        Ok(())
    });
}

#[test]
fn a_damaged_file_that_still_opens_is_saved_as_ron() {
    let pieces =
        vec!["", "(", ")", "\"", "“", "'", ",", ":", "#", "/*", "\n", "\r", "r#", "b", "Some(", "\\", "-", "0", ".."];
    let damage = prop::collection::vec((any::<prop::sample::Index>(), 0..3usize, prop::sample::select(pieces)), 1..3);

    let opened = Cell::new(0);
    seeded(3000, (prop::collection::vec(0..CHOICE_RANGE, 0..CHOICES), damage), |(choices, damage)| {
        let mut text = Speller::new(choices).file();
        for (place, length, piece) in damage {
            let at = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(at..text.ceil_char_boundary(at + length), piece);
        }
        if let Ok(document) = Document::read("file", text.as_bytes()) {
            saved(&document, &document.draft);
            opened.set(opened.get() + 1);
        }
        Ok(())
    });
    assert!(opened.get() > 500, "only {} damaged files opened", opened.get());
}
