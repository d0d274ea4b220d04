//! UDA's beans: the mock, the XLNets wrapper, its SQL store and the logout handler.

use roxmltree::{Document, Node};

use super::{Importer, has_placeholder, quoted};

const SHORTHAND: &str = "http://www.springframework.org/schema/p";
const MAX_DEPTH: usize = 8;

const USER_FIELDS: [(&str, &str); 12] = [
    ("userName", "user_name"),
    ("name", "name"),
    ("surname", "surname"),
    ("fullName", "full_name"),
    ("nif", "nif"),
    ("policy", "policy"),
    ("position", "position"),
    ("uidSession", "session_id"),
    ("udaValidateSessionId", "validation_id"),
    ("isCertificate", "is_certificate"),
    ("roles", "roles"),
    ("subjectCert", "subject"),
];

/// A property's value.
enum Value<'a, 'i> {
    Text(String),
    List(Vec<Self>),
    Map(Vec<Property<'a, 'i>>),
    /// A bean, a reference or a placeholder.
    Opaque,
}

struct Property<'a, 'i> {
    name: &'a str,
    value: Value<'a, 'i>,
    element: Node<'a, 'i>,
}

impl<'a, 'i> Value<'a, 'i> {
    fn text(text: &str) -> Self {
        if has_placeholder(text) {
            Self::Opaque
        } else {
            Self::Text(text.trim().to_owned())
        }
    }

    /// The value that a `property` or an `entry` holds.
    fn inside(holder: Node<'a, 'i>, depth: usize) -> Self {
        let child = || {
            holder
                .children()
                .find(|child| child.is_element() && child.tag_name().name() != "description")
        };
        holder
            .attribute("value")
            .map(Self::text)
            .or_else(|| Some(Self::of(child()?, depth)))
            .unwrap_or(Self::Opaque)
    }

    fn of(element: Node<'a, 'i>, depth: usize) -> Self {
        let children = element.children().filter(Node::is_element);
        match element.tag_name().name() {
            _ if depth == MAX_DEPTH => Self::Opaque,
            "value" | "prop" => Self::text(&String::from_iter(
                element
                    .children()
                    .filter(Node::is_text)
                    .filter_map(|text| text.text()),
            )),
            "list" | "set" | "array" => {
                Self::List(children.map(|item| Self::of(item, depth + 1)).collect())
            }
            "map" | "props" => Self::Map(Vec::from_iter(children.map(|element| Property {
                name: element.attribute("key").unwrap_or_default(),
                value: if element.tag_name().name() == "prop" {
                    Self::of(element, depth + 1)
                } else {
                    Self::inside(element, depth + 1)
                },
                element,
            }))),
            _ => Self::Opaque,
        }
    }

    fn string(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(quoted(text)),
            _ => None,
        }
    }

    /// Spring reads a text as a list with commas.
    fn strings(&self) -> Option<String> {
        let items: Option<Vec<_>> = match self {
            Self::Text(text) => Some(
                text.split(',')
                    .map(str::trim)
                    .filter(|item| !item.is_empty())
                    .map(quoted)
                    .collect(),
            ),
            Self::List(items) => items.iter().map(Self::string).collect(),
            _ => None,
        };
        Some(format!("[{}]", items?.join(", ")))
    }

    fn flag(&self) -> Option<bool> {
        match self {
            Self::Text(text) => text.to_lowercase().parse().ok(),
            _ => None,
        }
    }

    fn pairs(&self, pair: fn(String, String) -> String) -> Option<String> {
        let Self::Map(entries) = self else {
            return None;
        };
        let pairs: Option<Vec<_>> = entries
            .iter()
            .map(|entry| Some(pair(quoted(entry.name), entry.value.string()?)))
            .collect();
        Some(pairs?.join(", "))
    }
}

fn properties<'a, 'i>(bean: Node<'a, 'i>) -> Vec<Property<'a, 'i>> {
    let short = bean
        .attributes()
        .filter(|attribute| attribute.namespace() == Some(SHORTHAND))
        .map(|attribute| {
            let (name, value) = match attribute.name().strip_suffix("-ref") {
                Some(name) => (name, Value::Opaque),
                None => (attribute.name(), Value::text(attribute.value())),
            };
            Property {
                name,
                value,
                element: bean,
            }
        });
    let long = bean
        .children()
        .filter(|child| child.tag_name().name() == "property")
        .map(|element| Property {
            name: element.attribute("name").unwrap_or_default(),
            value: Value::inside(element, 0),
            element,
        });
    short.chain(long).collect()
}

fn class<'a>(bean: Node<'a, '_>) -> &'a str {
    bean.attribute("class")
        .and_then(|class| class.trim().rsplit('.').next())
        .unwrap_or_default()
}

/// Whether any access decision manager is not known to take one vote as enough.
pub(super) fn has_custom_voting(document: &Document<'_>) -> bool {
    let beans = || {
        document
            .descendants()
            .filter(|node| node.has_attribute("class"))
    };
    let affirmative: Vec<_> = beans()
        .filter(|bean| class(*bean) == "AffirmativeBased")
        .filter_map(|bean| bean.attribute("id"))
        .collect();
    let mut managers = document
        .descendants()
        .filter_map(|node| node.attribute("access-decision-manager-ref"));
    beans().any(|bean| matches!(class(bean), "UnanimousBased" | "ConsensusBased"))
        || managers.any(|id| !affirmative.contains(&id))
}

impl Importer<'_> {
    pub(super) fn bean(&mut self, bean: Node<'_, '_>) {
        let class = class(bean);
        let is_xlnets = class.starts_with("PerimetralSecurityWrapperN38");
        let is_mock = class.starts_with("PerimetralSecurityWrapperMock");
        if class.starts_with("RoleHierarchy") {
            self.stop_start(
                bean,
                "a role hierarchy is not imported; write it as declare_roles!",
            );
        }
        if class.contains("MethodSecurity")
            && (class.ends_with("Interceptor") || class.ends_with("Source"))
        {
            self.stop_build(
                bean,
                "this bean's method rules are not imported; write them as pointcuts",
            );
        } else if class.ends_with("MetadataSource") {
            self.stop_start(bean, "this bean's rules are not imported");
        }
        if is_mock {
            self.tables.push("[wrapper.mock]\n".to_owned());
        }
        let (mut xlnets, mut sql) = (String::new(), String::new());
        for Property {
            name,
            value,
            element,
        } in properties(bean)
        {
            let (table, line) = match name {
                "principal" if is_mock => (None, self.users(&value).map(|()| String::new())),
                "userChangeUrl" => (
                    None,
                    value.string().map(|url| format!("user_change_url = {url}")),
                ),
                "xlnetCachingPeriod" => (
                    None,
                    seconds(&value).map(|period| format!("caching_period = {period}")),
                ),
                "invalidateHttpSession" => (
                    None,
                    value
                        .flag()
                        .map(|clear| format!("logout.clear_session = {clear}")),
                ),
                "invalidateUserSession" => (
                    None,
                    value.flag().map(|all| {
                        format!(
                            "logout.mode = \"{}\"",
                            if all { "provider" } else { "application" }
                        )
                    }),
                ),
                "useXlnetProfiles" if is_xlnets => (
                    Some(&mut xlnets),
                    value
                        .flag()
                        .map(|flag| format!("use_xlnet_profiles = {flag}")),
                ),
                "alternativeOriginCredentialsApp" if is_xlnets => (
                    Some(&mut xlnets),
                    value
                        .strings()
                        .map(|codes| format!("extra_applications = {codes}")),
                ),
                "anonymousCredentials" if is_xlnets => {
                    let pairs = value.pairs(|key, value| format!("{key} = {value}"));
                    (
                        Some(&mut xlnets),
                        pairs.map(|pairs| format!("anonymous_credentials = {{ {pairs} }}")),
                    )
                }
                "positionByUserdataQuery" => (
                    Some(&mut sql),
                    value
                        .string()
                        .map(|query| format!("position_query = {query}")),
                ),
                "authoritiesByUserdataQuery" => (
                    Some(&mut sql),
                    value
                        .string()
                        .map(|query| format!("authorities_query = {query}")),
                ),
                _ if is_xlnets || is_mock => (None, None),
                _ => continue,
            };
            match (table, line) {
                (Some(table), Some(line)) => table.extend([&line, "\n"]),
                (None, Some(line)) if line.is_empty() || self.keys.contains(&line) => {}
                (None, Some(line)) => self.keys.push(line),
                (_, None) => self.untranslated(name, element),
            }
        }
        if is_xlnets {
            let remark = self.problem(bean, "the XML does not have XLNets' `application`, `login_url` and `gateway_url`; add them");
            self.tables
                .push(format!("# {remark}\n[wrapper.xlnets]\n{xlnets}"));
        }
        if !sql.is_empty() {
            self.tables.push(format!("[wrapper.sql]\n{sql}"));
        }
    }

    /// Leaving any of these out could let somebody in, so the settings do not load until it is seen to.
    fn untranslated(&mut self, name: &str, element: Node<'_, '_>) {
        let fix = match name {
            "excludeFilter" => "write it with the layer's `exclude`",
            "specificCredentials" | "specificCredentialsName" => "write it as a `CredentialsHook`",
            "alternativeStorageUserCredentials" => "give the wrapper a `store`",
            _ => "it is unknown, or its value is a bean, a placeholder or of the wrong kind",
        };
        self.stop_start(element, &format!("`{name}` is not translated; {fix}"));
    }

    fn users(&mut self, users: &Value<'_, '_>) -> Option<()> {
        let Value::List(users) = users else {
            return None;
        };
        for user in users {
            let Value::Map(fields) = user else {
                return None;
            };
            let mut table = "[[wrapper.mock.user]]\n".to_owned();
            for Property {
                name,
                value,
                element,
            } in fields
            {
                let line =
                    USER_FIELDS
                        .iter()
                        .find(|(java, _)| java == name)
                        .and_then(|(_, key)| {
                            let value = match *key {
                                "roles" => value.strings()?,
                                "subject" => format!(
                                    "[{}]",
                                    value.pairs(|key, value| format!("[{key}, {value}]"))?
                                ),
                                _ => value.string()?,
                            };
                            Some(format!("{key} = {value}\n"))
                        });
                match line {
                    Some(line) => table += &line,
                    None => self.untranslated(name, *element),
                }
            }
            self.tables.push(table);
        }
        Some(())
    }
}

fn seconds(value: &Value<'_, '_>) -> Option<u32> {
    match value {
        Value::Text(text) => text.parse().ok(),
        _ => None,
    }
}
