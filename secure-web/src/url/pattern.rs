use std::fmt;

use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Dot, Hir, Look, Repetition};

use super::ant;

const MAX_LENGTH: usize = 2048;

/// A pattern for whole paths, with the meaning that it has in Spring Security.
///
/// `/**` and `**` match everything, under each matcher. A pattern has at most 2,048 bytes.
///
/// ```
/// use secure_web::UrlPattern;
///
/// assert!(UrlPattern::ant("/orders/{id:[0-9]+}/**")?.matches("/orders/7/lines"));
/// assert!(!UrlPattern::regex("/admin")?.matches("/admin/users"));
/// assert!(UrlPattern::ci_regex("/admin/.*")?.matches("/ADMIN/users"));
/// # Ok::<(), secure_web::PatternError>(())
/// ```
#[derive(Clone)]
pub struct UrlPattern {
    matcher: Matcher,
    text: String,
    pub(super) hir: Hir,
    regex: Regex,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Matcher {
    Ant,
    Regex,
    CiRegex,
}

/// A text that is no [`UrlPattern`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the pattern {pattern:?} is not valid: {cause}")]
pub struct PatternError {
    pattern: String,
    cause: String,
}

impl UrlPattern {
    /// An Ant pattern: `?` is one character, `*` any within a segment, `**` any number of segments,
    /// and `{name}` or `{name:regex}` a variable.
    ///
    /// # Errors
    ///
    /// It does not start with `/`, has `**` inside a segment, or has a bad variable.
    pub fn ant(pattern: &str) -> Result<Self, PatternError> {
        Self::new(Matcher::Ant, pattern)
    }

    /// A regular expression for the whole path. As in Java, `\d`, `\w` and `\s` are ASCII.
    ///
    /// # Errors
    ///
    /// It does not parse, needs look-around or a back-reference, or is too large.
    pub fn regex(pattern: &str) -> Result<Self, PatternError> {
        Self::new(Matcher::Regex, pattern)
    }

    /// As [`regex`](Self::regex), ignoring case.
    ///
    /// # Errors
    ///
    /// As [`regex`](Self::regex).
    pub fn ci_regex(pattern: &str) -> Result<Self, PatternError> {
        Self::new(Matcher::CiRegex, pattern)
    }

    /// Whether it matches `path`, which is decoded and has no query.
    pub fn matches(&self, path: &str) -> bool {
        self.regex
            .is_match(Input::new(path).anchored(Anchored::Yes))
    }

    fn new(matcher: Matcher, text: &str) -> Result<Self, PatternError> {
        let error = |cause: String| PatternError {
            pattern: text.chars().take(200).collect(),
            cause,
        };
        let hir = match matcher {
            _ if text.len() > MAX_LENGTH => Err(format!("it is longer than {MAX_LENGTH} bytes")),
            // Each of these would match nothing, and leave its requests to a later rule.
            _ if text.trim() != text => Err("it starts or ends with a space".to_owned()),
            _ if percent_encoding::percent_decode_str(text).decode_utf8_lossy() != text => {
                Err("paths are matched decoded, so write the character itself".to_owned())
            }
            _ if text.contains(|c| ('\u{300}'..='\u{36f}').contains(&c)) => Err(
                "it has a separate accent; type the accented letter, as browsers send it"
                    .to_owned(),
            ),
            _ if text == "/**" || text == "**" => Ok(anything()),
            // Read as Ant's, this is only the names that start with a dot.
            Matcher::Ant if text.ends_with("/.*") && !text.ends_with("**/.*") => Err(
                "`/.*` is a regex; Ant says `/**`, or `/.?*` for names that start with a dot"
                    .to_owned(),
            ),
            Matcher::Ant => ant::translate(text),
            // Read as a regex, this repeats the slash, and leaves all below it to later rules.
            _ if text.ends_with("/**") => Err("`/**` is Ant's; a regex says `/.*`".to_owned()),
            _ => parse_regex(text, matcher == Matcher::CiRegex),
        };
        let hir = Hir::concat(vec![hir.map_err(error)?, Hir::look(Look::End)]);
        let regex = Regex::builder().build_from_hir(&hir);
        Ok(Self {
            regex: regex.map_err(|_| error("it is too large once compiled".to_owned()))?,
            text: text.to_owned(),
            matcher,
            hir,
        })
    }

    pub(super) fn is_universal(&self) -> bool {
        self.hir == Hir::concat(vec![anything(), Hir::look(Look::End)])
    }
}

fn anything() -> Hir {
    repeat(0, Hir::dot(Dot::AnyChar))
}

pub(super) fn repeat(min: u32, sub: Hir) -> Hir {
    Hir::repetition(Repetition {
        min,
        max: None,
        greedy: true,
        sub: Box::new(sub),
    })
}

pub(super) fn parse_regex(text: &str, ignore_case: bool) -> Result<Hir, String> {
    let mut parser = ParserBuilder::new();
    parser
        .case_insensitive(ignore_case)
        .dot_matches_new_line(true)
        .nest_limit(64);
    parser
        .build()
        .parse(&with_ascii_classes(text))
        .map_err(|error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })
}

/// Rust's `\d` takes the digits of every script, which would make a rule wider than in Spring.
fn with_ascii_classes(text: &str) -> String {
    let (mut result, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        let escaped = if c == '\\' { chars.next() } else { None };
        let class = match escaped.map(|letter| letter.to_ascii_lowercase()) {
            Some('d') => "digit",
            Some('w') => "word",
            Some('s') => "space",
            _ => {
                result.extend([Some(c), escaped].into_iter().flatten());
                continue;
            }
        };
        let not = if escaped.is_some_and(char::is_uppercase) {
            "^"
        } else {
            ""
        };
        result.extend(["[[:", not, class, ":]]"]);
    }
    result
}

/// The matcher's name and the pattern, as in `ant /admin/**`.
impl fmt::Display for UrlPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let matcher = match self.matcher {
            Matcher::Ant => "ant",
            Matcher::Regex => "regex",
            Matcher::CiRegex => "ci_regex",
        };
        write!(f, "{matcher} {}", self.text)
    }
}

impl fmt::Debug for UrlPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UrlPattern")
            .field(&self.to_string())
            .finish()
    }
}
