//! Turns the bytes of a file or a reply into text.
//!
//! Nothing here is for other programs, and any release may change it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Who wrote the bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    /// Their editor may have saved the file in another encoding than it declares, or in two.
    Person,
    /// It is taken at its word.
    Program,
}

/// The text, with `\n` between its lines. The encoding is UTF-8, UTF-16, one that an XML declaration
/// names, or else Latin-1.
///
/// # Errors
///
/// The bytes are not valid in their encoding, or a person has mixed two.
pub fn decode(bytes: &[u8], author: Author) -> Result<String, String> {
    let is_utf8 = str::from_utf8(bytes).is_ok();
    let assumed = match (bytes, declared(bytes)) {
        ([0, 1..=255, ..], _) => UTF_16BE,
        ([1..=255, 0, ..], _) => UTF_16LE,
        (_, Some(declared)) if author == Author::Program => declared,
        _ if is_utf8 => UTF_8,
        (_, Some(declared)) if declared.is_ascii_compatible() && declared != UTF_8 => declared,
        _ => WINDOWS_1252,
    };
    let (text, encoding, has_errors) = assumed.decode(bytes);
    // Read as Latin-1, its UTF-8 names would change without a word, and their rules stop matching.
    let is_mixed = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if author == Author::Person && encoding.is_single_byte() && is_mixed() {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let line = valid.split('\n').count();
        return Err(format!(
            "line {line} is not UTF-8, though other parts are; save the file as UTF-8"
        ));
    }
    if let Some(at) = text.find(|c| c == '\0' || (has_errors && c == char::REPLACEMENT_CHARACTER)) {
        let (line, name) = (text[..at].split('\n').count(), encoding.name());
        return Err(format!(
            "line {line} is not {name} text; save the file as UTF-8"
        ));
    }
    let text = text.trim_start_matches('\u{feff}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// `text` on one line, with nothing that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = declaration.split(|byte| *byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::Author::{Person, Program};
    use super::decode;

    #[test]
    fn every_usual_way_to_save_a_file_gives_the_same_text() {
        let units = || "año\r\n".encode_utf16();
        let marked = || [0xfeff].into_iter().chain(units());
        for bytes in [
            "año\n".into(),
            "\u{feff}año\r".into(),
            b"a\xf1o\r\n".into(),
            Vec::from_iter(units().flat_map(u16::to_le_bytes)),
            Vec::from_iter(units().flat_map(u16::to_be_bytes)),
            Vec::from_iter(marked().flat_map(u16::to_le_bytes)),
            Vec::from_iter(marked().flat_map(u16::to_be_bytes)),
        ] {
            assert_eq!(decode(&bytes, Person).as_deref(), Ok("año\n"), "{bytes:?}");
        }
    }

    #[test]
    fn a_byte_that_does_not_fit_is_named_by_its_line() {
        let refusal = decode(b"\xef\xbb\xbfa\n\xf1", Person).unwrap_err();
        assert_eq!(refusal, "line 2 is not UTF-8 text; save the file as UTF-8");
    }

    #[test]
    fn only_a_program_is_believed_against_its_bytes() {
        let read = |label: &str, body: &[u8], author| {
            let head = format!("<?xml version='1.0' encoding='{label}'?>");
            let text = decode(&[head.as_bytes(), body].concat(), author).ok()?;
            Some(text[head.len()..].to_owned())
        };
        for (label, body, by_person, by_program) in [
            ("ISO-8859-15", &b"\xa4"[..], Some("€"), Some("€")),
            ("ISO-8859-1", b"\xc3\xb1", Some("ñ"), Some("Ã±")),
            ("ISO-8859-1", b"\xc3\xb1 \xf1", None, Some("Ã± ñ")),
            ("UTF-8", b"\xf1", Some("ñ"), None),
        ] {
            assert_eq!(read(label, body, Person).as_deref(), by_person);
            assert_eq!(read(label, body, Program).as_deref(), by_program);
        }
    }
}
