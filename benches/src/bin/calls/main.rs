//! What one allowed call costs, beside the peers. With a path as its argument, it also draws the chart.

mod around;
mod chart;
mod peers;
mod timing;
mod typed;

use std::hint::black_box;

use secure_benches::{median, ratio, target};
use secure_runtime::{
    AccessDenied, Authentication, Rule, SecurityContext, protect_pointcut, secured,
};
use timing::{Case, in_turns, sample};

const READER: &str = "X21A-IN-0001";
const EDITOR: &str = "X21A-IN-0003";

type Outcome = Result<(), AccessDenied>;

secure_runtime::declare_principal!(typed::User);

secure_runtime::declare_roles! {
    "X21A-IN-0003" > "X21A-IN-0001",
    "W77B-IN-0001" > "W77B-IN-0002" > "W77B-IN-0003" > "W77B-IN-0004",
    "W77B-IN-0005" > "W77B-IN-0006" > "W77B-IN-0007" > "W77B-IN-0008",
    "W77B-IN-0009" > "W77B-IN-0010" > "W77B-IN-0011" > "W77B-IN-0012",
    "W77B-IN-0013" > "W77B-IN-0014" > "W77B-IN-0015" > "W77B-IN-0016",
    "W77B-IN-0017" > "W77B-IN-0018" > "W77B-IN-0019" > "W77B-IN-0020",
}

protect_pointcut! { "execution(* by_pointcut())" => "ROLE_X21A-IN-0001, ROLE_X21A-IN-0003" }

#[inline(never)]
fn unguarded() -> Outcome {
    Ok(())
}

#[inline(never)]
#[secured(access = "hasAnyRole('X21A-IN-0001', 'X21A-IN-0003')")]
fn by_attribute() -> Outcome {
    Ok(())
}

#[inline(never)]
#[secured]
fn by_pointcut() -> Outcome {
    Ok(())
}

#[inline(never)]
#[secured(access = "hasRole('X21A-IN-0003') and isFullyAuthenticated()")]
fn compound() -> Outcome {
    Ok(())
}

#[inline(never)]
#[secured(always = "hasRole('X21A-IN-0001')", access = "hasRole('X21A-IN-0003')")]
fn with_always() -> Outcome {
    Ok(())
}

#[secured(access = "hasAnyRole('X21A-IN-0001', 'X21A-IN-0003')")]
trait Store {
    fn find() -> Outcome;
}

#[secured(inherit)]
impl Store for () {
    fn find() -> Outcome {
        Ok(())
    }
}

#[inline(never)]
#[secured(access = "#owner == authentication.name")]
fn owned(owner: &str) -> Outcome {
    Ok(())
}

mod many {
    use secure_runtime::{AccessDenied, secured};

    include!(concat!(env!("OUT_DIR"), "/many.rs"));
}

/// `count` roles, of which only the last is one that the rule names: the rule's second.
fn roles(count: usize) -> Vec<String> {
    (1..count)
        .map(|n| format!("W77B-IN-{n:04}"))
        .chain([EDITOR.to_owned()])
        .collect()
}

fn context(roles: &[String]) -> SecurityContext {
    SecurityContext::new(Authentication::builder("ana").roles(roles).build())
}

/// One loop for all, since its place in memory alone moves a figure by a nanosecond. It calls through
/// a pointer, so no function is folded into it.
#[inline(never)]
fn calling(function: fn() -> Outcome) -> f64 {
    sample(|| black_box(function)().is_ok())
}

fn ours(roles: &[String], function: fn() -> Outcome) -> Case<'static> {
    let context = context(roles);
    Box::new(move || context.clone().sync_scope(|| calling(function)))
}

/// `Ok` for a denial, so that it can be timed as an allowed call is.
#[inline(always)]
fn refusal(outcome: Outcome) -> Outcome {
    match black_box(outcome) {
        Err(_) => Ok(()),
        Ok(()) => Err(AccessDenied::new(secure_runtime::DenialKind::Forbidden)),
    }
}

/// The slower of two threads that call at once.
fn two_threads(contexts: [SecurityContext; 2]) -> Case<'static> {
    Box::new(move || {
        let run = |context: SecurityContext| move || context.sync_scope(|| calling(by_attribute));
        let threads = contexts
            .clone()
            .map(|context| std::thread::spawn(run(context)));
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .fold(0.0, f64::max)
    })
}

/// A program's 1,200 functions, each of which names a role of its own: the slowest of every
/// twentieth, and the median one.
fn tiers_of_many() -> [Case<'static>; 2] {
    let all: Vec<_> = (0..1200).map(|n| format!("MANY-{n}")).collect();
    let cases = many::EACH
        .iter()
        .step_by(20)
        .map(|function| ours(&all, *function));
    let mut cases: Vec<_> = cases.map(|case| (case().min(case()), case)).collect();
    cases.sort_by(|a, b| a.0.total_cmp(&b.0));
    [cases.len() - 1, cases.len() / 2].map(|index| cases.remove(index).1)
}

fn main() {
    let (three, [slowest_of_many, median_of_many]) = (roles(3), tiers_of_many());
    let (ana, twenty) = (context(&three), roles(20));
    let allows = |rule: &str, roles: &[String]| -> Case<'_> {
        let (rule, context) = (Rule::parse(rule).unwrap(), context(roles));
        Box::new(move || sample(|| black_box(&rule).allows(black_box(&context))))
    };
    let unlisted = [&twenty[..19], &["UNLISTED-2".to_owned()]].concat();
    let owner = || sample(|| black_box(owned as fn(&str) -> Outcome)(black_box("ana")).is_ok());
    let mut cases: Vec<(String, Case<'_>)> = vec![
        ("unguarded call".into(), ours(&three, unguarded)),
        ("bare task-local read".into(), peers::bare_read()),
        ("pointcut".into(), ours(&three, by_pointcut)),
        (
            "two threads, one caller".into(),
            two_threads([ana.clone(), ana.clone()]),
        ),
        (
            "two threads, two callers".into(),
            two_threads([context(&three), context(&three)]),
        ),
        (
            "rule of 100 roles".into(),
            ours(&["MANY-99".to_owned()], many::any_of_100),
        ),
        ("1,200 roles, median".into(), median_of_many),
        ("1,200 roles, slowest".into(), slowest_of_many),
        ("role and login".into(), ours(&three, compound)),
        ("always and access".into(), ours(&three, with_always)),
        ("a trait's rule".into(), ours(&three, <()>::find)),
        ("require".into(), typed::requiring()),
        ("permit".into(), typed::permitting()),
        (
            "Rule::allows".into(),
            allows("hasAnyRole('X21A-IN-0001', 'X21A-IN-0003')", &twenty),
        ),
        (
            "Rule::allows, unlisted roles".into(),
            allows("hasAnyRole('UNLISTED-1', 'UNLISTED-2')", &unlisted),
        ),
        ("poll".into(), around::poll(context(&twenty))),
        ("poll, task_local!".into(), around::task_local_poll()),
        (
            "owner: #[secured]".into(),
            Box::new(|| ana.clone().sync_scope(owner)),
        ),
        ("owner: by hand".into(), peers::owner_by_hand()),
        ("owner: casbin".into(), peers::casbin_owner()),
        ("owner: cedar-policy".into(), peers::cedar_owner()),
    ];
    let denial = ours(&[], || refusal(by_attribute()));
    cases.push(("denial: role".into(), denial));
    cases.extend(typed::explained().map(|(name, case)| (name.into(), case)));
    let mut typed_checks = Vec::new();
    for check in typed::checks() {
        let names = ["#[secured]", "by hand, task-local", "by hand, context"]
            .map(|way| format!("{}: {way}", check.name));
        cases.extend(names.clone().into_iter().zip([
            check.secured,
            check.by_task_local,
            check.by_context,
        ]));
        typed_checks.push(names);
    }
    for count in [3, 20, 1000] {
        let held = roles(count);
        let group: [(&str, Case<'_>); 7] = [
            ("#[secured]", ours(&held, by_attribute)),
            ("protect-endpoints", peers::protect_endpoints(&held)),
            ("actix-security", peers::actix_security(&held)),
            ("cedar-policy", peers::cedar_roles(&held)),
            ("casbin", peers::casbin_roles(&held)),
            ("request", around::request(&held)),
            (
                "request, protect-endpoints",
                around::protect_endpoints_request(&held),
            ),
        ];
        cases.extend(group.map(|(name, case)| (format!("{name}, {count} roles"), case)));
    }

    let mut results = in_turns(&cases);
    // Last, since tracing's level stays raised once it has had a subscriber.
    results.extend(around::while_debugging(|| {
        in_turns(&[
            ("own module at DEBUG".into(), ours(&twenty, by_attribute)),
            ("bare read, meanwhile".into(), peers::bare_read()),
        ])
    }));
    let samples = |name: &str| &results.iter().find(|(known, _)| known == name).unwrap().1;
    let of = |name: &str| median(samples(name).clone());
    for (name, _) in &results {
        println!("{name:<40}{:>12.2} ns", of(name));
    }
    let (check, bare) = ("#[secured], 3 roles", "bare task-local read");
    let peer = "protect-endpoints, 20 roles";
    let lead = ratio(samples(peer), samples("#[secured], 20 roles"));
    target("protect-endpoints / #[secured]", lead, 16.0..);
    for (above, below, at_most) in [
        (
            "request, 20 roles",
            "request, protect-endpoints, 20 roles",
            0.5,
        ),
        ("Rule::allows", peer, 0.125),
        ("Rule::allows, unlisted roles", peer, 0.125),
        ("poll", "poll, task_local!", 1.5),
        ("own module at DEBUG", "bare read, meanwhile", 1.5),
        (check, bare, 1.5),
        ("#[secured], 1000 roles", check, 1.25),
        ("pointcut", check, 1.25),
        ("two threads, one caller", "two threads, two callers", 1.25),
        ("role and login", bare, 1.5),
        ("always and access", check, 1.25),
        ("a trait's rule", check, 1.25),
        ("permit", "require", 1.1),
        ("rule of 100 roles", bare, 1.5),
        ("1,200 roles, median", bare, 1.5),
        ("1,200 roles, slowest", bare, 2.0),
        ("owner: #[secured]", "owner: by hand", 1.5),
    ] {
        let measured = ratio(samples(above), samples(below));
        target(&format!("{above} / {below}"), measured, ..=at_most);
    }

    for [ours, by_hand @ ..] in &typed_checks {
        for (theirs, at_most) in by_hand.iter().zip([1.5, 1.25]) {
            let measured = ratio(samples(ours), samples(theirs));
            target(&format!("{ours} / {theirs}"), measured, ..=at_most);
        }
    }

    if let Some(path) = std::env::args().nth(1) {
        let peers = [
            "#[secured]",
            "protect-endpoints",
            "actix-security",
            "cedar-policy",
            "casbin",
        ];
        let mut bars = vec![(bare, of(bare))];
        bars.extend(peers.map(|name| (name, of(&format!("{name}, 3 roles")))));
        std::fs::write(
            path,
            chart::svg(
                "One allowed hasAnyRole check (logarithmic; shorter is faster)",
                &bars,
            ),
        )
        .unwrap();
    }
}
