//! Building the layer checks the program's rules. This program has a mistake, so it stands alone.

use secure_mock::Mock;
use secure_runtime::{AccessDenied, declare_roles, secured};
use secure_web::SecurityLayer;

declare_roles! { "READER" }

#[secured]
fn forgotten() -> Result<(), AccessDenied> {
    Ok(())
}

#[test]
fn an_unknown_role_or_a_function_with_no_rule_stops_the_start() {
    let build = |access| {
        let mock = Mock::builder().allow_in_release(true).build().unwrap();
        SecurityLayer::builder()
            .wrapper(mock)
            .rule("/**", access)
            .build()
            .unwrap_err()
            .to_string()
    };
    assert!(build("!hasRole('RAEDER')").contains("did you mean `READER`?"));
    assert!(build("permitAll").contains("`verify::forgotten` has no rule") && forgotten().is_err());
}
