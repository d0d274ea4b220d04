//! Finds the statement at which a function's work starts.

use quote::{ToTokens, quote};
use syn::{Block, Expr, Pat, Stmt};

/// How many of the first statements only rebind the arguments, as those of `#[async_trait]` do.
/// The checks go after them, where the arguments have the names that the body uses.
pub fn prelude_length(body: &Block) -> usize {
    body.stmts.iter().take_while(|it| is_prelude(it)).count()
}

fn is_prelude(statement: &Stmt) -> bool {
    let text = |it: &dyn ToTokens| quote!(#it).to_string().replace(char::is_whitespace, "");
    match statement {
        Stmt::Expr(Expr::If(hint), None) => {
            let never = "let::core::option::Option::Some(__ret)=::core::option::Option::None::<";
            hint.else_branch.is_none() && text(&hint.cond).starts_with(never)
        }
        Stmt::Local(local) => {
            let Some(init) = local.init.as_ref().filter(|init| init.diverge.is_none()) else {
                return false;
            };
            match (&local.pat, &*init.expr) {
                (Pat::Ident(binding), Expr::Path(from)) => {
                    from.path.is_ident(&binding.ident)
                        || (binding.ident == "__self" && from.path.is_ident("self"))
                }
                (_, Expr::Block(from)) => matches!(
                    from.block.stmts.as_slice(),
                    [moved, Stmt::Expr(Expr::Path(last), None)] if is_prelude(moved) && text(last).starts_with("__arg")
                ),
                _ => false,
            }
        }
        _ => false,
    }
}
