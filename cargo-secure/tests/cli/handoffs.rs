//! Work that runs with another caller's context, or with none.

use crate::marked::assert_marked;

const GUARDED: &str = r#"
    use secure_runtime::*;
    #[secured(access = "ROLE_ADMIN")] fn salary(id: u8) {}
    fn indirectly(id: u8) { salary(id) }"#;

#[track_caller]
fn assert_beside_a_guard(source: &str) {
    assert_marked(&format!("{source}{GUARDED}"));
}

#[test]
fn a_scope_that_waits_on_a_shared_thread_is_a_warning() {
    assert_beside_a_guard(
        r#"fn unsafe_forms() {
            pool.install(|| context.sync_scope(|| ids.par_iter().map(|id| salary(*id)).collect())); //~ shared-thread
            context.sync_scope(|| total()); //~ shared-thread
            context.sync_scope(|| runtime.block_on(serve())); //~ shared-thread
        }
        fn total() { rows.par_iter().map(|row| row.len()).sum() }
        fn bare_jobs() {
            ids.into_par_iter().map(indirectly).collect(); //~ shared-thread
            rayon::spawn(move || salary(1)); //~ shared-thread
            state.pool.spawn(|| salary(1)); //~ shared-thread
            workers.install(|| ids.par_iter().map(propagate_fn(salary))); //~ shared-thread
        }
        fn safe_forms() {
            context.sync_scope(|| ids.par_iter().map(propagate_fn(|id| salary(*id))).collect());
            let job = propagate_fn(salary);
            pool.install(|| job(1));
            ids.into_par_iter().map(&job).collect().iter().map(salary);
            ids.par_iter().map(|id| context.clone().sync_scope(|| salary(*id)));
            runtime.block_on(context.scope(serve()));
        }"#,
    );
}

#[test]
fn a_result_or_a_task_that_outlives_its_caller_is_a_warning() {
    assert_beside_a_guard(
        r#"fn schema() {
            Schema::build(Query).data(DataLoader::new(Salaries, secure_runtime::spawn)); //~ shared-result
            Schema::build(Query).data(DataLoader::new(Names, tokio::spawn));
        }
        fn state() -> State { State(DataLoader::with_cache(Salaries, |job| spawn(job), cache)) } //~ shared-result
        async fn handler(request: GraphQLRequest) {
            schema.execute(request.into_inner().data(DataLoader::new(Salaries, spawn)).data(loader()))
        }
        fn loader() { DataLoader::new(Salaries, spawn) }
        fn kept() {
            TOTAL.get_or_try_init(|| indirectly(1)); //~ shared-result
            cache.try_get_with(id, async { salary(id) }); //~ shared-result
            WORKER.get_or_init(|| secure_runtime::spawn(work())); //~ shared-result
            WORKER.get_or_init(|| tokio::spawn(work()));
            spawn(async move { while let Some(id) = jobs.recv().await { salary(id) } }); //~ shared-result
            spawn(async move { while let Some((who, id)) = jobs.recv().await { who.sync_scope(|| salary(id)) } });
            spawn(async move { salary(1) });
        }
        #[secured(access = "ROLE_ADMIN")] fn behind_the_check() { TOTAL.get_or_init(|| salary(1)) }
        #[secured(access = "ROLE_USER")] fn too_wide() { TOTAL.get_or_init(|| salary(1)) } //~ shared-result
        #[cached] fn remembered(id: u8) { salary(id) } //~ shared-result
        "#,
    );
}

#[test]
fn a_rules_answer_that_is_kept_is_a_warning_behind_a_check_too() {
    assert_beside_a_guard(
        r##"#[rule("#doc.owner == principal", query)] fn owns(doc: &Doc);
        fn own_rows() { select(owns::condition()) }
        #[secured(access = "ROLE_ADMIN")] fn kept() {
            ROWS.get_or_init(|| owns::condition()); //~ shared-result
            cache.get_with(page, own_rows()); //~ shared-result
            cache.get_with(id, owns::allows(&load(id))); //~ shared-result
            cache.get_with(id, Weather::condition());
            ROWS.get_or_init(|| system.sync_scope(own_rows));
            owns::require(&cache.get_with(id, load(id)))?;
        }"##,
    );
}

#[test]
fn an_upgrade_that_loses_the_context_is_a_warning() {
    assert_beside_a_guard(
        r#"fn handlers() {
            ws.on_upgrade(talk); //~ lost-context
            ws.on_upgrade(|socket| async move { tokio::select! { _ = tick => salary(1) } }); //~ lost-context
            ws.on_upgrade(|socket| propagate(talk(socket))); //~ lost-context
            ws.on_upgrade(propagate_callback(talk));
            ws.on_upgrade(move |socket| context.scope(talk(socket)));
            ws.on_upgrade(echo);
        }
        async fn talk(socket: WebSocket) { indirectly(1) }
        async fn echo(socket: WebSocket) {}"#,
    );
}
