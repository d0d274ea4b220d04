//! Who can call what. The JSON of these types is a stored format, which every later release must read.
//!
//! It has no line numbers, so that it changes only when access does.

mod asked;
mod conditions;
mod diff;
mod handlers;
mod html;
mod matrix;
mod meaning;
mod named;
mod row;
mod tables;
mod text;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use secure_core::__private::{FunctionPath, Hierarchy, RoleChain, hierarchy_of, location};
use secure_core::{Location, Stage};
use secure_web::UrlRule;
use serde::{Deserialize, Serialize};

pub(crate) use diff::compare;
pub(crate) use html::Comparison;

use crate::analysis::Analysis;
use crate::program::Program;
use crate::way_in::Cover;
use crate::{CheckError, input};
use asked::Asked;
use handlers::Handler;
use matrix::Access;
use named::NamedRules;
use row::{NO_ATTRIBUTE, NOT_GUARDED, Row, Rule};

const VERSION: u32 = 1;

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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tables: Vec<Row>,
    /// The ways in that have no rule and no row in `functions`. `None` if there is no way in at all,
    /// or the report is from a release that did not look for them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    handlers: Option<Vec<Handler>>,
    /// Those of them that are unguarded, or that a pointcut opens.
    #[serde(skip)]
    bare: Vec<Row>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    acknowledged: BTreeSet<Acknowledged>,
    #[serde(skip)]
    named: NamedRules,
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

impl Acknowledged {
    const HEADINGS: [&str; 4] = ["Acknowledged", "Where", "Warning", "Reason"];

    fn cells(&self) -> [&str; 4] {
        [&self.code, &self.place, &self.warning, &self.reason]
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
        programs.retain(|section| {
            section.rows().next().is_some()
                || !section.acknowledged.is_empty()
                || section.handlers.is_some()
        });
        Ok(Self {
            version: VERSION,
            programs,
        })
    }

    pub fn from_json(bytes: &[u8]) -> Result<Self, String> {
        let text = input::text(bytes)?;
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
        let asking = |path: &FunctionPath, at: &Location, rules| {
            let [queries, checks] = Asked::all_of(path, at, program);
            Row {
                queries,
                checks,
                ..Row::of(path, rules)
            }
        };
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
                    trial: function.trial.as_ref().map(|rule| Rule::of(rule, None)),
                    ..asking(&function.path, &function.location, rules)
                }
            });
        let mut functions = Vec::from_iter(guarded);
        let no_guard = || vec![Rule::access("permitAll", NOT_GUARDED)];
        let unguarded = program.unguarded.iter().filter_map(|function| {
            let (path, at) = (&function.path, &function.location);
            let row = match function.is_error {
                true => Row::of(path, no_guard()),
                false => asking(path, at, vec![Rule::access("permitAll", NO_ATTRIBUTE)]),
            };
            ((function.is_error || !row.checks.is_empty()) && is_first(path, at)).then_some(row)
        });
        functions.extend(unguarded);
        let checking = functions.iter().filter(|row| row.has_only_checks());
        let checking = HashSet::<String>::from_iter(checking.map(|row| row.name.clone()));
        // One that has a row only for its checks is still a handler with no rule.
        listed.retain(|(name, _)| !checking.contains(name));
        let ways = program
            .ways_in
            .iter()
            .filter(|way| listed.insert((way.name.clone(), way.location.clone())));
        let mut ways = Vec::from_iter(ways);
        ways.sort_by_key(|way| &way.name);
        let bare = ways.iter().filter_map(|way| {
            let rules = match way.cover {
                Cover::None => no_guard(),
                Cover::Open => vec![Rule::access("permitAll", "a pointcut, with no attribute")],
                _ => return None,
            };
            Some(Row {
                module: way.module.clone(),
                ..Row::new(way.name.clone(), rules)
            })
        });
        let handlers = ways.iter().filter_map(|way| Handler::of(way));
        let mut handlers = Vec::from_iter(handlers);
        handlers.sort();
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
            bare: bare.collect(),
            handlers: (!program.ways_in.is_empty()).then_some(handlers),
            acknowledged: in_code.chain(in_urls).collect(),
            urls: urls.iter().map(url).collect(),
            tables: tables::rows(program),
            named: NamedRules::of(policy),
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
            authorities.extend(rule.parse()?.1.authorities());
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
            .chain(&mut self.bare)
            .chain(&mut self.urls)
            .chain(&mut self.tables)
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
        hierarchy_of(&chains.collect::<Vec<_>>()).map_err(|cycle| cycle.message().to_owned())
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.calls().chain(&self.tables)
    }

    fn calls(&self) -> impl Iterator<Item = &Row> {
        self.functions.iter().chain(&self.bare).chain(&self.urls)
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
