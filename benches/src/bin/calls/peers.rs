//! The same two questions, put to each peer. All that can be built beforehand is.

use std::collections::HashSet;
use std::hint::black_box;
use std::sync::Arc;

use actix_security_core::http::security::{SecurityContext as ActixContext, User};
use casbin::{CoreApi, DefaultModel, Enforcer, MemoryAdapter, MgmtApi};
use cedar_policy::{Authorizer, Context, Decision, Entities, PolicySet, Request};
use protect_endpoints_core::authorities::{AuthDetails, AuthoritiesCheck};
use secure_runtime::{AccessDenied, DenialKind};
use serde_json::json;

use crate::timing::{Case, sample};
use crate::{EDITOR, Outcome, READER, calling};

tokio::task_local! {
    static NAME: Arc<String>;
}

fn as_ana(case: fn() -> f64) -> Case<'static> {
    Box::new(move || NAME.sync_scope(Arc::new("ana".to_owned()), case))
}

pub fn bare_read() -> Case<'static> {
    #[inline(never)]
    fn read() -> Outcome {
        match NAME.try_with(|name| !name.is_empty()) {
            Ok(true) => Ok(()),
            _ => Err(AccessDenied::new(DenialKind::NoContext)),
        }
    }
    as_ana(|| calling(read))
}

pub fn owner_by_hand() -> Case<'static> {
    #[inline(never)]
    fn owns(owner: &str) -> bool {
        NAME.try_with(|name| **name == owner).unwrap_or(false)
    }
    as_ana(|| sample(|| black_box(owns as fn(&str) -> bool)(black_box("ana"))))
}

pub fn protect_endpoints(roles: &[String]) -> Case<'static> {
    #[inline(never)]
    fn check(details: &AuthDetails) -> bool {
        details.has_any_authority(&["ROLE_X21A-IN-0001", "ROLE_X21A-IN-0003"])
    }
    let details = AuthDetails::new(HashSet::<_>::from_iter(
        roles.iter().map(|role| format!("ROLE_{role}")),
    ));
    Box::new(move || sample(|| black_box(check as fn(&AuthDetails) -> bool)(&details)))
}

pub fn actix_security(roles: &[String]) -> Case<'static> {
    let user = User::with_encoded_password("ana", String::new()).roles(roles);
    let check = || async { sample(|| ActixContext::has_any_role(&[READER, EDITOR])) };
    Box::new(move || now(ActixContext::run_with(Some(user.clone()), check())))
}

fn enforcer(matcher: &str) -> Enforcer {
    let model = format!(
        "[request_definition]\nr = sub, obj\n[policy_definition]\np = sub\n[role_definition]\ng = _, _\n\
         [policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = {matcher}"
    );
    now(Enforcer::new(
        now(DefaultModel::from_str(&model)).unwrap(),
        MemoryAdapter::default(),
    ))
    .unwrap()
}

pub fn casbin_roles(roles: &[String]) -> Case<'static> {
    let mut enforcer = enforcer("g(r.sub, p.sub)");
    now(enforcer.add_policies(vec![vec![READER.into()], vec![EDITOR.into()]])).unwrap();
    now(enforcer.add_grouping_policies(
        roles
            .iter()
            .map(|role| vec!["ana".into(), role.clone()])
            .collect(),
    ))
    .unwrap();
    Box::new(move || sample(|| enforcer.enforce(("ana", "orders")).unwrap()))
}

pub fn casbin_owner() -> Case<'static> {
    let enforcer = enforcer("r.sub == r.obj");
    Box::new(move || sample(|| enforcer.enforce(("ana", black_box("ana"))).unwrap()))
}

fn cedar(condition: &str, roles: &[String]) -> Case<'static> {
    let policies: PolicySet =
        format!("permit(principal, action, resource) when {{ {condition} }};")
            .parse()
            .unwrap();
    let ana = json!({ "type": "User", "id": "ana" });
    let parents: Vec<_> = roles
        .iter()
        .map(|role| json!({ "type": "Role", "id": role }))
        .collect();
    let entities = json!([
        { "uid": ana, "attrs": {}, "parents": parents },
        { "uid": { "type": "Doc", "id": "1" }, "attrs": { "owner": { "__entity": ana } }, "parents": [] },
    ]);
    let entities = Entities::from_json_value(entities, None).unwrap();
    let [who, action, what] =
        [r#"User::"ana""#, r#"Action::"read""#, r#"Doc::"1""#].map(|id| id.parse().unwrap());
    let (request, authorizer) = (
        Request::new(who, action, what, Context::empty(), None).unwrap(),
        Authorizer::new(),
    );
    Box::new(move || {
        sample(|| {
            authorizer
                .is_authorized(&request, &policies, &entities)
                .decision()
                == Decision::Allow
        })
    })
}

pub fn cedar_roles(roles: &[String]) -> Case<'static> {
    cedar(
        &format!("principal in [Role::{READER:?}, Role::{EDITOR:?}]"),
        roles,
    )
}

pub fn cedar_owner() -> Case<'static> {
    cedar("resource.owner == principal", &[])
}

fn now<F: Future>(future: F) -> F::Output {
    tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap()
        .block_on(future)
}
