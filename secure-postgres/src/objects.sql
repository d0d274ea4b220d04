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
