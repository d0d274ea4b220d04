//! What is known of other people's attributes, traits and methods, by their names alone.

use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

use crate::signature::last_name;

/// Attributes that give nobody a new way to call a function.
const INERT: &str = "allow async_recursion async_trait auto_enum autometrics automock bench bon \
    builder cached cfg cold concretize context coverage debug_handler debug_middleware deny \
    deprecated doc expect fixture forbid framed graphql inline instrument main memoize must_use \
    no_panic once path quickcheck skip target_feature trace track_caller warn with_user";

/// Attributes that hand a function, or each of an `impl`, to a framework.
const EXPOSING: &str = "ComplexObject Object Subscription catch command dbus_interface delete \
    endpoint export_name get graphql_object graphql_subscription handler head interface napi \
    no_mangle oai options patch post put pyfunction pymethods route routes server tool unsafe \
    wasm_bindgen";

/// Methods of iterators, slices, `Option`, `Result`, futures, streams and cells that only call
/// their last argument.
const ADAPTORS: &str = "all and_modify and_then any binary_search_by binary_search_by_key \
    chunk_by dedup_by dedup_by_key extract_if filter filter_map filter_map_ok filter_ok find \
    find_any find_first find_map flat_map flat_map_unordered fold for_each for_each_concurrent \
    get_or_init get_or_insert_with get_or_try_init group_by inspect inspect_err inspect_ok \
    into_group_map_by is_err_and is_none_or is_ok_and is_some_and is_sorted_by is_sorted_by_key \
    map map_err map_ok map_ok_or_else map_or map_or_else map_while max_by max_by_key min_by \
    min_by_key next_if ok_or_else or_else or_insert_with or_insert_with_key partition \
    partition_point position reduce resize_with retain retain_mut rfind rfold rposition scan \
    skip_while sort_by sort_by_cached_key sort_by_key sort_unstable_by sort_unstable_by_key \
    sorted_by sorted_by_key sync_scope take_if take_while then try_filter try_filter_map try_fold \
    try_for_each try_for_each_concurrent try_skip_while try_take_while unique_by unwrap_or_else \
    contains ends_with rsplit split splitn starts_with trim_end_matches trim_matches \
    trim_start_matches match_indices matches rsplit_once rsplitn split_inclusive split_once \
    split_terminator strip_prefix strip_suffix try_map";

/// Functions that only call what they are given, by the ends of their paths.
const RUNNERS: &str = "Lazy::new LazyCell::new LazyLock::new array::from_fn block_in_place \
    catch_unwind iter::from_fn once_with propagate_fn repeat_with spawn_blocking successors \
    thread::spawn try_unfold unfold";

/// The types and traits whose adaptors can be called by a path, as in `Option::map(a, f)`.
const ADAPTED: &str = "Iterator Option Result StreamExt TryStreamExt FutureExt TryFutureExt";

/// Traits whose methods are no service's.
const PLUMBING: &str = "AsMut AsRef Borrow Clone Debug Default Deref DerefMut Deserialize Display \
    Drop Error Filterable From FromStr HasPermission Hash IntoResponse Ord PartialEq PartialOrd \
    ResponseError Serialize TryFrom";

/// Whether `name` is one of the words of `list`.
pub fn is_among(name: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == name)
}

/// Whether the methods of this trait are plumbing, which no rule is meant for.
pub fn is_plumbing(trait_name: &str) -> bool {
    is_among(trait_name, PLUMBING)
}

pub(crate) fn is_adaptor(method: &str) -> bool {
    is_among(method, ADAPTORS)
}

/// Whether the function at `path` only calls the functions that it is given.
pub(crate) fn is_runner(path: &[String]) -> bool {
    match path {
        [.., owner, name] if is_among(owner, ADAPTED) => is_adaptor(name),
        [.., owner, name] if is_among(&format!("{owner}::{name}"), RUNNERS) => true,
        [.., name] => is_among(name, RUNNERS),
        [] => false,
    }
}

pub(crate) fn is_exposing(attribute: &str) -> bool {
    is_among(attribute, EXPOSING)
}

/// Whether the attribute is known to give nobody a new way to call a function.
pub fn is_inert_to_callers(attribute: &str) -> bool {
    is_among(attribute, INERT) || is_test(attribute)
}

/// Whether the attribute keeps a function's result for later calls.
pub fn is_cache(attribute: &str) -> bool {
    is_among(attribute, "cache once")
        || attribute.ends_with("cached")
        || attribute.starts_with("memoize")
}

fn is_test(attribute: &str) -> bool {
    attribute.ends_with("test") || attribute.starts_with("test_")
}

/// The last name of each attribute, of those inside `cfg_attr` too.
pub fn names_of(attributes: &[Attribute]) -> Vec<String> {
    fn names(meta: &Meta) -> Vec<String> {
        match meta {
            Meta::List(list) if list.path.is_ident("cfg_attr") => {
                // The condition can be `true`, which does not parse as an attribute.
                let tokens = list.tokens.clone().into_iter();
                let rest = tokens.skip_while(|it| it.to_string() != ",").skip(1);
                let inner = Punctuated::<Meta, Token![,]>::parse_terminated.parse2(rest.collect());
                inner.iter().flatten().flat_map(names).collect()
            }
            _ => Vec::from_iter(last_name(meta.path())),
        }
    }
    attributes.iter().flat_map(|it| names(&it.meta)).collect()
}

/// Whether a method of a GraphQL object is said to be no resolver.
pub fn is_skipped_by_graphql(attributes: &[Attribute]) -> bool {
    let lists = (attributes.iter()).filter_map(|attribute| attribute.meta.require_list().ok());
    let mut words =
        (lists.filter(|it| it.path.is_ident("graphql"))).flat_map(|it| it.tokens.clone());
    words.any(|word| ["skip", "ignore"].contains(&&*word.to_string()))
}

/// Whether the item is a test, or is there only for tests.
pub fn is_test_only(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        Meta::List(list) if list.path.is_ident("cfg") => {
            let condition = list.tokens.to_string().replace(' ', "");
            condition == "test" || condition.starts_with("all(test,")
        }
        other => (other.path().segments.last()).is_some_and(|last| last.ident == "test"),
    })
}

/// Whether some builds leave out what has these attributes.
pub(crate) fn is_conditional(attributes: &[Attribute]) -> bool {
    names_of(attributes).iter().any(|name| name == "cfg")
}
