//! Questions about a rule's tree.

use std::collections::BTreeSet;

use super::{CallPath, Expr, Held, Operand, Operator, Predicate, Root};

impl Expr {
    pub(super) fn children(&self) -> &[Expr] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::And(terms) | Self::Or(terms) => terms,
            _ => &[],
        }
    }

    /// This node and all below it, in the order of the text.
    pub fn nodes(&self) -> Vec<&Expr> {
        let mut nodes = vec![self];
        nodes.extend(self.children().iter().flat_map(Self::nodes));
        nodes
    }

    /// Each term, and the outcome of it that speaks for the caller: false under a `not`.
    pub fn terms(&self) -> Vec<(&Expr, bool)> {
        match self {
            Self::Not(inner) => Vec::from_iter(
                inner
                    .terms()
                    .into_iter()
                    .map(|(term, wanted)| (term, !wanted)),
            ),
            Self::And(terms) | Self::Or(terms) => terms.iter().flat_map(Self::terms).collect(),
            term => vec![(term, true)],
        }
    }

    /// Whether the rule can hold, given whether each term can have an outcome.
    pub fn may_hold(&self, may_be: &impl Fn(&Expr, bool) -> bool) -> bool {
        self.may_come_out(true, may_be)
    }

    /// Whether the rule can come out as `wanted`, given the same of each term.
    pub fn may_come_out(&self, wanted: bool, may_be: &impl Fn(&Expr, bool) -> bool) -> bool {
        let mut parts = self
            .children()
            .iter()
            .map(|part| part.may_come_out(wanted, may_be));
        match (self, wanted) {
            (Self::Not(inner), _) => inner.may_come_out(!wanted, may_be),
            (Self::And(_), true) | (Self::Or(_), false) => parts.all(|may| may),
            (Self::And(_) | Self::Or(_), _) => parts.any(|may| may),
            (term, _) => may_be(term, wanted),
        }
    }

    /// Every value of the application's types that this node itself reads.
    pub fn call_paths(&self) -> Vec<&CallPath> {
        let outermost: Vec<_> = match self {
            Self::Compare(left, _, right) => [left, right]
                .into_iter()
                .filter_map(Operand::path)
                .collect(),
            Self::In(value, collection) => value.path().into_iter().chain([collection]).collect(),
            Self::Predicate(call) => {
                let arguments = call.arguments.iter().filter_map(Operand::path);
                call.receiver.iter().chain(arguments).collect()
            }
            Self::Permission(target, _) => vec![target],
            _ => Vec::new(),
        };
        outermost
            .into_iter()
            .flat_map(CallPath::with_nested)
            .collect()
    }

    /// Whether this node itself reads a value that only a call has.
    pub fn reads_call(&self) -> bool {
        self.call_paths().iter().any(|path| path.root.is_of_call())
    }

    /// Whether deciding may take more than the caller.
    pub fn sees_call(&self) -> bool {
        matches!(self, Self::Predicate(_))
            || self.reads_call()
            || self.children().iter().any(Self::sees_call)
    }

    /// Whether it uses the application's types or functions, so that it must be compiled to Rust.
    pub fn is_compiled(&self) -> bool {
        self.is_compiled_term() || self.children().iter().any(Self::is_compiled)
    }

    fn is_compiled_term(&self) -> bool {
        matches!(self, Self::Predicate(_)) || !self.call_paths().is_empty()
    }

    /// The terms that must be compiled. Generated code lists them in this order.
    pub fn compiled_terms(&self) -> Vec<&Expr> {
        Vec::from_iter(
            self.nodes()
                .into_iter()
                .filter(|node| node.is_compiled_term()),
        )
    }

    /// The largest parts that need no compiling. Generated code refers to them by index.
    pub fn caller_parts(&self) -> Vec<&Expr> {
        if self.is_compiled() {
            let children = self.children().iter();
            children.flat_map(Self::caller_parts).collect()
        } else {
            vec![self]
        }
    }

    /// Whether this node itself reads the application's user.
    pub fn reads_principal(&self) -> bool {
        self.call_paths()
            .iter()
            .any(|path| path.root == Root::Principal)
    }

    /// The outcome of a term that [reads the user](Self::reads_principal), for a caller with none.
    pub fn without_principal(&self) -> Option<bool> {
        let mut arguments = self.call_paths().into_iter().skip(1);
        match self {
            _ if arguments.any(|path| path.root == Root::Principal) => None,
            Self::Compare(_, operator, Operand::Null) => Some(*operator == Operator::Eq),
            _ => None,
        }
    }

    /// The roles and authorities that it names by a path. Generated code lists them in this order.
    pub fn held(&self) -> Vec<&Held> {
        let held = self.nodes().into_iter().filter_map(|node| match node {
            Self::Held(held) => Some(held),
            _ => None,
        });
        held.collect()
    }

    /// Every path of a function, a constant or a variant.
    pub fn rust_paths(&self) -> Vec<&[String]> {
        let mut paths = Vec::new();
        for node in self.nodes() {
            match node {
                Self::Held(Held { path, .. }) | Self::Predicate(Predicate { path, .. }) => {
                    paths.push(&path[..])
                }
                _ => {}
            }
            paths.extend(
                node.call_paths()
                    .into_iter()
                    .filter_map(|value| match &value.root {
                        Root::Value(path) => Some(&path[..]),
                        _ => None,
                    }),
            );
        }
        paths
    }

    /// Every authority that the rule names.
    pub fn authorities(&self) -> BTreeSet<&str> {
        let names = self.nodes().into_iter().flat_map(|node| match node {
            Self::AnyOf(names) => names.as_slice(),
            _ => &[],
        });
        names.map(String::as_str).collect()
    }
}
