use proc_macro2::{TokenStream, TokenTree};
use secure_core::__private::{Constant, Visibility as Reach};
use secure_core::{Origin, Stage};
use syn::{
    Error, Expr, ImplItem, ImplItemFn, ItemImpl, ItemTrait, Macro, Result, Signature, Type,
    Visibility,
};

use crate::attr::{Args, Database, RuleText};
use crate::known::is_among;
use crate::signature::{bare, is_constructor, last_name, paths_of, segments, unraw};

/// What a function belongs to. A free function has neither name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Owner {
    /// The type of its `impl`, if that has a name.
    pub type_name: Option<String>,
    /// The trait that it implements or belongs to.
    pub trait_name: Option<String>,
    /// Whether that is the trait's own definition.
    pub is_trait: bool,
}

impl Owner {
    /// The owner of the methods of `block`.
    pub fn of_impl(block: &ItemImpl) -> Self {
        Self {
            type_name: type_name(&block.self_ty),
            trait_name: block.trait_.as_ref().and_then(|(path, _)| last_name(path)),
            is_trait: false,
        }
    }

    /// The owner of the default methods of `block`.
    pub fn of_trait(block: &ItemTrait) -> Self {
        Self {
            type_name: None,
            trait_name: Some(unraw(&block.ident)),
            is_trait: true,
        }
    }

    /// Whether `#[secured]` on the block guards this function of it, published or not.
    pub fn guards(&self, visibility: &Visibility, signature: &Signature) -> bool {
        !self.is_private(visibility) && !is_constructor(signature)
    }

    /// Whether only its own module can name this function of it.
    pub fn is_private(&self, visibility: &Visibility) -> bool {
        match visibility {
            Visibility::Public(_) => false,
            Visibility::Restricted(scope) => scope.path.is_ident("self"),
            Visibility::Inherited => self.trait_name.is_none(),
        }
    }

    /// What `public` in a pointcut makes of a function. The owner is `None` where the attribute
    /// does not see it.
    pub fn reach(owner: Option<&Self>, visibility: &Visibility) -> Reach {
        match (visibility, owner) {
            (Visibility::Public(_), _) => Reach::Public,
            (Visibility::Inherited, None) => Reach::Unknown,
            (_, Some(owner)) if owner.trait_name.is_some() => Reach::Public,
            _ => Reach::Restricted,
        }
    }
}

/// The methods that are written in `block`.
pub fn methods(block: &ItemImpl) -> impl Iterator<Item = &ImplItemFn> {
    block.items.iter().filter_map(|item| match item {
        ImplItem::Fn(method) => Some(method),
        _ => None,
    })
}

pub(crate) fn type_name(ty: &Type) -> Option<String> {
    type_path(ty)?.pop()
}

pub(crate) fn type_path(ty: &Type) -> Option<Vec<String>> {
    match bare(ty) {
        Type::Reference(ty) => type_path(&ty.elem),
        Type::ImplTrait(_) => None,
        other => paths_of(other).first().map(|path| segments(path)),
    }
}

/// What the `#[secured]` blocks around an item hand down to it.
#[derive(Clone, Default)]
pub struct Enclosing {
    /// The nearest block's `access`.
    pub access: Option<RuleText>,
    /// Those of the blocks further out, which that one replaces.
    pub replaced: Vec<RuleText>,
    /// The `always` of every block, from the outermost in.
    pub always: Vec<RuleText>,
    /// The nearest block's `trial`.
    pub trial: Option<RuleText>,
    /// The nearest block's `db`.
    pub db: Option<Database>,
    /// The nearest block's `on_denied`.
    pub on_denied: Option<Expr>,
    /// Whether the item is a method of an `impl` with `inherit`.
    pub inherits: bool,
}

impl Enclosing {
    /// What a block with these arguments, inside `self`, hands down.
    pub fn enter(&self, args: &Args) -> Result<Self> {
        if let Some(span) = args.function_only() {
            let message = "a block takes only `access`, `always`, `trial`, `db`, `reason` and `on_denied`\n\
                           help: put this on the function that it is about";
            return Err(Error::new(span, message));
        }
        Ok(Self {
            access: args.rule(Stage::Access).or(self.access.as_ref()).cloned(),
            replaced: self.replaced_by(args),
            always: self.always.iter().chain(&args.always).cloned().collect(),
            trial: args.trial.as_ref().or(self.trial.as_ref()).cloned(),
            on_denied: args.on_denied.as_ref().or(self.on_denied.as_ref()).cloned(),
            db: args.db.as_ref().or(self.db.as_ref()).cloned(),
            inherits: args.inherits,
        })
    }

    /// The rules that an item with these arguments is to be held against, from the outermost in.
    /// A plain `permitAll` is meant to replace them.
    pub(crate) fn replaced_by(&self, args: &Args) -> Vec<RuleText> {
        let is_closed = |text: &&RuleText| !text.rule.is(Constant::PermitAll);
        let all = self.replaced.iter().chain(&self.access).filter(is_closed);
        match args.rule(Stage::Access) {
            Some(own) if is_closed(&own) => all.cloned().collect(),
            Some(_) => Vec::new(),
            None => self.replaced.clone(),
        }
    }

    /// What it hands down to a scope that is so many `modules` further in.
    pub fn nested(&self, modules: usize) -> Self {
        let mut nested = self.clone();
        nested.inherits = false;
        let rules = nested.access.iter_mut().chain(&mut nested.replaced);
        for rule in rules.chain(&mut nested.always).chain(&mut nested.trial) {
            *rule.depth.get_or_insert(0) += modules;
        }
        nested
    }

    /// What it hands down to an item in a body or a constant that has a `#[secured]` of its own.
    pub fn distant(&self) -> Self {
        Self {
            always: self.always.clone(),
            db: self.db.clone(),
            ..Self::default()
        }
    }

    /// Its rules, each with the origin that it has on a function.
    pub fn rules(&self) -> impl Iterator<Item = (Origin, &RuleText)> {
        let always = self.always.iter().map(|text| (Origin::Always, text));
        always.chain(self.access.iter().map(|text| (Origin::Block, text)))
    }
}

/// Whether this macro, called where an item stands, may write functions that nobody can see.
pub fn may_hide_functions(call: &Macro) -> bool {
    const HARMLESS: &str = "acknowledge compile_error declare_principal declare_roles \
        declare_strictness lazy_static macro_rules protect_crud protect_pointcut submit task_local thread_local";
    last_name(&call.path).is_none_or(|name| !is_among(&name, HARMLESS))
}

/// Whether `keyword` is among `tokens`, at any depth.
pub fn mentions(tokens: TokenStream, keyword: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => word == keyword,
        TokenTree::Group(group) => mentions(group.stream(), keyword),
        _ => false,
    })
}
