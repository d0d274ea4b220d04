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

/// The settings in the second cell of that page's row for `provider`, a line for each.
pub fn manual_row(wrapper: &str, provider: &str) -> String {
    let page = manual(wrapper);
    let (_, row) = page.split_once(&format!("\n| {provider} |")).unwrap();
    let code = row.split('|').next().unwrap().split('`').skip(1).step_by(2);
    code.flat_map(|line| [line, "\n"]).collect()
}
