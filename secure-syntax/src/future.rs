//! The body of a plain `fn` that returns a future.

use syn::{Block, Expr, Stmt};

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

/// Whether `function` is `Box::pin`, under any path.
pub fn is_box_pin(function: &Expr) -> bool {
    let Expr::Path(function) = function else {
        return false;
    };
    let mut names = function.path.segments.iter().rev();
    let mut next_is = |name: &str| names.next().is_some_and(|segment| segment.ident == name);
    next_is("pin") && next_is("Box")
}
