//! The audit events. There is one test, since `tracing` keeps its level for the whole process.

use futures_util::{FutureExt, Stream, StreamExt};
use secure_runtime::{AUDIT_TARGET, AccessDenied, Authentication, secured};
use secure_tests::{Log, ran, runs, user};
use tracing::Level;
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::{prelude::*, reload};

#[secured(access = "hasRole('HR')", on_denied = |_| 0)]
fn salary() -> u32 {
    9000
}

#[secured(post_filter = "filterObject > 1")]
fn list() -> Result<Vec<u8>, AccessDenied> {
    Ok(vec![1, 2, 3])
}

#[secured(access = "permitAll")]
fn version() {}

fn is_cleared(_: &Authentication, id: &u8) -> anyhow::Result<bool> {
    anyhow::ensure!(*id > 0, "the password is hunter2");
    Ok(*id == 1)
}

#[secured(access = "hasIpAddress('10.0.0.0/8') and @is_cleared(#id)")]
fn open(id: u8) -> anyhow::Result<()> {
    Ok(ran(())?)
}

#[secured(post_filter = "@is_cleared(filterObject)")]
fn rows() -> anyhow::Result<Vec<u8>> {
    Ok(vec![1, 0, 1])
}

async fn never(_: &Authentication) -> bool {
    std::future::pending().await
}

#[secured(access = "@never().await")]
async fn cancelled() -> Result<(), AccessDenied> {
    ran(())
}

fn lines_at(level: Level, calls: fn()) -> Vec<String> {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .without_time()
        .with_max_level(level)
        .with_writer(move || writer.clone());
    tracing::subscriber::with_default(subscriber.finish(), calls);
    log.lines()
}

fn plain_calls() {
    user("eve\nforged line", &[]).sync_scope(salary);
    user("hr", &["HR"])
        .sync_scope(|| (salary(), list(), version()))
        .1
        .unwrap();
}

fn calls_with_predicates() {
    user("ana", &[])
        .with_client_ip([10, 1, 2, 3].into())
        .sync_scope(|| {
            assert_eq!([0, 1, 2].map(|id| open(id).is_ok()), [false, true, false]);
            assert!(rows().is_err() && cancelled().now_or_never().is_none());
        });
}

fn calls_as_a_customer() {
    let staff = user("sam", &["HR"]).with_client_ip([10, 1, 2, 3].into());
    let as_bob = staff.run_as(Authentication::builder("bob").roles(["HR"]).build());
    let as_ana = as_bob.run_as(Authentication::builder("ana").build());
    as_ana.sync_scope(|| {
        assert_eq!(salary(), 0, "neither sam's role counts nor bob's");
        assert!(list().is_ok() && open(0).is_err());
    });
}

#[secure_runtime::rule("#id == 1", reason = "not_yours")]
fn owns(id: u8);

#[secured(access = "@owns(#id)")]
fn edit(id: u8) -> Result<(), AccessDenied> {
    Ok(())
}

fn calls_with_a_named_rule() {
    user("ana", &[]).sync_scope(|| {
        assert!(owns::allows(1) && !owns::allows(2));
        assert!(secure_runtime::may_call!(edit) && !secure_runtime::may_call!(salary));
        assert!(owns::require(1).is_ok() && owns::require(2).is_err() && edit(2).is_err());
        assert!(owns::permit(2).is_err());
    });
}

#[secured(post_filter = "@is_cleared(filterObject)")]
fn feed(ids: [u8; 3]) -> anyhow::Result<impl Stream<Item = anyhow::Result<u8>>> {
    Ok(futures_util::stream::iter(ids).map(Ok))
}

fn calls_with_streams() {
    for ids in [[2, 1, 2], [1, 0, 1]] {
        let stream = user("ana", &[]).sync_scope(|| feed(ids)).unwrap();
        user("bob", &[]).sync_scope(|| secure_tests::now(stream.count()));
    }
}

#[secure_runtime::rule("#id == 1 and hasRole('HR')", query)]
fn sees(id: u8);

fn calls_with_a_condition() {
    for roles in [&["HR"][..], &[]] {
        assert!(user("ana", roles).sync_scope(sees::condition).is_ok());
    }
    assert!(sees::condition().is_err());
}

#[secured(always = "#id > 0", access = "hasRole('HR')")]
fn promote(id: u8) -> Result<(), AccessDenied> {
    Ok(())
}

fn calls_with_always() {
    user("ana", &["HR"]).sync_scope(|| assert!(promote(1).is_ok() && promote(0).is_err()));
}

#[secured(access = "hasRole('HR')")]
trait Staff {
    fn hire(&self, id: u8) -> Result<(), AccessDenied>;
}

#[secured(inherit, access = "#id > 0")]
impl Staff for u8 {
    fn hire(&self, id: u8) -> Result<(), AccessDenied> {
        Ok(())
    }
}

fn calls_with_a_trait() {
    user("ana", &["HR"]).sync_scope(|| assert!(7.hire(0).is_err()));
}

/// The filter starts with only the application's own module at `DEBUG`.
fn grants_follow_a_filter_that_is_reloaded() {
    let log = Log::default();
    let writer = log.clone();
    let own = Targets::new().with_target("audit", Level::DEBUG);
    let (filter, handle) = reload::Layer::new(own.clone());
    let lines = tracing_subscriber::fmt::layer().with_writer(move || writer.clone());
    tracing::subscriber::with_default(
        tracing_subscriber::registry().with(lines.with_filter(filter)),
        || {
            let with_grants = own.clone().with_target(AUDIT_TARGET, Level::DEBUG);
            for (filter, logged) in [(&own, 0), (&with_grants, 1), (&own, 1), (&with_grants, 2)] {
                handle.reload(filter.clone()).unwrap();
                user("hr", &["HR"]).sync_scope(salary);
                assert_eq!(log.lines().len(), logged);
            }
        },
    );
}

fn a_filter_can_choose_grants_by_any_field() {
    let fields =
        "message function stage rule origin user actor client_ip outcome removed rows resource";
    let has_all = filter_fn(move |event| {
        event
            .fields()
            .iter()
            .map(|it| it.name())
            .eq(fields.split(' '))
    });
    let log = Log::default();
    let writer = log.clone();
    let lines = tracing_subscriber::fmt::layer().with_writer(move || writer.clone());
    tracing::subscriber::with_default(
        tracing_subscriber::registry().with(has_all).with(lines),
        || {
            user("hr", &["HR"]).sync_scope(salary);
        },
    );
    assert_eq!(log.lines().len(), 1);
}

#[test]
fn each_decision_is_one_event_and_grants_can_be_switched_on() {
    grants_follow_a_filter_that_is_reloaded();
    a_filter_can_choose_grants_by_any_field();

    let denial = format!(
        " WARN secure::audit: access denied function=\"audit::salary\" stage=access rule=\"hasRole('HR')\" \
         origin=\"attribute at {}:10\" explanation=\"false    hasRole('HR')\" \
         user=\"eve\\nforged line\" outcome=\"denied\" kind=Forbidden",
        file!()
    );
    assert_eq!(lines_at(Level::INFO, plain_calls), [denial]);

    let all = lines_at(Level::DEBUG, plain_calls);
    assert_eq!(all.len(), 4, "{all:#?}");
    assert!(
        all[1].contains("audit::salary") && all[1].ends_with("user=\"hr\" outcome=\"granted\"")
    );
    assert!(all[2].contains("stage=post_filter") && all[2].ends_with("removed=1"));
    assert!(all[3].contains("rule=\"permitAll\""));

    let all = lines_at(Level::DEBUG, calls_with_predicates);
    let outcomes = ["error", "granted", "denied", "error", "error"];
    assert_eq!((all.len(), runs()), (outcomes.len(), 1), "{all:#?}");
    for (line, outcome) in all.iter().zip(outcomes) {
        let expected = format!("user=\"ana\" client_ip=\"10.1.2.3\" outcome=\"{outcome}\"");
        assert!(
            line.contains(&expected) && !line.contains("hunter2"),
            "{line}"
        );
    }

    let all = lines_at(Level::DEBUG, calls_with_a_named_rule);
    assert_eq!(all.len(), 4, "{all:#?}");
    assert!(
        all[0].contains("granted function=\"audit::owns\"") && all[0].contains("named rule at")
    );
    for (line, function) in all[1..]
        .iter()
        .zip(["audit::owns", "audit::edit", "audit::owns"])
    {
        assert!(
            line.contains(function) && line.ends_with("reason=\"not_yours\""),
            "{line}"
        );
    }

    let all = lines_at(Level::DEBUG, calls_with_always);
    assert_eq!(all.len(), 2, "{all:#?}");
    assert!(all[0].contains(
        "granted function=\"audit::promote\" stage=access rule=\"hasRole('HR'); #id > 0\""
    ));
    assert!(all[1].contains(
        "denied function=\"audit::promote\" stage=access rule=\"#id > 0\" origin=\"always at "
    ));

    let all = lines_at(Level::DEBUG, calls_with_a_trait);
    assert_eq!(all.len(), 2, "{all:#?}");
    assert!(all[0].contains("granted function=\"audit::Staff::hire\""));
    assert!(all[1].contains("denied function=\"audit::<u8 as Staff>::hire\""));

    let all = lines_at(Level::DEBUG, calls_with_streams);
    assert_eq!(all.len(), 2, "{all:#?}");
    assert!(all[0].ends_with("user=\"ana\" outcome=\"granted\" removed=2"));
    assert!(all[1].ends_with("user=\"ana\" outcome=\"error\""));

    let all = lines_at(Level::DEBUG, calls_with_a_condition);
    assert_eq!(all.len(), 3, "{all:#?}");
    for (line, end) in all
        .iter()
        .zip(["rows=\"some\"", "rows=\"none\"", "kind=NoContext"])
    {
        assert!(
            line.contains("audit::sees") && line.ends_with(end),
            "{line}"
        );
    }

    let all = lines_at(Level::DEBUG, calls_as_a_customer);
    assert_eq!(all.len(), 3, "{all:#?}");
    for (line, outcome) in all.iter().zip(["denied", "granted", "error"]) {
        let both =
            format!("user=\"ana\" actor=\"sam\" client_ip=\"10.1.2.3\" outcome=\"{outcome}\"");
        assert!(line.contains(&both), "{line}");
    }
}
