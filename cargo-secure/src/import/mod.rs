//! Spring Security's XML as pointcuts and settings.
//!
//! What cannot be translated is reported, and becomes `denyAll`, a `compile_error!` or a key that
//! the settings refuse. It never becomes a wider rule, and no rule is dropped.

mod beans;
mod pointcuts;
mod urls;

use roxmltree::{Document, Node, ParsingOptions};
use secure_core::__private::{Place, parse_rule};

use crate::finding::printable;

const SECURITY: &str = "http://www.springframework.org/schema/security";
const MAX_NODES: u32 = 500_000;

/// The result of an import.
#[derive(Debug, Default)]
pub struct Imported {
    /// The `protect_pointcut!` blocks.
    pub rust: String,
    /// The settings.
    pub toml: String,
    /// What was not translated, by line.
    pub problems: Vec<(usize, String)>,
}

/// Translates a file. `base_package` becomes `crate` in pointcuts.
///
/// # Errors
///
/// It is not XML, or has nothing of Spring Security's.
pub fn import(bytes: &[u8], base_package: Option<&str>) -> Result<Imported, String> {
    let head =
        String::from_utf8_lossy(bytes.split(|byte| *byte == b'>').next().unwrap_or_default());
    let declared = head
        .split_once("encoding")
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let text = secure_web::__private::decode_text(bytes, declared.map(str::as_bytes))?;
    // XML allows nothing before its declaration, but people leave blank lines there.
    let (blank, text) = text.split_at(text.len() - text.trim_start().len());
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: MAX_NODES,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(text, options)
        .map_err(|cause| format!("not well-formed XML: {}", printable(&cause.to_string())))?;

    let mut importer = Importer {
        base_package,
        first_line: 1 + blank.matches('\n').count(),
        breaks: text.match_indices('\n').map(|(at, _)| at).collect(),
        has_custom_voting: beans::has_custom_voting(&document),
        out: Imported::default(),
        keys: Vec::new(),
        tables: Vec::new(),
    };
    document
        .descendants()
        .filter(Node::is_element)
        .for_each(|element| importer.element(element));
    importer.finish()
}

struct Importer<'a> {
    base_package: Option<&'a str>,
    first_line: usize,
    breaks: Vec<usize>,
    /// Whether one rule that allows may not be enough.
    has_custom_voting: bool,
    out: Imported,
    /// The top-level lines of the settings, which must come before the tables.
    keys: Vec<String>,
    tables: Vec<String>,
}

impl Importer<'_> {
    fn element(&mut self, element: Node<'_, '_>) {
        let is_first_of_its_name = || {
            !element
                .prev_siblings()
                .skip(1)
                .any(|other| other.tag_name() == element.tag_name())
        };
        match element.tag_name().name() {
            "protect-pointcut" if is_first_of_its_name() => self.pointcuts(element),
            "protect-pointcut" | "filter-security-metadata-source" | "intercept-methods" => {}
            "global-method-security" if element.has_attribute("metadata-source-ref") => {
                self.stop_build(
                    element,
                    "the rules of `metadata-source-ref` are not imported",
                );
            }
            "global-method-security"
                if element.attributes().any(|attribute| {
                    attribute.name().ends_with("-annotations") && attribute.value() == "enabled"
                }) =>
            {
                self.problem(
                    element,
                    "rules in Java annotations are not in this file; write each as #[secured]",
                );
            }
            "global-method-security" => {}
            "protect" => self.stop_build(
                element,
                "`protect` names a bean's method; write it as #[secured]",
            ),
            "intercept-url" => self.url(element),
            "http" => self.http(element),
            "bean" => self.bean(element),
            "import" => {
                drop(self.problem(element, "an imported file is not read; import it by itself"))
            }
            "beans" if element.has_attribute("profile") => {
                let problem = "the rules of every profile would be mixed; import a file with one profile's alone";
                self.stop_start(element, problem);
                self.stop_build(element, problem);
            }
            name if element.tag_name().namespace() == Some(SECURITY) => {
                drop(self.problem(element, &format!("`{name}` is not imported")))
            }
            _ => {}
        }
    }

    /// The rule of `element`, or `denyAll` with a remark.
    fn access(&mut self, element: Node<'_, '_>) -> (String, Option<String>) {
        let text = element.attribute("access").unwrap_or_default().trim();
        let cause = match parse_rule(text, Place::Detached) {
            _ if has_placeholder(text) => "it has a placeholder".to_owned(),
            Ok(_) if self.has_custom_voting => {
                "an access decision manager other than AffirmativeBased may ask for more".to_owned()
            }
            Ok(_) => return (text.to_owned(), None),
            Err(error) => error.message().to_owned(),
        };
        self.denied(
            element,
            &format!("access={text:?} is not translated ({cause})"),
        )
    }

    fn denied(&mut self, element: Node<'_, '_>, why: &str) -> (String, Option<String>) {
        (
            "denyAll".to_owned(),
            Some(self.problem(element, &format!("{why}, so it becomes denyAll"))),
        )
    }

    /// Reports a problem, and returns it as one line for a comment.
    fn problem(&mut self, element: Node<'_, '_>, problem: &str) -> String {
        let line = self.first_line
            + self
                .breaks
                .partition_point(|at| *at < element.range().start);
        self.out.problems.push((line, printable(problem)));
        format!("line {line}: {}", printable(problem))
    }

    fn stop_build(&mut self, element: Node<'_, '_>, problem: &str) {
        let remark = self.problem(element, problem);
        self.out.rust += &format!("compile_error!({remark:?});\n");
    }

    fn stop_start(&mut self, element: Node<'_, '_>, problem: &str) {
        let remark = self.problem(element, problem);
        self.keys.push(format!(
            "untranslated_{} = {}",
            self.out.problems.len(),
            quoted(&remark)
        ));
    }

    fn finish(mut self) -> Result<Imported, String> {
        if !self.keys.is_empty() {
            self.tables.insert(0, self.keys.join("\n") + "\n");
        }
        self.out.toml = self.tables.join("\n");
        self.out.problems.sort_by_key(|(line, _)| *line);
        self.out.problems.dedup();
        if self.out.rust.is_empty() && self.out.toml.is_empty() && self.out.problems.is_empty() {
            return Err("it has no protect-pointcut, intercept-url or wrapper bean".to_owned());
        }
        Ok(self.out)
    }
}

fn has_placeholder(text: &str) -> bool {
    text.contains("${") || text.contains("#{")
}

/// A TOML string. JSON's escapes are TOML's too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007f")
}
