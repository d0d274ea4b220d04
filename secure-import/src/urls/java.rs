//! Java's regular expressions in the layer's syntax. What is not known to mean the same is refused.

use crate::words::is_among;

const POSIX: &str =
    "Lower Upper ASCII Alpha Digit Alnum Punct Graph Print Blank Cntrl XDigit Space";
const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M N Nd Nl No P S Z";
const BLANK: &str = r" \t\xA0\x{1680}\x{180E}\x{2000}-\x{200A}\x{202F}\x{205F}\x{3000}";

/// Whether the whole expression minds letter case.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    Matters,
    /// In Java, that is for ASCII only.
    Ignored,
}

enum Piece {
    Char(char),
    /// In the layer's syntax.
    Set(String),
}

pub(super) fn translate(java: &str, case: Case) -> Result<String, String> {
    let java = unquoted(java);
    let mut reader = Reader { rest: &java, case };
    let (mut rust, mut can_repeat) = (String::new(), false);
    while let Some(c) = reader.next() {
        let piece = match c {
            '*' if !can_repeat && rust.ends_with("/*") => {
                return Err("`/**` is an Ant pattern's; a regex has `/.*`".to_owned());
            }
            '*' | '+' | '?' | '{' if !can_repeat => {
                return Err(format!("its `{c}` is possessive, or has nothing to repeat"));
            }
            '*' | '+' | '?' | '{' => reader.repetition(c)?,
            '(' => reader.group()?,
            '[' => reader.class()?,
            ')' | '|' | '.' | '^' | '$' => c.to_string(),
            '\\' if reader.eat("A") => "^".to_owned(),
            '\\' if reader.eat("z") || reader.eat("Z") => "$".to_owned(),
            _ => match reader.piece(c)? {
                Piece::Set(set) => set,
                Piece::Char(c) if reader.would_fold(c) => format!("(?-i:{c})"),
                Piece::Char(c) => literal(c),
            },
        };
        can_repeat = !"*+?{(|".contains(c);
        rust += &piece;
    }
    Ok(rust)
}

pub(super) fn literal(c: char) -> String {
    escaped(c, r"\.+*?()|[]{}^$")
}

fn escaped(c: char, special: &str) -> String {
    if special.contains(c) {
        format!("\\{c}")
    } else {
        c.to_string()
    }
}

/// With each `\Q..\E` as single escapes, as Java itself reads it.
fn unquoted(java: &str) -> String {
    let (mut plain, mut rest) = (String::new(), java);
    while let Some((before, after)) = rest.split_once('\\') {
        plain += before;
        let mut after = after.chars();
        let letter = after.next();
        rest = after.as_str();
        if letter != Some('Q') {
            plain.extend(Some('\\').into_iter().chain(letter));
            continue;
        }
        let quoted;
        (quoted, rest) = rest.split_once(r"\E").unwrap_or((rest, ""));
        plain.extend(quoted.chars().map(|c| format!("\\x{{{:X}}}", u32::from(c))));
    }
    plain + rest
}

struct Reader<'a> {
    rest: &'a str,
    /// It stays `Ignored` once any part of the expression has said so.
    case: Case,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let c = chars.next();
        self.rest = chars.as_str();
        c
    }

    fn eat(&mut self, text: &str) -> bool {
        let rest = self.rest.strip_prefix(text);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn until(&mut self, end: char) -> Result<&'a str, String> {
        let inside;
        (inside, self.rest) = (self.rest.split_once(end)).ok_or(format!("a `{end}` is missing"))?;
        Ok(inside)
    }

    /// Whether the layer would ignore the case of `c`, where Java does not.
    fn would_fold(&self, c: char) -> bool {
        self.case == Case::Ignored && !c.is_ascii()
    }

    fn repetition(&mut self, sign: char) -> Result<String, String> {
        let mut text = sign.to_string();
        if sign == '{' {
            let counts = self.until('}')?;
            if !counts.chars().all(|c| c.is_ascii_digit() || c == ',') {
                return Err(format!("`{{{counts}}}` is not a repetition"));
            }
            text = format!("{{{counts}}}");
        }
        // Whether it is reluctant changes nothing about a match of the whole path.
        self.eat("?");
        Ok(text)
    }

    fn group(&mut self) -> Result<String, String> {
        if !self.eat("?") {
            return Ok("(".to_owned());
        }
        if self
            .rest
            .strip_prefix('<')
            .is_some_and(|name| name.starts_with(char::is_alphabetic))
        {
            return self.until('>').map(|_| "(".to_owned());
        }
        let after = self.rest.trim_start_matches(['i', 's', '-']);
        let flags = &self.rest[..self.rest.len() - after.len()];
        self.rest = after;
        if flags.contains('i') {
            self.case = Case::Ignored;
        }
        match self.next() {
            Some(end @ (':' | ')')) => Ok(format!("(?{flags}{end}")),
            _ => Err(
                "it has look-around, an atomic group or a flag other than `i` and `s`".to_owned(),
            ),
        }
    }

    fn class(&mut self) -> Result<String, String> {
        let negation = if self.eat("^") { "^" } else { "" };
        let mut members = String::new();
        // A `]` that comes first is a member.
        while members.is_empty() || !self.eat("]") {
            match self.member()? {
                Piece::Set(set) => members += &set,
                Piece::Char(first) => {
                    let text = |c| escaped(c, r"\[]^-&~:");
                    members += &text(first);
                    if !self.rest.starts_with("-]") && self.eat("-") {
                        let Piece::Char(last) = self.member()? else {
                            return Err("a range ends in a class".to_owned());
                        };
                        members += &format!("-{}", text(last));
                    }
                }
            }
        }
        Ok(format!("[{negation}{members}]"))
    }

    fn member(&mut self) -> Result<Piece, String> {
        if self.rest.starts_with('[') || self.rest.starts_with("&&") {
            return Err(
                "it has a class inside a class, or `&&`, which Java's versions read differently"
                    .to_owned(),
            );
        }
        let c = self.next().ok_or("a `]` is missing")?;
        match self.piece(c)? {
            Piece::Char(c) if self.would_fold(c) => Err(format!(
                "Java minds the case of `{c}` in a class, and the layer would not"
            )),
            piece => Ok(piece),
        }
    }

    fn piece(&mut self, c: char) -> Result<Piece, String> {
        if c != '\\' {
            return Ok(Piece::Char(c));
        }
        let letter = self.next().ok_or("it ends with a backslash")?;
        let piece = match letter {
            'd' | 'D' | 'w' | 'W' | 's' | 'S' | 't' | 'n' | 'r' | 'f' => {
                Some(Piece::Set(format!("\\{letter}")))
            }
            'h' => Some(Piece::Set(format!("[{BLANK}]"))),
            'H' => Some(Piece::Set(format!("[^{BLANK}]"))),
            'p' | 'P' => self.property(letter).map(Piece::Set),
            'x' if self.eat("{") => code(self.until('}')?),
            'x' | 'u' => {
                let parts = self
                    .rest
                    .split_at_checked(if letter == 'x' { 2 } else { 4 });
                let (digits, rest) = parts.unwrap_or_default();
                self.rest = rest;
                code(digits)
            }
            _ if letter.is_ascii_alphanumeric() => None,
            _ => Some(Piece::Char(letter)),
        };
        piece.ok_or(format!(
            "its `\\{letter}` has no match in the layer's syntax"
        ))
    }

    fn property(&mut self, letter: char) -> Option<String> {
        let name = match self.eat("{") {
            true => self.until('}').ok()?.to_owned(),
            false => self.next()?.to_string(),
        };
        if self.case == Case::Ignored && is_among(&name, "Lower Upper Lu Ll Lt") {
            return None;
        }
        if is_among(&name, POSIX) {
            let negation = if letter == 'P' { "^" } else { "" };
            return Some(format!("[[:{negation}{}:]]", name.to_lowercase()));
        }
        is_among(&name, CATEGORIES).then(|| format!("\\{letter}{{{name}}}"))
    }
}

fn code(digits: &str) -> Option<Piece> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(Piece::Char)
}
