//! `and` and `or`, over any kind of leaf.

/// What joins the parts of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    /// Each part must hold.
    And,
    /// One part must hold.
    Or,
}

impl Connective {
    /// The outcome of one part that settles the whole.
    #[inline]
    pub fn decisive(self) -> bool {
        self == Self::Or
    }
}

/// A tree with no `not` in it. A leaf has a sign instead, and holds if it is *known* to come out as
/// that says. So a leaf that is unknown holds under neither sign, and never helps the tree to hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Logic<T> {
    /// A leaf, and the outcome that is wanted of it.
    Leaf(T, bool),
    /// With no parts, `And` always holds and `Or` never does.
    Join(Connective, Vec<Logic<T>>),
}

impl<T> Logic<T> {
    /// Always, or never.
    pub fn constant(holds: bool) -> Self {
        if holds { Self::all([]) } else { Self::any([]) }
    }

    /// Each of `parts`.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Join(Connective::And, parts.into_iter().collect())
    }

    /// One of `parts`.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Join(Connective::Or, parts.into_iter().collect())
    }

    /// Whether it holds, if it is a [`constant`](Self::constant).
    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Self::Join(connective, parts) => parts.is_empty().then_some(!connective.decisive()),
            Self::Leaf(..) => None,
        }
    }

    /// Each leaf with its sign, from left to right.
    pub fn leaves(&self) -> Vec<(&T, bool)> {
        match self {
            Self::Leaf(leaf, wanted) => vec![(leaf, *wanted)],
            Self::Join(_, parts) => parts.iter().flat_map(Self::leaves).collect(),
        }
    }

    /// The tree that holds where this one is known to fail. Only here is a `not` pushed down.
    pub fn negated(self) -> Self {
        match self {
            Self::Leaf(leaf, wanted) => Self::Leaf(leaf, !wanted),
            Self::Join(Connective::And, parts) => Self::any(parts.into_iter().map(Self::negated)),
            Self::Join(Connective::Or, parts) => Self::all(parts.into_iter().map(Self::negated)),
        }
    }

    /// The partial evaluator: what is left once each leaf is replaced by what `of` gives for it.
    /// That is a constant, or has none in it. No leaf is asked after a part that settles its join.
    pub fn residual<'a, U>(&'a self, of: &mut impl FnMut(&'a T, bool) -> Logic<U>) -> Logic<U> {
        let (connective, parts) = match self {
            Self::Leaf(leaf, wanted) => return of(leaf, *wanted),
            Self::Join(connective, parts) => (*connective, parts),
        };
        let mut open = Vec::new();
        for part in parts.iter().map(|part| part.residual(of)) {
            match part.as_constant() {
                Some(holds) if holds == connective.decisive() => return part,
                Some(_) => {}
                None => open.push(part),
            }
        }
        match <[_; 1]>::try_from(open) {
            Ok([only]) => only,
            Err(open) => Logic::Join(connective, open),
        }
    }

    /// Whether it holds, given whether each leaf does.
    pub fn holds(&self, leaf_holds: impl Fn(&T, bool) -> bool + Copy) -> bool {
        match self {
            Self::Leaf(leaf, wanted) => leaf_holds(leaf, *wanted),
            Self::Join(Connective::And, parts) => parts.iter().all(|part| part.holds(leaf_holds)),
            Self::Join(Connective::Or, parts) => parts.iter().any(|part| part.holds(leaf_holds)),
        }
    }

    /// Makes a value of each leaf, and then of each join.
    pub fn fold<'a, U>(
        &'a self,
        leaf: &impl Fn(&'a T, bool) -> U,
        join: &impl Fn(Connective, Vec<U>) -> U,
    ) -> U {
        match self {
            Self::Leaf(value, wanted) => leaf(value, *wanted),
            Self::Join(connective, parts) => {
                let parts = parts.iter().map(|part| part.fold(leaf, join));
                join(*connective, parts.collect())
            }
        }
    }
}
