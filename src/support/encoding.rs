//! Turns a file's bytes into text, however it was saved.
//!
//! Problem files and tables come from many editors and shells, so UTF-16 and Windows-1252 are read as well as UTF-8.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Some editors end a file with Ctrl-Z, or pad it with zeros.
const PADDING: [char; 2] = ['\u{1a}', '\0'];

/// The text of a file. An error is a clause whose subject is the file, such as "is not a text file".
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let has_utf32_mark = matches!(bytes, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]);
    if has_utf32_mark {
        return Err("is in UTF-32; save it as UTF-8".into());
    }

    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or_else(|| format!("starts as {} but does not go on so; save it as UTF-8", encoding.name()))?;

    let text = text.trim_end_matches(PADDING);
    if text.contains('\0') {
        return Err("is not a text file".into());
    }
    // In a file without any line feed, carriage returns end the lines.
    Ok(if text.contains('\n') { text.into() } else { text.replace('\r', "\n") })
}

/// The likely encoding of a file that has no byte order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        // A file starts with an ASCII character, which UTF-16 pads with a zero.
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
