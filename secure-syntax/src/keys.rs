use secure_core::__private::nearest;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitStr, Result, Token};

use crate::acknowledge::Acknowledge;

/// The keys that have no value.
const FLAGS: [(&str, &str); 2] = [
    ("query", "#[rule(\"..\", query)]"),
    ("inherit", "#[secured(inherit)]"),
];

/// Reads `key = value, ..`, refusing unknown and repeated keys.
pub struct Keys {
    known: Vec<&'static str>,
    seen: Vec<&'static str>,
    /// What was read of `acknowledge(..)`, where that is among the known keys.
    pub acknowledged: Vec<Acknowledge>,
}

impl Keys {
    /// A reader for these keys, which have spaces between them.
    pub fn new(known: &'static str) -> Self {
        Self {
            known: known.split(' ').collect(),
            seen: Vec::new(),
            acknowledged: Vec::new(),
        }
    }

    /// The next key, with `input` left at its value.
    pub fn next(&mut self, input: ParseStream<'_>) -> Result<Option<&'static str>> {
        if self.seen.len() + self.acknowledged.len() > 0 && !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
        if input.is_empty() {
            return Ok(None);
        }
        if self.known.contains(&"acknowledge")
            && let Some(given) = Acknowledge::parse_if_next(input)?
        {
            self.acknowledged.push(given);
            return self.next(input);
        }
        let keys = self.known.join("`, `");
        let ident = Ident::parse_any(input).map_err(|error| {
            let message = format!("expected `key = value`\nhelp: the keys are `{keys}`");
            Error::new(error.span(), message)
        })?;
        let Some(&key) = self.known.iter().find(|key| ident == key) else {
            let help = match nearest(&ident.to_string(), self.known.iter().copied()) {
                Some(key) => format!("did you mean `{key}`?"),
                None => format!("the keys are `{keys}`"),
            };
            let message = format!("unknown key `{ident}`\nhelp: {help}");
            return Err(Error::new(ident.span(), message));
        };
        if self.seen.contains(&key) {
            let message = format!(
                "`{key}` is given twice\nhelp: give it once; two rules become one as \"(..) and (..)\""
            );
            return Err(Error::new(ident.span(), message));
        }
        self.seen.push(key);
        let alone = FLAGS.iter().find(|(flag, _)| *flag == key);
        if let Some((_, example)) = alone.filter(|_| input.peek(Token![=])) {
            return Err(input.error(format!("`{key}` takes no value\nhelp: write {example}")));
        }
        if alone.is_none() && input.parse::<Token![=]>().is_err() {
            let message = format!("`{key}` needs a value\nhelp: write `{key} = ..`");
            return Err(Error::new(ident.span(), message));
        }
        Ok(Some(key))
    }
}

pub(crate) fn string(input: ParseStream<'_>, what: &str) -> Result<LitStr> {
    <LitStr as Parse>::parse(input).map_err(|error| {
        let message = format!("expected {what} as a string\nhelp: put it in double quotes");
        Error::new(error.span(), message)
    })
}

/// A string that is not blank.
pub(crate) fn filled(input: ParseStream<'_>, what: &str, help: &str) -> Result<LitStr> {
    let text = string(input, &format!("the {what}"))?;
    if text.value().trim().is_empty() {
        let message = format!("the {what} is empty\nhelp: {help}");
        return Err(Error::new(text.span(), message));
    }
    Ok(text)
}
