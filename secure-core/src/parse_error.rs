use std::ops::Range;

/// How deep brackets and negations may nest, in rules and in pointcuts.
const MAX_DEPTH: usize = 64;

/// How many characters are shown on either side of the start of a mistake.
const CONTEXT: usize = 60;

/// A mistake in a rule or a pointcut. It prints what is wrong, where, and the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}\n  {excerpt}\nhelp: {help}")]
pub struct ParseError {
    message: String,
    excerpt: String,
    help: String,
    at: Range<usize>,
}

impl ParseError {
    pub(crate) fn new(
        text: &str,
        at: Range<usize>,
        message: impl AsRef<str>,
        help: impl AsRef<str>,
    ) -> Self {
        Self {
            message: one_line(message.as_ref(), 4 * CONTEXT),
            excerpt: excerpt(text, &at),
            help: one_line(help.as_ref(), 8 * CONTEXT),
            at,
        }
    }

    pub(crate) fn check_length(text: &str, what: &str, limit: usize) -> Result<(), Self> {
        if text.len() <= limit {
            return Ok(());
        }
        let message = format!("the {what} is {} bytes long", text.len());
        let help = format!("the limit is {limit} bytes");
        Err(Self::new(text, 0..0, message, help))
    }

    pub(crate) fn check_depth(text: &str, at: Range<usize>, depth: usize) -> Result<(), Self> {
        if depth < MAX_DEPTH {
            return Ok(());
        }
        let help = format!("the limit is {MAX_DEPTH} levels of brackets and negations");
        Err(Self::new(text, at, "nested too deeply", help))
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How to put it right.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// The bytes of the text that are wrong.
    pub fn span(&self) -> Range<usize> {
        self.at.clone()
    }
}

/// An error at the bytes `at` of `text`.
pub fn parse_error(text: &str, at: Range<usize>, message: &str, help: &str) -> ParseError {
    ParseError::new(text, at, message, help)
}

/// The text around `at`, and a line of carets under it.
fn excerpt(text: &str, at: &Range<usize>) -> String {
    let (before, rest) = text.split_at_checked(at.start).unwrap_or((text, ""));
    let before = match before.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("...{}", &before[cut..]),
        None => before.to_owned(),
    };
    let width = rest.get(..at.len()).map_or(1, |bad| bad.chars().count());
    format!(
        "{}{}\n  {}{}",
        one_line(&before, usize::MAX),
        one_line(rest, CONTEXT),
        " ".repeat(before.chars().count()),
        "^".repeat(width.clamp(1, CONTEXT)),
    )
}

fn one_line(text: &str, most: usize) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut line: String = chars.by_ref().take(most).collect();
    if chars.next().is_some() {
        line.push_str("...");
    }
    line
}
