//! A Java regular expression is imported with a finding, or as settings that can be read.

#![no_main]

use secure_import::{Options, XmlFile, import};

/// `None` if the import has a finding.
fn settings(regex: &str) -> Option<String> {
    let regex = regex
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;");
    let xml = format!(
        r#"<b:beans xmlns="http://www.springframework.org/schema/security" xmlns:b="http://www.springframework.org/schema/beans">
             <http request-matcher="regex" use-expressions="true">
               <intercept-url pattern="{regex}" access="denyAll"/>
               <intercept-url pattern="/.*" access="permitAll"/>
             </http>
           </b:beans>"#
    );
    let file = XmlFile {
        name: "",
        bytes: xml.as_bytes(),
    };
    let imported = import(&[file], Options::default()).ok()?;
    let is_clean = !imported.has_findings();
    is_clean.then_some(imported.toml)
}

libfuzzer_sys::fuzz_target!(
    init: assert!(settings("/a.*").is_some(), "the XML around the input has a finding"),
    |regex: &str| {
        if let Some(toml) = settings(regex) {
            secure_web::Settings::parse("", &toml).unwrap();
        }
    }
);
