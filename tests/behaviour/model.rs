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
