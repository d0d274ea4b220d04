//! Which variables are in scope at each place of a body. One that outlived its scope would hide a
//! function of the same name, or lend its type to another variable.

use syn::visit::{self, Visit};
use syn::{Block, Expr};

/// What is known of each variable in scope, the innermost last.
pub(super) struct Variables<T>(Vec<(String, T)>);

impl<T> Default for Variables<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Variables<T> {
    pub fn bind(&mut self, name: String, known: T) {
        self.0.push((name, known));
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        let innermost = self.0.iter().rfind(|(bound, _)| bound == name);
        innermost.map(|(_, known)| known)
    }
}

/// A visitor that forgets each variable where Rust does, if it visits blocks and expressions through this.
pub(super) trait Scoped<'ast>: Visit<'ast> {
    type Known;

    fn variables(&mut self) -> &mut Variables<Self::Known>;

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.variables().0.len();
        visit(self);
        self.variables().0.truncate(outer);
    }

    fn walk_block(&mut self, block: &'ast Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn walk_expr(&mut self, expression: &'ast Expr) {
        match expression {
            Expr::Let(test) => {
                self.visit_expr(&test.expr);
                self.visit_pat(&test.pat);
            }
            Expr::If(choice) => {
                self.scoped(|this| {
                    this.visit_expr(&choice.cond);
                    this.visit_block(&choice.then_branch);
                });
                if let Some((_, otherwise)) = &choice.else_branch {
                    self.visit_expr(otherwise);
                }
            }
            Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.scoped(|this| {
                    this.visit_pat(&each.pat);
                    this.visit_block(&each.body);
                });
            }
            Expr::Match(choice) => {
                self.visit_expr(&choice.expr);
                for arm in &choice.arms {
                    self.scoped(|this| this.visit_arm(arm));
                }
            }
            Expr::Closure(_) | Expr::While(_) => {
                self.scoped(|this| visit::visit_expr(this, expression));
            }
            _ => visit::visit_expr(self, expression),
        }
    }
}
