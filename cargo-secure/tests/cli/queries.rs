//! Functions that ask for a query rule's condition.

use serde_json::json;

use crate::Project;
use crate::marked::findings;
use crate::report::change;
use crate::typed::row;

const APP: &str = r##"
use docs::may_read as readable;

mod docs {
    #[secure_runtime::rule("#doc.public or hasRole('AUDITOR')", query)]
    pub fn may_read(doc: &Doc);
}

mod orders {
    #[secure_runtime::rule("#order.open or hasRole('CLERK')", query)]
    pub fn may_read(order: &Order);
}

#[secure_runtime::secured(access = "isAuthenticated()")]
pub fn list() { run(readable::condition(), Weather::condition()) }
"##;

#[test]
fn the_report_shows_the_rule_beside_the_function() {
    let project = Project::app(APP);
    assert_eq!(findings(&project, "--strict"), [""; 0]);
    let (list, means) = (
        row(&project, "app::list"),
        "#doc.public or hasRole('AUDITOR')",
    );
    assert_eq!(
        list["queries"],
        json!([{ "name": "app::docs::may_read", "means": means }])
    );
    assert_eq!(
        list["access"],
        json!(["denied", "depends", "depends", "depends"])
    );
    for format in ["table", "markdown", "csv"] {
        let report = project.secure(&format!("report --format {format}")).out;
        let report = report.replace('\\', "");
        assert!(
            report.contains("query: app::docs::may_read, that is #doc.public"),
            "{report}"
        );
    }
}

#[test]
fn against_fails_where_a_condition_is_dropped_swapped_or_widened() {
    let project = Project::app("");
    for (old, new) in [
        ("readable::condition()", "()"),
        ("readable::condition()", "orders::may_read::condition()"),
        ("#doc.public or", "#doc.public or #doc.old or"),
    ] {
        let edited = APP.replace(old, new);
        assert_eq!(
            change(&project, "app/src/main.rs", [APP, &edited], ""),
            "wider",
            "{new}"
        );
    }
    let without = APP.replace("readable::condition()", "()");
    assert_eq!(
        change(&project, "app/src/main.rs", [&without, APP], ""),
        "narrower"
    );
}
