//! Reads `protect_pointcut!`, `protect_crud!` and `declare_roles!`.

use secure_core::__private::{Acknowledgement, Group, Policy, RoleChain};
use secure_syntax::{Acknowledge, CrudTable, PointcutTable, RoleTable};
use syn::spanned::Spanned;
use syn::{LitStr, Macro};

use super::files::SourceFile;
use super::names::Ours;

pub(super) fn declare(
    ours: Ours,
    call: &Macro,
    file: &SourceFile,
    policy: &mut Policy,
) -> syn::Result<()> {
    let krate = &file.module[0];
    let at = |literal: &LitStr| file.at(literal.span());
    let mut acknowledge = |all: &[Acknowledge], literal: &LitStr| {
        let each = all
            .iter()
            .map(|given| Acknowledgement::at(given.warning, &given.reason, &at(literal)));
        policy.acknowledgements.extend(each);
    };
    let group = match ours {
        Ours::Pointcuts => {
            let PointcutTable(entries) = call.parse_body()?;
            let texts = entries.iter().map(|entry| {
                acknowledge(&entry.acknowledged, &entry.pointcut);
                (
                    entry.pointcut.value(),
                    entry.rule.literal.value(),
                    at(&entry.pointcut),
                )
            });
            let texts: Vec<_> = texts.collect();
            Group::pointcuts(
                krate,
                texts
                    .iter()
                    .map(|(pointcut, rule, at)| (&**pointcut, &**rule, at.clone())),
            )
        }
        Ours::Crud => {
            let CrudTable {
                within,
                read,
                write,
                acknowledged,
            } = call.parse_body()?;
            acknowledge(&acknowledged, &within);
            Group::crud(
                krate,
                &within.value(),
                &read.literal.value(),
                &write.literal.value(),
                &at(&within),
            )
        }
        _ => {
            let RoleTable(chains) = call.parse_body()?;
            policy.chains.extend(chains.iter().map(|chain| {
                RoleChain::new(chain.iter().map(LitStr::value).collect(), at(&chain[0]))
            }));
            return Ok(());
        }
    };
    policy
        .groups
        .push(group.map_err(|error| syn::Error::new(call.path.span(), error))?);
    Ok(())
}
