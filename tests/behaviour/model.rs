use secure_runtime::{Authentication, CertificateSubject, Credentials};

#[test]
fn the_role_prefix_is_added_once_and_authorities_are_held_as_given() {
    let who = Authentication::builder("u")
        .roles(["A", "ROLE_A", "b"])
        .authorities(["x:y"])
        .build();
    assert!(who.authorities().eq(["ROLE_A", "ROLE_b", "x:y"]));
    assert!(who.has_role("ROLE_A") && !who.has_role("B") && !who.has_authority("A"));
}

#[test]
fn rebuilding_an_anonymous_caller_does_not_log_them_in() {
    let rebuilt = Authentication::anonymous()
        .to_builder()
        .remembered(false)
        .build();
    assert!(rebuilt.is_anonymous() && !rebuilt.is_remembered());
    assert!(
        Authentication::builder("u")
            .remembered(true)
            .build()
            .is_remembered()
    );
}

#[test]
fn debug_hides_the_nif_the_ids_the_certificate_and_attached_data() {
    let credentials = Credentials::new()
        .with_full_name("Shown")
        .with_nif("secret")
        .with_session_id("secret")
        .with_validation_id("secret")
        .with_subject([("CN", "secret")].into_iter().collect())
        .with_extension("secret");
    let who = Authentication::builder("u")
        .credentials(credentials)
        .build();
    let subject = who.credentials().subject().clone();
    let printed = format!(
        "{:?} {subject:?} {:?}",
        who.to_builder(),
        secure_runtime::SecurityContext::new(who)
    );
    assert!(
        printed.contains("Shown") && !printed.contains("secret"),
        "{printed}"
    );
}

#[test]
fn attached_data_is_found_and_replaced_by_type() {
    let credentials = Credentials::new()
        .with_extension(1u8)
        .with_extension(2u16)
        .with_extension(3u8);
    let found = (
        credentials.extension(),
        credentials.extension(),
        credentials.extension::<u32>(),
    );
    assert_eq!(found, (Some(&3u8), Some(&2u16), None));
}

#[test]
fn subject_keys_repeat_until_set_or_removed() {
    let mut subject: CertificateSubject = [("OU", "a"), ("CN", "n"), ("ou", "b")]
        .into_iter()
        .collect();
    assert!(subject.keys().eq(["OU", "CN"]) && subject.get_all("OU").eq(["a", "b"]));
    subject.set("OU", "c");
    subject.append("OU", "d");
    assert!(subject.iter().eq([("OU", "c"), ("CN", "n"), ("OU", "d")]));
    assert_eq!(
        (subject.remove("OU"), subject.remove("OU")),
        (Some("c".to_owned()), None)
    );
    assert!(subject.contains("cn") && !subject.contains("OU") && !subject.is_empty());
}

#[test]
fn a_subject_is_parsed_with_its_quotes_escapes_oids_and_repeated_keys() {
    for (text, expected) in [
        (
            r#"CN="Pérez, Ana" , ou = a;OU=b+SN=c"#,
            &[
                ("CN", "Pérez, Ana"),
                ("OU", "a"),
                ("OU", "b"),
                ("SURNAME", "c"),
            ][..],
        ),
        (
            r"CN=P\C3\A9rez\, Ana\ , O=a=b\\",
            &[("CN", "Pérez, Ana "), ("O", "a=b\\")],
        ),
        (
            "OID.2.5.4.5=1A, 2.5.4.42=#0c03416e61, 1.2.3=#1e0200f1, L=",
            &[
                ("SERIALNUMBER", "1A"),
                ("GIVENNAME", "Ana"),
                ("1.2.3", "ñ"),
                ("L", ""),
            ],
        ),
        (
            r#"O="x, CN=forged", CN=real"#,
            &[("O", "x, CN=forged"), ("CN", "real")],
        ),
        (
            "OID.OID.CN=a, OID.CN=b",
            &[("OID.OID.CN", "a"), ("OID.CN", "b")],
        ),
        (" ", &[]),
    ] {
        let subject: CertificateSubject = text.parse().unwrap();
        assert_eq!(subject.iter().collect::<Vec<_>>(), expected, "{text}");
    }
}

#[test]
fn a_bad_subject_is_an_error_that_does_not_repeat_it() {
    let long = format!("CN={}", "secret".repeat(2000));
    for text in [
        "secret",
        "CN=secret, Ana",
        "CN=\"secret",
        "CN=\"a\"secret",
        "CN=secret\\",
        "CN=secret\\ff",
        "CN=#0c05ab",
        "CN=a,",
        "=secret",
        &long,
    ] {
        let error = text.parse::<CertificateSubject>().unwrap_err();
        assert!(!format!("{error} {error:?}").contains("secret"), "{text}");
    }
}

#[test]
fn the_principal_is_found_by_its_type_and_is_never_printed() {
    #[derive(Debug, PartialEq)]
    struct User(&'static str);

    let builder = Authentication::builder("u").principal(User("secret"));
    assert!(!format!("{builder:?} {:?}", builder.clone().build()).contains("secret"));
    let who = builder.build().to_builder().roles(["A"]).build();
    assert_eq!(who.principal(), Some(&User("secret")));
    assert_eq!(who.principal::<String>(), None);

    let shared = who.to_builder().principal(std::sync::Arc::new(User("b")));
    assert_eq!(shared.build().principal(), Some(&User("b")));
    let visitor = Authentication::anonymous()
        .to_builder()
        .principal(User("c"));
    assert_eq!(visitor.build().principal::<User>(), None);
}
