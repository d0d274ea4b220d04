//! `check --fix`.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use crate::Project;
use crate::marked::findings;

const FIX: &str = "check --fix --allow-no-vcs";
const PLAIN: &str = "#[secure_runtime::secured]";
const POINTCUT: &str =
    r#"secure_runtime::protect_pointcut! { "within(crate::api..*)" => "ROLE_A" }"#;

/// The services that `fixture-services` compiles and sends requests to, and how many handlers
/// each has that are guarded, and open.
const SERVICES: [(&str, usize, usize); 5] = [
    ("on_actix", 4, 0),
    ("on_axum", 7, 1),
    ("on_graphql", 4, 1),
    ("on_rocket", 3, 0),
    ("on_tonic", 2, 0),
];

/// An application whose module `api` is under a pointcut.
fn with_api(source: &str) -> Project {
    let project = Project::app(&format!("mod api; {POINTCUT} /* {source} */"));
    project.write("app/src/api.rs", source);
    project
}

#[test]
fn in_each_frameworks_style_it_finds_every_handler_and_writes_what_is_known_to_guard() {
    for (name, guarded, open) in SERVICES {
        let after = std::fs::read_to_string(format!("../tests/services/src/{name}.rs")).unwrap();
        let before = String::from_iter(
            after
                .split_inclusive('\n')
                .filter(|line| line.trim() != PLAIN),
        );
        let project = with_api(&before);
        let total = guarded + open;
        let count = |guarded, unguarded| {
            format!(
                "ways in: {total}, guarded: {guarded}, open on purpose: {open}, unguarded: {unguarded}\n"
            )
        };
        for (main, code) in [
            ("mod api;".to_owned(), " unguarded-handler"),
            (format!("mod api; {POINTCUT}"), " unguarded"),
        ] {
            project.write("app/src/main.rs", main);
            let found = findings(&project, "");
            assert!(
                found.len() == guarded && found.iter().all(|one| one.ends_with(code)),
                "{name}: {found:?}"
            );
            assert!(
                project.secure("check").err.ends_with(&count(0, guarded)),
                "{name}"
            );
        }
        let run = project.secure(&format!("{FIX} --strict"));
        assert!(
            run.code == 0 && run.err.ends_with(&count(guarded, 0)),
            "{name}: {run:?}"
        );
        assert_eq!(project.read("app/src/api.rs"), after);
    }
}

#[test]
fn every_other_byte_stays_as_it_was() {
    let after = "\u{feff}@ \r\npub fn a() -> R {}\r\n/* é */ @ pub fn b() -> R {} @ #[inline] pub fn c() -> R {}\r\n\
        impl T {\r\n\t/// Döc.\r\n\t@ \r\n\tpub   async fn d( ) -> R {} // end\r\n}\r\ntype R = std::io::Result<()>;";
    let project = with_api(
        &after
            .replace("\t@ \r\n", "")
            .replace("@ \r\n", "")
            .replace("@ ", ""),
    );
    let after = after.replace("@ \r", "@\r").replace('@', PLAIN);
    for _ in 0..2 {
        assert_eq!(project.secure(FIX).code, 0);
        assert_eq!(project.read("app/src/api.rs"), after);
    }
}

#[test]
fn what_it_cannot_fix_is_listed_with_the_cause_and_left_alone() {
    for (function, cause) in [
        ("pub fn f() -> usize {}", "returns no `Result`"),
        ("pub fn f() -> Option<R> {}", "returns no `Result`"),
        (
            "pub async fn f() -> impl IntoResponse {}",
            "`Result<impl IntoResponse, ",
        ),
        (
            "pub fn f() -> Result<(), String> {}",
            "its error is `String`",
        ),
        (
            "pub fn f() -> Result<(), rocket::http::Status> {}",
            "`rocket::http::Status`, which",
        ),
        (
            "pub fn f() -> Result<(), (axum::http::StatusCode, Json)> {}",
            "a tuple",
        ),
        (
            "pub fn f() -> sqlx::Result<()> {}",
            "whether `sqlx::Result` can",
        ),
        ("pub fn f<E>() -> Result<(), E> {}", "the parameter `E`"),
        (
            "pub fn f() -> Result<(), E> {} struct E; impl<T: Mine> From<T> for E {}",
            "whether `app::api::E` can",
        ),
        (
            "pub fn f() -> Result<(), E> {} #[derive(Error)] enum E { #[error(transparent)] A(#[from] anyhow::Error), B(AccessDenied) }",
            "add the variant",
        ),
        (
            "pub fn f<E>() -> Result<(), E> {} struct E; impl From<AccessDenied> for E {}",
            "the parameter `E`",
        ),
        (
            "pub fn f() -> Result<(), Box<dyn Error + Send>> {}",
            "`Box<dyn Error + Send>`",
        ),
        (
            "pub fn f() -> Result<(), E> {} struct E; #[cfg(unix)] impl From<AccessDenied> for E {}",
            "nothing shows",
        ),
        (
            "pub fn f() -> Result<(), E<u16>> {} struct E<T>(T); impl From<AccessDenied> for E<u8> {}",
            "nothing shows",
        ),
        (
            "use axum::extract::*; pub fn f() -> Result<(), String> {}",
            "its error is `String`",
        ),
        (
            "pub async fn f(request: Request) -> R {} fn app() { map_request(f) }",
            "middleware",
        ),
        (
            "pub fn f(request: Request) -> R {} fn app() { Server::with_interceptor(a, f) }",
            "middleware",
        ),
        (
            "secure_runtime::acknowledge!(\"unguarded-handler\", \"public\"); #[get(\"/\")] fn f() -> R {}",
            "acknowledged",
        ),
        ("pub const fn f() -> R {}", "`const fn`"),
        ("#[cached] pub fn f() -> R {}", "cached result"),
        (
            "pub fn f() -> BoxFuture<R> { work(); Box::pin(async {}) }",
            "before its future",
        ),
        (
            "#[automock] impl T { pub fn f() -> R {} }",
            "above #[automock]",
        ),
        (
            "#[cfg_attr(unix, secure_runtime::secured)] pub fn f() -> R {}",
            "cfg_attr",
        ),
        ("type A = T; impl A { pub fn f() -> R {} }", "alias"),
        (
            "pub async fn f(request: Request, next: Next) -> R {}",
            "middleware",
        ),
    ] {
        let source = format!("type R = std::io::Result<()>; {function}");
        let project = with_api(&source);
        let run = project.secure(FIX);
        let listed = run.err.lines().next().unwrap();
        assert!(
            run.code == 1
                && listed.starts_with("cannot fix 1 function: ")
                && listed.contains(cause),
            "{function}: {run:?}"
        );
        assert_eq!(project.read("app/src/api.rs"), source);
    }
}

#[test]
fn it_chooses_no_rule_and_never_hands_a_function_to_a_wider_one() {
    let source = r#"type R = std::io::Result<()>;
        secure_runtime::protect_crud! { within = "crate::service", read = "ROLE_R", write = "ROLE_W" }
        secure_runtime::protect_pointcut! {
            "execution(public * crate::api..*(..))" => "ROLE_A",
            "within(crate::api..*)" => "permitAll",
        }
        mod service { pub fn purge() -> crate::R {} }
        mod api { #[get("/")] fn private() -> crate::R {} }
        #[get("/")] fn handler() -> R {}"#;
    let project = Project::app(source);
    let run = project.secure(FIX);
    assert!(
        run.err
            .contains("cannot fix 2 functions: no pointcut has a rule")
            && run.err.contains("says `public`"),
        "{run:?}"
    );
    assert_eq!((run.code, &*project.read("app/src/main.rs")), (1, source));
}

#[test]
fn a_function_that_another_program_has_no_rule_for_is_left() {
    let project = Project::new(&[("app", &["api"]), ("job", &["api"]), ("api", &[])]);
    let source = "pub fn find() -> std::io::Result<()> {}";
    project.write("api/src/lib.rs", source);
    project.write(
        "app/src/main.rs",
        format!("use api::find; {}", POINTCUT.replace("crate::", "")),
    );
    project.write("job/src/main.rs", "use api::find;");
    assert!(project.secure(FIX).err.contains("`job` has no rule for it"));
    assert_eq!(project.read("api/src/lib.rs"), source);
}

#[test]
fn errors_are_followed_across_crates_and_the_attribute_has_the_dependencys_name() {
    let project = Project::new(&[("app", &["common"]), ("common", &[])]);
    let manifest = project.read("app/Cargo.toml");
    let renamed = "guard.package = 'secure-runtime'\nguard.path";
    project.write(
        "app/Cargo.toml",
        manifest.replace("secure-runtime.path", renamed),
    );
    project.write(
        "common/src/lib.rs",
        "pub use error::*; mod error { use secure_runtime::AccessDenied as Denied;
            pub type Result<T> = core::result::Result<T, Error>;
            #[derive(derive_more::From)] pub enum Error { Denied(Denied), Io(std::io::Error) } }",
    );
    let main = |attribute| {
        let pointcut = POINTCUT.replace("secure_runtime", "guard");
        format!("{pointcut} mod api {{ use common::*; {attribute}pub fn f() -> Result<u8> {{}} }}")
    };
    project.write("app/src/main.rs", main(""));
    assert_eq!(project.secure(FIX).code, 0);
    assert_eq!(project.read("app/src/main.rs"), main("#[guard::secured] "));
}

#[test]
fn one_function_guarded_by_hand_vouches_for_an_error_that_a_macro_wrote() {
    let source = "errors! { Denied(AccessDenied) } pub fn a() -> Result<(), Error> {} pub fn b() -> Result<u8, Error> {}";
    let project = with_api(source);
    assert!(
        project
            .secure(FIX)
            .err
            .starts_with("cannot fix 2 functions: nothing shows")
    );
    project.write(
        "app/src/api.rs",
        source.replacen("pub", &format!("{PLAIN} pub"), 1),
    );
    assert!(
        project
            .secure(FIX)
            .err
            .starts_with("guarded 1 function with `ROLE_A`")
    );
}

#[test]
fn an_error_that_lacks_the_conversion_is_explained_once_with_the_line_to_add() {
    let functions =
        String::from_iter((0..30).map(|n| format!("pub fn f{n}() -> Result<(), Error> {{}}\n")));
    let project = with_api(&format!("pub struct Error;\n{PLAIN} {functions}"));
    let line = "`Error` (app/src/api.rs:1) lacks `From<AccessDenied>`; add `impl From<secure_runtime::AccessDenied> for Error {";
    for args in ["check", FIX] {
        let run = project.secure(args);
        assert_eq!((run.out + &run.err).matches(line).count(), 1, "{args}");
    }
    assert!(project.secure("check").err.contains("for 30 functions"));
    let source = project.read("app/src/api.rs");
    project.write(
        "app/src/api.rs",
        source + "impl From<secure_runtime::AccessDenied> for Error {}",
    );
    assert_eq!(project.secure(FIX).code, 0);
}

#[test]
fn a_missing_feature_or_dependency_is_named() {
    let project = with_api("pub fn f() -> Result<(), tonic::Status> {}");
    project.write(
        "secure-runtime/Cargo.toml",
        "[package]\nname = 'secure-runtime'",
    );
    assert!(project.secure(FIX).err.contains("the feature `tonic`"));
    project.write("app/Cargo.toml", "[package]\nname = 'app'");
    assert!(
        project
            .secure(FIX)
            .err
            .contains("does not depend on secure-runtime")
    );
}

#[test]
fn it_refuses_a_tree_in_which_git_could_not_undo_it() {
    let source = "pub fn f() -> std::io::Result<()> {}";
    let project = with_api(source);
    // git refuses a folder that is another user's.
    let owner = project.0.path().join("app").metadata().unwrap().uid();
    std::os::unix::fs::chown(project.0.path(), Some(owner), None).unwrap();
    let git = |args: &str| {
        let mut command = Command::new("git");
        command
            .current_dir(project.0.path())
            .args("-c user.name=t -c user.email=t@example.test".split(' '));
        assert!(
            command
                .args(args.split(' '))
                .output()
                .unwrap()
                .status
                .success()
        );
    };
    let assert_refused = |args, flag| {
        let run = project.secure(args);
        assert!(run.code == 2 && run.err.contains(flag), "{run:?}");
        assert_eq!(project.read("app/src/api.rs"), source);
    };
    assert_refused("check --fix --allow-dirty", "--allow-no-vcs");
    git("init");
    assert_refused("check --fix", "--allow-dirty");
    git("add -A");
    assert_refused(
        "check --fix --manifest-path app/Cargo.toml",
        "--allow-dirty",
    );
    git("commit -m start");
    assert_eq!(project.secure("check --fix").code, 0);

    project.write("app/src/api.rs", source);
    project.write("app/notes.txt", "");
    assert_refused("check --fix", "notes.txt");
    assert_eq!(project.secure("check --fix --allow-dirty").code, 0);
}

#[test]
fn it_warns_of_a_function_that_it_guards_and_that_main_calls() {
    let project = with_api(
        "pub fn connect() -> std::io::Result<()> {} pub fn list() -> std::io::Result<()> {}",
    );
    let main = "fn main() { start() } fn start() { api::connect(); serve(|| api::list()) }";
    project.write("app/src/main.rs", format!("mod api; {POINTCUT} {main}"));
    let run = project.secure(FIX);
    let warnings = Vec::from_iter(run.err.lines().filter(|line| line.starts_with("warning")));
    assert!(
        run.code == 0 && matches!(*warnings, [only] if only.contains("`app::api::connect`")),
        "{run:?}"
    );
}

#[test]
fn it_leaves_what_finds_out_who_is_calling_and_guards_what_runs_after() {
    let api = "type R = std::io::Result<()>; pub struct Tokens;
        impl Tokens { pub fn owner(&self) -> R { user() } }
        pub fn user() -> R {} @pub fn touch() -> R {} @pub fn list() -> R {}";
    for login in [
        "async fn log_in(State(tokens): State<api::Tokens>, next: Next) { who(tokens.owner()).scope(api::touch()) }",
        "fn app() { router.route(\"/\", get(|| api::list())).layer(from_fn(|it| it.and_then(api::Tokens::owner))) }",
        "async fn log_in(who: User, next: Next) {} struct User;
            impl FromRequestParts for User { fn from_request_parts(tokens: &api::Tokens) { tokens.owner() } }",
        "impl secure_web::Wrapper for Own { fn login(&self, tokens: &api::Tokens) { tokens.owner() } }",
        "impl Service for Own { fn call(&self, tokens: &api::Tokens) { who(tokens.owner()).sync_scope(api::touch) } }",
        "#[secure_runtime::secured(access = \"permitAll\")] fn log_in(tokens: api::Tokens) { tokens.owner() }",
        "fn app() { app.wrap(Auth::bearer(check)) } fn check(tokens: api::Tokens) { tokens.owner() }",
        "fn app() { router.layer(from_extractor::<User>()) } struct User;
            impl FromRequestParts for User { fn from_request_parts(tokens: &api::Tokens) { tokens.owner() } }",
        "impl AuthnBackend for Own { fn get_user(&self, tokens: &api::Tokens) { tokens.owner() } }",
        "fn job(tokens: api::Tokens) { of(Authentication::builder(tokens.owner())).scope(api::touch()) }",
    ] {
        let project = Project::new(&[("app", &["secure_web"]), ("secure_web", &[])]);
        project.write("secure_web/src/lib.rs", "");
        project.write("app/src/main.rs", format!("mod api; {POINTCUT} {login}"));
        project.write("app/src/api.rs", api.replace('@', ""));
        let run = project.secure(FIX);
        assert!(run.code == 1 && run.err.contains("cannot fix 2 functions: a middleware, a login"), "{login}: {run:?}");
        assert_eq!(project.read("app/src/api.rs"), api.replace('@', &format!("{PLAIN} ")));
        assert_eq!(project.secure("check").out.matches("lock everyone out").count(), 2);
    }
}

#[test]
fn what_it_did_and_what_is_left_fit_on_a_screen() {
    let modules = (0..40).map(|n| {
        let functions = (0..20).map(|f| {
            format!(
                "pub fn a{f}() -> std::io::Result<()> {{}} pub fn b{f}() -> Result<(), E> {{}}\n"
            )
        });
        let pointcut = POINTCUT
            .replace("api", &format!("m{n}"))
            .replace("_A", &format!("_{n}"));
        format!(
            "{pointcut}\nmod m{n} {{ pub struct E; {} }}\n",
            String::from_iter(functions)
        )
    });
    let run = Project::app(&String::from_iter(modules)).secure(FIX);
    assert!(
        run.code == 1 && run.out.is_empty() && run.err.lines().count() <= 25,
        "{run:?}"
    );
    for said in [
        "guarded 20 functions with",
        "and 17 more",
        "guarded 700 other functions",
        "left: 800 unguarded;",
    ] {
        assert!(run.err.contains(said), "{said}: {run:?}");
    }
}
