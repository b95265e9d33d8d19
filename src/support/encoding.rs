//! Turns a file's bytes into text, however it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) => return Err("is in UTF-32; save it as UTF-8".into()),
        (Some(marked), _) => marked,
        // A file starts with an ASCII character, which UTF-16 pads with a zero.
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, _) if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        (None, _) => (WINDOWS_1252, 0),
    };
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| format!("starts as {} but does not go on so; save it as UTF-8", encoding.name()))?;
    // Some editors end a file with Ctrl-Z, or pad it with zeros.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err("is not a text file".into());
    }
    Ok(if text.contains('\n') { text.into() } else { text.replace('\r', "\n") })
}
