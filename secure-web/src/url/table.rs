use http::Method;

use super::UrlRule;
use super::index::Index;
use super::reach::Reach;
use crate::setup::SetupError;

pub(crate) const MAX_RULES: usize = 20_000;

pub(crate) fn too_many_rules() -> String {
    format!("there are more than {MAX_RULES} URL rules; cover several paths with one pattern")
}

/// The URL rules in order.
#[derive(Debug)]
pub(crate) struct UrlTable {
    rules: Vec<UrlRule>,
    index: Index,
}

impl UrlTable {
    pub fn new(rules: Vec<UrlRule>) -> Result<Self, SetupError> {
        let is_misspelt = |rule: &&UrlRule| {
            rule.methods()
                .iter()
                .any(|method| method.as_str().contains(char::is_lowercase))
        };
        if let Some(rule) = rules.iter().find(is_misspelt) {
            return Err(rule
                .place
                .error(format!("the URL rule `{rule}` has a method in lower case")));
        }
        let index = Index::new(rules.iter().map(|rule| rule.pattern().clone()).collect())?;
        let reach = Reach::new(&index);
        for (number, rule) in rules.iter().enumerate() {
            let is_first = |method| {
                rule.covers(method)
                    && reach.is_reachable(number, |earlier| rules[earlier].covers(method))
            };
            if !is_first(None) && !rule.methods().iter().map(Some).any(is_first) {
                return Err(rule.place.error(format!(
                    "the URL rule `{rule}` can never apply: earlier rules take every request that it \
                     matches (the first match wins, so put the narrower rule first), or it matches no \
                     path (each starts with `/`)"
                )));
            }
        }
        Ok(Self { rules, index })
    }

    /// The first rule that matches.
    pub fn find(&self, method: &Method, path: &str) -> Option<&UrlRule> {
        let covers = |number: usize| self.rules[number].covers(Some(method));
        Some(&self.rules[self.index.first(path, self.rules.len(), covers)?])
    }
}
