//! What stands in front of the panes: an overlay that takes the keys, and a notice that lasts until the next one.

use super::overlay::Overlay;
use crate::tui::shell::message::Message;

#[derive(Debug, Default)]
pub struct Foreground {
    pub overlay: Option<Overlay>,
    pub notice: Option<Message>,
}

impl Foreground {
    pub fn open(&mut self, overlay: Overlay) {
        self.overlay = Some(overlay);
    }

    pub fn notify(&mut self, text: impl Into<String>) {
        self.notice = Some(Message::notice(text));
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Message::error(text));
    }
}
