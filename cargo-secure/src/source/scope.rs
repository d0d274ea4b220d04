//! What surrounds an item, as the attribute would see it.

use std::rc::Rc;

use proc_macro2::Span;
use secure_core::__private::{Constant, FunctionPath, Relation};
use secure_syntax::{Enclosing, Owner, Published, parameters, unraw};
use syn::spanned::Spanned;
use syn::{AttrStyle, Attribute, Block, Signature, Visibility};

use super::paths::Segments;

/// What the type and the trait of a method are, seen through pointers and aliases.
#[derive(Clone, Debug, Default)]
pub(crate) struct Owners {
    /// The path of the type, if a crate that was read defines it.
    pub type_home: Option<Segments>,
    pub trait_home: Option<Segments>,
    /// All that the trait of its `impl` may be.
    pub traits: Vec<Segments>,
    /// The one of the two that the `impl` calls by an alias.
    pub alias: Option<String>,
    /// Whether the `impl` has a type parameter.
    pub is_generic: bool,
}

impl Owners {
    /// Whether the trait may be that of the default method at `path`.
    pub fn may_implement(&self, path: &FunctionPath) -> bool {
        let is_it = |it: &Segments| it[..it.len() - 1] == path.module;
        let mut all = self.traits.iter().chain(&self.trait_home).peekable();
        all.peek().is_none() || all.any(is_it)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    pub attributes: &'a [Attribute],
    pub visibility: &'a Visibility,
    pub signature: &'a Signature,
    pub body: &'a Block,
}

impl Function<'_> {
    /// Its first token that is not part of a doc comment.
    pub fn start(&self) -> Span {
        let mut attributes = self.attributes.iter();
        let first = attributes.find(|attribute| {
            matches!(attribute.style, AttrStyle::Outer) && !attribute.path().is_ident("doc")
        });
        match (first, self.visibility) {
            (Some(attribute), _) => attribute.pound_token.span,
            (None, Visibility::Inherited) => self.signature.span(),
            (None, visibility) => visibility.span(),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub module: Vec<String>,
    pub owner: Owner,
    pub owners: Owners,
    /// Those on its `impl` or its trait.
    pub owner_attributes: Rc<[Attribute]>,
    /// `None` outside every `#[secured]` block.
    pub block: Option<SecuredBlock>,
    pub is_conditional: bool,
    /// Whether its trait has a `#[secured]` of its own, which guards the methods with no body too.
    pub binds_impls: bool,
}

#[derive(Clone)]
pub(super) struct SecuredBlock {
    pub enclosing: Enclosing,
    /// The private and nested functions that the outermost block guards.
    pub marked: Rc<Published>,
    /// Whether a function's body or a constant's value lies between it and the item.
    pub is_distant: bool,
}

impl Scope {
    /// The block that the item is a member of.
    pub fn own_block(&self) -> Option<&SecuredBlock> {
        self.block.as_ref().filter(|block| !block.is_distant)
    }

    /// Whether a block around it has a rule that can refuse.
    pub fn is_under_rule(&self) -> bool {
        let mut rules = self.block.iter().flat_map(|block| block.enclosing.rules());
        rules.any(|(_, text)| !text.rule.is(Constant::PermitAll))
    }

    /// What an item with a `#[secured]` of its own gets, if it is a member of no block.
    pub fn distant(&self) -> Enclosing {
        (self.block.as_ref()).map_or_else(Enclosing::default, |block| block.enclosing.distant())
    }

    /// How a method here stands to its trait.
    pub fn relation(&self) -> Relation {
        let implemented = self.owners.traits.first().map(|path| path.join("::"));
        match (&self.owner.trait_name, implemented) {
            (Some(name), _) if self.owner.is_trait => {
                Relation::Declares(format!("{}::{name}", self.module.join("::")))
            }
            (_, path) if self.own_block().is_some_and(|it| it.enclosing.inherits) => {
                Relation::Inherits(path.unwrap_or_default())
            }
            (_, path) => path.map_or(Relation::None, Relation::Overrides),
        }
    }

    /// The path of a public function of this name here.
    pub fn path_named(&self, name: String) -> FunctionPath {
        FunctionPath {
            module: self.module.clone(),
            type_name: self.owner.type_name.clone(),
            trait_name: self.owner.trait_name.clone(),
            name,
            parameters: 0,
            visibility: secure_core::__private::Visibility::Public,
        }
    }

    pub fn path_of(&self, visibility: &Visibility, signature: &Signature) -> FunctionPath {
        FunctionPath {
            parameters: parameters(signature),
            visibility: Owner::reach(Some(&self.owner), visibility),
            ..self.path_named(unraw(&signature.ident))
        }
    }
}
