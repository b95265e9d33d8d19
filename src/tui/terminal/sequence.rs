//! What the bytes at the start of a terminal's input mean.
//!
//! A key is a UTF-8 character, a control byte, or an escape sequence such as `Esc [ A` for the up arrow. The Esc key
//! sends the same byte that opens a sequence, so some bytes cannot be decided until more arrive. `decoder.rs` does the
//! waiting.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

pub const ESC: u8 = 0x1b;
const BELL: u8 = 0x07;
/// The most bytes of one character in UTF-8.
const LONGEST_CHARACTER: usize = 4;
/// The bytes that open a sequence: Esc, and one of `[`, `O`, `]` and `P`.
const OPENER_LENGTH: usize = 2;
/// The two bytes that end a terminal's answer, unless a bell does.
const STRING_TERMINATOR: &[u8] = b"\x1b\\";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keystroke {
    Key(KeyEvent),
    PasteStart,
    /// A key that has no use here, a terminal's answer to another program, or noise.
    Ignored,
}

/// The first keystroke and its length in bytes, or `None` if more bytes must decide. An Esc that opens no sequence is a
/// key.
pub fn first_keystroke(bytes: &[u8]) -> Option<(Keystroke, usize)> {
    match bytes {
        [] | [ESC] | [ESC, b'[' | b'O' | b']' | b'P'] | [ESC, b'[', b'['] => None,
        // The Linux console sends F1 to F5 as these four bytes.
        [ESC, b'[', b'[', last @ b'A'..=b'E', ..] => Some((plain(KeyCode::F(last - b'A' + 1)), 4)),
        [ESC, b'[' | b'O', ..] => control_sequence(bytes),
        [ESC, b']', b'0'..=b'9', ..] | [ESC, b'P', b'0'..=b'9' | b'>' | b'!', ..] => answer(bytes),
        // Bytes below 0x80 are ASCII.
        [byte @ ..0x80, ..] => Some((Keystroke::Key(ascii(*byte)), 1)),
        _ => {
            let head = &bytes[..bytes.len().min(LONGEST_CHARACTER)];
            match head.utf8_chunks().next()?.valid().chars().next() {
                Some(c) if c.is_control() => Some((Keystroke::Ignored, c.len_utf8())),
                Some(c) => Some((Keystroke::Key(character(c)), c.len_utf8())),
                // Invalid bytes are skipped. Half of a character has no `error_len`, so its rest is awaited.
                None => Some((Keystroke::Ignored, str::from_utf8(head).err()?.error_len()?)),
            }
        }
    }
}

fn plain(code: KeyCode) -> Keystroke {
    Keystroke::Key(code.into())
}

fn character(c: char) -> KeyEvent {
    KeyEvent::new(KeyCode::Char(c), if c.is_uppercase() { KeyModifiers::SHIFT } else { KeyModifiers::NONE })
}

/// The key that sends this one byte. Control bytes are Ctrl with a letter.
pub fn ascii(byte: u8) -> KeyEvent {
    match byte {
        ESC => KeyCode::Esc.into(),
        b'\r' => KeyCode::Enter.into(),
        b'\t' => KeyCode::Tab.into(),
        // Terminals send either BS or DEL for this key.
        0x08 | 0x7f => KeyCode::Backspace.into(),
        ..b' ' => KeyEvent::new(KeyCode::Char(char::from(byte + b'@').to_ascii_lowercase()), KeyModifiers::CONTROL),
        _ => character(byte.into()),
    }
}

/// Skips a terminal's answer to a query, such as one for its colours. Over a slow link, the answer can arrive after the
/// editor that asked has ended.
fn answer(bytes: &[u8]) -> Option<(Keystroke, usize)> {
    let end = OPENER_LENGTH + bytes[OPENER_LENGTH..].iter().position(u8::is_ascii_control)?;
    match bytes[end..] {
        [ESC] => None,
        _ if bytes[end..].starts_with(STRING_TERMINATOR) => Some((Keystroke::Ignored, end + STRING_TERMINATOR.len())),
        [BELL, ..] => Some((Keystroke::Ignored, end + 1)),
        // Another control byte cuts the answer short, and is left to be read as a key.
        _ => Some((Keystroke::Ignored, end)),
    }
}

/// Reads a control sequence: `Esc [` or `Esc O`, then parameters, then one last byte.
fn control_sequence(bytes: &[u8]) -> Option<(Keystroke, usize)> {
    let is_parameter = |byte: u8| matches!(byte, b'0'..=b'?');
    let mut end = OPENER_LENGTH + bytes[OPENER_LENGTH..].iter().position(|&byte| !is_parameter(byte))?;
    // rxvt ends a shifted key with `$`. In a terminal's answer, which starts with `?`, one more byte follows the `$`.
    if bytes[end] == b'$' && bytes[OPENER_LENGTH] == b'?' {
        end += 1;
    }
    let parameters = str::from_utf8(&bytes[OPENER_LENGTH..end]).unwrap_or_default();
    let last = *bytes.get(end)?;
    let is_sequence = parameters.contains(|c: char| c.is_ascii_digit())
        || parameters.is_empty() && matches!(last, b'A'..=b'I' | b'O'..=b'S' | b'Z' | b'a'..=b'd');
    // No terminal sends any other sequence. A slow link has joined three typed keys: Esc, `[` or `O`, and one more.
    if !is_sequence {
        return Some((plain(KeyCode::Esc), 1));
    }
    if !last.is_ascii_graphic() {
        return Some((Keystroke::Ignored, end));
    }
    Some((named_key(parameters, last).unwrap_or(Keystroke::Ignored), end + 1))
}

/// The key that a control sequence stands for, in the codes of xterm, rxvt and the Linux console.
fn named_key(parameters: &str, last: u8) -> Option<Keystroke> {
    let mut numbers = parameters.split(';').map(|number| number.parse::<u8>().ok());
    let number = numbers.next().flatten();
    // The second parameter is 1 plus a bit for each modifier that is held.
    let held = numbers.next().flatten().unwrap_or(1).saturating_sub(1);
    let code = match (last, number) {
        (b'~', Some(200)) => return Some(Keystroke::PasteStart),
        (b'Z', _) => return Some(Keystroke::Key(KeyEvent::new(KeyCode::BackTab, KeyModifiers::SHIFT))),
        (b'A', _) => KeyCode::Up,
        (b'B', _) => KeyCode::Down,
        (b'C', _) => KeyCode::Right,
        (b'D', _) => KeyCode::Left,
        (b'H', _) | (b'~', Some(1 | 7)) => KeyCode::Home,
        (b'F', _) | (b'~', Some(4 | 8)) => KeyCode::End,
        (b'~', Some(2)) => KeyCode::Insert,
        (b'~', Some(3)) => KeyCode::Delete,
        (b'~', Some(5)) => KeyCode::PageUp,
        (b'~', Some(6)) => KeyCode::PageDown,
        (b'P'..=b'S', None) => KeyCode::F(last - b'P' + 1),
        // The codes of F1 to F12 run from 11 to 24, and skip 16 and 22.
        (b'~', Some(number @ 11..=15)) => KeyCode::F(number - 10),
        (b'~', Some(number @ 17..=21)) => KeyCode::F(number - 11),
        (b'~', Some(number @ 23..=24)) => KeyCode::F(number - 12),
        _ => return None,
    };
    let bits = [(1, KeyModifiers::SHIFT), (2, KeyModifiers::ALT), (4, KeyModifiers::CONTROL)];
    let modifiers = bits.into_iter().filter(|(bit, _)| held & bit != 0).map(|(_, modifier)| modifier).collect();
    Some(Keystroke::Key(KeyEvent::new(code, modifiers)))
}
