//! The report as a page.

use secure_testkit::{Browser, serve};

use crate::Project;

const SHOP: &str = r##"use secure_runtime::*;
    declare_roles! { "ADMIN" > "EDITOR" > "READER", "AUDITOR", "BANNED" }
    mod web {
        #[get("/export")] async fn export() {}
        #[get("/orders")] async fn list() { crate::orders::find_all() }
        #[get("/health")] #[secured(access = "permitAll")] async fn health() {}
        acknowledge!("unguarded-handler", "it checks the bank's signature");
        #[post("/payments")] async fn payment() {}
    }
    mod orders {
        #[secured(access = "hasRole('READER')", post_filter = "filterObject.owner == principal or hasRole('EDITOR')")]
        pub fn find_all() {}
        #[secured(access = "hasRole('ADMIN') or (hasRole('EDITOR') and #amount <= 500)")]
        pub fn refund(amount: u32) {}
        #[secured(access = "hasRole('EDITOR') and hasRole('AUDITOR')")]
        pub fn close_year() {}
        #[secured(access = "hasRole('READER') and !hasRole('BANNED')", post = "returnObject.is_public")]
        pub fn comment() {}
    }"##;

fn page(project: &Project) -> String {
    let run = project.secure("report --format html");
    assert_eq!(run.code, 0, "{run:?}");
    run.out
}

/// The text of the first row after `heading` that names `function`.
fn row(page: &str, heading: &str, function: &str) -> String {
    let after = page.split_once(heading).unwrap().1;
    let line = after
        .lines()
        .find(|line| line.contains(&format!("{function}</code></th>")))
        .unwrap();
    let pieces = line
        .split("</tr>")
        .next()
        .unwrap()
        .split('<')
        .filter_map(|piece| Some(piece.split_once('>')?.1));
    Vec::from_iter(pieces.flat_map(str::split_whitespace))
        .join(" ")
        .replace("&lt;", "<")
}

async fn open(page: String) -> Browser {
    let address =
        serve(axum::Router::new().fallback(|| async { axum::response::Html(page) })).await;
    let browser = Browser::start().await;
    browser.page.set_window_size(1200, 1300).await.unwrap();
    browser.open(&format!("http://{address}/")).await;
    browser
}

#[test]
fn it_opens_on_what_needs_attention() {
    let page = page(&Project::app(SHOP));
    let (attention, _) = page.split_once("Every rule of").unwrap();
    for (heading, function, expected) in [
        ("Unguarded", "export", "GET &quot;/export&quot;"),
        ("Open to anonymous", "health", "allowed"),
        ("Guarded only by", "list", "app::orders::find_all"),
    ] {
        assert!(
            row(attention, heading, function).ends_with(expected),
            "{attention}"
        );
    }
    assert!(attention.contains("it checks the bank's signature") && !attention.contains("refund"));
}

#[test]
fn each_depends_says_on_what() {
    let page = page(&Project::app(SHOP));
    for (function, expected) in [
        (
            "refund",
            "allowed ADMIN depends EDITOR only if #amount <= 500",
        ),
        (
            "find_all",
            "allowed ADMIN, EDITOR depends READER gets only the elements where filterObject.owner == authentication.name",
        ),
        (
            "close_year",
            "depends ADMIN, EDITOR only if hasRole('AUDITOR') depends AUDITOR only if hasRole('EDITOR')",
        ),
        (
            "comment",
            "depends ADMIN, EDITOR, READER only if !hasRole('BANNED'); gets the result only if returnObject.is_public",
        ),
    ] {
        let row = row(&page, "Every rule of", function);
        assert!(row.ends_with(expected), "{row}");
    }
}

#[test]
fn against_is_a_comparison_that_says_who_gains() {
    let project = Project::app(SHOP);
    project.write("app/old.json", project.secure("report --format json").out);
    let changed = SHOP
        .replace("hasRole('ADMIN') or", "hasRole('AUDITOR') or")
        .replace("mod web {", r#"mod web { #[get("/x")] fn dump() {}"#);
    project.write("app/src/main.rs", changed);
    let run = project.secure("report --against app/old.json --format html");
    let refund = row(&run.out, "Changes since", "refund");
    assert!(
        refund.contains("hasRole('ADMIN') or")
            && refund.ends_with("wider more for AUDITOR less for ADMIN"),
        "{refund}"
    );
    assert!(row(&run.out, "Changes since", "dump").contains("nothing NOT GUARDED wider"));
    assert_eq!(
        (
            run.code,
            project
                .secure("report --against app/old.json --format csv")
                .code
        ),
        (1, 2)
    );
}

#[test]
fn a_report_from_before_handlers_were_listed_finds_none_of_them_wider() {
    let project = Project::app(SHOP);
    let mut old: serde_json::Value = project.secure("report --format json").out.parse().unwrap();
    project.write("app/new.json", old.to_string());
    old["programs"][0]
        .as_object_mut()
        .unwrap()
        .remove("handlers")
        .unwrap();
    project.write("app/old.json", old.to_string());
    let run = project.secure("report --against app/old.json");
    assert!(
        run.code == 0 && run.out.starts_with("added: app::web::export"),
        "{run:?}"
    );

    project.write(
        "app/src/main.rs",
        SHOP.replace(
            "async fn export",
            r#"#[secured(access = "permitAll")] async fn export"#,
        ),
    );
    let run = project.secure("report --against app/new.json");
    assert!(
        run.code == 0 && run.out.starts_with("changed: app::web::export"),
        "{run:?}"
    );
}

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn a_role_filters_the_functions_and_shows_its_own_answer() {
    let browser = open(page(&Project::app(SHOP))).await;
    browser.expect("6 of 6").await;
    browser.screenshot("report").await;
    browser.click("option[value=ROLE_READER]").await;
    let shown = browser.expect("4 of 6").await;
    assert!(
        shown.contains("depends READER only if !hasRole('BANNED')") && !shown.contains("refund"),
        "{shown}"
    );
    browser.click("option[value='']").await;
    assert!(
        browser
            .expect("6 of 6")
            .await
            .contains("depends ADMIN, EDITOR, READER only if")
    );
    browser.page.close().await.unwrap();
}

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn five_thousand_functions_and_a_hundred_roles_can_be_searched_and_filtered() {
    let modules = (0..100).map(|module| {
        let functions = (0..50).map(|n| {
            let rule = format!("hasRole('R{module}') or (hasRole('R{}') and #id < {n})", n + 50);
            format!("#[secure_runtime::secured(access = {rule:?})] pub fn work_{module}_{n}_(id: u8) {{}}\n")
        });
        format!("mod part_{module} {{\n{}}}\n", String::from_iter(functions))
    });
    let page = page(&Project::app(&String::from_iter(modules)));
    assert!(page.len() < 3 << 20, "{}", page.len());
    let browser = open(page).await;
    assert!(!browser.expect("5000 of 5000").await.contains("work_"));
    browser.click("option[value=ROLE_R99]").await;
    browser.expect("149 of 5000").await;
    browser.click("input").await;
    browser.press("work_7_49_").await;
    browser.expect("1 of 5000").await;
    browser.expect("depends R99 only if #id < 49").await;
    browser.page.close().await.unwrap();
}

#[test]
fn a_handler_that_gains_a_rule_is_not_said_to_let_more_in() {
    let project = Project::app(SHOP);
    project.write("app/old.json", project.secure("report --format json").out);
    let guarded = r#"#[secured(access = "hasRole('ADMIN')")] async fn export"#;
    project.write("app/src/main.rs", SHOP.replace("async fn export", guarded));
    let page = project
        .secure("report --against app/old.json --format html")
        .out;
    let export = row(&page, "Changes since", "export");
    assert!(export.ends_with("narrower"), "{export}");
}

#[test]
fn a_private_handler_that_a_pointcut_opens_is_in_the_report() {
    let site = r#"secure_runtime::protect_pointcut! { "within(crate::site..*)" => "permitAll" }
        mod site { #[get("/")] #[secured] fn home() {} }"#;
    let project = Project::app(site);
    project.write("app/old.json", project.secure("report --format json").out);
    project.write(
        "app/src/main.rs",
        site.replace("mod site {", r#"mod site { #[get("/d")] fn dump() {}"#),
    );
    let run = project.secure("report --against app/old.json");
    assert!(
        run.code == 1 && run.out.starts_with("wider: app::site::dump"),
        "{run:?}"
    );
    assert!(row(&page(&project), "Open to anonymous", "dump").ends_with("allowed"));
}

const NAMED: &str = r##"use secure_runtime::*;
    #[rule("#doc.is_public or hasRole('AUDITOR')")] fn may_see(doc: &Doc);
    #[rule("@may_see(#doc) and (#doc.owner == principal or !#doc.is_locked)")] fn may_edit(doc: &Doc);
    mod docs {
        use super::*;
        #[secured(access = "hasRole('ADMIN') or @may_edit(#doc)")] pub fn close(doc: &Doc) {}
        #[secured(access = "isAuthenticated() and @may_see(#doc)")] pub fn show(doc: &Doc) {}
    }"##;

#[test]
fn a_named_rule_is_not_written_out_in_who_gets_in() {
    let page = page(&Project::app(NAMED));
    for (function, expected) in [
        (
            "close",
            "allowed ADMIN depends anonymous callers and every other user only if @may_edit(#doc)",
        ),
        (
            "show",
            "allowed AUDITOR depends every other logged-in user only if @may_see(#doc)",
        ),
    ] {
        let row = row(&page, "Every rule of", function);
        assert!(
            row.ends_with(expected) && row.matches("is_public").count() == 1,
            "{row}"
        );
    }
}

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn a_named_rule_opens_to_a_tree_of_its_terms() {
    let browser = open(page(&Project::app(NAMED))).await;
    let close = ".program details:last-child tbody tr:first-child";
    let shown = async || {
        browser
            .eval(&format!("document.querySelector('{close}').innerText"))
            .await
            .to_string()
    };
    assert!(shown().await.contains("@may_edit(#doc)") && !shown().await.contains("is_locked"));
    browser.click(&format!("{close} summary")).await;
    assert!(shown().await.contains("one of\\n#doc.owner") && !shown().await.contains("is_public"));
    browser.click(&format!("{close} li summary")).await;
    assert!(
        shown()
            .await
            .contains("#doc.is_public\\nhasRole('AUDITOR')")
    );
    browser.page.close().await.unwrap();
}
