//! X.500 names as text: RFC 4514, and the quotes and spaces of RFC 1779 that Java still writes.

use std::str::FromStr;

use super::CertificateSubject;

const MAX_LENGTH: usize = 8 * 1024;
const SEPARATORS: [char; 3] = [',', ';', '+'];

/// Each key, then its other spellings.
const KEYS: [&[&str]; 15] = [
    &["CN", "2.5.4.3"],
    &["SURNAME", "2.5.4.4", "SN"],
    &["SERIALNUMBER", "2.5.4.5"],
    &["C", "2.5.4.6"],
    &["L", "2.5.4.7"],
    &["ST", "2.5.4.8", "S"],
    &["STREET", "2.5.4.9"],
    &["O", "2.5.4.10"],
    &["OU", "2.5.4.11"],
    &["T", "2.5.4.12", "TITLE"],
    &["GIVENNAME", "2.5.4.42", "GN", "G"],
    &["DNQ", "2.5.4.46", "DNQUALIFIER"],
    &["EMAILADDRESS", "1.2.840.113549.1.9.1", "E", "EMAIL"],
    &["UID", "0.9.2342.19200300.100.1.1"],
    &["DC", "0.9.2342.19200300.100.1.25"],
];

/// A text that is no X.500 name. It gives the place, and nothing of the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the X.500 name has {cause} at byte {offset}")]
pub struct SubjectError {
    cause: &'static str,
    offset: usize,
}

/// Reads an X.500 name of at most 8 KiB. Keys become upper case, and well-known OIDs and aliases
/// their usual names: `2.5.4.5` is `SERIALNUMBER`, and `SN` is `SURNAME`.
impl FromStr for CertificateSubject {
    type Err = SubjectError;

    fn from_str(text: &str) -> Result<Self, SubjectError> {
        if text.len() > MAX_LENGTH {
            return Err(SubjectError {
                cause: "more than 8 KiB",
                offset: MAX_LENGTH,
            });
        }
        let mut subject = Self::new();
        let mut next = Some(text).filter(|text| !text.trim().is_empty());
        while let Some(entry) = next {
            let error = |cause| SubjectError {
                cause,
                offset: text.len() - entry.len(),
            };
            let (name, rest) = entry.split_once('=').ok_or(error("an entry with no `=`"))?;
            let key = key(name.trim()).ok_or(error("a bad key"))?;
            let (value, rest) = value(rest.trim_start()).map_err(error)?;
            subject.append(key, value);
            let rest = rest.trim_start();
            next = rest.strip_prefix(SEPARATORS);
            if next.is_none() && !rest.is_empty() {
                return Err(error("text after a closing quote"));
            }
        }
        Ok(subject)
    }
}

fn key(name: &str) -> Option<String> {
    let name = name.to_ascii_uppercase();
    let name = name
        .strip_prefix("OID.")
        .filter(|oid| oid.starts_with(|c: char| c.is_ascii_digit()))
        .unwrap_or(&name);
    let is_valid = !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '.' || c == '-');
    let known = KEYS.iter().find(|spellings| spellings.contains(&name));
    is_valid.then(|| known.map_or(name, |spellings| spellings[0]).to_owned())
}

/// The value at the start of `text`, and what follows it.
fn value(text: &str) -> Result<(String, &str), &'static str> {
    if let Some(hex) = text.strip_prefix('#') {
        let (hex, rest) = hex.split_at(hex.find(SEPARATORS).unwrap_or(hex.len()));
        return Ok((der_string(hex.trim_end()).ok_or("a bad DER value")?, rest));
    }
    let is_quoted = text.starts_with('"');
    let mut rest = &text[usize::from(is_quoted)..];
    let (mut bytes, mut significant) = (Vec::new(), 0);
    loop {
        let mut chars = rest.chars();
        let (c, is_escaped) = match chars.next() {
            None if is_quoted => return Err("an unclosed quote"),
            None => break,
            Some('"') if is_quoted => {
                rest = chars.as_str();
                break;
            }
            Some(c) if !is_quoted && SEPARATORS.contains(&c) => break,
            Some('\\') => (chars.next().ok_or("a backslash at the end")?, true),
            Some(c) => (c, false),
        };
        if let Some(byte) = rest.get(1..3).and_then(hex_byte).filter(|_| is_escaped) {
            bytes.push(byte);
            chars.next();
        } else {
            bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes());
        }
        if is_quoted || is_escaped || !c.is_whitespace() {
            significant = bytes.len();
        }
        rest = chars.as_str();
    }
    bytes.truncate(significant);
    Ok((
        String::from_utf8(bytes).map_err(|_| "escapes that are not UTF-8")?,
        rest,
    ))
}

fn hex_byte(pair: &str) -> Option<u8> {
    u8::from_str_radix(pair, 16)
        .ok()
        .filter(|_| !pair.starts_with('+'))
}

/// A DER string as text. A value of any other type stays `#` and its digits.
fn der_string(hex: &str) -> Option<String> {
    let pairs = (0..hex.len())
        .step_by(2)
        .map(|at| hex_byte(hex.get(at..at + 2)?));
    let der: Vec<u8> = pairs.collect::<Option<_>>()?;
    let (tag, length, content) = match der.as_slice() {
        [tag, 0x82, high, low, content @ ..] => (tag, u16::from_be_bytes([*high, *low]), content),
        [tag, 0x81, length, content @ ..] | [tag, length @ 0..=0x7f, content @ ..] => {
            (tag, (*length).into(), content)
        }
        _ => return None,
    };
    match tag {
        _ if content.len() != usize::from(length) => None,
        // UTF8String, NumericString, PrintableString and IA5String.
        0x0c | 0x12 | 0x13 | 0x16 => String::from_utf8(content.to_vec()).ok(),
        // TeletexString, which in practice holds Latin-1.
        0x14 => Some(content.iter().copied().map(char::from).collect()),
        // BMPString.
        0x1e => {
            let units = content
                .chunks(2)
                .map(|pair| pair.try_into().ok().map(u16::from_be_bytes));
            String::from_utf16(&units.collect::<Option<Vec<_>>>()?).ok()
        }
        _ => Some(format!("#{hex}")),
    }
}
