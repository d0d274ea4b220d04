//! What is not translated is harmless, or keeps the settings from loading.

use crate::site::{http, import, interceptor, urls};

const OPEN: &str = "<intercept-url pattern='/**' access='permitAll'/>";

/// `@` stands for Spring Security's package.
fn spring(xml: &str) -> String {
    xml.replace('@', "org.springframework.security.")
}

fn manager(class: &str, voters: &[&str]) -> String {
    let voters = String::from_iter(voters.iter().map(|it| format!("<b:bean class='{it}'/>")));
    spring(&format!(
        "<b:bean id='m' class='{class}'><b:constructor-arg><b:list>{voters}</b:list></b:constructor-arg></b:bean>"
    ))
}

#[test]
fn an_unknown_part_of_a_chain_stops_the_start_at_its_line() {
    for part in [
        "<custom-filter ref='own' before='FILTER_SECURITY_INTERCEPTOR'/>",
        "<custom-filter ref='elsewhere' position='FORM_LOGIN_FILTER'/>",
        "<expression-handler ref='own'/>",
        "<anonymous granted-authority='ROLE_GUEST'/>",
        "<session-management><concurrency-control max-sessions='1'/></session-management>",
        "<session-management session-authentication-strategy-ref='own'/>",
        "<intercept-uri pattern='/admin/**' access='denyAll'/>",
    ] {
        let body = format!("<b:bean id='own' class='org.shop.Rules'/><http>{OPEN}\n{part}</http>");
        import("4.2", &body).is_stopped_at(3);
    }
    for attribute in [
        "request-matcher-ref='m'",
        "authorization-manager-ref='m'",
        "security='off'",
        "secure='true'",
    ] {
        import("6.2", &format!("<http {attribute}>{OPEN}</http>")).is_stopped_at(2);
    }
}

#[test]
fn a_bean_that_may_decide_stops_the_start_at_its_line() {
    for bean in [
        "<b:bean class='org.shop.OfficeHoursFilter'/>",
        "<b:bean class='org.shop.FilterSecurityInterceptor'/>",
        "<b:bean id='perimetralSecurityWrapper' class='org.shop.Door'/>",
        "<b:bean class='org.shop.PerimetralSecurityWrapperN38Impl'/>",
        "<b:bean class='@web.authentication.switchuser.SwitchUserFilter'/>",
        "<b:bean class='@web.DefaultSecurityFilterChain'/>",
        "<b:bean class='@access.hierarchicalroles.RoleHierarchyImpl'/>",
        "<b:bean class='@access.vote.RoleVoter' p:role-prefix=''/>",
        "<b:bean class='@config.core.GrantedAuthorityDefaults'><b:constructor-arg value='P_'/></b:bean>",
        "<b:bean class='@web.access.expression.DefaultWebSecurityExpressionHandler' p:defaultRolePrefix=''/>",
        "<b:bean class='@web.firewall.StrictHttpFirewall' p:allowedHttpMethods='GET'/>",
        "<b:bean id='loop' parent='loop' class='@access.vote.RoleVoter'/>",
        "<b:bean id='auditFilter' factory-bean='filters' factory-method='audit'/>",
        "<b:bean id='auditFilter' class='${audit.class}'/>",
        "<b:import resource='more.xml'/>",
        "<b:beans profile='test'><http pattern='/admin/**' security='none'/></b:beans>",
        "<b:bean class='org.shop.FiltroSeguridad'/>",
        "<b:bean class='org.shop.AddressFilterImpl'/>",
        "<m:interceptors xmlns:m='http://www.springframework.org/schema/mvc'><m:interceptor><b:bean class='org.shop.AdminOnly'/></m:interceptor></m:interceptors>",
        "<b:bean class='Mapping'><b:property name='interceptors'><b:list><b:ref bean='scanned'/></b:list></b:property></b:bean>",
        "<b:bean class='@authentication.dao.DaoAuthenticationProvider' p:preAuthenticationChecks-ref='own'/>",
        "<authentication-manager><ldap-authentication-provider user-search-filter='(&amp;(uid={0})(memberOf=cn=staff))'/></authentication-manager>",
        "<websocket-message-broker/>",
        "<o:resource-server xmlns:o='http://www.springframework.org/schema/security/oauth2'/>",
    ] {
        import("4.2", &format!("<http>{OPEN}</http>\n{}", spring(bean))).is_stopped_at(3);
    }
}

#[test]
fn an_unknown_filter_of_a_filter_chain_stops_the_start() {
    for filters in [
        "own,filterSecurityInterceptor",
        "filterSecurityInterceptor,elsewhere",
        "own",
        "",
    ] {
        let body = format!(
            "<b:bean id='own' class='org.shop.Rules'/><b:bean class='@web.FilterChainProxy'><filter-chain-map>
            <filter-chain pattern='/**' filters='{filters}'/></filter-chain-map></b:bean>"
        );
        import(
            "4.2",
            &(spring(&body) + &interceptor("affirmativeBased", &["/** => permitAll"])),
        )
        .is_stopped_at(3);
    }
}

#[test]
fn rules_under_an_unknown_manager_or_voter_deny_and_stop_the_start() {
    let expressions = "@web.access.expression.WebExpressionVoter";
    for manager in [
        String::new(),
        manager("org.shop.OfficeHours", &[]),
        manager("org.shop.AffirmativeBased", &[expressions]),
        manager("@access.vote.ConsensusBased", &[expressions]),
        manager(
            "@access.vote.AffirmativeBased",
            &[expressions, "org.shop.Weekdays"],
        ),
    ] {
        let rules = ["/** => hasRole('ROLE_ADMIN')"];
        for chain in [
            interceptor("m", &rules),
            http("access-decision-manager-ref='m'", &rules),
        ] {
            import("4.2", &(manager.clone() + &chain))
                .is_stopped_at(2)
                .writes("access = \"denyAll\"");
        }
    }
}

#[tokio::test]
async fn springs_own_managers_keep_their_meaning() {
    let rules = urls(&[
        "/open => IS_AUTHENTICATED_ANONYMOUSLY",
        "/** => ROLE_USER,ROLE_ADMIN",
    ]);
    for (class, status) in [
        ("@access.vote.AffirmativeBased", 200),
        ("@access.vote.UnanimousBased", 403),
    ] {
        let manager = manager(class, &["@access.vote.RoleVoter"]);
        let run = import(
            "3.2",
            &format!("{manager}<http access-decision-manager-ref='m'>{rules}</http>"),
        );
        run.says(3, "no voter reads");
        run.answers(&[
            &format!("GET /a user = {status}"),
            "GET /a both = 200",
            "GET /open anon = 401",
        ])
        .await;
    }
}

#[tokio::test]
async fn ordinary_beans_and_logins_are_clean_and_keep_their_secrets() {
    let body = "<http auto-config='true' entry-point-ref='entry'>
        <intercept-url pattern='/**' access='isAuthenticated()'/>
        <form-login login-page='/login'/><remember-me key='hunter2'/><x509/><csrf/><headers><hsts/></headers>
        <session-management invalid-session-url='/'/><custom-filter ref='basic' position='BASIC_AUTH_FILTER'/></http>
        <authentication-manager><authentication-provider><password-encoder ref='encoder'/>
        <user-service><user name='a' password='hunter2' authorities='ROLE_A'/></user-service></authentication-provider></authentication-manager>
        <ldap-server url='ldap://directory' manager-password='hunter2'/>
        <b:bean id='basic' class='@web.authentication.www.BasicAuthenticationFilter'/>
        <b:bean id='encoder' class='@crypto.bcrypt.BCryptPasswordEncoder'/>
        <b:bean class='@authentication.dao.DaoAuthenticationProvider'/>
        <b:bean id='entry' class='org.shop.JsonEntryPoint'/><b:bean id='orders' parent='dao'/>
        <b:bean class='com.alibaba.druid.wall.WallFilter'/>
        <b:beans profile='test'><b:bean class='org.h2.jdbcx.JdbcDataSource' p:password='hunter2'/></b:beans>";
    let run = import("5.8", &spring(body));
    run.exits(0).says(4, "secure-proxy").says(8, "secure-ldap");
    assert!(!format!("{run:?}").contains("hunter2"), "{run:?}");
    run.answers(&["GET /a plain = 200", "GET /a anon = 401"])
        .await;
}

#[test]
fn what_only_looks_like_a_limit_does_not_stop_the_start() {
    let body = spring(&format!(
        "<http>{OPEN}<session-management><concurrency-control max-sessions='-1'/></session-management></http>
        <b:bean class='@authentication.AuthenticationTrustResolverImpl'/>
        <b:bean class='@web.csrf.XorCsrfTokenRequestAttributeHandler'/>
        <m:interceptors xmlns:m='http://www.springframework.org/schema/mvc'>
        <b:bean class='com.ejie.x38.control.MvcInterceptor'/><b:ref bean='locale'/></m:interceptors>
        <b:bean id='locale' class='org.springframework.web.servlet.i18n.LocaleChangeInterceptor'/>
        <ldap-user-service user-search-filter='(&amp;(objectClass=user)(uid={{0}}))'/>"
    ));
    import("4.2", &body).exits(0);
}

#[test]
fn rules_for_methods_are_never_left_out_in_silence() {
    let pointcut = |name| {
        format!(
            "<global-method-security><protect-pointcut expression='execution(* {name}(..))' access='ROLE_A'/></global-method-security>"
        )
    };
    let with = |more: &str| import("4.2", &format!("<http>{OPEN}</http>\n{more}"));
    with(&pointcut("*List")).exits(0);
    with(&pointcut("*list*")).exits(1).says(3, "snake case");
    with("<a:aspect xmlns:a='http://www.springframework.org/schema/aop' ref='own'/>")
        .exits(1)
        .says(3, "an aspect");
}

#[test]
fn a_pattern_that_spring_reads_otherwise_than_it_looks_stops_the_start() {
    import("4.2", &http("", &["/static//** => permitAll"])).is_stopped_at(3);
    import(
        "4.2",
        &http("request-matcher='regex'", &["/a/** => permitAll"]),
    )
    .is_stopped_at(3)
    .says(3, "`/.*`");
}

#[test]
fn a_logout_with_no_url_keeps_that_of_its_version() {
    let body = format!("<http use-expressions='true'>{OPEN}<logout/></http>");
    import("3.2", &body).writes("logout.path = \"/j_spring_security_logout\"");
    assert!(!import("4.0", &body).out.contains("logout.path"));
}

#[test]
fn an_ldap_filter_stops_the_start_unless_it_is_seen_to_ask_only_for_a_name() {
    for place in [
        "<ldap-authentication-provider user-search-filter='FILTER'/>",
        "<ldap-user-service user-search-base='${base}' user-search-filter='FILTER'/>",
        "<b:bean class='@ldap.search.FilterBasedLdapUserSearch'><b:constructor-arg value='${base}'/><b:constructor-arg value='FILTER'/></b:bean>",
        "<b:bean class='@ldap.authentication.ad.ActiveDirectoryLdapAuthenticationProvider' p:searchFilter='FILTER'/>",
    ] {
        let with = |filter: &str| {
            let place = spring(place).replace("FILTER", filter);
            import("4.2", &format!("<http>{OPEN}</http>\n{place}"))
        };
        with("(&amp;(objectClass=user)(uid={0}))").exits(0);
        for limit in [
            "memberOf=cn=staff",
            "objectClass=clerk",
            "!(objectClass=account)",
        ] {
            with(&format!("(&amp;(uid={{0}})({limit}))")).is_stopped_at(3);
        }
        for hidden in ["${filter}", "(&amp;(uid={0})${more})", "#{ldap.filter}"] {
            with(hidden).is_stopped_at(3).says(3, "placeholder");
        }
    }
}

#[tokio::test]
async fn springs_filters_for_sessions_and_headers_are_passed_over() {
    let filters = [
        "<b:bean id='f' class='@web.session.DisableEncodeUrlFilter'/>",
        "<b:bean id='f' class='@web.session.ForceEagerSessionCreationFilter'/>",
        "<b:bean id='f' class='org.springframework.web.filter.ForwardedHeaderFilter'/>",
        "<o:client id='f' xmlns:o='http://www.springframework.org/schema/security/oauth2'/>",
        "<b:bean id='f' class='@web.header.HeaderWriterFilter'><b:constructor-arg>
            <b:bean class='@web.header.writers.CacheControlHeadersWriter'/></b:constructor-arg></b:bean>",
        &sessions("<b:bean class='@web.authentication.session.ChangeSessionIdAuthenticationStrategy'/>"),
        &sessions("<b:bean class='@web.authentication.session.ConcurrentSessionControlAuthenticationStrategy' p:maximumSessions='-1'/>"),
    ];
    let rules = ["/** => hasRole('ROLE_USER')"];
    let chains = [
        format!("<http><custom-filter ref='f' position='FIRST'/>{}</http>", urls(&rules)),
        "<b:bean class='@web.FilterChainProxy'><filter-chain-map><filter-chain pattern='/**' filters='f,filterSecurityInterceptor'/>
            </filter-chain-map></b:bean>".to_owned() + &interceptor("affirmativeBased", &rules),
    ];
    for (filter, chain) in filters
        .iter()
        .flat_map(|it| chains.iter().map(move |chain| (it, chain)))
    {
        let run = import("5.8", &spring(&format!("{filter}{chain}")));
        run.exits(0)
            .answers(&["GET /a plain = 403", "GET /a user = 200"])
            .await;
    }
}

/// The filter `f`, which runs `strategy` at each login.
fn sessions(strategy: &str) -> String {
    format!(
        "<b:bean id='f' class='@web.session.SessionManagementFilter'><b:constructor-arg ref='contexts'/><b:constructor-arg>\
        <b:bean class='@web.authentication.session.CompositeSessionAuthenticationStrategy'><b:constructor-arg>\
        <b:list>{strategy}</b:list></b:constructor-arg></b:bean></b:constructor-arg></b:bean>"
    )
}

#[test]
fn a_stock_filter_stops_the_start_if_it_is_given_something_that_decides() {
    for beans in [
        &sessions("<b:bean class='org.shop.OneDeviceOnly'/>"),
        &sessions(
            "<b:bean class='@web.authentication.session.ConcurrentSessionControlAuthenticationStrategy'/>",
        ),
        "<b:bean class='@web.session.SessionManagementFilter'><b:constructor-arg ref='contexts'/><b:constructor-arg ref='own'/></b:bean>",
        "<b:bean class='@web.authentication.UsernamePasswordAuthenticationFilter' p:sessionAuthenticationStrategy-ref='own'/>",
        "<b:bean class='org.springframework.web.filter.ForwardedHeaderFilter'/>",
    ] {
        let rules = http("", &["/** => hasIpAddress('10.0.0.0/8')"]);
        import("5.8", &spring(&format!("{beans}{rules}"))).is_stopped_at(2);
    }
}
