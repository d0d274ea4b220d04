/// A wrapper's page of the manual, so that a test runs the very settings that it shows.
pub fn manual(wrapper: &str) -> String {
    let docs = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs");
    std::fs::read_to_string(format!("{docs}/wrappers/{wrapper}.md")).unwrap()
}

/// That page's first block of code in `language`.
pub fn manual_block(wrapper: &str, language: &str) -> String {
    let page = manual(wrapper);
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}
