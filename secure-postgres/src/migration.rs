//! The SQL that the tables' owner runs. Each script is one statement, so it is atomic in any migration tool.
//!
//! Each object gets a seal as its comment: a digest of the text that made it, and of what PostgreSQL says that it is.
//! So any version of a program can tell the objects of any other from those that were changed or added by hand.

use crate::plan::{Object, ObjectKind, PRIVATE, Plan, WHOLE};
use crate::quote::{DIGITS, dollar_quoted, literal};

/// Every policy, and our views and functions.
pub const OBJECTS: &str = include_str!("objects.sql");

/// With these settings, every session gets the same definitions from [`OBJECTS`].
pub const PLAIN_SESSION: &str = "set_config('search_path', '', true), set_config('standard_conforming_strings', 'on', true), \
    set_config('quote_all_identifiers', 'off', true)";

const SEAL_START: &str = "secure-postgres ";

/// The comment that an object of [`OBJECTS`] has.
pub const COMMENT: &str = "(SELECT description FROM pg_catalog.pg_description WHERE (classoid, objoid, objsubid) = (catalog, oid, 0))";

fn digest(text: &str) -> String {
    format!("encode(sha256(convert_to({text}, 'UTF8')), 'hex')")
}

/// The comment that it should have, if `source` is the digest of its body.
pub fn seal(source: &str) -> String {
    format!(
        "'{SEAL_START}' || {}",
        digest(&format!("{source} || definition"))
    )
}

pub fn apply(plan: &Plan) -> String {
    let mut steps = Vec::new();
    if plan.objects.iter().any(|it| it.kind == ObjectKind::View) {
        steps.extend([PRIVATE, WHOLE].map(|name| {
            format!("IF to_regnamespace('{name}') IS NULL THEN CREATE SCHEMA {name}; END IF;")
        }));
        steps.push(format!("IF NOT has_schema_privilege('public', '{WHOLE}', 'USAGE') THEN GRANT USAGE ON SCHEMA {WHOLE} TO PUBLIC; END IF;"));
    }
    if !plan.objects.is_empty() {
        steps.push(create(plan));
    }
    steps.extend(plan.protected().map(|(_, table)| {
        let (name, text) = (&table.name, literal(&table.name));
        format!("busy := {text}; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE {name} ENABLE ROW LEVEL SECURITY; END IF;")
    }));
    script(
        "Has PostgreSQL enforce the rules of this version, beside those of any other.",
        "'{}'",
        &steps.join("\n"),
    )
}

fn create(plan: &Plan) -> String {
    let wanted = plan.objects.iter().map(
        |Object {
             kind,
             name,
             table,
             body,
             purpose,
         }| {
            let (table, body) = (
                literal(&plan.tables[table].name),
                dollar_quoted("sql", body),
            );
            format!(
                "-- {purpose}\n('{}', '{name}', {table}::regclass, {body})",
                kind.keyword()
            )
        },
    );
    // Git may have changed the ends of the lines.
    let source = format!(
        "left({}, {DIGITS})",
        digest("replace(it.body, chr(13), '')")
    );
    format!(
        "FOR it IN SELECT * FROM (VALUES

{}

) AS wanted (kind, name, of_table, body) LOOP
  busy := CASE it.kind WHEN 'POLICY' THEN it.of_table END;
  target := CASE it.kind
    WHEN 'POLICY' THEN format('POLICY %s ON %s', it.name, it.of_table)
    WHEN 'VIEW' THEN format('VIEW {PRIVATE}.%s', it.name)
    ELSE format('FUNCTION {WHOLE}.%s()', it.name) END;
  FOR is_made IN 0..1 LOOP
    BEGIN
      PERFORM {PLAIN_SESSION};
      SELECT {COMMENT}, {}
      INTO has_seal, needs_seal FROM (
        {}
      ) AS objects WHERE (kind, name, of_table) = (it.kind, it.name, it.of_table);
      RAISE no_data_found; -- This puts the settings back.
    EXCEPTION WHEN no_data_found THEN END;
    EXIT WHEN has_seal = needs_seal;
    IF is_made = 1 THEN
      EXECUTE format('COMMENT ON %s IS %L', target, needs_seal);
    ELSE
      IF needs_seal IS NOT NULL THEN EXECUTE format('DROP %s CASCADE', target); END IF;
      EXECUTE format('CREATE %s %s', target, replace(it.body, chr(13), ''));
      IF it.kind = 'VIEW' THEN EXECUTE format('GRANT SELECT ON {PRIVATE}.%s TO PUBLIC', it.name); END IF;
      IF it.kind = 'FUNCTION' THEN EXECUTE format('GRANT EXECUTE ON %s TO PUBLIC', target); END IF;
    END IF;
  END LOOP;
END LOOP;",
        Vec::from_iter(wanted).join(",\n\n"),
        seal(&source),
        OBJECTS.trim_end().replace('\n', "\n        "),
    )
}

/// Drops the objects of other versions, unless that would leave this one with none.
pub fn retire(plan: &Plan) -> String {
    let own = list(plan.objects.iter().map(|it| it.name.clone()));
    let check = format!(
        "IF NOT {own} <@ ARRAY(SELECT polname::text FROM pg_policy UNION SELECT relname FROM pg_class UNION SELECT proname FROM pg_proc) THEN
  RAISE 'the policies of this version are not there yet' USING HINT = 'Run the SQL of Policies::sql first.';
END IF;"
    );
    let steps = format!("{check}\n{}", drop_all_but(plan, &own));
    script("Drops the policies of all other versions.", "'{}'", &steps)
}

/// It locks every protected table, so that what follows in its transaction waits for none.
pub fn drop_all(plan: &Plan) -> String {
    let names = list(plan.protected().map(|(_, it)| it.name.clone()));
    let tables = format!("array_remove(ARRAY(SELECT to_regclass(unnest({names}))), NULL)");
    script(
        "Drops the policies of every version. Row security stays on.",
        &tables,
        &drop_all_but(plan, &list([])),
    )
}

/// Drops what any version has made for the program's tables, but for the objects whose names are `kept`.
fn drop_all_but(plan: &Plan, kept: &str) -> String {
    let open = plan.open.iter().filter_map(|name| name.quoted().ok());
    let tables = list(plan.protected().map(|(_, it)| it.name.clone()).chain(open));
    format!(
        "FOR it IN SELECT kind, of_table, (pg_identify_object(catalog, oid, 0)).identity FROM (
  {}
) AS objects
WHERE starts_with({COMMENT}, '{SEAL_START}')
  AND of_table IN (SELECT to_regclass(unnest({tables})))
  AND name <> ALL ({kept})
ORDER BY kind = 'VIEW' LOOP
  busy := CASE it.kind WHEN 'POLICY' THEN it.of_table END;
  EXECUTE format('DROP %s %s CASCADE', it.kind, it.identity);
END LOOP;",
        OBJECTS.trim_end().replace('\n', "\n  "),
    )
}

fn list(names: impl IntoIterator<Item = String>) -> String {
    format!(
        "ARRAY[{}]::text[]",
        Vec::from_iter(names.into_iter().map(|it| literal(&it))).join(", ")
    )
}

/// A query locks its table and then those that its policy asks, so no one order of locks is safe. The script waits long
/// only while it holds none. If it is kept waiting for a later one, it lets go of all, and starts again with that table.
/// So it gives way before PostgreSQL would end a query for a deadlock. `tables` are those that it locks in any case.
fn script(purpose: &str, tables: &str, steps: &str) -> String {
    let body = format!(
        "
DECLARE
  old_timeout text := current_setting('lock_timeout');
  deadline timestamptz := clock_timestamp() + coalesce(nullif(old_timeout, '0'), '3s')::interval;
  to_lock regclass[] := {tables};
  busy regclass; it record; target text; has_seal text; needs_seal text;
BEGIN LOOP BEGIN
PERFORM set_config('lock_timeout', greatest(100, 1000 * extract(epoch FROM deadline - clock_timestamp()))::integer::text, true);
PERFORM pg_advisory_xact_lock(hashtext('secure-postgres'));
FOREACH busy IN ARRAY to_lock LOOP
  EXECUTE format('LOCK ONLY %s', busy);
  PERFORM set_config('lock_timeout', '100', true);
END LOOP;
PERFORM set_config('lock_timeout', '100', true);
{steps}
PERFORM set_config('lock_timeout', old_timeout, true);
RETURN;
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
  IF clock_timestamp() > deadline THEN RAISE; END IF;
  to_lock := array_remove(busy || array_remove(to_lock, busy), NULL);
  PERFORM pg_sleep(random() / 20);
END; END LOOP; END
"
    );
    format!(
        "-- {purpose}\n-- Written by secure-postgres, for the tables' owner to run. To change it, change the rules.\nDO {};\n",
        dollar_quoted("secure", &body)
    )
}
