//! `protect-pointcut`, with Java's names turned into Rust's.

use secure_core::__private::{Pointcut, wildcard_match};
use secure_text::printable;

use super::access::{Meaning, Syntax, denial};
use super::context::Context;
use super::keyed::last_wins;
use super::version::Eras;
use super::voting::Voting;
use super::xml::{Element, attribute, children, name};

/// One `protect_pointcut!` for the pointcuts in `holder`.
pub(super) fn block<'a>(
    cx: &Context<'a>,
    holder: Element<'a>,
    eras: Eras,
    base: Option<&str>,
) -> String {
    let syntax = match name(holder) {
        "method-security" => Syntax::Expression,
        _ if eras.is_stated => Syntax::List,
        _ => Syntax::Either,
    };
    let voting = Voting::of_element(cx, holder);
    let java = |element: &Element<'a>| attribute(*element, "expression").unwrap_or_default();
    let all = children(holder).filter(|it| name(*it) == "protect-pointcut");
    let elements = last_wins(all, java, |old, new| {
        let new = cx.cite(cx.place(*new));
        cx.finding(
            *old,
            &format!("this pointcut is repeated at {new}, and Spring keeps that access"),
        );
    });

    let mut block = String::new();
    for element in elements {
        let (java, access) = (
            java(&element),
            attribute(element, "access").unwrap_or_default(),
        );
        let pointcut = match translate(java, base) {
            Ok(pointcut) => pointcut,
            Err(cause) => {
                cx.stop_build(
                    element,
                    &format!("the pointcut {java} for {access} is not translated ({cause})"),
                );
                continue;
            }
        };
        let rule = match Meaning::parse(access, syntax, &voting) {
            Ok(meaning) => meaning.under(eras.newest).text.clone(),
            Err(cause) => {
                let remark = printable(&denial(access, &cause));
                cx.finding(element, &remark);
                block += &format!("    // {}: {remark}\n", cx.cite(cx.place(element)));
                "denyAll".to_owned()
            }
        };
        block += &format!("    {pointcut:?} => {rule:?},\n");
    }
    match block.is_empty() {
        true => block,
        false => format!("secure_runtime::protect_pointcut! {{\n{block}}}\n"),
    }
}

fn translate(java: &str, base: Option<&str>) -> Result<String, String> {
    let check =
        |text: &str| Pointcut::parse(text, "crate").map_err(|error| error.message().to_owned());
    check(java)?;
    // Once it parses, it is words and paths with brackets, commas and operators between them.
    let spaced = java.split_whitespace().collect::<Vec<_>>().join(" ");
    let java = spaced
        .replace("execution (", "execution(")
        .replace("within (", "within(")
        .replace("( ", "(")
        .replace(" .", ".")
        .replace(". ", ".");
    let is_path = |c: char| c.is_alphanumeric() || "_*.".contains(c);
    let (mut rust, mut rest) = (String::new(), java.as_str());
    while let Some(start) = rest.find(is_path) {
        rust += &rest[..start];
        let (word, after) = rest[start..].split_at(
            rest[start..]
                .find(|c| !is_path(c))
                .unwrap_or(rest.len() - start),
        );
        let is_method = rust.ends_with("* ") && after.trim_start().starts_with('(');
        rust += &if is_method || rust.ends_with("within(") {
            path(word, is_method, base)?
        } else {
            word.to_owned()
        };
        rest = if is_method { after.trim_start() } else { after };
    }
    rust += rest;
    check(&rust).map(|_| rust)
}

fn path(java: &str, ends_with_method: bool, base: Option<&str>) -> Result<String, String> {
    // An empty name stands for `..`.
    let mut names: Vec<String> = java.split('.').map(str::to_owned).collect();
    if let Some(method) = names.last_mut().filter(|_| ends_with_method) {
        if method
            .split('*')
            .skip(1)
            .any(|rest| rest.starts_with(char::is_lowercase))
        {
            return Err(format!(
                "in snake case, {method} would also match where Java has a capital after the `*`"
            ));
        }
        *method = snake_case(method);
    }
    let has_package = names.len() > 1 + usize::from(ends_with_method) && !java.starts_with("*..");
    if let Some(base) = base.filter(|base| {
        java.starts_with("*..")
            && base
                .split('.')
                .any(|package| package != "*" && names.iter().any(|name| name == package))
    }) {
        return Err(format!(
            "it names a part of {base} after `*..`, and a Rust path has no such part"
        ));
    }
    if let Some(base) = base.filter(|_| has_package) {
        let packages: Vec<_> = base.split('.').collect();
        let fits = |(name, package): (&String, &&str)| {
            wildcard_match(name.as_bytes(), package.as_bytes(), |c| *c == b'*', u8::eq)
        };
        if names.len() <= packages.len() || !names.iter().zip(&packages).all(fits) {
            return Err(format!("it does not start with the base package {base}"));
        }
        names.splice(..packages.len(), ["crate".to_owned()]);
    }
    Ok(names.join("::").replace("::::", ".."))
}

/// `closeYear` is `close_year`, `findByID` is `find_by_id`, and `*ByName` is `*_by_name`.
fn snake_case(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (index, c) in chars.iter().enumerate() {
        let before = index
            .checked_sub(1)
            .map(|index| chars[index])
            .filter(|before| *before != '_');
        let ends_acronym = chars.get(index + 1).is_some_and(|next| next.is_lowercase());
        if c.is_uppercase() && before.is_some_and(|before| !before.is_uppercase() || ends_acronym) {
            snake.push('_');
        }
        snake.extend(c.to_lowercase());
    }
    snake
}
