//! Puts the screen together: the header, the four panes, the messages, the footer, and an overlay in front.
//!
//! The shell decides where everything goes and draws the frames. The content, through [`View`], fills them.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};

use super::dashboard::Dashboard;
use super::keys::{self, ALWAYS_SHOWN, Action, FooterKey};
use super::layout::{Pane, PaneNeeds, PaneTitles, PlacedPane};
use super::overlay::Overlay;
use super::overlay::page::Page;
use super::status::{Header, Message, Status};
use super::widgets::{self, Border};
use super::{Content, Shell, export};

/// What a content shows. A method that draws returns where the cursor belongs, if text is being typed there.
pub trait View: Content {
    /// The top line of a screen of this width.
    fn header(&self, width: usize) -> Header;

    /// The messages below the panes, which follow the shell's notice.
    fn messages(&self, shell: &Shell<Self>) -> Vec<Message>;

    /// The paragraphs of the page of warnings and advice.
    fn notes(&self) -> Vec<String>;

    /// The actions that the footer offers while no overlay is open, from left to right.
    fn footer_actions(&self) -> Vec<Action>;

    /// How much room the panes ask for.
    fn pane_needs<'a>(&'a self, shell: &'a Shell<Self>) -> PaneNeeds<'a>;

    /// What the titles of the panes say.
    fn pane_titles(&self) -> PaneTitles;

    /// Draws the inside of a pane.
    fn draw_pane(&self, pane: Pane, shell: &Shell<Self>, area: Rect, buffer: &mut Buffer) -> Option<Position>;

    /// The keys that the footer offers while one of the content's overlays is open.
    fn overlay_keys(overlay: &Self::Overlay) -> Vec<FooterKey>;

    /// Draws one of the content's overlays somewhere in `body`, the room of the four panes.
    fn draw_overlay(
        &self,
        overlay: &Self::Overlay,
        shell: &Shell<Self>,
        body: Rect,
        buffer: &mut Buffer,
    ) -> Option<Position>;
}

impl<C: View> Dashboard<C> {
    /// Draws one frame. Returns where the cursor belongs, if text is being typed.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let screen = buffer.area.as_size();
        let mut messages = Vec::from_iter(self.shell.notice.clone());
        messages.extend(self.content.messages(&self.shell));
        let status = Status {
            header: self.content.header(screen.width.into()),
            messages,
            // The key `w` opens the page of all messages only while no overlay is open.
            overflow_mark: if self.shell.overlay.is_some() { "…" } else { "… w shows all" },
            footer: self.footer_keys(screen),
        };
        let body = status.draw(buffer);

        let pane_cursor = self.draw_panes(body, buffer);
        let overlay_cursor = self.draw_overlay(body, buffer);
        self.shell.theme.adapt(buffer);
        overlay_cursor.or(pane_cursor).filter(|&cursor| buffer.area.contains(cursor))
    }

    fn footer_keys(&self, screen: Size) -> Vec<FooterKey> {
        match &self.shell.overlay {
            None => self.action_keys(screen),
            Some(Overlay::Page(_)) => Page::footer_keys(),
            Some(Overlay::Export(_)) => export::footer_keys(),
            Some(Overlay::Question(question)) => question.footer_keys(),
            Some(Overlay::Content(overlay)) => C::overlay_keys(overlay),
        }
    }

    /// The footer while no overlay is open: the content's actions, between those that every dashboard offers.
    fn action_keys(&self, screen: Size) -> Vec<FooterKey> {
        let mut actions = self.content.footer_actions();
        if self.content.is_busy() {
            actions.insert(0, Action::Stop);
        }
        actions.extend([Action::Focus(1), Action::Enlarge, Action::Help, Action::Quit]);

        let keeps_tab = C::CONFIG.keeps_tab_for_one_pane && self.shell.layout.shows_one_pane(screen);
        let mut footer = Vec::new();
        for action in actions {
            let Some(mut key) = keys::footer_key(C::CONFIG.kind, action) else { continue };
            if keeps_tab && matches!(action, Action::Focus(_)) {
                key.rank = ALWAYS_SHOWN;
            }
            footer.push(key);
        }
        footer
    }

    fn draw_panes(&self, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        let needs = self.content.pane_needs(&self.shell);
        let titles = self.content.pane_titles();

        // The editor is an overlay that stands in the problem's pane, so that pane has the keys meanwhile.
        let mut layout = self.shell.layout;
        if needs.is_editing {
            layout.focus = Pane::Problem;
        }
        let focus_takes_keys = needs.is_editing || self.shell.overlay.is_none();

        let mut cursor = None;
        for PlacedPane { pane, area } in layout.place(&needs, buffer.area.as_size(), body) {
            let mut title = titles.of(pane, area.width);
            if needs.is_editing && pane == Pane::Problem {
                title.push_str(" · editing");
            }
            let border = if focus_takes_keys && pane == layout.focus { Border::Focused } else { Border::Plain };
            let inner = widgets::bordered(&title, border, area, buffer);
            cursor = cursor.or(self.content.draw_pane(pane, &self.shell, inner, buffer));
        }
        cursor
    }

    /// Draws the open overlay, if any. This needs `&mut self` because a page learns how far it can scroll by being
    /// drawn.
    fn draw_overlay(&mut self, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        if let Some(overlay) = self.shell.content_overlay() {
            return self.content.draw_overlay(overlay, &self.shell, body, buffer);
        }
        match self.shell.overlay.as_mut()? {
            Overlay::Export(prompt) => return export::draw_prompt(prompt, body, buffer),
            Overlay::Page(page) => page.draw(&|| self.content.notes(), body, buffer),
            Overlay::Question(question) => question.draw(body, buffer),
            Overlay::Content(_) => {}
        }
        None
    }
}
