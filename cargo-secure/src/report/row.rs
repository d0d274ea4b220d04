//! A function, a URL rule or a table's command of the report, and its rules.

use secure_core::__private::{Formula, FunctionPath, Hierarchy, LoweredRule, RuleScope, details};
use secure_core::{AppliedRule, Origin, Stage};
use serde::{Deserialize, Serialize};

use super::asked::Asked;
use super::matrix::Access;
use super::meaning::meaning;

pub(super) const NOT_GUARDED: &str = "NOT GUARDED";

/// The origin of a function that has a row only for its checks.
pub(super) const NO_ATTRIBUTE: &str = "no attribute";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Row {
    /// A function's path, a URL rule's methods and pattern, or a table and a command.
    pub name: String,
    pub rules: Vec<Rule>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub queries: Vec<Asked>,
    /// Each `require`, `permit` and `Permitted`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Asked>,
    /// It is shown, and is no part of who gets in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trial: Option<Rule>,
    /// One for each column.
    pub access: Vec<Access>,
    /// The function's module. It is empty for a URL rule.
    #[serde(skip)]
    pub module: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Rule {
    stage: String,
    /// The argument that `pre_filter` filters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    target: Option<String>,
    rule: String,
    origin: String,
    /// The rule with its named rules, roles, constants and ranks written out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    means: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// The rule with its names looked up, and its named rules not written out.
    #[serde(skip)]
    resolved: Option<String>,
}

impl Rule {
    pub fn access(rule: &str, origin: &str) -> Self {
        Self {
            stage: Stage::Access.to_string(),
            target: None,
            rule: rule.to_owned(),
            origin: origin.to_owned(),
            means: None,
            reason: None,
            resolved: None,
        }
    }

    pub fn of(applied: &AppliedRule, target: Option<&String>) -> Self {
        let origin = format!("{} in {}", applied.origin(), applied.location().file());
        Self {
            stage: applied.stage().to_string(),
            target: target
                .filter(|_| applied.stage() == Stage::PreFilter)
                .cloned(),
            means: meaning(applied),
            reason: details(applied).reason.clone(),
            resolved: Some(details(applied).resolved.to_string()),
            ..Self::access(applied.text(), &origin)
        }
    }

    pub fn with_origin(self, origin: String) -> Self {
        Self { origin, ..self }
    }

    pub fn parse(&self) -> Result<(Stage, LoweredRule), String> {
        self.parse_text(self.means.as_ref().unwrap_or(&self.rule))
    }

    /// As [`parse`](Self::parse), with each named rule as a call.
    pub fn unexpanded(&self) -> Option<(Stage, LoweredRule)> {
        let resolved = (self.resolved.as_ref()).and_then(|it| self.parse_text(it).ok());
        resolved.or_else(|| self.parse().ok())
    }

    fn parse_text(&self, text: &str) -> Result<(Stage, LoweredRule), String> {
        let stages = [
            Stage::Access,
            Stage::PreFilter,
            Stage::PostFilter,
            Stage::Post,
            Stage::Trial,
        ];
        let stage = stages
            .into_iter()
            .find(|stage| stage.to_string() == self.stage);
        let stage = stage.ok_or_else(|| format!("{:?} is not a stage", self.stage))?;
        let rule = LoweredRule::parse(text, RuleScope::of(stage));
        Ok((stage, rule.map_err(|error| error.to_string())?))
    }

    pub fn text(&self) -> &str {
        &self.rule
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn key(&self) -> String {
        self.target
            .iter()
            .fold(self.stage.clone(), |stage, target| {
                format!("{stage} of {target}")
            })
    }

    /// The rule, with its key unless that is `access`, its meaning and its reason.
    pub fn label(&self) -> String {
        self.label_meaning(self.means.as_deref())
    }

    pub fn label_meaning(&self, means: Option<&str>) -> String {
        let key = if self.stage == Stage::Access.to_string() {
            Some(Origin::Always.to_string()).filter(|key| self.origin.starts_with(key))
        } else if self.stage == Stage::Trial.to_string() {
            Some("trial, not enforced".to_owned())
        } else {
            Some(self.key())
        };
        let key = key.map(|key| format!("{key}: "));
        let means = means.map(|means| format!(", that is {means}"));
        let reason = self
            .reason
            .as_ref()
            .map(|reason| format!(" (reason: {reason})"));
        [key, Some(self.rule.clone()), means, reason]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl Row {
    pub fn new(name: String, mut rules: Vec<Rule>) -> Self {
        if rules.is_empty() {
            rules.push(Rule::access("denyAll", "no rule"));
        }
        rules.sort();
        Self {
            name,
            rules,
            queries: Vec::new(),
            checks: Vec::new(),
            trial: None,
            access: Vec::new(),
            module: String::new(),
        }
    }

    pub fn of(path: &FunctionPath, rules: Vec<Rule>) -> Self {
        Self {
            module: path.module.join("::"),
            ..Self::new(path.to_string(), rules)
        }
    }

    pub fn is_unguarded(&self) -> bool {
        self.rules.iter().any(|rule| rule.origin == NOT_GUARDED)
    }

    pub fn has_only_checks(&self) -> bool {
        self.rules.iter().any(|rule| rule.origin == NO_ATTRIBUTE)
    }

    pub fn asked(&self) -> impl Iterator<Item = &Asked> {
        self.checks.iter().chain(&self.queries)
    }

    /// Each rule as people read it, and its origin.
    pub fn lines(&self) -> impl Iterator<Item = (String, &str)> {
        let rules = self.rules.iter().chain(&self.trial);
        let rules = rules.map(|rule| (rule.label(), rule.origin()));
        rules.chain(self.asked().map(|it| (it.label(), it.origin())))
    }

    /// When a call goes through whole.
    pub fn formula(&self, hierarchy: &Hierarchy) -> Result<Formula, String> {
        let formula = |rule: &Rule| Ok(Formula::of(&rule.parse()?.1, &rule.key(), hierarchy));
        self.rules
            .iter()
            .map(formula)
            .chain(
                [
                    Asked::formula("query", &self.queries),
                    Asked::formula("check", &self.checks),
                ]
                .map(Ok),
            )
            .collect::<Result<Vec<_>, _>>()
            .map(Formula::all)
    }
}
