//! All that the database must have for a program's rules, and all that a connection must be told.

use std::collections::{BTreeMap, BTreeSet};

use secure_query::__private::{Declared, TableRule, Test};
use secure_query::Condition;

use crate::error::{Cause, Error, refuse};
use crate::quote::{digest, literal, words};
use crate::slots::SlotNames;
use crate::tables::{COMMANDS, Name, Table, gather, quoted, ruling};
use crate::writer::{Rows, Writer, all, own_columns};

/// The setting that lists the policies which apply. Each version of a program turns on only its own.
pub const SWITCHES: &str = "secure.policies";

/// The schema of the views, which the service's role must not be able to name.
pub const PRIVATE: &str = "secure_private";

/// The schema of the functions through which `condition()` and the checks read those views.
pub const WHOLE: &str = "secure_whole";

#[derive(Debug)]
pub struct Plan {
    pub tables: BTreeMap<Name, Table>,
    pub open: BTreeSet<Name>,
    /// Each comes after those that it uses.
    pub objects: Vec<Object>,
    pub slots: SlotNames,
    /// Each rule once.
    pub rules: Vec<TableRule>,
    pub switches: Vec<Switch>,
}

/// A policy, a view or a function. Its name ends in the digest of its body, so two versions can stand side by side.
#[derive(Debug)]
pub struct Object {
    pub kind: ObjectKind,
    pub name: String,
    pub table: Name,
    /// What follows the name in its `CREATE`.
    pub body: String,
    /// What it is for, in a few words.
    pub purpose: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ObjectKind {
    View,
    Function,
    Policy,
}

impl ObjectKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::View => "VIEW",
            Self::Function => "FUNCTION",
            Self::Policy => "POLICY",
        }
    }
}

impl Object {
    fn new(kind: ObjectKind, start: &str, table: &Name, body: String, purpose: String) -> Self {
        let (name, table) = (format!("{start}_{}", digest(&body)), table.clone());
        Self {
            kind,
            name,
            table,
            body,
            purpose,
        }
    }
}

/// What turns one policy on.
#[derive(Debug)]
pub struct Switch {
    pub code: String,
    /// The places in [`Plan::rules`] of those that it needs.
    pub rules: Vec<usize>,
}

impl Plan {
    pub fn new(
        declared: &[&Declared],
        open: &BTreeSet<Name>,
        elsewhere: &BTreeSet<Name>,
    ) -> Result<Self, Error> {
        let mut causes = Vec::from_iter(open.iter().filter_map(|name| name.quoted().err()));
        let mut plan = Self {
            tables: gather(declared, open, elsewhere, &mut causes),
            open: open.clone(),
            objects: Vec::new(),
            slots: SlotNames::default(),
            rules: Vec::new(),
            switches: Vec::new(),
        };
        for rule in plan.tables.values().flat_map(|table| table.rules).flatten() {
            if !plan.rules.iter().any(|known| known.id == rule.id) {
                plan.rules.push(rule);
            }
        }
        let shapes = Vec::from_iter(plan.rules.iter().map(TableRule::shape));
        shapes
            .iter()
            .for_each(|shape| note_reads(shape, &mut plan.tables));
        for table in plan.tables.values_mut().filter(|it| it.rules[0].is_some()) {
            table.read.extend(table.key().map(|(column, _)| column));
        }
        let views = plan.add_views(&mut causes);
        for name in Vec::from_iter(plan.tables.keys().cloned()) {
            causes.extend(plan.rivals(&name, &views));
            for command in 0..COMMANDS.len() {
                causes.extend(plan.add_policy(&name, command, &shapes, &views).err());
            }
        }
        refuse(causes).map(|()| plan)
    }

    pub fn protected(&self) -> impl Iterator<Item = (&Name, &Table)> {
        self.tables.iter().filter(|(_, table)| !table.is_open)
    }

    /// A view has its owner's rights, and so shows a table whole. It has only the columns that rules read.
    fn add_views(&mut self, causes: &mut Vec<Cause>) -> BTreeMap<Name, String> {
        let mut views = BTreeMap::new();
        for (key, Table { name, asked, .. }) in &self.tables {
            let Some(columns) = asked else { continue };
            let columns = columns
                .iter()
                .filter_map(|it| quoted(it).map_err(|cause| causes.push(cause)).ok());
            let body = format!(
                "AS SELECT {} FROM {name}",
                Vec::from_iter(columns).join(", ")
            );
            let purpose = format!("the view through which policies ask {name}");
            let view = Object::new(ObjectKind::View, &words(&key.own), key, body, purpose);
            let path = format!("{PRIVATE}.{}", view.name);
            let body = format!(
                "RETURNS SETOF {path} LANGUAGE sql STABLE PARALLEL SAFE\n\
                 BEGIN ATOMIC\n  \
                   SELECT * FROM {path} WHERE (CASE\n    \
                     WHEN has_any_column_privilege({}::regclass, 'SELECT') THEN 't'\n    \
                     WHEN EXISTS (SELECT FROM pg_catalog.pg_depend JOIN pg_catalog.pg_policy p ON (p.tableoid, p.oid) = (classid, objid)\n      \
                       WHERE refobjid = '{path}'::regclass AND has_any_column_privilege(polrelid, 'SELECT')) THEN 't'\n    \
                     ELSE 'this role may read neither this table nor one whose policy asks it' END)::boolean;\n\
                 END",
                literal(name)
            );
            let purpose = format!("the function through which checks ask {name}");
            self.objects.extend([
                view,
                Object::new(ObjectKind::Function, &words(&key.own), key, body, purpose),
            ]);
            views.insert(key.clone(), path);
        }
        views
    }

    /// The structs whose rules for a table come to other SQL than those of the first.
    fn rivals(&self, name: &Name, views: &BTreeMap<Name, String>) -> Vec<Cause> {
        let (table, mut slots) = (&self.tables[name], SlotNames::default());
        if ruling(&table.structs).count() < 2 {
            return Vec::new();
        }
        let mut write = |rule: TableRule| {
            Writer::new(name, &self.tables, views, &mut slots).holds(&rule.shape(), Rows::One)
        };
        let written = Vec::from_iter(
            ruling(&table.structs).map(|it| (it.name, it.rules.map(|rule| rule.map(&mut write)))),
        );
        let differing = written.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        Vec::from_iter(differing.map(|pair| {
            let message = format!(
                "`{}` and `{}` give the table {} different rules",
                pair[0].0, pair[1].0, table.name
            );
            Cause::new(
                message,
                "keep the rules on one of them; the other needs none",
            )
        }))
    }

    /// PostgreSQL skips the policy for reading in an `UPDATE` or a `DELETE` that names no column, so theirs repeat it.
    fn add_policy(
        &mut self,
        name: &Name,
        command: usize,
        shapes: &[Condition],
        views: &BTreeMap<Name, String>,
    ) -> Result<(), Cause> {
        let (table, verb) = (&self.tables[name], COMMANDS[command]);
        let needed = if matches!(verb, "update" | "delete") {
            &[command, 0][..]
        } else {
            &[command]
        };
        let place = |at: &usize| {
            self.rules
                .iter()
                .position(|it| table.rules[*at].is_some_and(|own| own.id == it.id))
        };
        let Some(mut rules) = Option::<Vec<_>>::from_iter(needed.iter().map(place)) else {
            return Ok(());
        };
        rules.dedup();
        let mut write = |first: Rows| {
            let mut writer = Writer::new(name, &self.tables, views, &mut self.slots);
            let parts = rules
                .iter()
                .zip([first, Rows::One])
                .map(|(at, rows)| writer.holds(&shapes[*at], rows));
            Result::<Vec<_>, _>::from_iter(parts)
        };
        let mut clauses = Vec::new();
        if verb != "insert" {
            clauses.push(("USING", write(Rows::Many)?));
        }
        if matches!(verb, "insert" | "update") {
            clauses.push(("WITH CHECK", write(Rows::One)?));
        }
        let code = digest(&format!(
            "{} {verb} {}",
            table.name,
            String::from_iter(clauses.iter().flat_map(|it| it.1.clone()))
        ));
        let is_on = format!("(SELECT strpos(current_setting('{SWITCHES}', true), '{code}') > 0)");
        let clauses = clauses.into_iter().map(|(clause, parts)| {
            format!(
                "\n{clause} {}",
                all([is_on.clone()].into_iter().chain(parts))
            )
        });
        let sql_verb = if verb == "read" {
            "SELECT".to_owned()
        } else {
            verb.to_uppercase()
        };
        let body = format!("FOR {sql_verb}{}", String::from_iter(clauses));
        let names = Vec::from_iter(rules.iter().map(|at| self.rules[*at].name)).join(" and ");
        let purpose = format!("the policy to {verb} {} ({names})", table.name);
        self.objects.push(Object::new(
            ObjectKind::Policy,
            &format!("secure_{verb}"),
            name,
            body,
            purpose,
        ));
        self.switches.push(Switch { code, rules });
        Ok(())
    }
}

/// Notes the columns that `shape` reads of each table.
fn note_reads(shape: &Condition, tables: &mut BTreeMap<Name, Table>) {
    for field in shape.fields() {
        if let Some(layout) = field.origin.layout
            && let Some(table) = tables.get_mut(&Name::of(layout))
        {
            table.read.extend(layout.column(field.path()));
        }
    }
    match shape {
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().for_each(|it| note_reads(it, tables))
        }
        Condition::Slot(slot) => {
            if let Test::Elements(_, body) = &slot.test {
                note_reads(body, tables);
            }
        }
        Condition::Subquery(subquery) => {
            if let Some(table) = tables.get_mut(&Name::of(subquery.table)) {
                table.ask(own_columns(subquery));
            }
            note_reads(&subquery.condition, tables);
        }
        _ => {}
    }
}
