//! What a crate says of its tables' policies: the rules in `#[table(..)]`, and the calls of `open` and `elsewhere`.

use std::collections::BTreeMap;

use quote::ToTokens;
use secure_core::__private::Operand;
use secure_core::Location;
use secure_syntax::mentions;
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, ExprMethodCall, Lit, Path};

use super::Source;
use super::files::SourceFile;
use super::paths::{Segments, segments};
use crate::finding::{Finding, Kind};

#[derive(Clone, Debug)]
pub(crate) struct TableAccess {
    /// As `open` takes it, or else the code that gives that.
    pub table: Result<String, String>,
    pub access: Access,
    pub location: Location,
    pub(super) module: Segments,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Access {
    /// The paths of the rules for reading, inserting, updating and deleting.
    Rules([Option<Segments>; 4]),
    Open,
    Elsewhere,
}

impl TableAccess {
    /// Types are unknown here, so a call counts unless it is plainly on something else.
    pub(super) fn of_call(
        call: &ExprMethodCall,
        file: &SourceFile,
        module: &[String],
    ) -> Option<Self> {
        let access = match &*call.method.to_string() {
            "open" => Access::Open,
            "elsewhere" => Access::Elsewhere,
            _ => return None,
        };
        let [name] = Vec::from_iter(&call.args)[..] else {
            return None;
        };
        let mut start = &*call.receiver;
        while let Expr::MethodCall(inner) = start {
            start = &inner.receiver;
        }
        let is_other_type = matches!(start, Expr::Call(made) if matches!(&*made.func, Expr::Path(path)
            if segments(&path.path).iter().any(|it| it.ends_with("Options") || it == "File")));
        let is_named_so = call
            .receiver
            .to_token_stream()
            .to_string()
            .to_lowercase()
            .contains("policies");
        (is_named_so || (!is_other_type && mentions(file.syntax.to_token_stream(), "Policies")))
            .then(|| Self {
                table: match name {
                    Expr::Lit(ExprLit {
                        lit: Lit::Str(name),
                        ..
                    }) => Ok(name.value()),
                    other => Err(other.to_token_stream().to_string()),
                },
                access,
                location: file.at(call.method.span()),
                module: module.to_vec(),
            })
    }

    /// `Policies::open` as a function, whose argument is not read.
    pub(super) fn of_path(path: &Path, file: &SourceFile, module: &[String]) -> Option<Self> {
        segments(path)
            .ends_with(&["Policies", "open"].map(str::to_owned))
            .then(|| Self {
                table: Err("what Policies::open is given".to_owned()),
                access: Access::Open,
                location: file.at(path.span()),
                module: module.to_vec(),
            })
    }

    pub fn has_rules(&self) -> bool {
        matches!(&self.access, Access::Rules(rules) if rules.iter().any(Option::is_some))
    }

    /// That the report cannot tell what is opened.
    pub fn doubt(&self) -> Option<Finding> {
        let (message, help) = (
            "the check cannot tell which table this opens",
            "call `.open(..)` with a string, or a `const` whose value is one",
        );
        (self.table.is_err() && self.access == Access::Open)
            .then(|| Finding::new(Kind::UNSEEN, &self.location, message, help))
    }
}

impl Source {
    /// Gives each rule its full path, and each constant its value. `others` has every crate that this depends on.
    pub(super) fn resolve_tables(&mut self, others: &BTreeMap<usize, Source>) {
        let (mut all, mut findings) = (std::mem::take(&mut self.tables), Vec::new());
        for TableAccess {
            table,
            access,
            location,
            module,
        } in &mut all
        {
            let lookup = self.lookup(others, module);
            if let Err(code) = table
                && let Ok(path) = syn::parse_str(code)
                && let Some(Operand::Text(name)) = lookup.constant(&segments(&path))
            {
                *table = Ok(name);
            }
            let Access::Rules(rules) = access else {
                continue;
            };
            for path in rules.iter_mut().flatten() {
                match lookup.named_rule(path) {
                    Some(full) => *path = full,
                    None => {
                        let message = format!(
                            "the check cannot tell which rule `{}` stands for",
                            path.join("::")
                        );
                        findings.push(Finding::new(
                            Kind::UNSEEN,
                            location,
                            message,
                            "name a #[rule], or a `use` of it",
                        ));
                    }
                }
            }
        }
        findings.dedup_by(|a, b| (&a.location, &a.message) == (&b.location, &b.message));
        self.findings.extend(findings);
        self.tables = all;
    }
}
