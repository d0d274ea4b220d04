//! A bean's class and values, with what it inherits.

use super::context::Context;
use super::keyed::last_wins;
use super::words::is_among;
use super::xml::{Element, attribute, children, has_placeholder, name};

const PROPERTY: &str = "http://www.springframework.org/schema/p";
const ARGUMENT: &str = "http://www.springframework.org/schema/c";
const MAX_PARENTS: usize = 16;

/// A value is read one level at a time, so beans that refer to each other make no loop.
#[derive(Clone)]
pub(super) enum Value<'a> {
    Text(String),
    /// A bean, a list, a map or an element of the security namespace.
    Element(Element<'a>),
    /// The name of a bean that the files do not have.
    Missing(&'a str),
    /// A placeholder, or nothing.
    Unknown,
}

pub(super) struct Property<'a> {
    pub name: String,
    pub value: Value<'a>,
    pub element: Element<'a>,
}

impl<'a> Value<'a> {
    pub fn written(text: &str) -> Self {
        match has_placeholder(text) {
            true => Self::Unknown,
            false => Self::Text(text.trim().to_owned()),
        }
    }

    pub fn named(cx: &Context<'a>, name: &'a str) -> Self {
        cx.named(name).map_or(Self::Missing(name), Self::Element)
    }

    /// What a `property`, a `constructor-arg` or an `entry` holds.
    fn inside(cx: &Context<'a>, holder: Element<'a>) -> Self {
        let reference = attribute(holder, "ref").or(attribute(holder, "value-ref"));
        let child = || children(holder).find(|child| name(*child) != "key");
        (holder.attribute("value").map(Self::written))
            .or_else(|| Some(Self::named(cx, reference?)))
            .or_else(|| Some(Self::of(cx, child()?)))
            .unwrap_or(Self::Unknown)
    }

    pub fn of(cx: &Context<'a>, element: Element<'a>) -> Self {
        match name(element) {
            "value" | "prop" => {
                let texts = element.children().filter(Element::is_text);
                Self::written(&String::from_iter(texts.filter_map(|it| it.text())))
            }
            "ref" => (attribute(element, "bean").or(attribute(element, "local")))
                .map_or(Self::Unknown, |name| Self::named(cx, name)),
            _ => Self::Element(element),
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn flag(&self) -> Option<bool> {
        match self.text()?.to_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        }
    }

    /// Its element, if that has one of `names`, and takes nothing from a parent's.
    pub fn element(&self, names: &str) -> Option<Element<'a>> {
        match self {
            Self::Element(it) if attribute(*it, "merge") == Some("true") => None,
            Self::Element(it) => is_among(name(*it), names).then_some(*it),
            _ => None,
        }
    }

    pub fn bean(&self, cx: &Context<'a>) -> Option<Bean<'a>> {
        Some(Bean::read(cx, self.element("bean")?))
    }

    pub fn items(&self, cx: &Context<'a>) -> Option<Vec<Self>> {
        let list = self.element("list set array")?;
        Some(children(list).map(|item| Self::of(cx, item)).collect())
    }

    /// Spring reads a text as a list with commas.
    pub fn texts(&self, cx: &Context<'a>) -> Option<Vec<String>> {
        if let Some(text) = self.text() {
            let items = text.split(',').map(str::trim).filter(|it| !it.is_empty());
            return Some(items.map(str::to_owned).collect());
        }
        let items = self.items(cx)?;
        items.iter().map(|it| Some(it.text()?.to_owned())).collect()
    }

    /// A map's entries as they are written, repeated keys included.
    pub fn pairs(&self, cx: &Context<'a>) -> Option<Vec<Property<'a>>> {
        let entry = |element| {
            let key = children(element).find(|child| name(*child) == "key");
            let key = attribute(element, "key")
                .map(Self::written)
                .or_else(|| Some(Self::inside(cx, key?)))?;
            let value = match name(element) {
                "prop" => Self::of(cx, element),
                _ => Self::inside(cx, element),
            };
            let name = key.text()?.to_owned();
            Some(Property {
                name,
                value,
                element,
            })
        };
        children(self.element("map props")?).map(entry).collect()
    }

    pub fn entries(&self, cx: &Context<'a>) -> Option<Vec<Property<'a>>> {
        Some(last_wins(self.pairs(cx)?, |it| it.name.clone(), |_, _| {}))
    }
}

pub(super) struct Bean<'a> {
    pub element: Element<'a>,
    /// With its package. It is empty where a factory, a placeholder or a parent in another file decides.
    pub class: &'a str,
    pub properties: Vec<Property<'a>>,
    pub arguments: Vec<Value<'a>>,
    /// Whether the files show all of it: no parent is missing, and no method is replaced.
    pub is_whole: bool,
}

impl<'a> Bean<'a> {
    pub fn read(cx: &Context<'a>, element: Element<'a>) -> Self {
        let parent = |child: &Element<'a>| cx.named(attribute(*child, "parent")?);
        let lineage = std::iter::successors(Some(element), parent).take(MAX_PARENTS);
        let lineage = Vec::from_iter(lineage);
        let mut bean = Self {
            element,
            class: (lineage.iter().find_map(|it| attribute(*it, "class")))
                .filter(|class| !has_placeholder(class))
                .unwrap_or_default(),
            properties: Vec::new(),
            arguments: Vec::new(),
            is_whole: lineage
                .last()
                .is_some_and(|it| attribute(*it, "parent").is_none()),
        };
        lineage.iter().rev().for_each(|it| bean.add(cx, *it));
        bean.properties = last_wins(bean.properties, |it| it.name.clone(), |_, _| {});
        bean
    }

    fn add(&mut self, cx: &Context<'a>, element: Element<'a>) {
        for short in element.attributes() {
            let (name, value) = match short.name().strip_suffix("-ref") {
                Some(name) => (name, Value::named(cx, short.value())),
                None => (short.name(), Value::written(short.value())),
            };
            match short.namespace() {
                Some(PROPERTY) => self.set(camel_case(name), value, element),
                Some(ARGUMENT) => self.arguments.push(value),
                _ => {}
            }
        }
        for child in children(element) {
            match name(child) {
                "property" => {
                    let name = attribute(child, "name").unwrap_or_default();
                    self.set(name.to_owned(), Value::inside(cx, child), child);
                }
                "constructor-arg" => self.arguments.push(Value::inside(cx, child)),
                "lookup-method" | "replaced-method" => self.is_whole = false,
                _ => {}
            }
        }
    }

    fn set(&mut self, name: String, value: Value<'a>, element: Element<'a>) {
        self.properties.push(Property {
            name,
            value,
            element,
        });
    }

    /// The class without its package.
    pub fn simple_name(&self) -> &'a str {
        self.class.rsplit(['.', '$']).next().unwrap_or_default()
    }

    /// Whether its class is Spring's or UDA's. An application's own can have the name of one of those.
    pub fn is_library(&self) -> bool {
        let mut packages = ["org.springframework.", "com.ejie.x38."].into_iter();
        packages.any(|package| self.class.starts_with(package)) || !self.class.contains('.')
    }

    pub fn get(&self, name: &str) -> Option<&Value<'a>> {
        let found = self.properties.iter().find(|it| it.name == name);
        found.map(|property| &property.value)
    }

    /// Where its URL rules are, under the property's name of any version.
    pub fn rule_source(&self) -> Option<&Value<'a>> {
        (self.get("securityMetadataSource")).or(self.get("objectDefinitionSource"))
    }
}

/// `p:role-prefix` sets `rolePrefix`.
fn camel_case(name: &str) -> String {
    let mut words = name.split('-');
    let mut camel = words.next().unwrap_or_default().to_owned();
    for mut letters in words.map(str::chars) {
        camel.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        camel.extend(letters);
    }
    camel
}
