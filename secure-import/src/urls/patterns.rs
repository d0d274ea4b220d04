//! Spring's patterns as the layer's.

use std::collections::HashMap;

use secure_web::UrlPattern;

use super::ant;
use super::java::{self, Case};
use crate::context::Context;
use crate::version::{Era, Eras};
use crate::xml::{Element, attribute, has_placeholder, name};

/// A pattern's position among all.
pub(super) type Id = usize;

/// The pattern of every request.
pub(super) const ANY: Id = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Matcher {
    Ant,
    Regex,
    CiRegex,
}

impl Matcher {
    pub fn key(self) -> &'static str {
        match self {
            Self::Ant => "ant",
            Self::Regex => "regex",
            Self::CiRegex => "ci_regex",
        }
    }
}

/// What Spring matches a pattern against. The layer sees only the path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sees {
    Path,
    Query,
}

pub(super) struct Pattern {
    pub matcher: Matcher,
    pub text: String,
    pub sees: Sees,
    pub parsed: UrlPattern,
    /// `/a/.*` for `/a/.+`, which a query makes match `/a/`.
    pub with_folder: Option<Id>,
}

/// A pattern as one version reads it.
#[derive(Clone)]
pub(super) struct Selector {
    pub id: Id,
    key: String,
}

/// A pattern before Spring Security 4.1, and from then on.
#[derive(Clone)]
pub(super) struct Selectors {
    pub old: Selector,
    pub modern: Selector,
}

impl Selectors {
    pub fn any(written: &str) -> Self {
        Self::always(ANY, written)
    }

    fn always(id: Id, key: &str) -> Self {
        let old = Selector {
            id,
            key: key.to_owned(),
        };
        Self {
            modern: old.clone(),
            old,
        }
    }

    /// Spring takes two patterns with one key for the same. From 3.1 on, `**` is `/**`.
    pub fn key(&self, era: Era) -> &str {
        match self.under(era) {
            Selector { id: ANY, .. } if era >= Era::V3_1 => "/**",
            selector => &selector.key,
        }
    }

    pub fn under(&self, era: Era) -> &Selector {
        if era.ant_ignores_case() {
            &self.old
        } else {
            &self.modern
        }
    }
}

pub(super) struct Patterns {
    pub all: Vec<Pattern>,
    ids: HashMap<(Matcher, Sees, String), Id>,
    eras: Eras,
}

impl Patterns {
    pub fn new(eras: Eras) -> Self {
        let mut patterns = Self {
            all: Vec::new(),
            ids: HashMap::new(),
            eras,
        };
        let any = patterns.add(Matcher::Ant, Sees::Path, "/**");
        debug_assert_eq!(any, Ok(ANY));
        patterns
    }

    pub fn add(&mut self, matcher: Matcher, sees: Sees, text: &str) -> Result<Id, String> {
        let key = (matcher, sees, text.to_owned());
        if let Some(id) = self.ids.get(&key) {
            return Ok(*id);
        }
        let parsed = match matcher {
            Matcher::Ant => UrlPattern::ant(text),
            Matcher::Regex => UrlPattern::regex(text),
            Matcher::CiRegex => UrlPattern::ci_regex(text),
        };
        let parsed = parsed.map_err(|error| error.to_string())?;
        let end = text.trim_end_matches('$');
        let with_folder = (sees == Sees::Query
            && (end.ends_with("/.+") || end.ends_with("/[^/]+")))
        .then(|| self.add(matcher, sees, &format!("{}*", &end[..end.len() - 1])))
        .transpose()?;
        self.ids.insert(key, self.all.len());
        let text = text.to_owned();
        self.all.push(Pattern {
            matcher,
            text,
            sees,
            parsed,
            with_folder,
        });
        Ok(self.all.len() - 1)
    }

    /// The `pattern` of `element`, as its `holder` says to read it.
    pub fn read<'a>(
        &mut self,
        cx: &Context<'a>,
        element: Element<'a>,
        holder: Element<'a>,
    ) -> Result<Selectors, String> {
        let mut own = ["request-matcher-ref", "servlet-path"].into_iter();
        if let Some(own) = own.find(|it| element.has_attribute(*it)) {
            return Err(format!("its `{own}` is not read"));
        }
        let text = attribute(element, "pattern").ok_or("it has no pattern")?;
        if has_placeholder(text) {
            return Err("it has a placeholder".to_owned());
        }
        let lowercase = match attribute(holder, "lowercase-comparisons") {
            Some(flag) => Some(
                flag.parse()
                    .or(Err("`lowercase-comparisons` is not a flag"))?,
            ),
            None => None,
        };
        // `FilterChainProxy` cut the query off until it was given request matchers.
        let is_cut = name(holder) == "filter-chain-map" && self.eras.newest <= Era::V3;
        let sees = if is_cut { Sees::Path } else { Sees::Query };
        let matcher = attribute(holder, "request-matcher").or(attribute(holder, "path-type"));
        match matcher {
            None | Some("ant" | "regex" | "ciRegex" | "mvc") if matches!(text, "/**" | "**") => Ok(Selectors::any(text)),
            None | Some("ant") => self.ant(cx, element, text, lowercase),
            Some("mvc" | "path") if self.eras.oldest >= Era::V6 => self.ant(cx, element, text, lowercase),
            Some("mvc") => Err("before Spring Security 6, an `mvc` pattern may also match a suffix, as in /admin.html".to_owned()),
            Some("regex") if lowercase != Some(true) => self.regex(text, Case::Matters, sees),
            Some("regex") if text.contains(|c: char| c.is_uppercase() || !c.is_ascii()) => {
                Err("Spring compares it with the path in lower case".to_owned())
            }
            Some("regex" | "ciRegex") => self.regex(text, Case::Ignored, sees),
            Some(other) => Err(format!("the request matcher {other:?} is not supported")),
        }
    }

    fn regex(&mut self, text: &str, case: Case, sees: Sees) -> Result<Selectors, String> {
        let matcher = if case == Case::Ignored {
            Matcher::CiRegex
        } else {
            Matcher::Regex
        };
        let id = self.add(matcher, sees, &java::translate(text, case)?)?;
        Ok(Selectors::always(id, text))
    }

    fn ant<'a>(
        &mut self,
        cx: &Context<'a>,
        element: Element<'a>,
        written: &str,
        lowercase: Option<bool>,
    ) -> Result<Selectors, String> {
        if written.contains("//") {
            return Err("Spring reads its `//` in more than one way".to_owned());
        }
        let mut text = ant::with_single_stars(written);
        if text != written {
            cx.note(
                element,
                &format!(
                    "`**` inside a segment is `*`, so {written} is {text}, and has nothing below it"
                ),
            );
        }
        if let Some((folder, _)) = text
            .rsplit_once("/{*")
            .filter(|(_, name)| self.eras.oldest >= Era::V6 && !name.contains('/'))
        {
            text = format!("{folder}/**");
        }
        UrlPattern::ant(&text).map_err(|error| error.to_string())?;
        ant::check_variables(&text)?;
        let ignores_case = |era: Era| lowercase.unwrap_or(era.ant_ignores_case());
        let (old, modern) = (
            ignores_case(self.eras.oldest),
            ignores_case(self.eras.newest),
        );
        if modern
            && text
                .strip_suffix("/**")
                .is_some_and(|it| it.contains('{') && !it.contains(['*', '?']))
        {
            return Err("before Spring Security 4.1, its `{` is no variable".to_owned());
        }
        let mut selector = |ignores_case: bool| {
            let lower = text.to_lowercase();
            let id = match ignores_case && lower != text.to_uppercase() {
                true => self.add(Matcher::CiRegex, Sees::Path, &ant::as_regex(&lower)?)?,
                false => self.add(Matcher::Ant, Sees::Path, &text)?,
            };
            let key = if ignores_case {
                written.to_lowercase()
            } else {
                written.to_owned()
            };
            Ok::<_, String>(Selector { id, key })
        };
        Ok(Selectors {
            old: selector(old)?,
            modern: selector(modern)?,
        })
    }
}
