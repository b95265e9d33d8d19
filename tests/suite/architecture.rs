//! The rules of `docs/architecture.md`, checked on the source as rustfmt lays it out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::in_project;

/// A module's path below the crate, such as `["fem", "basis"]`.
type Module = Vec<String>;

/// The code of each module, without its comments and tests.
struct Source(BTreeMap<Module, String>);

impl Source {
    fn read() -> Self {
        let mut source = Self(BTreeMap::new());
        source.read_folder(&in_project("src"), &[]);
        assert!(source.0.len() > 100);
        source
    }

    fn read_folder(&mut self, folder: &Path, parent: &[String]) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let module =
                if ["mod", "lib"].contains(&stem) { parent.to_vec() } else { [parent, &[stem.into()]].concat() };
            if path.is_dir() {
                self.read_folder(&path, &module);
            } else if path.extension().is_some_and(|ending| ending == "rs")
                && !["tests", "testing", "main"].contains(&stem)
                && !stem.ends_with("_tests")
            {
                let text = std::fs::read_to_string(&path).unwrap();
                let lines = text.split("mod tests {").next().unwrap().lines();
                let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
                self.0.insert(module, code.join("\n"));
            }
        }
    }

    /// Every path that the module's `use` items name.
    fn uses(&self, module: &Module) -> Vec<Vec<String>> {
        let statements = self.0[module].split(';').filter_map(|statement| {
            let (before, tree) = statement.rsplit_once("use ")?;
            if tree.contains(['"', '(']) || tree.matches('{').count() != tree.matches('}').count() {
                return None;
            }
            matches!(before.lines().last().map_or("", str::trim), "" | "pub" | "pub(crate)" | "pub(super)")
                .then_some(tree)
        });
        statements.flat_map(expanded).collect()
    }

    /// The module that defines what a path names, if it is one of ours.
    fn resolve(&self, from: &Module, path: &[String]) -> Option<Module> {
        let mut module = from.clone();
        for (n, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if n == 0 => return None,
                _ => {
                    let passed_on = self.uses(&module).into_iter().find(|used| used.last() == Some(name));
                    return passed_on.map_or(Some(module.clone()), |used| self.resolve(&module, &used));
                }
            }
        }
        Some(module)
    }

    /// Through `use` items, and through paths that are written out where they are used.
    fn imports(&self, module: &Module) -> BTreeSet<Module> {
        let words = self.0[module].split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':' && c != '$');
        let written =
            words.filter(|word| (word.starts_with("crate::") || word.starts_with("super::")) && !word.ends_with(':'));
        let paths = self.uses(module).into_iter().chain(written.flat_map(expanded));
        paths.filter_map(|path| self.resolve(module, &path)).filter(|other| other != module).collect()
    }
}

/// `a::{b, c::d as e}` as `a::b` and `a::c::d`.
fn expanded(tree: &str) -> Vec<Vec<String>> {
    let segments = |text: &str| text.trim().split("::").filter(|name| !name.is_empty()).map(String::from).collect();
    let Some((prefix, rest)) = tree.split_once('{') else { return vec![segments(tree.split(" as ").next().unwrap())] };
    let (prefix, mut depth): (Vec<String>, i32) = (segments(prefix), 0);
    let items = rest.rsplit_once('}').unwrap().0.split(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth == 0
    });
    let items = items.filter(|item| !item.trim().is_empty()).flat_map(expanded);
    items.map(|item| [&prefix[..], &item].concat()).collect()
}

#[test]
fn a_folder_imports_only_from_those_above_it_in_the_manual() {
    let rows = include_str!("../../docs/architecture.md").lines().skip_while(|line| !line.starts_with("| In `src/`"));
    let cells = rows.skip(2).map_while(|row| row.split('|').nth(1));
    let order: Vec<&str> =
        cells.flat_map(|cell| cell.split(',')).map(|name| name.trim_matches([' ', '`', '/'])).collect();
    let rank =
        |module: &Module| order.iter().position(|name| *name == module[0]).unwrap_or_else(|| panic!("{module:?}"));
    let source = Source::read();
    for module in source.0.keys().filter(|module| !module.is_empty()) {
        for import in source.imports(module) {
            assert!(rank(&import) <= rank(module), "{module:?} imports {import:?}");
            assert!(module[0] != "analysis" || ["analysis", "support"].contains(&import[0].as_str()), "{import:?}");
        }
    }
}
