//! Who can call what. The JSON of these types is a stored format, which every later release must read.
//!
//! It has no line numbers, so that it changes only when access does.

mod conditions;
mod diff;
mod html;
mod matrix;
mod query;
mod text;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use secure_core::__private::{
    Expr, Formula, FunctionPath, Hierarchy, Place, RoleChain, location, parse_rule, reading,
};
use secure_core::{AppliedRule, Location, Stage};
use secure_web::UrlRule;
use serde::{Deserialize, Serialize};

pub(crate) use diff::compare;
pub(crate) use html::Comparison;

use crate::analysis::Analysis;
use crate::program::Program;
use crate::way_in::Cover;
use crate::{CheckError, input};
use matrix::Access;
use query::Query;

const VERSION: u32 = 1;
const NOT_GUARDED: &str = "NOT GUARDED";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Report {
    version: u32,
    programs: Vec<Section>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Section {
    name: String,
    /// Chains of roles, in which each includes the next.
    hierarchy: Vec<Vec<String>>,
    /// The authorities that each role of a `#[derive(Role)]` gives.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    grants: BTreeMap<String, BTreeSet<String>>,
    /// The constants, statics and orders of enums that rules depend on, and do not show.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<String, String>,
    columns: Vec<String>,
    functions: Vec<Row>,
    urls: Vec<Row>,
    /// The ways in that have no rule, and that no pointcut asks one of. `None` if there is no way in
    /// at all, or the report is from a release that did not look for them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    handlers: Option<Vec<Row>>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    acknowledged: BTreeSet<Acknowledged>,
}

/// A warning that is said to be no mistake.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Acknowledged {
    code: String,
    /// A file, or a URL rule.
    place: String,
    warning: String,
    reason: String,
}

#[derive(Debug, Serialize, Deserialize)]
struct Row {
    /// A function's path, or a URL rule's methods and pattern.
    name: String,
    rules: Vec<Rule>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    queries: BTreeSet<Query>,
    /// One for each column.
    access: Vec<Access>,
    /// The function's module. It is empty for a URL rule.
    #[serde(skip)]
    module: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Rule {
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
}

impl Acknowledged {
    const HEADINGS: [&str; 4] = ["Acknowledged", "Where", "Warning", "Reason"];

    fn cells(&self) -> [&str; 4] {
        [&self.code, &self.place, &self.warning, &self.reason]
    }
}

impl Rule {
    fn access(rule: &str, origin: &str) -> Self {
        Self {
            stage: Stage::Access.to_string(),
            target: None,
            rule: rule.to_owned(),
            origin: origin.to_owned(),
            means: None,
            reason: None,
        }
    }

    fn of(applied: &AppliedRule, target: Option<&String>) -> Self {
        let origin = format!("{} in {}", applied.origin(), applied.location().file());
        Self {
            stage: applied.stage().to_string(),
            target: target
                .filter(|_| applied.stage() == Stage::PreFilter)
                .cloned(),
            means: reading(applied).meaning().map(str::to_owned),
            reason: reading(applied).reason.clone(),
            ..Self::access(applied.text(), &origin)
        }
    }

    fn parse(&self) -> Result<(Stage, Expr), String> {
        let stages = [
            Stage::Access,
            Stage::PreFilter,
            Stage::PostFilter,
            Stage::Post,
        ];
        let stage = stages
            .into_iter()
            .find(|stage| stage.to_string() == self.stage);
        let stage = stage.ok_or_else(|| format!("{:?} is not a stage", self.stage))?;
        Ok((
            stage,
            parse_rule(self.means.as_ref().unwrap_or(&self.rule), Place::of(stage))
                .map_err(|error| error.to_string())?,
        ))
    }

    fn key(&self) -> String {
        self.target
            .iter()
            .fold(self.stage.clone(), |stage, target| {
                format!("{stage} of {target}")
            })
    }

    /// The rule, with its key unless that is `access`, its meaning and its reason.
    fn label(&self) -> String {
        let key = (self.stage != Stage::Access.to_string()).then(|| format!("{}: ", self.key()));
        let means = self
            .means
            .as_ref()
            .map(|means| format!(", that is {means}"));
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
    fn new(name: String, mut rules: Vec<Rule>) -> Self {
        if rules.is_empty() {
            rules.push(Rule::access("denyAll", "no rule"));
        }
        rules.sort();
        Self {
            name,
            rules,
            queries: BTreeSet::new(),
            access: Vec::new(),
            module: String::new(),
        }
    }

    fn of(path: &FunctionPath, rules: Vec<Rule>) -> Self {
        Self {
            module: path.module.join("::"),
            ..Self::new(path.to_string(), rules)
        }
    }

    fn is_unguarded(&self) -> bool {
        self.rules.iter().any(|rule| rule.origin == NOT_GUARDED)
    }

    /// Each rule as people read it, and its origin.
    fn lines(&self) -> impl Iterator<Item = (String, &str)> {
        let rules = self
            .rules
            .iter()
            .map(|rule| (rule.label(), rule.origin.as_str()));
        rules.chain(
            self.queries
                .iter()
                .map(|query| (query.label(), "condition() in the body")),
        )
    }

    /// When a call goes through whole.
    fn formula(&self, hierarchy: &Hierarchy) -> Result<Formula, String> {
        let formula = |rule: &Rule| Ok(Formula::of(&rule.parse()?.1, true, &rule.key(), hierarchy));
        self.rules
            .iter()
            .map(formula)
            .chain(self.queries.iter().map(|query| Ok(query.formula())))
            .collect::<Result<_, _>>()
            .map(Formula::All)
    }
}

impl Report {
    pub fn new(analysis: &Analysis, urls: &[UrlRule]) -> Result<Self, CheckError> {
        let sections = analysis
            .programs
            .iter()
            .map(|program| Section::new(program, urls));
        let mut programs = sections
            .collect::<Result<Vec<_>, _>>()
            .map_err(CheckError::new)?;
        programs
            .retain(|section| section.rows().next().is_some() || !section.acknowledged.is_empty());
        Ok(Self {
            version: VERSION,
            programs,
        })
    }

    pub fn from_json(bytes: &[u8]) -> Result<Self, String> {
        let text = secure_web::__private::decode_text(bytes, None)?;
        input::versioned(&text, VERSION, "a report made with --format json")
    }

    pub fn has_urls(&self) -> bool {
        self.programs.iter().any(|section| !section.urls.is_empty())
    }
}

impl Section {
    fn new(program: &Program, urls: &[UrlRule]) -> Result<Self, String> {
        let policy = &program.policy;
        // A library and its binary can share a name, and declare one module.
        let mut listed = HashSet::new();
        let mut is_first =
            |path: &FunctionPath, at: &Location| listed.insert((path.to_string(), at.clone()));
        let guarded = policy
            .functions
            .iter()
            .chain(policy.named.iter().map(|named| &named.declaration))
            .filter(|function| is_first(&function.path, &function.location))
            .map(|function| {
                let target = program.filter_targets.get(&function.location);
                let rules = Vec::from_iter(
                    policy
                        .resolve(function)
                        .rules()
                        .iter()
                        .map(|rule| Rule::of(rule, target)),
                );
                Row {
                    queries: Query::all_of(function, program),
                    ..Row::of(&function.path, rules)
                }
            });
        let mut functions = Vec::from_iter(guarded);
        let no_guard = || vec![Rule::access("permitAll", NOT_GUARDED)];
        let forgotten = program.unguarded.iter().filter(|(function, is_finding)| {
            *is_finding && is_first(&function.path, &function.location)
        });
        functions.extend(forgotten.map(|(function, _)| Row::of(&function.path, no_guard())));
        let names = HashSet::<_>::from_iter(functions.iter().map(|row| &row.name));
        let unguarded = program
            .ways_in
            .iter()
            .filter(|way| way.cover == Cover::None && !names.contains(&way.name));
        let handlers = unguarded.map(|way| Row {
            module: way.module.clone(),
            ..Row::new(way.name.clone(), no_guard())
        });
        let mut handlers = Vec::from_iter(handlers);
        handlers.sort_by(|a, b| a.name.cmp(&b.name));
        let open_macros = program.open_macros.iter().map(|(path, at)| {
            let origin = format!(
                "all that the macro writes with no attribute, in {}",
                at.file()
            );
            Row::of(path, vec![Rule::access("permitAll", &origin)])
        });
        let in_code = program
            .acknowledged
            .iter()
            .map(|(finding, reason)| Acknowledged {
                code: finding.kind.code().to_owned(),
                place: finding.location.file().to_owned(),
                warning: finding.message.clone(),
                reason: reason.clone(),
            });
        let in_urls = urls.iter().flat_map(|rule| {
            secure_web::__private::acknowledged(rule)
                .iter()
                .map(move |(code, reason)| Acknowledged {
                    code: code.clone(),
                    place: rule.to_string(),
                    warning: rule.access().to_string(),
                    reason: reason.clone(),
                })
        });
        let url = |rule: &UrlRule| {
            Row::new(
                rule.to_string(),
                vec![Rule::access(&rule.access().to_string(), "URL rule")],
            )
        };
        let mut section = Self {
            name: program.name.clone(),
            hierarchy: BTreeSet::from_iter(policy.chains.iter().map(|chain| chain.roles.clone()))
                .into_iter()
                .collect(),
            grants: grants(&policy.chains),
            values: program.values.clone(),
            columns: Vec::new(),
            functions: functions.into_iter().chain(open_macros).collect(),
            handlers: (!program.ways_in.is_empty()).then_some(handlers),
            acknowledged: in_code.chain(in_urls).collect(),
            urls: urls.iter().map(url).collect(),
        };
        section
            .functions
            .sort_by(|a, b| (&a.name, &a.rules).cmp(&(&b.name, &b.rules)));
        section.fill_matrix()?;
        Ok(section)
    }

    fn fill_matrix(&mut self) -> Result<(), String> {
        let hierarchy = self.hierarchy()?;
        let mut authorities: BTreeSet<String> = hierarchy.roles().map(str::to_owned).collect();
        for rule in self.rows().flat_map(|row| &row.rules) {
            authorities.extend(rule.parse()?.1.authorities().into_iter().map(str::to_owned));
        }
        self.columns = [matrix::VISITOR, matrix::ANY_USER]
            .map(str::to_owned)
            .into_iter()
            .chain(authorities)
            .collect();
        let mut known: HashMap<Vec<String>, Vec<Access>> = HashMap::new();
        for row in self
            .functions
            .iter_mut()
            .chain(self.handlers.iter_mut().flatten())
            .chain(&mut self.urls)
        {
            let key: Vec<_> = row.lines().map(|(label, _)| label).collect();
            if !known.contains_key(&key) {
                known.insert(key.clone(), cells(row, &self.columns, &hierarchy)?);
            }
            row.access.clone_from(&known[&key]);
        }
        Ok(())
    }

    fn hierarchy(&self) -> Result<Hierarchy, String> {
        let chain = |roles| RoleChain::new(roles, location("", 0));
        let grants = self.grants.iter().map(|(role, grants)| RoleChain {
            grants: grants.iter().cloned().collect(),
            ..chain(vec![role.clone()])
        });
        let chains = self.hierarchy.iter().cloned().map(chain).chain(grants);
        Hierarchy::new(&chains.collect::<Vec<_>>()).map_err(|cycle| cycle.message().to_owned())
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.functions
            .iter()
            .chain(self.handlers.iter().flatten())
            .chain(&self.urls)
    }

    /// The columns as people write them: roles without their prefix.
    fn headings(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| {
            let role = column.strip_prefix("ROLE_");
            role.filter(|role| !self.columns.iter().any(|other| other == role))
                .unwrap_or(column)
        })
    }
}

fn grants(chains: &[RoleChain]) -> BTreeMap<String, BTreeSet<String>> {
    let mut all = BTreeMap::<_, BTreeSet<_>>::new();
    for chain in chains {
        for (role, authority) in chain.roles.first().into_iter().cycle().zip(&chain.grants) {
            all.entry(role.clone())
                .or_default()
                .insert(authority.clone());
        }
    }
    all
}

/// A filter never denies a call: at worst it leaves nothing.
fn cells(row: &Row, columns: &[String], hierarchy: &Hierarchy) -> Result<Vec<Access>, String> {
    let gates = row
        .rules
        .iter()
        .filter(|rule| matches!(rule.parse(), Ok((Stage::Access | Stage::Post, _))));
    let gates = Row {
        rules: gates.cloned().collect(),
        ..Row::new(String::new(), Vec::new())
    };
    let (whole, gates) = (row.formula(hierarchy)?, gates.formula(hierarchy)?);
    let cell = |column: &str| match Access::of(&whole, column) {
        Access::Denied if Access::of(&gates, column) != Access::Denied => Access::Depends,
        access => access,
    };
    // A role that the rules never look at gets what any user does.
    let (named, usual) = (matrix::roles_in(&whole), cell(matrix::ANY_USER));
    let cells =
        columns.iter().map(
            |column| match column == matrix::VISITOR || named.contains(&**column) {
                true => cell(column),
                false => usual,
            },
        );
    Ok(cells.collect())
}
