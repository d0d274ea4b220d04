//! Finds the block in which a function's work starts.

use quote::ToTokens;
use syn::{Block, Expr, Pat, Stmt};

/// The async block that is all there is to `body`: bare, in `Box::pin(..)` as `#[async_trait]`
/// leaves it, or with `.boxed()`. Nothing then runs before the first poll.
pub fn lone_async_block(body: &mut Block) -> Option<&mut Block> {
    match body.stmts.as_mut_slice() {
        [Stmt::Expr(only, None)] => async_block(only),
        _ => None,
    }
}

fn async_block(expression: &mut Expr) -> Option<&mut Block> {
    match expression {
        Expr::Async(block) => Some(&mut block.block),
        Expr::Block(inner) => lone_async_block(&mut inner.block),
        Expr::Group(inner) => async_block(&mut inner.expr),
        Expr::Paren(inner) => async_block(&mut inner.expr),
        Expr::Call(call) if call.args.len() == 1 && is_box_pin(&call.func) => {
            async_block(call.args.first_mut()?)
        }
        Expr::MethodCall(call) if call.method == "boxed" || call.method == "boxed_local" => {
            async_block(&mut call.receiver)
        }
        _ => None,
    }
}

fn is_box_pin(function: &Expr) -> bool {
    let Expr::Path(function) = function else {
        return false;
    };
    let mut names = function.path.segments.iter().rev();
    let mut next_is = |name: &str| names.next().is_some_and(|segment| segment.ident == name);
    next_is("pin") && next_is("Box")
}

/// How many of the first statements only rebind the arguments, as those of `#[async_trait]` do.
/// The checks go after them, where the arguments have the names that the body uses.
pub fn prelude_length(body: &Block) -> usize {
    let statements = body.stmts.iter();
    statements
        .take_while(|statement| is_prelude(statement))
        .count()
}

fn is_prelude(statement: &Stmt) -> bool {
    let text = |tokens: &dyn ToTokens| {
        tokens
            .to_token_stream()
            .to_string()
            .replace(char::is_whitespace, "")
    };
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
