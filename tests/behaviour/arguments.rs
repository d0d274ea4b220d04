use std::borrow::Cow;
use std::sync::Arc;

use secure_runtime::{AccessDenied, Authentication, DenialKind, HasPermission, secured};
use secure_tests::{allows, anonymous, denial, ran, user};

type Outcome = Result<(), AccessDenied>;

/// Whether the rule lets `ana` call a function with these arguments.
macro_rules! passes {
    ($rule:literal, $($name:ident: $type:ty = $value:expr),+) => {{
        #[secured(access = $rule)]
        fn guarded($($name: $type),+) -> Outcome { ran(()) }
        allows(&user("ana", &["A"]), || guarded($($value),+))
    }};
}

#[test]
fn every_kind_of_text_is_compared_without_ceremony() {
    for (name, expected) in [("ana", true), ("bob", false)] {
        let outcomes = [
            passes!("#o == authentication.name", o: &str = name),
            passes!("principal == #o", o: String = name.into()),
            passes!("#o == 'ana'", o: &mut String = &mut name.into()),
            passes!("#o == principal", o: Option<&str> = Some(name)),
            passes!("#o == principal", o: &Option<Arc<String>> = &Some(Arc::new(name.into()))),
            passes!("#o == principal", o: Cow<'_, str> = name.into()),
            passes!("#o == principal", o: impl AsRef<str> = name),
            passes!("#a == #b", a: Option<String> = Some(name.into()), b: &str = "ana"),
            passes!("#a < #b", a: String = name.into(), b: &str = "b"),
        ];
        assert_eq!(outcomes, [expected; 9]);
    }
}

#[test]
fn numbers_compare_by_value_whatever_their_types() {
    for (n, expected) in [
        (4, [true, true, false, true, false, false]),
        (5, [false, true, true, false, true, false]),
        (6, [false, false, false, true, true, true]),
    ] {
        let outcomes = [
            passes!("#n < 5", n: u8 = n),
            passes!("#n le 5", n: f64 = n.into()),
            passes!("#n == #m", n: &u8 = &n, m: i64 = 5),
            passes!("#n != 5.0", n: Option<u8> = Some(n)),
            passes!("5 <= #n and #n >= 5", n: usize = n.into()),
            passes!("#n > 5.5 and #n > -1", n: u128 = n.into()),
        ];
        assert_eq!(outcomes, expected);
    }
    assert!(!passes!("#n <= 9007199254740992.0", n: u64 = 9_007_199_254_740_993));
    assert!(!passes!("!(#n > 5)", n: f64 = f64::NAN));
    assert!(!passes!("#n != #m", n: f64 = f64::NAN, m: f32 = 1.0));
}

#[test]
fn texts_fractions_and_flags_compare_with_their_own_kind() {
    assert!(passes!("#o < principal", o: &str = "aa"));
    assert!(!passes!("#o < principal", o: &str = "bob"));
    assert!(passes!("#n < 0.5", n: f32 = 0.25));
    assert!(!passes!("#n < 0.5", n: f32 = 0.75));
    assert!(passes!("#f == credentials.isCertificate", f: bool = false));
    assert!(!passes!("#f == credentials.isCertificate", f: bool = true));
}

#[test]
fn a_visitors_name_neither_equals_nor_differs_from_a_value_of_the_call() {
    #[secured(access = "#owner == authentication.name")]
    fn read(owner: &str) -> Outcome {
        ran(())
    }
    #[secured(access = "#author != principal")]
    fn approve(author: &str) -> Outcome {
        ran(())
    }
    assert!(!allows(&anonymous(), || read("anonymousUser")));
    assert!(!allows(&anonymous(), || approve("ana")));
    assert!(allows(&user("bob", &[]), || approve("ana")));
}

#[test]
fn none_is_absent_under_every_operator() {
    assert!(!passes!("#o != 'x'", o: Option<String> = None));
    assert!(!passes!("!(#o == 'x')", o: Option<String> = None));
    assert!(!passes!("#a == #b", a: Option<&str> = None, b: Option<&str> = None));
    assert!(!passes!("#o != credentials.nif", o: &str = "x"));
    assert!(!passes!("!#flag", flag: Option<bool> = None));
    assert!(!passes!("!(#o == 1 or hasRole('B'))", o: Option<u8> = None));
    assert!(!passes!("#o == 1 and !hasIpAddress('::1')", o: u8 = 1));
    assert!(passes!("!(#o == 1 and hasRole('B'))", o: Option<u8> = None));
    assert!(passes!("#o == 1 or hasRole('A')", o: Option<u8> = None));
    assert!(passes!("#o == null", o: Option<u8> = None));
    assert!(!passes!("#o == null", o: Option<u8> = Some(1)));
    assert!(!passes!("#o != null", o: &Option<u8> = &None));
    assert!(passes!("#flag", flag: bool = true) && !passes!("#flag", flag: bool = false));
}

#[derive(PartialEq)]
struct Tenant(u8);

struct Customer {
    name: String,
    r#type: (u8, u8),
}

struct Order {
    tenant: Tenant,
    customer: Option<Box<Customer>>,
}

fn order(tenant: u8, customer: Option<&str>) -> Order {
    let customer = customer.map(|name| {
        Box::new(Customer {
            name: name.into(),
            r#type: (1, 2),
        })
    });
    Order {
        tenant: Tenant(tenant),
        customer,
    }
}

#[test]
fn fields_are_followed_through_options_and_nothing_is_moved() {
    struct Shop {
        tenant: Tenant,
    }
    #[secured(access = "#self.tenant == #order.tenant")]
    impl Shop {
        pub fn take(&self, order: Order) -> Result<Order, AccessDenied> {
            ran(order)
        }
    }
    let (shop, ana) = (Shop { tenant: Tenant(1) }, user("ana", &[]));
    assert!(allows(&ana, || shop.take(order(1, None))));
    assert!(!allows(&ana, || shop.take(order(2, None))));
    assert_eq!(
        denial(|| shop.take(order(1, None))),
        Some(DenialKind::NoContext)
    );

    for (customer, expected) in [(Some("ana"), true), (Some("bob"), false), (None, false)] {
        let o = order(1, customer);
        assert_eq!(
            passes!("#o.customer.name == principal and #o.customer.type.1 == 2", o: &Order = &o),
            expected
        );
    }
    assert!(!passes!("#o.tenant != #t", o: Order = order(1, None), t: &Tenant = &Tenant(1)));
}

#[test]
fn a_name_inside_a_pattern_is_an_argument() {
    #[secured(access = "#owner == principal")]
    fn guarded((_, owner): (u8, &str)) -> Outcome {
        ran(())
    }
    assert!(allows(&user("ana", &[]), || guarded((1, "ana"))));
    assert!(!allows(&user("ana", &[]), || guarded((1, "bob"))));
}

impl HasPermission for Tenant {
    fn has_permission(&self, who: &Authentication, permission: &str) -> bool {
        who.name() == "ana" && permission == "write" && self.0 == 1
    }
}

#[test]
fn has_permission_asks_the_value() {
    assert!(passes!("hasPermission(#o.tenant, 'write')", o: &Order = &order(1, None)));
    assert!(!passes!("hasPermission(#t, 'write')", t: Arc<Tenant> = Arc::new(Tenant(2))));
    assert!(!passes!("hasPermission(#t, 'erase')", t: Tenant = Tenant(1)));
    assert!(!passes!("!hasPermission(#t, 'write')", t: Option<&Tenant> = None));
}
