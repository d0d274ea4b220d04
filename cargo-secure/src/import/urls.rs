//! `intercept-url` and the `http` element around it.

use roxmltree::Node;
use secure_web::Settings;

use super::{Importer, has_placeholder, quoted};

/// The key for the patterns of `element`.
fn matcher(element: Node<'_, '_>) -> Result<&'static str, String> {
    let own = |node: Node<'_, '_>| {
        node.attribute("request-matcher")
            .or(node.attribute("path-type"))
            .map(str::to_owned)
    };
    match element.ancestors().take(2).find_map(own).as_deref() {
        None | Some("ant") => Ok("ant"),
        Some("regex") => Ok("regex"),
        Some("ciRegex") => Ok("ci_regex"),
        Some(other) => Err(format!("the request matcher {other:?} is not supported")),
    }
}

/// The rule's pattern, limited to that of its `http` element.
fn pattern<'a>(element: Node<'a, '_>) -> Result<&'a str, String> {
    let is_chain = |node: &Node<'_, '_>| node.has_attribute("pattern") && *node != element;
    if element
        .ancestors()
        .take(2)
        .any(|node| node.has_attribute("request-matcher-ref") || node.has_attribute("servlet-path"))
    {
        return Err("it has a matcher of its own".to_owned());
    }
    let is_rule = element.tag_name().name() == "intercept-url";
    let known: &[&str] = if is_rule {
        &["pattern", "access", "method", "requires-channel"]
    } else {
        &["pattern", "security", "request-matcher", "name"]
    };
    if let Some(unknown) = element
        .attributes()
        .find(|attribute| !known.contains(&attribute.name()))
    {
        return Err(format!("its attribute `{}` is not known", unknown.name()));
    }
    let own = element
        .attribute("pattern")
        .or((!is_rule).then_some("/**"))
        .ok_or("it has no pattern")?;
    let is_universal = |pattern| matches!(pattern, "/**" | "**");
    let pattern = match element
        .parent()
        .filter(is_chain)
        .and_then(|chain| chain.attribute("pattern"))
    {
        Some(chain) if is_universal(own) => chain,
        Some(chain)
            if !is_universal(chain)
                && !chain
                    .strip_suffix("**")
                    .is_some_and(|prefix| own.starts_with(prefix) && !prefix.contains("**")) =>
        {
            return Err(format!("it is not plainly inside its chain, {chain}"));
        }
        _ => own,
    };
    if has_placeholder(pattern) {
        return Err("it has a placeholder".to_owned());
    }
    if pattern.contains("\\?") || pattern.contains("[?]") {
        return Err("it looks at the query, which URL rules do not see".to_owned());
    }
    Ok(pattern)
}

impl Importer<'_> {
    pub(super) fn http(&mut self, element: Node<'_, '_>) {
        if element.attribute("security") == Some("none") {
            self.rule(element, ("permitAll".to_owned(), None));
        }
    }

    pub(super) fn url(&mut self, element: Node<'_, '_>) {
        let access = match element.attribute("requires-channel") {
            None | Some("any") => self.access(element),
            Some(_) => self.denied(
                element,
                "requires-channel is for the front server to enforce",
            ),
        };
        self.rule(element, access);
    }

    fn rule(&mut self, element: Node<'_, '_>, (access, remark): (String, Option<String>)) {
        let table = matcher(element).and_then(|key| {
            let mut table = String::from_iter(remark.map(|remark| format!("# {remark}\n")));
            table += &format!("[[url]]\n{key} = {}\n", quoted(pattern(element)?));
            table.extend(
                element
                    .attribute("method")
                    .map(|method| format!("methods = [{}]\n", quoted(method))),
            );
            table += &format!("access = {}\n", quoted(&access));
            let error = Settings::parse("", &table)
                .err()
                .map(|error| error.to_string());
            error.map_or(Ok(table), |error| {
                Err(error
                    .split_once(' ')
                    .map_or("", |(_place, cause)| cause)
                    .to_owned())
            })
        });
        match table {
            Ok(table) => self.tables.push(table),
            Err(cause) => {
                let pattern = element.attribute("pattern").unwrap_or_default();
                self.stop_start(
                    element,
                    &format!("the URL rule {pattern} for {access} is not translated ({cause})"),
                );
            }
        }
    }
}
