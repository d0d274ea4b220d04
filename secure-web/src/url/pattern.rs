use std::fmt;
use std::sync::{Arc, OnceLock};

use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Class, Dot, Hir, HirKind, Look};

use super::ant;
use super::regex::{parse_regex, repeat, spells};

const MAX_LENGTH: usize = 2048;

/// A pattern of this [`weight`] is far below the size that the regex engine refuses.
const LIGHT: usize = 10_000;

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
pub struct UrlPattern(Arc<Parsed>);

struct Parsed {
    matcher: Matcher,
    text: String,
    shape: Shape,
    hir: Hir,
    /// Compiling takes far longer than all the rest, so it waits for the first path.
    regex: OnceLock<Option<Regex>>,
}

/// The commonest patterns need no automaton.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// `/orders`
    Exact,
    /// `/orders/**`
    Subtree,
    Other,
}

impl Shape {
    fn of(matcher: Matcher, text: &str) -> Self {
        let is_fixed = |text: &str| !text.contains(['*', '?', '{']);
        match text.strip_suffix("/**") {
            _ if matcher != Matcher::Ant || text.contains("//") => Self::Other,
            Some(root) if is_fixed(root) => Self::Subtree,
            None if is_fixed(text) => Self::Exact,
            _ => Self::Other,
        }
    }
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
        let input = Input::new(path).anchored(Anchored::Yes);
        self.compiled().is_some_and(|regex| regex.is_match(input))
    }

    /// As [`matches`](Self::matches), for a path that starts with a slash and has no empty segment.
    #[inline]
    pub(super) fn matches_request(&self, path: &str) -> bool {
        let text = &self.0.text;
        match self.0.shape {
            Shape::Exact => path == text,
            Shape::Subtree => path
                .strip_prefix(&text[..text.len() - "/**".len()])
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/')),
            Shape::Other => self.matches(path),
        }
    }

    fn compiled(&self) -> Option<&Regex> {
        let compile = || Regex::builder().build_from_hir(&self.0.hir).ok();
        self.0.regex.get_or_init(compile).as_ref()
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
        let pattern = Self(Arc::new(Parsed {
            matcher,
            text: text.to_owned(),
            shape: Shape::of(matcher, text),
            hir,
            regex: OnceLock::new(),
        }));
        if weight(pattern.hir()) > LIGHT && pattern.compiled().is_none() {
            return Err(error("it is too large once compiled".to_owned()));
        }
        Ok(pattern)
    }

    /// Whether it has `byte` in a segment before any wildcard, as a route's fixed text would.
    pub(super) fn spells(&self, byte: u8) -> bool {
        if self.0.matcher != Matcher::Ant {
            return spells(self.hir(), byte);
        }
        let segments = self.0.text.split('/');
        let mut fixed = segments.filter_map(|segment| segment.split(['*', '?', '{']).next());
        fixed.any(|text| text.as_bytes().contains(&byte))
    }

    /// The first segment of every path that it matches, if that is plain to see.
    pub(super) fn first_segment(&self) -> Option<&str> {
        let first = first_segment(&self.0.text);
        let is_fixed = !first.is_empty() && !first.contains(['*', '?', '{']);
        (self.0.matcher == Matcher::Ant && self.0.text.starts_with('/') && is_fixed)
            .then_some(first)
    }

    /// Whether it matches a path with a final slash just if it matches the path without.
    pub(super) fn ignores_final_slash(&self) -> bool {
        self.0.shape == Shape::Subtree
    }

    /// Whether it is one path, which ends in a slash.
    pub(super) fn is_one_folder(&self) -> bool {
        self.0.shape == Shape::Exact && self.0.text.len() > 1 && self.0.text.ends_with('/')
    }

    pub(crate) fn text(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn hir(&self) -> &Hir {
        &self.0.hir
    }
}

#[inline]
pub(super) fn first_segment(path: &str) -> &str {
    let rest = path.strip_prefix('/').unwrap_or(path);
    &rest[..rest
        .bytes()
        .position(|byte| byte == b'/')
        .unwrap_or(rest.len())]
}

pub(super) fn is_universal(hir: &Hir) -> bool {
    *hir == Hir::concat(vec![anything(), Hir::look(Look::End)])
}

fn anything() -> Hir {
    repeat(0, Hir::dot(Dot::AnyChar))
}

/// About how many states its automaton has.
fn weight(hir: &Hir) -> usize {
    let own = match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => 10 * class.ranges().len(),
        _ => 1,
    };
    let times = match hir.kind() {
        HirKind::Repetition(repetition) => repetition.max.unwrap_or(repetition.min).max(1),
        _ => 1,
    };
    let parts = hir.kind().subs().iter().map(weight);
    (parts.fold(own, usize::saturating_add)).saturating_mul(times as usize)
}

/// The matcher's name and the pattern, as in `ant /admin/**`.
impl fmt::Display for UrlPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let matcher = match self.0.matcher {
            Matcher::Ant => "ant",
            Matcher::Regex => "regex",
            Matcher::CiRegex => "ci_regex",
        };
        write!(f, "{matcher} {}", self.0.text)
    }
}

impl fmt::Debug for UrlPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UrlPattern")
            .field(&self.to_string())
            .finish()
    }
}
