//! Scans lists: the ends of an interval, breakpoints, the values of a setting, and vectors and matrices of formulas.
//!
//! Any kind of bracket is read, and a line break may stand in place of a comma.

use super::token::{self, OPENERS, Text};
use super::{OPERATORS, Scanned, Scanner};
use crate::problem::file::lists::MAX_DEPTH;
use crate::support::text::{excerpt, is_blank};

/// The operators that join a line of a list to the line before. A sign at the start of a line starts the next item.
const ITEM_JOINERS: [char; 3] = ['*', '/', '^'];

/// The values of a list, as they were written.
pub struct List {
    pub items: Vec<Text>,
    /// False if the list is one value that stands alone.
    pub has_brackets: bool,
}

/// What a list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListKind {
    /// The two ends of an interval. A capitalised name may stand before them, as in `Interval(0, 2)`.
    Interval,
    /// Any number of values. A name before a bracket is a function here, as in `sqrt(2)`.
    Values,
}

impl Scanner<'_> {
    /// Scans values in any kind of bracket, or one value alone.
    pub fn list(&mut self, kind: ListKind) -> Scanned<List> {
        let wrappers = self.open_somes(starts_inside_a_list)?;
        self.attempt(|scanner| scanner.list_name(kind));
        let list = if self.rest().starts_with(OPENERS) {
            List { items: self.items_in_brackets()?, has_brackets: true }
        } else {
            List { items: vec![self.value(&OPERATORS)?], has_brackets: false }
        };
        self.close_somes(wrappers)?;
        Ok(list)
    }

    /// Passes a name, and says whether it may stand before the round bracket of this kind of list.
    fn list_name(&mut self, kind: ListKind) -> Scanned<bool> {
        let name = &self.source[self.name()?];
        let is_allowed = name == "Some" || kind == ListKind::Interval && name.starts_with(char::is_uppercase);
        Ok(is_allowed && self.rest().starts_with('(') && self.is_ron_name(name))
    }

    fn items_in_brackets(&mut self) -> Scanned<Vec<Text>> {
        let is_curly = self.rest().starts_with('{');
        let open = self.open_bracket();
        let mut items = Vec::new();
        let brackets = loop {
            if let Some(brackets) = self.close_bracket(open)? {
                break brackets;
            }
            items.push(self.item()?);
        };
        if is_curly {
            self.repair_brackets(brackets, '[', ']');
        }
        Ok(items)
    }

    /// Scans one item of a list, and its comma.
    fn item(&mut self) -> Scanned<Text> {
        let text = self.value(&ITEM_JOINERS)?;
        let has_comma = self.comma()?.is_some();

        // On the next line, `-0.25` is an item. With a blank after the sign, `- 0.25` may as well continue this one.
        let is_at_lone_sign = self.rest().strip_prefix(['+', '-']).is_some_and(|after| after.starts_with(is_blank));
        if is_at_lone_sign && !has_comma && text.is_bare() {
            return Err(self.mistake_here(format!(
                "this sign may start an item, or go on with `{}`; put a comma or the sign at the end of that line",
                excerpt(&text.value)
            )));
        }
        Ok(text)
    }

    /// Scans a vector or a matrix of formulas, if one comes next, into one text without quotes: `[[1 + x, 0], [0, 2]]`.
    pub fn formula_list(&mut self) -> Option<Text> {
        self.try_formula_list(MAX_DEPTH)
    }

    /// Scans lists down to `depth`. Passes nothing unless the whole value is a list, which `(1, 2) * x` is not.
    fn try_formula_list(&mut self, depth: usize) -> Option<Text> {
        let before = self.checkpoint();
        match self.formulas_in_brackets(depth) {
            Ok(Some(list)) if token::ends_value(self.rest()) => Some(list),
            _ => {
                self.go_back(before);
                None
            }
        }
    }

    /// Scans two or more items in round or square brackets. One item in brackets is a formula, and gives nothing.
    fn formulas_in_brackets(&mut self, depth: usize) -> Scanned<Option<Text>> {
        let wrappers = self.open_somes(|_| Ok(false))?;
        if !self.rest().starts_with(['(', '[']) {
            return Ok(None);
        }

        let open = self.open_bracket();
        let mut items = Vec::new();
        let brackets = loop {
            if let Some(brackets) = self.close_bracket(open)? {
                break brackets;
            }
            items.push(self.formula_or_list(depth - 1)?);
        };
        self.close_somes(wrappers)?;
        if items.len() < 2 {
            return Ok(None);
        }

        let opener = &self.source[brackets.open..=brackets.open];
        let closer = &self.source[brackets.close..=brackets.close];
        let value = format!("{opener}{}{closer}", items.join(", "));
        Ok(Some(Text { value, ..Text::bare(self.source, brackets.open..brackets.close + 1) }))
    }

    /// Scans one item of a list of formulas, and its comma. The item may be a list itself, down to `depth`.
    fn formula_or_list(&mut self, depth: usize) -> Scanned<String> {
        if depth > 0
            && let Some(list) = self.try_formula_list(depth)
        {
            self.comma()?;
            return Ok(list.value);
        }
        let item = self.item()?;
        Ok(self.accept_as_formula(item).value)
    }
}

/// True if the text after `Some(` is the first of several items, and not a whole list or a single value.
fn starts_inside_a_list(scanner: &mut Scanner<'_>) -> Scanned<bool> {
    let has_own_brackets = scanner.peek(|scanner| {
        scanner.name()?;
        Ok(scanner.rest().starts_with(OPENERS))
    });
    Ok(!has_own_brackets && scanner.value(&ITEM_JOINERS).is_ok() && scanner.eat(",")? && !scanner.eat(")")?)
}
