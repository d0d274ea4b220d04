use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file as an editor saved it: UTF-8 or UTF-16, with or without a byte-order mark, or
/// else in `legacy`, a label that defaults to Latin-1.
///
/// # Errors
///
/// The bytes are not valid in the encoding that they announce, or mix two.
pub fn decode_text(bytes: &[u8], legacy: Option<&[u8]>) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| {
        let encoding = match bytes {
            [0, 1..=255, ..] => UTF_16BE,
            [1..=255, 0, ..] => UTF_16LE,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ => (legacy.and_then(Encoding::for_label))
                .filter(|named| named.is_ascii_compatible() && *named != UTF_8)
                .unwrap_or(WINDOWS_1252),
        };
        (encoding, 0)
    });
    // Read as Latin-1, its UTF-8 names would change without a word, and their rules stop matching.
    if encoding.is_single_byte() && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        return Err(format!(
            "line {} is not UTF-8, though other parts are; save the file as UTF-8",
            valid.split('\n').count()
        ));
    }
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) if !text.contains('\0') => Ok(text
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n")),
        _ => Err(format!(
            "the file is not {} text; save it as UTF-8",
            encoding.name()
        )),
    }
}
