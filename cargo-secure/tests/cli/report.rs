use secure_testkit::{Browser, serve};

use crate::{Project, secure_in};

fn shop(args: &str) -> String {
    let run = secure_in(
        "tests/shop",
        &format!("report --settings security.toml {args}"),
    );
    assert_eq!(run.code, 0, "{run:?}");
    run.out
}

#[test]
fn the_matrix_applies_the_hierarchy_and_tells_what_depends() {
    let table = shop("--format table");
    let row = |name: &str| {
        let line = table
            .lines()
            .find_map(|line| line.strip_prefix(&format!("{name} ")))
            .unwrap();
        String::from_iter(line.split_whitespace().map(|cell| match cell {
            "allowed" => 'y',
            "denied" => '-',
            _ => '?',
        }))
    };
    assert!(
        table
            .lines()
            .next()
            .unwrap()
            .ends_with("=SUM(A1)  ADMIN    AUDITOR  BANNED   EDITOR   READER"),
        "{table}"
    );
    for (name, expected) in [
        ("service::Orders::find", "----y--yy"),
        ("service::Orders::find_names", "----y--??"),
        ("service::Orders::update", "????y??y?"),
        ("service::admin::add_user", "----y----"),
        ("service::admin::open::version", "yyyyyyyyy"),
        ("moved::<Orders as Ledger>::close", "----??-?-"),
        ("moved::sibling::nested", "y?????-??"),
        ("DELETE ant /orders/**", "----?--?-"),
    ] {
        assert_eq!(row(name), expected, "{name}");
    }
}

#[test]
fn the_json_is_version_1_and_that_sample_still_opens() {
    assert!(
        shop("--format json")
            .lines()
            .eq(include_str!("../formats/report-v1.json").lines())
    );
    assert_eq!(shop("--against ../formats/report-v1.json"), "");
    assert!(
        secure_in("tests/shop", "report --against ../formats/report-v1.json")
            .err
            .contains("give --settings")
    );
}

#[test]
fn text_from_the_source_stays_text() {
    let csv = shop("--format csv");
    assert!(
        csv.contains(",'=SUM(A1),") && csv.contains(",'@owns(#id) or"),
        "{csv}"
    );
    assert!(shop("--format markdown").contains(r"| \<b\>\|x |"));
    assert!(!shop("--format html").contains("<b>"));
}

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn the_page_can_be_searched_in_a_browser() {
    let page = axum::response::Html(shop("--format html"));
    let address = serve(axum::Router::new().fallback(|| async { page })).await;
    let browser = Browser::start().await;
    browser.open(&format!("http://{address}/")).await;
    assert!(browser.expect("12 of 12").await.contains("<b>|x"));
    browser.click("input").await;
    browser.press("ORDERS reader").await;
    let shown = browser.expect("2 of 12").await;
    assert!(shown.contains("find_names") && !shown.contains("add_user"));
    assert_eq!(
        browser
            .eval("performance.getEntriesByType('resource').length")
            .await,
        0
    );
    browser.page.close().await.unwrap();
}

/// The first line that `--against` prints after the source or the settings change.
pub fn change(project: &Project, file: &str, [old, new]: [&str; 2], args: &str) -> String {
    project.write(file, old);
    project.write(
        "app/old.json",
        project.secure(&format!("report --format json{args}")).out,
    );
    project.write(file, new);
    let run = project.secure(&format!("report --against app/old.json{args}"));
    assert_eq!(run.code, i32::from(run.out.starts_with("wider")), "{run:?}");
    run.out.split(':').next().unwrap().to_owned()
}

#[test]
fn against_fails_exactly_where_somebody_gains_access() {
    let project = Project::app("");
    let with =
        |keys: &str| format!("#[secure_runtime::secured({keys})] pub fn f(a: u8, b: u8) {{}}");
    let rule = |rule: &str| with(&format!("access = {rule:?}"));
    let ranked = |chain| {
        format!(
            "secure_runtime::declare_roles! {{ {chain} }} {}",
            rule("ROLE_A")
        )
    };
    for (old, new, expected) in [
        (rule("ROLE_A"), format!("\n\n{}", rule("ROLE_A")), ""),
        (
            rule("ROLE_A, ROLE_B"),
            rule("hasRole('B') or hasRole('A')"),
            "changed",
        ),
        (rule("ROLE_A, ROLE_B"), rule("ROLE_A"), "narrower"),
        (rule("isAuthenticated()"), rule("ROLE_A"), "narrower"),
        (rule("ROLE_A"), rule("ROLE_B"), "wider"),
        (
            rule("isFullyAuthenticated()"),
            rule("isAuthenticated()"),
            "wider",
        ),
        (
            rule("hasRole('A') and hasRole('B') and hasRole('C')"),
            rule("hasRole('A') and hasRole('B')"),
            "wider",
        ),
        (rule("#a < 5"), rule("#a < 6"), "wider"),
        (rule("#a < 5"), rule("#a < 5 and hasRole('A')"), "narrower"),
        (rule("#a < 5 or !(#a < 5)"), rule("permitAll"), "wider"),
        (
            with("access = \"ROLE_A\", post_filter = \"filterObject == 1\""),
            rule("ROLE_A"),
            "wider",
        ),
        (ranked("\"B\", \"A\""), ranked("\"B\" > \"A\""), "wider"),
        (rule("ROLE_A"), "pub fn f(a: u8) {}".to_owned(), "wider"),
        (rule("ROLE_A"), String::new(), "removed"),
        (rule("ROLE_A"), "pub fn renamed() {}".to_owned(), "wider"),
        (
            rule("ROLE_A"),
            rule("authenticated").replace("fn f", "fn g"),
            "wider",
        ),
        (
            rule("ROLE_A"),
            rule("ROLE_A").replace("fn f", "fn g"),
            "added",
        ),
        (
            with("pre_filter = \"filterObject == 1\", filter_target = \"a\""),
            with("pre_filter = \"filterObject == 1\", filter_target = \"b\""),
            "wider",
        ),
        (String::new(), rule("ROLE_A"), "added"),
        (String::new(), rule("!hasRole('A')"), "wider"),
    ] {
        assert_eq!(
            change(&project, "app/src/main.rs", [&old, &new], ""),
            expected,
            "{old} to {new}"
        );
    }
    for (old, expected) in [("[]", "not a report"), ("{\"version\": 2}", "version 2")] {
        project.write("app/old.json", old);
        assert!(
            project
                .secure("report --against app/old.json")
                .err
                .contains(expected)
        );
    }
}

#[test]
fn against_follows_the_order_of_url_rules() {
    let project = Project::app("");
    let url = |pattern, access| format!("[[url]]\nant = '{pattern}'\naccess = '{access}'\n");
    let (admin, css, rest) = (
        url("/admin/**", "ROLE_A"),
        url("/**/*.css", "permitAll"),
        url("/**", "authenticated"),
    );
    let (shop, inner) = (url("/shop/**", "ROLE_B"), url("/admin/b", "ROLE_B"));
    for (old, new, expected) in [
        (&[&admin, &css, &rest][..], &[&admin, &css, &rest][..], ""),
        (&[&admin, &css, &rest], &[&css, &admin, &rest], "wider"),
        (&[&admin, &rest], &[&rest], "wider"),
        (&[&admin, &rest], &[&inner, &admin, &rest], "wider"),
        (&[&admin], &[&admin, &shop], "wider"),
        (&[&admin, &rest], &[&shop, &admin, &rest], "added"),
        (&[&admin, &rest], &[&admin], "removed"),
    ] {
        let [old, new] =
            [old, new].map(|rules| String::from_iter(rules.iter().map(|rule| rule.as_str())));
        assert_eq!(
            change(
                &project,
                "app/s.toml",
                [&old, &new],
                " --settings app/s.toml"
            ),
            expected,
            "{new}"
        );
    }
}

#[test]
fn against_sees_an_ignored_path_and_a_login_that_is_no_longer_required() {
    let project = Project::app("");
    for (old, new, expected) in [
        ("require_login = true", "", "wider"),
        ("", "require_login = true", "narrower"),
        (
            "require_login = true",
            "require_login = true\nignore = ['/a/**']",
            "wider",
        ),
    ] {
        let [old, new] =
            [old, new].map(|keys| format!("{keys}\n[[url]]\nant = '/**'\naccess = 'permitAll'"));
        let found = change(
            &project,
            "app/s.toml",
            [&old, &new],
            " --settings app/s.toml",
        );
        assert_eq!(found, expected, "{new}");
    }
}
