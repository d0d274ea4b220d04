//! Which versions of Spring Security the files may be for.

use std::str::FromStr;

use super::context::Context;
use super::xml::{Element, attribute, has_placeholder, name};

const INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// A run of Spring Security's versions that read the XML alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Era {
    /// 2.0
    V2,
    /// 3.0
    V3,
    /// 3.1 and 3.2
    V3_1,
    /// 4.0
    V4,
    /// 4.1 to 5.8
    V4_1,
    /// 6
    V6,
    /// 7
    V7,
}

impl Era {
    pub(super) fn puts_methods_first(self) -> bool {
        self <= Self::V3
    }

    /// Whether `access` is an expression by default, and `hasRole` adds `ROLE_`.
    pub(super) fn has_modern_rules(self) -> bool {
        self >= Self::V4
    }

    pub(super) fn ant_ignores_case(self) -> bool {
        self < Self::V4_1
    }
}

impl FromStr for Era {
    type Err = String;

    fn from_str(version: &str) -> Result<Self, String> {
        let mut numbers = version.split('.').map(|it| it.parse::<u8>().ok());
        match (numbers.next().flatten(), numbers.next().flatten()) {
            (Some(2), _) => Ok(Self::V2),
            (Some(3), Some(0)) => Ok(Self::V3),
            (Some(3), Some(_)) => Ok(Self::V3_1),
            (Some(4), Some(0)) => Ok(Self::V4),
            (Some(4), Some(_)) | (Some(5), _) => Ok(Self::V4_1),
            (Some(6), _) => Ok(Self::V6),
            (Some(7), _) => Ok(Self::V7),
            _ => Err("write a version of Spring Security from 2.0 to 7, such as 4.2".to_owned()),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Eras {
    pub oldest: Era,
    pub newest: Era,
    /// Whether a schema or the user said so.
    pub is_stated: bool,
}

impl Eras {
    pub fn of(cx: &Context<'_>, given: Option<Era>) -> Self {
        let named = || cx.elements.iter().filter_map(|it| in_schema(*it));
        let stated = given
            .map(|era| (era, era))
            .or(named().min().zip(named().max()));
        let (oldest, newest) = stated.unwrap_or_else(|| {
            let bounds = || cx.elements.iter().map(|it| bounds(*it));
            let oldest = bounds().map(|(oldest, _)| oldest).max();
            let newest = bounds().map(|(_, newest)| newest).min();
            let both = oldest.zip(newest).filter(|(old, new)| old <= new);
            both.unwrap_or((Era::V3, Era::V6))
        });
        let is_stated = stated.is_some();
        Self {
            oldest,
            newest,
            is_stated,
        }
    }

    /// The newest first.
    pub fn each(self) -> impl Iterator<Item = Era> {
        let all = [
            Era::V7,
            Era::V6,
            Era::V4_1,
            Era::V4,
            Era::V3_1,
            Era::V3,
            Era::V2,
        ]
        .into_iter();
        all.filter(move |era| (self.oldest..=self.newest).contains(era))
    }
}

fn in_schema(element: Element<'_>) -> Option<Era> {
    let locations = element.attribute((INSTANCE, "schemaLocation"))?;
    locations.split_whitespace().find_map(|location| {
        let (_, file) = location.rsplit_once("spring-security-")?;
        file.strip_suffix(".xsd")?.parse().ok()
    })
}

/// The oldest and the newest era in which `element` works, from 3.0 on. What 6 refuses, 7 refuses too.
fn bounds(element: Element<'_>) -> (Era, Era) {
    let has = |name| attribute(element, name).is_some();
    let default_syntax = || {
        let parent = element.parent_element()?;
        let access = attribute(element, "access").filter(|it| !has_placeholder(it))?;
        (!parent.has_attribute("use-expressions")).then(|| is_list(access))
    };
    match name(element) {
        "http" if has("path-type") || has("lowercase-comparisons") => (Era::V3, Era::V3),
        "intercept-url" if has("filters") => (Era::V3, Era::V3),
        "intercept-url" if default_syntax() == Some(true) => (Era::V3, Era::V3_1),
        "intercept-url" if default_syntax() == Some(false) => (Era::V4, Era::V6),
        "http" if has("access-denied-page") => (Era::V3, Era::V3_1),
        "http" if has("use-authorization-manager") => (Era::V4_1, Era::V6),
        "oauth2-login" | "oauth2-resource-server" | "method-security" => (Era::V4_1, Era::V6),
        "csrf" | "headers" if has("disabled") => (Era::V4, Era::V6),
        "csrf" | "headers" => (Era::V3_1, Era::V6),
        "http" if has("pattern") => (Era::V3_1, Era::V6),
        _ if has("request-matcher") => (Era::V3_1, Era::V6),
        _ => (Era::V3, Era::V6),
    }
}

/// Whether an `access` is written as `ROLE_A, ROLE_B`, and not as an expression.
pub(super) fn is_list(access: &str) -> bool {
    access.starts_with("ROLE_") || access.starts_with("IS_AUTHENTICATED")
}
