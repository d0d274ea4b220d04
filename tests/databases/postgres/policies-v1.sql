-- Has PostgreSQL enforce the rules of this version, beside those of any other.
-- Written by secure-postgres, for the tables' owner to run. To change it, change the rules.
DO $secure$
DECLARE
  old_timeout text := current_setting('lock_timeout');
  it record; target text; has_seal text; needs_seal text;
BEGIN
IF old_timeout = '0' THEN PERFORM set_config('lock_timeout', '3s', true); END IF;
PERFORM pg_advisory_xact_lock(hashtext('secure-postgres'));
IF to_regnamespace('secure_private') IS NULL THEN CREATE SCHEMA secure_private; END IF;
IF to_regnamespace('secure_whole') IS NULL THEN CREATE SCHEMA secure_whole; END IF;
IF NOT has_schema_privilege('public', 'secure_whole', 'USAGE') THEN GRANT USAGE ON SCHEMA secure_whole TO PUBLIC; END IF;
FOR it IN SELECT * FROM (VALUES

-- the view through which policies ask "share"
('VIEW', 'share_04e5ec83474d', '"share"'::regclass, $sql$AS SELECT "doc", "who" FROM "share"$sql$),

-- the function through which checks ask "share"
('FUNCTION', 'share_939e4c9e9a94', '"share"'::regclass, $sql$RETURNS SETOF secure_private.share_04e5ec83474d LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT * FROM secure_private.share_04e5ec83474d WHERE (CASE
    WHEN has_any_column_privilege('"share"'::regclass, 'SELECT') THEN 't'
    WHEN EXISTS (SELECT FROM pg_catalog.pg_policy WHERE starts_with(polname, 'secure_') AND has_any_column_privilege(polrelid, 'SELECT')) THEN 't'
    ELSE 'this role may read no table that has rules' END)::boolean;
END$sql$),

-- the policy to read "share" (is_for_another)
('POLICY', 'secure_read_199db6decc06', '"share"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), '890e45483deb') > 0)
  AND (
    "share"."who" IS NOT NULL
    AND "share"."who" <> ALL ((SELECT NULLIF(current_setting('secure.principal_id_60014e', true), '')::bigint[])::bigint[])
  )
)$sql$)

) AS wanted (kind, name, of_table, body) LOOP
  target := CASE it.kind
    WHEN 'POLICY' THEN format('POLICY %s ON %s', it.name, it.of_table)
    WHEN 'VIEW' THEN format('VIEW secure_private.%s', it.name)
    ELSE format('FUNCTION secure_whole.%s()', it.name) END;
  FOR is_made IN 0..1 LOOP
    BEGIN
      PERFORM set_config('search_path', '', true), set_config('standard_conforming_strings', 'on', true), set_config('quote_all_identifiers', 'off', true);
      SELECT (SELECT description FROM pg_catalog.pg_description WHERE (classoid, objoid, objsubid) = (catalog, oid, 0)), 'secure-postgres ' || encode(sha256(convert_to(left(encode(sha256(convert_to(replace(it.body, chr(13), ''), 'UTF8')), 'hex'), 12) || definition, 'UTF8')), 'hex')
      INTO has_seal, needs_seal FROM (
        SELECT 'POLICY' AS kind, polname::text AS name, polrelid AS of_table, tableoid AS catalog, oid,
          concat_ws(' ', polcmd, polpermissive, polroles, pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid)) AS definition
        FROM pg_policy
        UNION ALL
        SELECT 'VIEW', relname, (
            SELECT min(refobjid) FROM pg_depend JOIN pg_rewrite r ON (r.tableoid, r.oid) = (classid, objid)
            WHERE ev_class = v.oid AND refclassid = v.tableoid AND refobjid <> v.oid
          ), tableoid, oid, concat_ws(' ', reloptions, has_table_privilege('public', oid, 'SELECT'), pg_get_viewdef(oid))
        FROM pg_class v WHERE relnamespace = to_regnamespace('secure_private') AND relkind = 'v'
        UNION ALL
        SELECT 'FUNCTION', proname, (
            SELECT min(refobjid) FROM pg_depend JOIN pg_class t ON (t.tableoid, t.oid) = (refclassid, refobjid)
            WHERE (classid, objid) = (f.tableoid, f.oid) AND relnamespace <> to_regnamespace('secure_private')
          ), tableoid, oid, concat_ws(' ', has_function_privilege('public', oid, 'EXECUTE'), pg_get_functiondef(oid))
        FROM pg_proc f WHERE pronamespace = to_regnamespace('secure_whole') AND prokind = 'f'
      ) AS objects WHERE (kind, name, of_table) = (it.kind, it.name, it.of_table);
      RAISE no_data_found; -- This puts the settings back.
    EXCEPTION WHEN no_data_found THEN END;
    EXIT WHEN has_seal = needs_seal;
    IF is_made = 1 THEN
      EXECUTE format('COMMENT ON %s IS %L', target, needs_seal);
    ELSE
      IF needs_seal IS NOT NULL THEN EXECUTE format('DROP %s CASCADE', target); END IF;
      EXECUTE format('CREATE %s %s', target, replace(it.body, chr(13), ''));
      IF it.kind = 'VIEW' THEN EXECUTE format('GRANT SELECT ON secure_private.%s TO PUBLIC', it.name); END IF;
      IF it.kind = 'FUNCTION' THEN EXECUTE format('GRANT EXECUTE ON %s TO PUBLIC', target); END IF;
    END IF;
  END LOOP;
END LOOP;
IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = '"share"'::regclass THEN ALTER TABLE "share" ENABLE ROW LEVEL SECURITY; END IF;
PERFORM set_config('lock_timeout', old_timeout, true);
END
$secure$;
