use std::fmt;

/// A function as pointcuts see it. No name has the `r#` of a raw identifier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionPath {
    /// The crate, then the modules.
    pub module: Vec<String>,
    /// The type of its `impl`, without path or generics.
    pub type_name: Option<String>,
    /// The trait that it implements or belongs to.
    pub trait_name: Option<String>,
    /// Its own name.
    pub name: String,
    /// How many parameters it has, the receiver not counted.
    pub parameters: usize,
    /// Whether `public` matches it.
    pub visibility: Visibility,
}

/// What `public` in a pointcut makes of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// `pub`, or a trait's method.
    Public,
    /// Anything less.
    Restricted,
    /// A method with no `pub` in a block that the attribute did not see: it is either private or
    /// a trait's default method. It must then pass the rules of both.
    Unknown,
}

impl Visibility {
    /// What is known once the function turns out to have a type, an implemented trait, or neither.
    pub fn given(self, has_type: bool, implements_trait: bool) -> Self {
        match self {
            Self::Unknown if implements_trait => Self::Public,
            Self::Unknown if !has_type => Self::Restricted,
            known => known,
        }
    }

    /// Each answer to "is it public?" that may be right. The first is the one that is written.
    pub(crate) fn readings(self) -> &'static [bool] {
        match self {
            Self::Public => &[true],
            Self::Restricted => &[false],
            Self::Unknown => &[false, true],
        }
    }
}

impl FunctionPath {
    /// Each path that may stand before the function's name.
    pub(crate) fn owners(&self) -> impl Iterator<Item = Vec<&str>> {
        let last = match (self.type_name.as_deref(), self.trait_name.as_deref()) {
            // A free function belongs to its module, and to a nameless type in it.
            (None, None) => [None, Some("")],
            (Some(only), None) | (None, Some(only)) => [Some(only), Some(only)],
            (type_name, trait_name) => [type_name, trait_name],
        };
        let distinct = if last[0] == last[1] { 1 } else { 2 };
        last.into_iter().take(distinct).map(|last| {
            let module = self.module.iter().map(String::as_str);
            module.chain(last).collect()
        })
    }
}

impl fmt::Display for FunctionPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}::", self.module.join("::"))?;
        match (&self.type_name, &self.trait_name) {
            (Some(type_name), Some(trait_name)) => write!(f, "<{type_name} as {trait_name}>::")?,
            (Some(owner), None) | (None, Some(owner)) => write!(f, "{owner}::")?,
            (None, None) => {}
        }
        f.write_str(&self.name)
    }
}
