//! The stand-in's XML.

use maud::{Markup, html};

use super::StandInUser;

fn parameter(id: &str, values: &[impl AsRef<str>]) -> Markup {
    html! { parametro id=(id) { @for value in values { valor { (value.as_ref()) } } } }
}

pub(super) fn session(user: &StandInUser, id: &str) -> Markup {
    html! {
        elementos tipo="n38APISesionValida" {
            elemento subtipo="N38Sesion" {
                (parameter("n38uidsesion", &[id]))
                @for (id, values) in &user.session { (parameter(id, values)) }
            }
        }
    }
}

pub(super) fn security_item(user: &StandInUser, application: &str) -> Markup {
    let object = |id: &str| parameter("n38uidobjseguridad", &[id]);
    let instances = user.instances.get(application).into_iter().flatten();
    let function = html! { (object("FUNCTION")) @for instance in instances { elemento { (object(instance)) } } };
    html! { elementos tipo="n38ItemSeguridad" { elemento { (object(application)) elemento { (function) } } } }
}

pub(super) fn person([name, surname]: &[String; 2]) -> Markup {
    html! {
        elementos tipo="n38ItemObtenerPersonas" {
            elemento subtipo="n38persona" {
                (parameter("givenname", &[name]))
                (parameter("sn", &[surname]))
                (parameter("cn", &[format!("{name} {surname}")]))
                (parameter("userpassword", &["stand-in-password"]))
            }
        }
    }
}

pub(super) fn warning() -> Markup {
    html! { warning { motivo { "La sesión no es válida" } } }
}

/// A whole document in ISO-8859-1, as XLNets sends it.
pub(super) fn encode(content: &Markup) -> Vec<u8> {
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<n38>{}</n38>",
        content.0
    );
    encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()
}
