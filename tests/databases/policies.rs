//! Puts one rule after another on the table `doc` of PostgreSQL, and finds what a caller can then read and write.

use secure_postgres::__private::{policies_of, unverified};
use secure_postgres::Verified;
use secure_query::__private::{Declared, DeclaredTable, Layout, TableRule, declared};
use secure_runtime::SecurityContext;
use sqlx::PgPool;

use crate::adapters::Connections;

/// What `#[table(read = ..)]` would make of a rule on `Doc`.
macro_rules! table_rule {
    ($rule:ident) => {{
        use secure_query::__private::{QueryRule, TableRule, own_row};
        TableRule {
            id: std::any::TypeId::of::<$rule>(),
            name: stringify!($rule),
            shape: |slots| {
                $rule::HANDLE.own_shape(slots, &own_row::<Doc>(), std::marker::PhantomData)
            },
            rows: |slots| $rule::HANDLE.own_rows(slots, &own_row::<Doc>()),
        }
    }};
}

pub(crate) use table_rule;

/// The ids of the rows that can be read, inserted, updated, deleted, and made out of another row. It leaves all as it was.
/// A policy is asked before a key is, so a duplicate has passed.
const ATTEMPTS: &str = "
    DROP TABLE IF EXISTS sample; CREATE TABLE sample AS TABLE doc;
    DO $$ BEGIN EXECUTE format($function$
    CREATE OR REPLACE FUNCTION attempts() RETURNS SETOF integer[] LANGUAGE plpgsql AS $body$
    DECLARE it sample; shown integer[] := ARRAY(SELECT id FROM doc ORDER BY 1); passed integer[] := '{}';
    BEGIN
        RETURN NEXT shown;
        FOR it IN SELECT * FROM sample ORDER BY id LOOP
            BEGIN INSERT INTO doc SELECT (it).*;
            EXCEPTION WHEN unique_violation THEN passed := passed || it.id; WHEN insufficient_privilege THEN END;
        END LOOP;
        RETURN NEXT passed;
        BEGIN
            WITH done AS (UPDATE doc SET id = id RETURNING id) SELECT ARRAY(TABLE done ORDER BY 1) INTO passed;
            RETURN NEXT passed;
            WITH done AS (DELETE FROM doc RETURNING id) SELECT ARRAY(TABLE done ORDER BY 1) INTO passed;
            RETURN NEXT passed;
            RAISE no_data_found;
        EXCEPTION WHEN no_data_found THEN END;
        passed := '{}';
        FOR it IN SELECT * FROM sample WHERE shown <> '{}' ORDER BY id LOOP
            BEGIN UPDATE doc SET (%s) = (SELECT (it).*) WHERE id = shown[1]; RAISE no_data_found;
            EXCEPTION WHEN unique_violation OR no_data_found THEN passed := passed || it.id; WHEN insufficient_privilege THEN END;
        END LOOP;
        RETURN NEXT passed;
    END $body$ $function$, (SELECT string_agg(attname, ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = 'doc'::regclass AND attnum > 0));
    END $$;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app; ANALYZE";

/// A backup has a policy as PostgreSQL prints it. If that read back differently, the restored database would not start.
const READS_BACK: &str = "DO $$ DECLARE it record; BEGIN
    SELECT oid, polname, pg_get_expr(polqual, polrelid) AS seen, pg_get_expr(polwithcheck, polrelid) AS written INTO STRICT it FROM pg_policy WHERE polcmd = 'w';
    EXECUTE format('ALTER POLICY %I ON doc USING (%s) WITH CHECK (%s)', it.polname, it.seen, it.written);
    ASSERT (SELECT pg_get_expr(polqual, polrelid) = it.seen AND pg_get_expr(polwithcheck, polrelid) = it.written FROM pg_policy WHERE oid = it.oid), it.seen;
    END $$";

pub struct Trial<'a> {
    db: &'a Connections,
    app: PgPool,
    /// The first is `doc`.
    tables: Vec<DeclaredTable>,
    verified: Option<Verified>,
    removal: String,
}

impl<'a> Trial<'a> {
    pub async fn new(db: &'a Connections, layouts: &[&Layout]) -> Self {
        db.execute("CREATE ROLE app LOGIN").await;
        let table = |layout: &&Layout| {
            declared().find_map(|item| match item {
                Declared::Table(table) if table.layout == *layout => Some(*table),
                _ => None,
            })
        };
        Self {
            db,
            app: PgPool::connect(&db.url.replace("test@", "app@"))
                .await
                .unwrap(),
            tables: layouts.iter().map(table).map(Option::unwrap).collect(),
            verified: None,
            removal: String::new(),
        }
    }

    /// Once the tables are filled.
    pub async fn prepare(&self) {
        self.db.execute(ATTEMPTS).await;
    }

    pub async fn enforce(&mut self, rule: TableRule) {
        self.tables[0].rules = [Some(rule); 4];
        let tables = self
            .tables
            .iter()
            .map(|table| &*Box::leak(Box::new(Declared::Table(*table))));
        let policies = policies_of(tables.collect());
        self.db
            .execute(&(self.removal.clone() + &policies.sql().unwrap() + READS_BACK))
            .await;
        self.removal = policies.drop_sql().unwrap();
        self.verified = Some(unverified(&policies, &self.app).unwrap());
    }

    /// Before the tables are dropped.
    pub async fn finish(&mut self) {
        self.db
            .execute(&(std::mem::take(&mut self.removal) + "DROP FUNCTION attempts"))
            .await;
    }

    pub async fn assert_allows(&self, caller: Option<&SecurityContext>, ids: &[i32], text: &str) {
        let begin = self.verified.as_ref().unwrap().begin();
        let transaction = match caller {
            Some(caller) => caller.clone().scope(begin).await,
            None => begin.await,
        };
        let attempts = sqlx::query_scalar::<_, Vec<i32>>("SELECT attempts()");
        let found = attempts
            .fetch_all(&mut *transaction.unwrap())
            .await
            .unwrap();
        assert_eq!(found, [ids; 5], "{text}");
    }
}
