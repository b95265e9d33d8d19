//! All that the dashboard does with files.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::app::{App, Effect, Mode};
use super::overlay::picker::Item;
use super::overlay::question::{Prompt, Purpose, Question, Subject};
use super::recovery;
use crate::problem::{Document, Problem, write_atomically};
use crate::text::capitalized;

/// A folder with more entries is listed in part; typing a name still opens it.
const MAX_LISTED: usize = 5000;

#[derive(Clone, Debug)]
pub enum FileEffect {
    List(String),
    Open(String),
    Write {
        prompt: Prompt,
        may_replace: bool,
    },
    /// Give up the edits, and go on to this.
    Discard(Box<Effect>),
    Recover(PathBuf),
    Delete(PathBuf),
}

/// A path as typed, with `~/` for the home folder.
fn expanded(text: &str) -> PathBuf {
    let home = text.trim().strip_prefix("~/").zip(std::env::home_dir());
    home.map_or_else(|| text.trim().into(), |(rest, home)| home.join(rest))
}

/// Returns what is to follow.
pub fn perform(app: &mut App, effect: FileEffect) -> Option<Effect> {
    let outcome = match effect {
        FileEffect::List(folder) => {
            if let Mode::Open(picker) = &mut app.mode {
                picker.files = list(&folder);
            }
            Ok(None)
        }
        FileEffect::Open(name) => Document::find(&expanded(&name)).map_err(|error| error.brief()).map(|document| {
            forget_recovered(app);
            app.load(document, None);
            None
        }),
        FileEffect::Write { prompt, may_replace } => {
            // A failure leaves the prompt open, with the name as typed.
            app.mode = Mode::Prompt(prompt.clone());
            write(app, prompt, may_replace)
        }
        FileEffect::Discard(next) => {
            if matches!(*next, Effect::Quit) {
                forget_recovered(app);
            }
            Ok(Some(*next))
        }
        FileEffect::Recover(file) => recovery::read(&file).map_err(|error| error.brief()).map(|document| {
            app.load(document, Some(file));
            None
        }),
        FileEffect::Delete(file) => {
            fs::remove_file(&file).map(|()| None).map_err(|why| format!("cannot delete {}: {why}", file.display()))
        }
    };
    outcome.unwrap_or_else(|why| {
        app.complain(format!("{}.", if why.starts_with("cannot") { capitalized(&why) } else { why }));
        None
    })
}

fn forget_recovered(app: &mut App) {
    // If it cannot be deleted, the next start offers it again, which loses nothing.
    let _ = app.recovered.take().map(fs::remove_file);
}

fn list(folder: &str) -> Vec<Item> {
    let entries = fs::read_dir(Path::new(".").join(expanded(folder))).into_iter().flatten().flatten().take(MAX_LISTED);
    let item = |entry: fs::DirEntry| {
        let (name, path) = (entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?, entry.path());
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
            Some(Item { name: format!("{folder}{name}"), about: "file".into() })
        } else {
            path.is_dir().then(|| Item { name: format!("{folder}{name}/"), about: "folder".into() })
        }
    };
    let mut items: Vec<Item> = entries.filter_map(item).collect();
    items.sort_by(|a, b| (&a.about, &a.name).cmp(&(&b.about, &b.name)));
    items
}

fn write(app: &mut App, prompt: Prompt, may_replace: bool) -> Result<Option<Effect>, String> {
    let (path, own) = (expanded(prompt.input.value()), &app.problem.document);
    let shown = path.display().to_string();
    let is_save = matches!(prompt.purpose, Purpose::Save(_));
    let text = if is_save {
        own.rewritten(&app.problem.draft)
    } else {
        app.exporter().file_text(&path).map_err(|why| why.trim_end_matches('.').to_owned())?
    };
    // Reading it back first means that no save can leave a file that does not open.
    let reread = is_save.then(|| Document::read(&shown, text.as_bytes())).transpose();
    let reread = reread.map_err(|error| format!("cannot save: {}", error.message()))?;

    let is_own = is_save
        && own
            .path
            .as_ref()
            .is_some_and(|own| own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|path| path == own)));
    if path.is_file()
        && !may_replace
        && !(is_own && Document::open(&path).is_ok_and(|on_disk| on_disk.text == own.text))
    {
        let text = format!(
            "{shown} {}. Replace it?",
            if is_own && app.recovered.is_none() { "has changed since it was opened" } else { "exists" }
        );
        app.mode = Mode::Ask(Question { text, subject: Subject::Replace(prompt), editor: None });
        return Ok(None);
    }
    write_atomically(&path, &text)
        .map_err(|why| format!("cannot write {shown}: {why}. Nothing is lost; try another name"))?;
    app.mode = Mode::Normal;
    let (Purpose::Save(then), Some(mut document)) = (prompt.purpose, reread) else {
        app.notify(format!("Exported to {shown}."));
        return Ok(None);
    };
    document.path = Some(path);
    app.problem = Arc::new(Problem { document: Arc::new(document), ..(*app.problem).clone() });
    app.saved = app.problem.draft.clone();
    forget_recovered(app);
    app.notify(format!("Saved {shown}."));
    Ok(then.map(|effect| *effect))
}
