//! Who gets in, worked out once for all the rows that have the same rules.

use std::collections::HashMap;

use maud::{Markup, html};

use crate::report::conditions::Conditions;
use crate::report::matrix::{self, Access};
use crate::report::{Row, Section};

/// So many roles are named in a line. The filter has the rest.
const MAX_NAMED: usize = 8;

/// The columns that get the same answer.
struct Group {
    access: Access,
    condition: String,
    columns: Vec<usize>,
}

pub(super) struct Profiles<'a> {
    pub section: &'a Section,
    pub headings: Vec<&'a str>,
    /// Each row, with the index of its profile.
    pub rows: Vec<(&'a Row, usize)>,
    profiles: Vec<Vec<Group>>,
}

impl<'a> Profiles<'a> {
    pub fn of(section: &'a Section) -> Result<Self, String> {
        let hierarchy = section.hierarchy()?;
        let (mut known, mut rows, mut profiles) = (HashMap::new(), Vec::new(), Vec::new());
        for row in section.rows() {
            let index = *known.entry(row.rule_text()).or_insert(profiles.len());
            rows.push((row, index));
            if index < profiles.len() {
                continue;
            }
            let (formula, conditions) = (
                row.formula(&hierarchy)?,
                Conditions::of(row, &hierarchy, &section.named),
            );
            let (named, usual) = (
                matrix::roles_in(&formula),
                conditions.explain(matrix::ANY_USER),
            );
            let mut groups: Vec<Group> = Vec::new();
            for (index, (column, &access)) in section.columns.iter().zip(&row.access).enumerate() {
                let condition = match access {
                    Access::Denied => continue,
                    Access::Allowed => String::new(),
                    _ if column == matrix::VISITOR || named.contains(&**column) => {
                        conditions.explain(column)
                    }
                    Access::Depends => usual.clone(),
                };
                match groups
                    .iter_mut()
                    .find(|group| (group.access, &group.condition) == (access, &condition))
                {
                    Some(group) => group.columns.push(index),
                    None => groups.push(Group {
                        access,
                        condition,
                        columns: vec![index],
                    }),
                }
            }
            // "Every other user" comes last.
            groups
                .sort_by_key(|group| (group.columns.contains(&1), std::cmp::Reverse(group.access)));
            profiles.push(groups);
        }
        Ok(Self {
            section,
            headings: section.headings().collect(),
            rows,
            profiles,
        })
    }

    /// A line for each answer but "denied".
    pub fn who(&self, profile: usize) -> Markup {
        let groups = &self.profiles[profile];
        html! {
            @for group in groups {
                p { (answer(group.access, &self.callers(group, groups), &group.condition)) }
            }
            @if groups.is_empty() { p { (answer(Access::Denied, "everybody", "")) } }
        }
    }

    /// What an anonymous caller gets.
    pub fn visitor(&self, profile: usize) -> Option<Markup> {
        let group = self.profiles[profile]
            .iter()
            .find(|group| group.columns.first() == Some(&0))?;
        Some(answer(group.access, "", &group.condition))
    }

    fn callers(&self, group: &Group, all: &[Group]) -> String {
        // The first two columns are the anonymous caller's and any user's.
        let is_user = |index: &&usize| **index > 0;
        let users = all
            .iter()
            .flat_map(|group| &group.columns)
            .filter(is_user)
            .count();
        let has_others = group.columns.iter().filter(is_user).count() < users;
        let other = if has_others { " other" } else { "" };
        match &*group.columns {
            [0, 1, ..] if users + 1 == self.headings.len() => {
                format!("anonymous callers and every{other} user")
            }
            [1, ..] if users + 1 == self.headings.len() => format!("every{other} logged-in user"),
            columns => listed(columns.iter().map(|index| self.headings[*index])),
        }
    }

    /// For the script: the columns, and each profile's answers with their columns.
    pub fn to_json(&self) -> String {
        let profiles = self.profiles.iter().map(|groups| {
            Vec::from_iter(
                groups
                    .iter()
                    .map(|group| (group.access, &group.condition, &group.columns)),
            )
        });
        serde_json::json!([self.section.columns, Vec::from_iter(profiles)]).to_string()
    }
}

pub(super) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = names.len().saturating_sub(MAX_NAMED);
    let named = Vec::from_iter(names.take(MAX_NAMED)).join(", ");
    if more == 0 {
        named
    } else {
        format!("{named} and {more} more")
    }
}

fn answer(access: Access, callers: &str, condition: &str) -> Markup {
    html! {
        b class=(access.word()) { (access.word()) } " " (callers)
        @if !condition.is_empty() { " " code { (condition) } }
    }
}
