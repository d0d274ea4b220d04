//! Several filter chains.

use crate::site::{file, http, import, import_files, interceptor};

#[tokio::test]
async fn a_request_stays_in_the_first_chain_that_matches() {
    for version in ["3.2", "4.2", "6.2", ""] {
        let api = http(
            "pattern='/api/**'",
            &["/api/orders/** => hasRole('ROLE_USER')"],
        );
        let run = import(version, &(api + &http("", &["/** => permitAll"])));
        let asks = [
            "GET /api/other anon = 401",
            "GET /api/orders user = 200",
            "GET /other anon = 200",
        ];
        run.exits(0).answers(&asks).await;
    }
}

#[tokio::test]
async fn a_rule_reaches_no_further_than_its_chain() {
    let open = http(
        "pattern='/api/open/**'",
        &["/admin/** => permitAll", "/api/** => permitAll"],
    );
    let run = import("5.8", &(open + &http("", &["/** => denyAll"])));
    run.exits(1).says(3, "can never apply");
    run.answers(&[
        "GET /admin anon = 401",
        "GET /api/a anon = 401",
        "GET /api/open/a anon = 200",
    ])
    .await;
}

#[tokio::test]
async fn an_open_chain_is_open_only_where_it_stands() {
    let none = "<http pattern='/**/*.css' security='none'/>";
    let admin = http("pattern='/admin/**'", &["/** => hasRole('ADMIN')"]);
    let run = import("5.8", &(admin + none + &http("", &["/** => denyAll"])));
    run.exits(0)
        .answers(&["GET /admin/a.css anon = 401", "GET /a/b.css anon = 200"])
        .await;
}

#[tokio::test]
async fn an_unfiltered_rule_of_spring_3_0_comes_first() {
    let rules = "<intercept-url pattern='/**' access='ROLE_USER'/><intercept-url pattern='/css/**' filters='none'/>";
    let body = format!("<http>{rules}</http>");
    import("3.0", &body)
        .exits(0)
        .answers(&["GET /css/a anon = 200", "GET /a anon = 401"])
        .await;
    import("3.1", &body).is_stopped_at(2);
}

#[test]
fn chains_with_users_of_their_own_stop_the_start() {
    let chain = |attributes| http(attributes, &["/** => isAuthenticated()"]);
    import(
        "5.8",
        &(chain("pattern='/api/**' authentication-manager-ref='robots'") + &chain("")),
    )
    .is_stopped_at(3);
}

#[tokio::test]
async fn an_anonymous_filter_lets_visitors_come_to_the_rules() {
    let body = "<b:bean class='org.springframework.security.web.FilterChainProxy'><b:constructor-arg><b:list>
        <filter-chain pattern='/shop/**' filters='visitor,filterSecurityInterceptor'/>
        <filter-chain pattern='/**' filters='filterSecurityInterceptor'/></b:list></b:constructor-arg></b:bean>
        <b:bean id='visitor' class='org.springframework.security.web.authentication.AnonymousAuthenticationFilter'/>";
    let run = import(
        "4.2",
        &(body.to_owned() + &interceptor("affirmativeBased", &["/** => permitAll"])),
    );
    run.exits(0)
        .answers(&[
            "GET /shop/a anon = 200",
            "GET /a anon = 401",
            "GET /a plain = 200",
        ])
        .await;
}

#[tokio::test]
async fn an_imported_file_is_read_where_its_import_stands() {
    let main = file(
        "5.8",
        &("<b:import resource='classpath:spring/admin.xml'/>".to_owned()
            + &http("", &["/** => permitAll"])),
    );
    let admin = file(
        "5.8",
        &http("pattern='/admin/**'", &["/** => hasRole('ADMIN')"]),
    );
    let files = [("main.xml", &*main), ("spring/admin.xml", &*admin)];
    let run = import_files(&files, "main.xml spring/admin.xml");
    run.exits(0)
        .answers(&["GET /admin anon = 401", "GET /a anon = 200"])
        .await;
    import_files(&files, "main.xml").is_stopped_at(2);
}

#[tokio::test]
async fn another_file_of_the_same_name_does_not_stand_in_for_an_imported_one() {
    let imports = "<b:import resource='admin/rules.xml'/>\n<b:import resource='./shop/rules.xml'/>";
    let main = file(
        "5.8",
        &(imports.to_owned() + &http("", &["/** => permitAll"])),
    );
    let [admin, shop] = [("admin", "ADMIN"), ("shop", "USER")].map(|(path, role)| {
        file(
            "5.8",
            &http(
                &format!("pattern='/{path}/**'"),
                &[&format!("/** => hasRole('{role}')")],
            ),
        )
    });
    let files = [
        ("main.xml", &*main),
        ("admin/rules.xml", &*admin),
        ("shop/rules.xml", &*shop),
    ];
    let partial = import_files(&files, "main.xml shop/rules.xml");
    partial.exits(1).writes("untranslated_1 = \"main.xml:2: ");
    let whole = import_files(&files, "main.xml shop/rules.xml admin/rules.xml");
    let asks = [
        "GET /admin user = 403",
        "GET /shop user = 200",
        "GET /shop anon = 401",
    ];
    whole.exits(0).answers(&asks).await;
}

#[test]
fn chains_with_different_ways_to_log_in_stop_the_start() {
    let chains = |login| {
        let rule = "<intercept-url pattern='/**' access='isAuthenticated()'/>";
        format!(
            "<http pattern='/ws/**' create-session='stateless'>{rule}<{login}/></http>\n<http>{rule}<form-login/></http>"
        )
    };
    import("4.2", &chains("x509")).is_stopped_at(3);
    import("6.2", &chains("oauth2-resource-server")).is_stopped_at(3);
    import("6.2", &chains("http-basic"))
        .exits(0)
        .says(2, "DispatcherServlet");
}

/// A `filter-chain-map` of these patterns, each open or for an admin.
fn chain_map(chains: [(&str, &str); 2]) -> String {
    let chains = chains.map(|(pattern, filters)| {
        let filters = filters.replace("admin", "filterSecurityInterceptor");
        format!("<filter-chain pattern='{pattern}' filters='{filters}'/>")
    });
    format!(
        "<b:bean class='org.springframework.security.web.FilterChainProxy'><filter-chain-map>{}</filter-chain-map></b:bean>{}",
        chains.concat(),
        interceptor("affirmativeBased", &["/** => hasRole('ROLE_ADMIN')"])
    )
}

#[tokio::test]
async fn of_two_chains_with_one_pattern_the_last_wins_before_4_and_the_first_after() {
    for (version, closed_first, open_first) in [
        ("3.0", 200, 401),
        ("3.2", 200, 401),
        ("4.0", 401, 200),
        ("6.2", 401, 200),
        ("", 401, 401),
    ] {
        for pattern in ["/pay/**", "/**"] {
            let (closed, open) = ((pattern, "admin"), (pattern, "none"));
            for (chains, status) in [([closed, open], closed_first), ([open, closed], open_first)] {
                let visit = format!("GET /pay/a anon = {status}");
                let run = import(version, &chain_map(chains));
                run.says(2, "repeat");
                run.exits(1)
                    .answers(&[&visit, "GET /pay/a admin = 200"])
                    .await;
            }
        }
    }
}

#[tokio::test]
async fn the_two_spellings_of_a_catch_all_are_one_pattern_only_from_3_1() {
    let chains = chain_map([("**", "admin"), ("/**", "none")]);
    let rules = http("", &["** => hasRole('ROLE_ADMIN')", "/** => permitAll"]);
    for (version, status) in [("2.0", 401), ("3.0", 401), ("3.1", 200), ("", 401)] {
        for body in [&chains, &rules] {
            let visit = format!("GET /a anon = {status}");
            let run = import(version, body);
            run.exits(1).answers(&[&visit, "GET /a admin = 200"]).await;
        }
    }
}

#[tokio::test]
async fn an_unfiltered_catch_all_gives_way_to_the_chain_of_its_http() {
    for (matcher, all) in [("ant", "/**"), ("regex", ".*")] {
        let body = format!(
            "<http path-type='{matcher}'><intercept-url pattern='{all}' filters='none'/>
            <intercept-url pattern='{all}' access='ROLE_USER'/></http>"
        );
        let asks = ["GET /a anon = 401", "GET /a user = 200"];
        import("3.0", &body).exits(1).answers(&asks).await;
    }
}
