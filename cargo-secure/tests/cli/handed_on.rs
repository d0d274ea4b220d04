//! Which private functions a block guards. The macros and the check share this reading of the source.

use secure_syntax::Published;
use syn::visit::Visit;

/// Whether a block around `items` guards a function `f` of theirs, below the `expanded` attributes.
fn guards_below(expanded: &[String], items: &str) -> bool {
    struct Search(Published, bool);

    impl Visit<'_> for Search {
        fn visit_signature(&mut self, signature: &syn::Signature) {
            self.1 |= signature.ident == "f" && self.0.contains(signature);
        }
    }

    let block = syn::parse_str(&format!("mod admin {{ {items} }}")).unwrap();
    let mut search = Search(Published::in_block(&block, expanded), false);
    search.visit_item(&block);
    search.1
}

fn guards(items: &str) -> bool {
    guards_below(&[], items)
}

fn hands_on(body: &str) -> bool {
    guards(&format!("fn f() {{}} pub fn router() {{ {body} }}"))
}

#[test]
fn a_function_is_guarded_wherever_a_body_hands_it_on() {
    for body in [
        "cell.replace(f);",
        "slots[key(f)] = 1;",
        "if let Some(f) = wrap(f) {}",
        "for f in all {} get(f);",
        "while let Some(f) = next() {} get(f);",
        "match one { f => {} }; get(f);",
        "let other = |f| 1; get(f);",
        "matches!(wrap(f), Some(_));",
        "warp::get().map(f);",
        "warp::get().and(body).and_then(f);",
        "path!(\"a\").map(f);",
        "warp::other!().map(f);",
        "app.at(\"/\").all(f);",
    ] {
        assert!(hands_on(body), "{body}");
    }
}

#[test]
fn a_function_that_is_only_called_or_whose_name_is_a_variable_is_left_alone() {
    for body in [
        "(f)();",
        "(&f)();",
        "(f as Handler)();",
        "({ f })();",
        "(if one { f } else { g })();",
        "(match one { _ => f })();",
        "for each in [f] { each(); }",
        "let _ = f;",
        "let other = |f| get(f);",
        "rows.iter().map(f);",
        "other!().map(f);",
        "info!(f = 1);",
        "stringify!(f);",
        "matches!(one, f);",
    ] {
        assert!(!hands_on(body), "{body}");
    }
}

#[test]
fn a_macros_own_syntax_hands_on_each_name_that_is_no_call_key_or_variable() {
    for (tokens, expected) in [
        ("'a' => f", true),
        ("f => 'a', g => 'b'", true),
        ("GET f", true),
        ("'a' => self::f", true),
        ("'a' => f::<T>", true),
        ("'a' => f [one]", true),
        ("'a' => f as Handler", true),
        ("'a' => (f)", true),
        ("@ (f) 'a' => g", true),
        ("@ [f] = 1 => 2", true),
        ("@ one == f => 1", true),
        ("@ f = 1; 'a' => get(f)", true),
        ("@ f = 1, get(f)", true),
        ("@ key: f", true),
        ("@ key: &f", true),
        ("'a' => routes.get(f)", true),
        ("'a' => rows.map(wrap(f))", true),
        ("'a' => rows.map(f)", false),
        ("'a' => f(1)", false),
        ("'a' => f!(1)", false),
        ("'a' => row.f", false),
        ("'a' => $f", false),
        ("@ f: 1", false),
        ("@ f = 1", false),
        ("@ f in all { get(f) }", false),
        ("f = next() => get(f)", false),
        ("Some((f, _)) = next() => get(f)", false),
    ] {
        assert_eq!(
            hands_on(&format!("routes!({tokens});")),
            expected,
            "{tokens}"
        );
    }
}

#[test]
fn a_function_is_found_by_every_name_and_from_every_place() {
    for items in [
        "impl Api { fn f() {} } pub fn router() { get(<Api>::f); }",
        "impl Api { fn f() {} } type Short = Api; pub fn router() { get(Short::f); }",
        "impl Api { fn f() {} } impl Other { pub fn router() { get(Api::f); } }",
        "fn f() {} use self::f as renamed; pub fn router() { get(renamed); }",
        "fn f() {} mod inner { use super::*; pub fn router() { get(f); } }",
        "fn f() {} pub trait Routes { fn router() { get(f); } }",
        "fn f() {} pub fn router() -> impl Filter<Extract = One> { base.map(f) }",
        "fn f() {} pub fn router() -> BoxedFilter<One> { base.map(f) }",
        "fn a() {} fn b() {} pub fn router() { fn f() {} get(f); }",
        "fn g() {} mod inner { use super::h as g; impl Api { fn g() {} } fn r() { get(g); } } \
         use self::f as h; fn f() {}",
        "struct Api; pub fn router() { impl Api { pub fn f() {} } }",
        "#[secured] mod inner { const _: () = { impl Api { pub fn f() {} } }; }",
        "const _: () = { trait Local { fn f() {} } };",
        "#[get(\"/\")] fn f() {} pub fn caller() { f(); }",
        "#[unknown] fn f() {}",
    ] {
        assert!(guards(items), "{items}");
    }
}

#[test]
fn a_resolver_is_guarded_below_an_attribute_that_has_expanded() {
    let items = "impl Query { async fn f(&self) {} }";
    assert!(guards_below(&["Object".to_owned()], items));
    assert!(!guards(items));
}
