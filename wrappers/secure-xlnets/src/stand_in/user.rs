use std::collections::BTreeMap;

/// An invented user of the [`StandIn`](super::StandIn).
#[derive(Clone, Debug)]
#[must_use]
pub struct StandInUser {
    pub(super) id: String,
    pub(super) label: String,
    pub(super) session: BTreeMap<String, Vec<String>>,
    pub(super) person: Option<[String; 2]>,
    pub(super) instances: BTreeMap<String, Vec<String>>,
}

impl StandInUser {
    /// A member of staff who logs in with a password. Their id is `uid`.
    pub fn staff(uid: &str, name: &str, surname: &str) -> Self {
        let mut user = Self::new(uid, format!("{name} {surname}"), "1", "NO");
        user.person = Some([name.to_owned(), surname.to_owned()]);
        user.with_parameter("n38personauid", [uid])
            .with_parameter("n38puestouid", ["1001"])
            .with_parameter("n38perfiles", ["Publico"])
            .with_parameter("dni", ["00000001R"])
    }

    /// A citizen with a certificate. Their id is `dni`.
    pub fn citizen(dni: &str, name: &str, surname: &str) -> Self {
        let quoted =
            |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let [serial, cn, given, family] =
            [dni, &format!("{name} {surname}"), name, surname].map(quoted);
        let subject = format!(
            "SERIALNUMBER={serial}, GIVENNAME={given}, SURNAME={family}, CN={cn}, OU=Ciudadanía, OU=Pruebas, C=ES"
        );
        Self::new(
            dni,
            format!("{name} {surname} (certificate)"),
            "0",
            "2.999.1",
        )
        .with_parameter("dni", [dni])
        .with_parameter("n38subjectcert", [subject])
    }

    /// A citizen with a code card. Their id is `dni`.
    pub fn code_card(dni: &str) -> Self {
        Self::new(dni, format!("{dni} (code card)"), "0", "NO")
            .with_parameter("dni", [dni])
            .with_parameter("n38subjectcert", ["Juego de barcos"])
    }

    /// A reader and an editor of the application `X21A`, a citizen with a certificate, and one with
    /// a code card. Their ids are `rreader`, `eeditor`, `00000000T` and `00000002W`.
    pub fn samples() -> Vec<Self> {
        vec![
            Self::staff("rreader", "Rut", "Reader").with_instances("X21A", ["X21A-IN-0001"]),
            Self::staff("eeditor", "Edurne", "Editor").with_instances("X21A", ["X21A-IN-0003"]),
            Self::citizen("00000000T", "Zuriñe", "Citizen"),
            Self::code_card("00000002W"),
        ]
    }

    /// Gives the user these instances in `application`.
    pub fn with_instances(
        mut self,
        application: &str,
        instances: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.instances.insert(
            application.to_owned(),
            instances.into_iter().map(Into::into).collect(),
        );
        self
    }

    /// Replaces a parameter of the session document.
    pub fn with_parameter(
        mut self,
        id: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.session
            .insert(id.to_owned(), values.into_iter().map(Into::into).collect());
        self
    }

    fn new(id: &str, label: String, organisation: &str, policy: &str) -> Self {
        let user = Self {
            id: id.to_owned(),
            label,
            session: BTreeMap::new(),
            person: None,
            instances: BTreeMap::new(),
        };
        user.with_parameter("n38organizacion", [organisation])
            .with_parameter("n38certificadopoliticas", [policy])
            .with_parameter("n38dominiocomuncookie", ["127.0.0.1"])
    }
}
