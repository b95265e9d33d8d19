//! Turns packets of input into keys and pastes, however a slow link has joined or cut them.
//!
//! crossterm's reader is not used: it loses one of two Escs, takes a cut sequence for keys, leaves the end of a long
//! burst unread, and cannot be paused.

use std::mem::take;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::sequence::{ESC, Keystroke, ascii, first_keystroke};

/// In bracketed paste mode, the terminal sends this after the pasted text.
const PASTE_END: &[u8] = b"\x1b[201~";
/// An Esc byte that nothing follows for this long is the Esc key. The user would feel a longer wait.
const ESC_TIMEOUT: Duration = Duration::from_millis(50);
/// The wait for the rest of what is most likely an escape sequence. It leaves time for a lost packet to be sent again.
const SEQUENCE_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct KeyDecoder {
    /// The start of a keystroke, or a paste so far.
    pending: Vec<u8>,
    is_in_paste: bool,
    /// An Esc was just passed on as a key, but may yet prove to have opened a sequence.
    follows_esc: bool,
}

impl KeyDecoder {
    /// Takes the bytes of one read, and returns the keys and pastes that they complete.
    pub fn feed(&mut self, packet: &[u8]) -> Vec<Event> {
        if take(&mut self.follows_esc) && is_rest_of_a_sequence(packet) {
            self.pending.push(ESC);
        }
        // Of a long paste, only the new bytes need to be searched for its end.
        let mut searched = if self.is_in_paste { self.pending.len().saturating_sub(PASTE_END.len()) } else { 0 };
        self.pending.extend(packet);

        let mut events = Vec::new();
        let mut used = 0;
        loop {
            let rest = &self.pending[used..];
            if self.is_in_paste {
                let end = rest[searched..].windows(PASTE_END.len()).position(|window| window == PASTE_END);
                let Some(end) = end else { break };
                let length = searched + end;
                searched = 0;
                events.push(Event::Paste(String::from_utf8_lossy(&rest[..length]).into()));
                used += length + PASTE_END.len();
                self.is_in_paste = false;
            } else {
                let Some((keystroke, length)) = first_keystroke(rest) else { break };
                used += length;
                match keystroke {
                    Keystroke::Key(key) => events.extend(without_alt(key)),
                    Keystroke::PasteStart => self.is_in_paste = true,
                    Keystroke::Ignored => {}
                }
            }
        }
        self.pending.drain(..used);
        events
    }

    /// After how much silence to call [`Self::flush`]. There is no timeout for bytes that nobody can have typed, such
    /// as half of a paste, of a character or of a sequence with digits: their rest must come.
    pub fn timeout(&self) -> Option<Duration> {
        match self.pending[..] {
            _ if self.is_in_paste => None,
            [] => self.follows_esc.then_some(SEQUENCE_TIMEOUT),
            // `Esc ]` and `Esc P` open a terminal's answer to a query, and `Esc [` and `Esc O` open a special key.
            [ESC] | [ESC, b']' | b'P'] => Some(ESC_TIMEOUT),
            [ESC, b'[' | b'O', ..] if self.pending.iter().any(u8::is_ascii_digit) => None,
            [ESC, ..] => Some(SEQUENCE_TIMEOUT),
            _ => None,
        }
    }

    /// Turns the pending bytes into typed keys, unless they are half of a terminal's answer to a query.
    pub fn flush(&mut self) -> Vec<Event> {
        let pending = take(&mut self.pending);
        self.follows_esc = pending == [ESC];
        if matches!(pending[..], [ESC, b']' | b'P', _, ..]) {
            return Vec::new();
        }
        pending.into_iter().map(|byte| Event::Key(ascii(byte))).collect()
    }
}

/// True if an Esc before this packet would make it an escape sequence.
fn is_rest_of_a_sequence(packet: &[u8]) -> bool {
    match first_keystroke(&[&[ESC], packet].concat()) {
        // An unknown or unfinished sequence counts only if a digit follows its `[`, `O`, `]` or `P`.
        Some((Keystroke::Ignored, _)) | None => packet.get(1).is_some_and(u8::is_ascii_digit),
        // A length of 1 would be the Esc alone.
        Some((_, length)) => length > 1,
    }
}

/// Turns Alt with a key into Esc and then that key. Most terminals send those two anyway, so all terminals then agree.
fn without_alt(key: KeyEvent) -> impl Iterator<Item = Event> {
    let esc = key.modifiers.contains(KeyModifiers::ALT).then(|| KeyCode::Esc.into());
    esc.into_iter().chain([KeyEvent::new(key.code, key.modifiers - KeyModifiers::ALT)]).map(Event::Key)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An empty packet stands for a silence that outlasts the timeout at that moment.
    fn decoded(packets: &[&[u8]]) -> String {
        let mut decoder = KeyDecoder::default();
        let events = packets.iter().flat_map(|packet| match packet {
            [] if decoder.timeout().is_some() => decoder.flush(),
            _ => decoder.feed(packet),
        });
        let word = |event| match event {
            Event::Key(KeyEvent { code, modifiers, .. }) => {
                assert!(!modifiers.contains(KeyModifiers::ALT));
                let name = code.as_char().map_or_else(|| format!("{code:?}"), String::from);
                if modifiers.contains(KeyModifiers::CONTROL) { format!("^{name}") } else { name }
            }
            other => format!("{other:?}"),
        };
        events.map(word).collect::<Vec<_>>().join(" ")
    }

    const CASES: [(&str, &str); 17] = [
        ("\x1b\r", "Esc Enter"),
        ("\x1bq\x1bé\x1b\x03\x1b\x7f\x1b\t", "Esc q Esc é Esc ^c Esc Backspace Esc Tab"),
        ("\x1b\x1b\x1bn", "Esc Esc Esc n"),
        ("\x1b\x1b[A\x1b\x1bOB", "Esc Up Esc Down"),
        ("\x1b\x1b[200~q\x1b[A\r\x1b[201~n", r#"Esc Paste("q\u{1b}[A\r") n"#),
        ("\x1b[200~\x1b[201~\x1b[200~²\x1b[201~", r#"Paste("") Paste("²")"#),
        ("\x1b[1;3D\x1b[1;5C", "Esc Left ^Right"),
        ("\x08\x7f\x15\x1a", "Backspace Backspace ^u ^z"),
        ("\x1b[r\x1b]n\x1b[[n\x1b[\r", "Esc [ r Esc ] n Esc [ [ n Esc [ Enter"),
        ("\x1b[?q\x1b[M", "Esc [ ? q Esc [ M"),
        ("\x1b[H\x1bOF\x1b[1~\x1b[8~\x1b[3~\x1b[5~\x1b[6~\x1b[Z", "Home End Home End Delete PageUp PageDown BackTab"),
        ("\x1bOP\x1b[[B\x1b[15~\x1b[24~", "F(1) F(2) F(5) F(12)"),
        ("\x1b[99999~\x1b[3$\x1b[a\x1b[In", "n"),
        ("\x1b[>41;390;0c\x1b[12;1R\x1b[?12;2$yn", "n"),
        ("\x1b]11;rgb:aa/dd/ee\x07\x1bP1+r436f\x1b\\n", "n"),
        ("\x1b[1;\x03", "^c"),
        ("−𝑥\u{9b}", "− 𝑥"),
    ];

    #[test]
    fn keys_are_the_same_however_they_are_joined_or_cut() {
        for (input, keys) in CASES {
            let bytes = input.as_bytes();
            assert_eq!(decoded(&bytes.chunks(1).collect::<Vec<_>>()), keys, "{input:?}");
            assert_eq!(decoded(&[bytes]), keys, "{input:?}");
            for (head, tail) in (1..bytes.len()).map(|at| bytes.split_at(at)) {
                assert_eq!(decoded(&[head, tail]), keys, "{head:?} {tail:?}");
            }
        }
    }

    #[test]
    fn silence_ends_only_what_may_have_been_typed() {
        assert_eq!(decoded(&[b"\x1b", b""]), "Esc");
        assert_eq!(decoded(&[b"\x1b[", b"", b"\x1b]", b""]), "Esc [ Esc ]");
        assert_eq!(decoded(&[b"\x1b", b"", b"[", b"C"]), "Esc [ C");
        assert_eq!(decoded(&[b"\x1b", b"", b"", b"[C"]), "Esc [ C");
        assert_eq!(decoded(&[b"\x1b", b"", b"[C"]), "Esc Right");
        assert_eq!(decoded(&[b"\x1b", b"", b"[20", b"", b"0~q", b"", b"\x1b", b"", b"[201~"]), r#"Esc Paste("q")"#);
        assert_eq!(decoded(&[b"\xe2", b"", b"\x88\x92\xff\xe2n"]), "− n");
        assert_eq!(KeyDecoder::default().timeout(), None);
    }
}
