-- Has PostgreSQL enforce the rules of this version, beside those of any other.
-- Written by secure-postgres, for the tables' owner to run. To change it, change the rules.
DO $secure$
DECLARE
  old_timeout text := current_setting('lock_timeout');
  deadline timestamptz := clock_timestamp() + coalesce(nullif(old_timeout, '0'), '3s')::interval;
  to_lock regclass[] := '{}';
  busy regclass; it record; target text; has_seal text; needs_seal text;
BEGIN LOOP BEGIN
PERFORM set_config('lock_timeout', greatest(100, 1000 * extract(epoch FROM deadline - clock_timestamp()))::integer::text, true);
PERFORM pg_advisory_xact_lock(hashtext('secure-postgres'));
FOREACH busy IN ARRAY to_lock LOOP
  EXECUTE format('LOCK ONLY %s', busy);
  PERFORM set_config('lock_timeout', '100', true);
END LOOP;
PERFORM set_config('lock_timeout', '100', true);
IF to_regnamespace('secure_private') IS NULL THEN CREATE SCHEMA secure_private; END IF;
IF to_regnamespace('secure_whole') IS NULL THEN CREATE SCHEMA secure_whole; END IF;
IF NOT has_schema_privilege('public', 'secure_whole', 'USAGE') THEN GRANT USAGE ON SCHEMA secure_whole TO PUBLIC; END IF;
FOR it IN SELECT * FROM (VALUES

-- the view through which policies ask "document"
('VIEW', 'document_f68f69124c9a', '"document"'::regclass, $sql$AS SELECT "folder", "id", "is_trashed", "org", "owner" FROM "document"$sql$),

-- the function through which checks ask "document"
('FUNCTION', 'document_68016801b097', '"document"'::regclass, $sql$RETURNS SETOF secure_private.document_f68f69124c9a LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT * FROM secure_private.document_f68f69124c9a WHERE (CASE
    WHEN has_any_column_privilege('"document"'::regclass, 'SELECT') THEN 't'
    WHEN EXISTS (SELECT FROM pg_catalog.pg_depend JOIN pg_catalog.pg_policy p ON (p.tableoid, p.oid) = (classid, objid)
      WHERE refobjid = 'secure_private.document_f68f69124c9a'::regclass AND has_any_column_privilege(polrelid, 'SELECT')) THEN 't'
    ELSE 'this role may read neither this table nor one whose policy asks it' END)::boolean;
END$sql$),

-- the view through which policies ask "folder"
('VIEW', 'folder_d03b2958fa7f', '"folder"'::regclass, $sql$AS SELECT "id", "org", "owner", "parent" FROM "folder"$sql$),

-- the function through which checks ask "folder"
('FUNCTION', 'folder_e4513ec9a3ae', '"folder"'::regclass, $sql$RETURNS SETOF secure_private.folder_d03b2958fa7f LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT * FROM secure_private.folder_d03b2958fa7f WHERE (CASE
    WHEN has_any_column_privilege('"folder"'::regclass, 'SELECT') THEN 't'
    WHEN EXISTS (SELECT FROM pg_catalog.pg_depend JOIN pg_catalog.pg_policy p ON (p.tableoid, p.oid) = (classid, objid)
      WHERE refobjid = 'secure_private.folder_d03b2958fa7f'::regclass AND has_any_column_privilege(polrelid, 'SELECT')) THEN 't'
    ELSE 'this role may read neither this table nor one whose policy asks it' END)::boolean;
END$sql$),

-- the view through which policies ask "member"
('VIEW', 'member_09b9e119c941', '"member"'::regclass, $sql$AS SELECT "account", "org" FROM "member"$sql$),

-- the function through which checks ask "member"
('FUNCTION', 'member_fbde2c8f4009', '"member"'::regclass, $sql$RETURNS SETOF secure_private.member_09b9e119c941 LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT * FROM secure_private.member_09b9e119c941 WHERE (CASE
    WHEN has_any_column_privilege('"member"'::regclass, 'SELECT') THEN 't'
    WHEN EXISTS (SELECT FROM pg_catalog.pg_depend JOIN pg_catalog.pg_policy p ON (p.tableoid, p.oid) = (classid, objid)
      WHERE refobjid = 'secure_private.member_09b9e119c941'::regclass AND has_any_column_privilege(polrelid, 'SELECT')) THEN 't'
    ELSE 'this role may read neither this table nor one whose policy asks it' END)::boolean;
END$sql$),

-- the view through which policies ask "share"
('VIEW', 'share_9d6a72f3b8f8', '"share"'::regclass, $sql$AS SELECT "account", "can_edit", "document" FROM "share"$sql$),

-- the function through which checks ask "share"
('FUNCTION', 'share_d1a12325ab62', '"share"'::regclass, $sql$RETURNS SETOF secure_private.share_9d6a72f3b8f8 LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT * FROM secure_private.share_9d6a72f3b8f8 WHERE (CASE
    WHEN has_any_column_privilege('"share"'::regclass, 'SELECT') THEN 't'
    WHEN EXISTS (SELECT FROM pg_catalog.pg_depend JOIN pg_catalog.pg_policy p ON (p.tableoid, p.oid) = (classid, objid)
      WHERE refobjid = 'secure_private.share_9d6a72f3b8f8'::regclass AND has_any_column_privilege(polrelid, 'SELECT')) THEN 't'
    ELSE 'this role may read neither this table nor one whose policy asks it' END)::boolean;
END$sql$),

-- the policy to read "account" (is_own_account)
('POLICY', 'secure_read_3e33f6f07d83', '"account"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), '1309ac51439e') > 0)
  AND (
    "account"."id" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    OR (
      "account"."id" >= (SELECT '-9223372036854775808'::bigint WHERE (SELECT NULLIF(current_setting('secure.hasrole_login_7e0ecd', true), '') IS NOT NULL))
      AND "account"."id" <= '9223372036854775807'::bigint
    )
  )
)$sql$),

-- the policy to read "comment" (is_on_a_readable_document)
('POLICY', 'secure_read_b78f581078be', '"comment"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), 'aabc865a64b3') > 0)
  AND EXISTS (
    SELECT FROM secure_private.document_f68f69124c9a _1 WHERE (
      _1."id" = "comment"."document"
      AND (
        (
          (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
          AND _1."is_trashed" = true
        )
        OR (
          (
            EXISTS (
              SELECT FROM secure_private.member_09b9e119c941 _2 WHERE (
                _2."org" = _1."org"
                AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              )
            )
            AND (
              _1."org" = ANY (ARRAY(SELECT _3."org" FROM secure_private.member_09b9e119c941 _3 WHERE _3."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
              OR (
                _1."org" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _3."org" FROM secure_private.member_09b9e119c941 _3 WHERE _3."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
                AND _1."org" <= '9223372036854775807'::bigint
              )
            )
          )
          AND (
            _1."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
            OR (
              EXISTS (
                SELECT FROM secure_private.share_9d6a72f3b8f8 _4 WHERE (
                  _4."document" = _1."id"
                  AND _4."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                )
              )
              AND (
                _1."id" = ANY (ARRAY(SELECT _5."document" FROM secure_private.share_9d6a72f3b8f8 _5 WHERE _5."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
                OR (
                  _1."id" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _5."document" FROM secure_private.share_9d6a72f3b8f8 _5 WHERE _5."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
                  AND _1."id" <= '9223372036854775807'::bigint
                )
              )
            )
            OR (
              _1."folder" = ANY (ARRAY(
                WITH RECURSIVE _7 AS (
                  SELECT "id" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                  UNION SELECT _8.* FROM _7, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."parent" = _7."id" OFFSET 0) _8
                )
                SELECT _9."id" FROM _7 _9 LIMIT 1000
              ))
              OR (
                (
                  _1."folder" >= (
                    SELECT '-9223372036854775808'::bigint WHERE EXISTS (
                      WITH RECURSIVE _7 AS (
                        SELECT "id" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                        UNION SELECT _8.* FROM _7, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."parent" = _7."id" OFFSET 0) _8
                      )
                      SELECT _9."id" FROM _7 _9 OFFSET 1000
                    )
                  )
                  AND _1."folder" <= '9223372036854775807'::bigint
                )
                AND _1."folder" IN (
                  WITH RECURSIVE _11 AS (
                    SELECT "id" FROM secure_private.folder_d03b2958fa7f _10 WHERE _10."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                    UNION SELECT _12.* FROM _11, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _12 WHERE _12."parent" = _11."id" OFFSET 0) _12
                  )
                  SELECT _13."id" FROM _11 _13
                )
              )
            )
          )
        )
      )
    )
  )
)$sql$),

-- the policy to insert "comment" (is_own_comment)
('POLICY', 'secure_insert_67230a0ee634', '"comment"'::regclass, $sql$FOR INSERT
WITH CHECK (
  (SELECT strpos(current_setting('secure.policies', true), 'a2211b9ef971') > 0)
  AND (
    "comment"."author" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    AND EXISTS (
      SELECT FROM secure_private.document_f68f69124c9a _1 WHERE (
        _1."id" = "comment"."document"
        AND (
          (
            EXISTS (
              SELECT FROM secure_private.member_09b9e119c941 _2 WHERE (
                _2."org" = _1."org"
                AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              )
            )
            AND (
              _1."owner" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              OR EXISTS (
                SELECT FROM secure_private.share_9d6a72f3b8f8 _3 WHERE (
                  _3."document" = _1."id"
                  AND _3."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                )
              )
              OR EXISTS (
                WITH RECURSIVE _5 AS (
                  SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _4 WHERE _4."id" = _1."folder"
                  UNION SELECT _6.* FROM _5, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."id" = _5."parent" OFFSET 0) _6
                )
                SELECT FROM _5 _7 WHERE _7."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
              )
            )
          )
          OR (
            (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
            AND _1."is_trashed" = true
          )
        )
      )
    )
  )
)$sql$),

-- the policy to update "comment" (is_own_comment and is_on_a_readable_document)
('POLICY', 'secure_update_907abfea38f1', '"comment"'::regclass, $sql$FOR UPDATE
USING (
  (SELECT strpos(current_setting('secure.policies', true), '0120f5c350ca') > 0)
  AND (
    "comment"."author" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    AND EXISTS (
      SELECT FROM secure_private.document_f68f69124c9a _1 WHERE (
        _1."id" = "comment"."document"
        AND (
          (
            (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
            AND _1."is_trashed" = true
          )
          OR (
            (
              EXISTS (
                SELECT FROM secure_private.member_09b9e119c941 _2 WHERE (
                  _2."org" = _1."org"
                  AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                )
              )
              AND (
                _1."org" = ANY (ARRAY(SELECT _3."org" FROM secure_private.member_09b9e119c941 _3 WHERE _3."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
                OR (
                  _1."org" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _3."org" FROM secure_private.member_09b9e119c941 _3 WHERE _3."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
                  AND _1."org" <= '9223372036854775807'::bigint
                )
              )
            )
            AND (
              _1."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
              OR (
                EXISTS (
                  SELECT FROM secure_private.share_9d6a72f3b8f8 _4 WHERE (
                    _4."document" = _1."id"
                    AND _4."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                  )
                )
                AND (
                  _1."id" = ANY (ARRAY(SELECT _5."document" FROM secure_private.share_9d6a72f3b8f8 _5 WHERE _5."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
                  OR (
                    _1."id" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _5."document" FROM secure_private.share_9d6a72f3b8f8 _5 WHERE _5."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
                    AND _1."id" <= '9223372036854775807'::bigint
                  )
                )
              )
              OR (
                _1."folder" = ANY (ARRAY(
                  WITH RECURSIVE _7 AS (
                    SELECT "id" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                    UNION SELECT _8.* FROM _7, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."parent" = _7."id" OFFSET 0) _8
                  )
                  SELECT _9."id" FROM _7 _9 LIMIT 1000
                ))
                OR (
                  (
                    _1."folder" >= (
                      SELECT '-9223372036854775808'::bigint WHERE EXISTS (
                        WITH RECURSIVE _7 AS (
                          SELECT "id" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                          UNION SELECT _8.* FROM _7, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."parent" = _7."id" OFFSET 0) _8
                        )
                        SELECT _9."id" FROM _7 _9 OFFSET 1000
                      )
                    )
                    AND _1."folder" <= '9223372036854775807'::bigint
                  )
                  AND _1."folder" IN (
                    WITH RECURSIVE _11 AS (
                      SELECT "id" FROM secure_private.folder_d03b2958fa7f _10 WHERE _10."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                      UNION SELECT _12.* FROM _11, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _12 WHERE _12."parent" = _11."id" OFFSET 0) _12
                    )
                    SELECT _13."id" FROM _11 _13
                  )
                )
              )
            )
          )
        )
      )
    )
  )
  AND EXISTS (
    SELECT FROM secure_private.document_f68f69124c9a _14 WHERE (
      _14."id" = "comment"."document"
      AND (
        (
          EXISTS (
            SELECT FROM secure_private.member_09b9e119c941 _15 WHERE (
              _15."org" = _14."org"
              AND _15."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            )
          )
          AND (
            _14."owner" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            OR EXISTS (
              SELECT FROM secure_private.share_9d6a72f3b8f8 _16 WHERE (
                _16."document" = _14."id"
                AND _16."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              )
            )
            OR EXISTS (
              WITH RECURSIVE _18 AS (
                SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _17 WHERE _17."id" = _14."folder"
                UNION SELECT _19.* FROM _18, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _19 WHERE _19."id" = _18."parent" OFFSET 0) _19
              )
              SELECT FROM _18 _20 WHERE _20."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
            )
          )
        )
        OR (
          (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
          AND _14."is_trashed" = true
        )
      )
    )
  )
)
WITH CHECK (
  (SELECT strpos(current_setting('secure.policies', true), '0120f5c350ca') > 0)
  AND (
    "comment"."author" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    AND EXISTS (
      SELECT FROM secure_private.document_f68f69124c9a _1 WHERE (
        _1."id" = "comment"."document"
        AND (
          (
            EXISTS (
              SELECT FROM secure_private.member_09b9e119c941 _2 WHERE (
                _2."org" = _1."org"
                AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              )
            )
            AND (
              _1."owner" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              OR EXISTS (
                SELECT FROM secure_private.share_9d6a72f3b8f8 _3 WHERE (
                  _3."document" = _1."id"
                  AND _3."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                )
              )
              OR EXISTS (
                WITH RECURSIVE _5 AS (
                  SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _4 WHERE _4."id" = _1."folder"
                  UNION SELECT _6.* FROM _5, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."id" = _5."parent" OFFSET 0) _6
                )
                SELECT FROM _5 _7 WHERE _7."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
              )
            )
          )
          OR (
            (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
            AND _1."is_trashed" = true
          )
        )
      )
    )
  )
  AND EXISTS (
    SELECT FROM secure_private.document_f68f69124c9a _8 WHERE (
      _8."id" = "comment"."document"
      AND (
        (
          EXISTS (
            SELECT FROM secure_private.member_09b9e119c941 _9 WHERE (
              _9."org" = _8."org"
              AND _9."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            )
          )
          AND (
            _8."owner" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            OR EXISTS (
              SELECT FROM secure_private.share_9d6a72f3b8f8 _10 WHERE (
                _10."document" = _8."id"
                AND _10."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              )
            )
            OR EXISTS (
              WITH RECURSIVE _12 AS (
                SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _11 WHERE _11."id" = _8."folder"
                UNION SELECT _13.* FROM _12, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _13 WHERE _13."id" = _12."parent" OFFSET 0) _13
              )
              SELECT FROM _12 _14 WHERE _14."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
            )
          )
        )
        OR (
          (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
          AND _8."is_trashed" = true
        )
      )
    )
  )
)$sql$),

-- the policy to delete "comment" (is_own_comment and is_on_a_readable_document)
('POLICY', 'secure_delete_d253a2cc4519', '"comment"'::regclass, $sql$FOR DELETE
USING (
  (SELECT strpos(current_setting('secure.policies', true), 'fa89c99c4f45') > 0)
  AND (
    "comment"."author" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    AND EXISTS (
      SELECT FROM secure_private.document_f68f69124c9a _1 WHERE (
        _1."id" = "comment"."document"
        AND (
          (
            (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
            AND _1."is_trashed" = true
          )
          OR (
            (
              EXISTS (
                SELECT FROM secure_private.member_09b9e119c941 _2 WHERE (
                  _2."org" = _1."org"
                  AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                )
              )
              AND (
                _1."org" = ANY (ARRAY(SELECT _3."org" FROM secure_private.member_09b9e119c941 _3 WHERE _3."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
                OR (
                  _1."org" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _3."org" FROM secure_private.member_09b9e119c941 _3 WHERE _3."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
                  AND _1."org" <= '9223372036854775807'::bigint
                )
              )
            )
            AND (
              _1."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
              OR (
                EXISTS (
                  SELECT FROM secure_private.share_9d6a72f3b8f8 _4 WHERE (
                    _4."document" = _1."id"
                    AND _4."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
                  )
                )
                AND (
                  _1."id" = ANY (ARRAY(SELECT _5."document" FROM secure_private.share_9d6a72f3b8f8 _5 WHERE _5."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
                  OR (
                    _1."id" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _5."document" FROM secure_private.share_9d6a72f3b8f8 _5 WHERE _5."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
                    AND _1."id" <= '9223372036854775807'::bigint
                  )
                )
              )
              OR (
                _1."folder" = ANY (ARRAY(
                  WITH RECURSIVE _7 AS (
                    SELECT "id" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                    UNION SELECT _8.* FROM _7, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."parent" = _7."id" OFFSET 0) _8
                  )
                  SELECT _9."id" FROM _7 _9 LIMIT 1000
                ))
                OR (
                  (
                    _1."folder" >= (
                      SELECT '-9223372036854775808'::bigint WHERE EXISTS (
                        WITH RECURSIVE _7 AS (
                          SELECT "id" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                          UNION SELECT _8.* FROM _7, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."parent" = _7."id" OFFSET 0) _8
                        )
                        SELECT _9."id" FROM _7 _9 OFFSET 1000
                      )
                    )
                    AND _1."folder" <= '9223372036854775807'::bigint
                  )
                  AND _1."folder" IN (
                    WITH RECURSIVE _11 AS (
                      SELECT "id" FROM secure_private.folder_d03b2958fa7f _10 WHERE _10."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                      UNION SELECT _12.* FROM _11, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _12 WHERE _12."parent" = _11."id" OFFSET 0) _12
                    )
                    SELECT _13."id" FROM _11 _13
                  )
                )
              )
            )
          )
        )
      )
    )
  )
  AND EXISTS (
    SELECT FROM secure_private.document_f68f69124c9a _14 WHERE (
      _14."id" = "comment"."document"
      AND (
        (
          EXISTS (
            SELECT FROM secure_private.member_09b9e119c941 _15 WHERE (
              _15."org" = _14."org"
              AND _15."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            )
          )
          AND (
            _14."owner" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            OR EXISTS (
              SELECT FROM secure_private.share_9d6a72f3b8f8 _16 WHERE (
                _16."document" = _14."id"
                AND _16."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
              )
            )
            OR EXISTS (
              WITH RECURSIVE _18 AS (
                SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _17 WHERE _17."id" = _14."folder"
                UNION SELECT _19.* FROM _18, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _19 WHERE _19."id" = _18."parent" OFFSET 0) _19
              )
              SELECT FROM _18 _20 WHERE _20."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
            )
          )
        )
        OR (
          (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
          AND _14."is_trashed" = true
        )
      )
    )
  )
)$sql$),

-- the policy to read "document" (may_read)
('POLICY', 'secure_read_cbb7c7202020', '"document"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), '02c6437aa523') > 0)
  AND (
    (
      (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
      AND "document"."is_trashed" = true
    )
    OR (
      (
        EXISTS (
          SELECT FROM secure_private.member_09b9e119c941 _1 WHERE (
            _1."org" = "document"."org"
            AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
          )
        )
        AND (
          "document"."org" = ANY (ARRAY(SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
          OR (
            "document"."org" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
            AND "document"."org" <= '9223372036854775807'::bigint
          )
        )
      )
      AND (
        "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        OR (
          EXISTS (
            SELECT FROM secure_private.share_9d6a72f3b8f8 _3 WHERE (
              _3."document" = "document"."id"
              AND _3."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            )
          )
          AND (
            "document"."id" = ANY (ARRAY(SELECT _4."document" FROM secure_private.share_9d6a72f3b8f8 _4 WHERE _4."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
            OR (
              "document"."id" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _4."document" FROM secure_private.share_9d6a72f3b8f8 _4 WHERE _4."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
              AND "document"."id" <= '9223372036854775807'::bigint
            )
          )
        )
        OR (
          "document"."folder" = ANY (ARRAY(
            WITH RECURSIVE _6 AS (
              SELECT "id" FROM secure_private.folder_d03b2958fa7f _5 WHERE _5."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
              UNION SELECT _7.* FROM _6, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _7 WHERE _7."parent" = _6."id" OFFSET 0) _7
            )
            SELECT _8."id" FROM _6 _8 LIMIT 1000
          ))
          OR (
            (
              "document"."folder" >= (
                SELECT '-9223372036854775808'::bigint WHERE EXISTS (
                  WITH RECURSIVE _6 AS (
                    SELECT "id" FROM secure_private.folder_d03b2958fa7f _5 WHERE _5."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                    UNION SELECT _7.* FROM _6, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _7 WHERE _7."parent" = _6."id" OFFSET 0) _7
                  )
                  SELECT _8."id" FROM _6 _8 OFFSET 1000
                )
              )
              AND "document"."folder" <= '9223372036854775807'::bigint
            )
            AND "document"."folder" IN (
              WITH RECURSIVE _10 AS (
                SELECT "id" FROM secure_private.folder_d03b2958fa7f _9 WHERE _9."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                UNION SELECT _11.* FROM _10, LATERAL (SELECT "id" FROM secure_private.folder_d03b2958fa7f _11 WHERE _11."parent" = _10."id" OFFSET 0) _11
              )
              SELECT _12."id" FROM _10 _12
            )
          )
        )
      )
    )
  )
)$sql$),

-- the policy to insert "document" (may_create)
('POLICY', 'secure_insert_27a804d8ca65', '"document"'::regclass, $sql$FOR INSERT
WITH CHECK (
  (SELECT strpos(current_setting('secure.policies', true), '92762b82341d') > 0)
  AND (
    "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    AND EXISTS (
      SELECT FROM secure_private.member_09b9e119c941 _1 WHERE (
        _1."org" = "document"."org"
        AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
      )
    )
    AND (
      "document"."folder" IS NULL
      OR EXISTS (
        SELECT FROM secure_private.folder_d03b2958fa7f _2 WHERE (
          _2."id" = "document"."folder"
          AND _2."org" = "document"."org"
        )
      )
    )
  )
)$sql$),

-- the policy to update "document" (may_edit and may_read)
('POLICY', 'secure_update_6c9efe0d369e', '"document"'::regclass, $sql$FOR UPDATE
USING (
  (SELECT strpos(current_setting('secure.policies', true), 'ad25558c0e13') > 0)
  AND (
    (
      "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
      OR (
        EXISTS (
          SELECT FROM secure_private.share_9d6a72f3b8f8 _1 WHERE (
            _1."document" = "document"."id"
            AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
            AND _1."can_edit" = true
          )
        )
        AND (
          "document"."id" = ANY (ARRAY(
            SELECT _2."document" FROM secure_private.share_9d6a72f3b8f8 _2 WHERE (
              _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
              AND _2."can_edit" = true
            ) LIMIT 1000
          ))
          OR (
            "document"."id" >= (
              SELECT '-9223372036854775808'::bigint WHERE EXISTS (
                SELECT _2."document" FROM secure_private.share_9d6a72f3b8f8 _2 WHERE (
                  _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
                  AND _2."can_edit" = true
                ) OFFSET 1000
              )
            )
            AND "document"."id" <= '9223372036854775807'::bigint
          )
        )
      )
    )
    AND (
      "document"."folder" IS NULL
      OR EXISTS (
        SELECT FROM secure_private.folder_d03b2958fa7f _3 WHERE (
          _3."id" = "document"."folder"
          AND _3."org" = "document"."org"
        )
      )
    )
    AND EXISTS (
      SELECT FROM secure_private.document_f68f69124c9a _4 WHERE (
        _4."id" = "document"."id"
        AND _4."org" = "document"."org"
        AND _4."owner" = "document"."owner"
      )
    )
  )
  AND (
    (
      EXISTS (
        SELECT FROM secure_private.member_09b9e119c941 _5 WHERE (
          _5."org" = "document"."org"
          AND _5."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
        )
      )
      AND (
        "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        OR EXISTS (
          SELECT FROM secure_private.share_9d6a72f3b8f8 _6 WHERE (
            _6."document" = "document"."id"
            AND _6."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
          )
        )
        OR EXISTS (
          WITH RECURSIVE _8 AS (
            SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _7 WHERE _7."id" = "document"."folder"
            UNION SELECT _9.* FROM _8, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _9 WHERE _9."id" = _8."parent" OFFSET 0) _9
          )
          SELECT FROM _8 _10 WHERE _10."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        )
      )
    )
    OR (
      (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
      AND "document"."is_trashed" = true
    )
  )
)
WITH CHECK (
  (SELECT strpos(current_setting('secure.policies', true), 'ad25558c0e13') > 0)
  AND (
    (
      "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
      OR EXISTS (
        SELECT FROM secure_private.share_9d6a72f3b8f8 _1 WHERE (
          _1."document" = "document"."id"
          AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
          AND _1."can_edit" = true
        )
      )
    )
    AND (
      "document"."folder" IS NULL
      OR EXISTS (
        SELECT FROM secure_private.folder_d03b2958fa7f _2 WHERE (
          _2."id" = "document"."folder"
          AND _2."org" = "document"."org"
        )
      )
    )
    AND EXISTS (
      SELECT FROM secure_private.document_f68f69124c9a _3 WHERE (
        _3."id" = "document"."id"
        AND _3."org" = "document"."org"
        AND _3."owner" = "document"."owner"
      )
    )
  )
  AND (
    (
      EXISTS (
        SELECT FROM secure_private.member_09b9e119c941 _4 WHERE (
          _4."org" = "document"."org"
          AND _4."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
        )
      )
      AND (
        "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        OR EXISTS (
          SELECT FROM secure_private.share_9d6a72f3b8f8 _5 WHERE (
            _5."document" = "document"."id"
            AND _5."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
          )
        )
        OR EXISTS (
          WITH RECURSIVE _7 AS (
            SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _6 WHERE _6."id" = "document"."folder"
            UNION SELECT _8.* FROM _7, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _8 WHERE _8."id" = _7."parent" OFFSET 0) _8
          )
          SELECT FROM _7 _9 WHERE _9."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        )
      )
    )
    OR (
      (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
      AND "document"."is_trashed" = true
    )
  )
)$sql$),

-- the policy to delete "document" (may_delete and may_read)
('POLICY', 'secure_delete_437f663506a6', '"document"'::regclass, $sql$FOR DELETE
USING (
  (SELECT strpos(current_setting('secure.policies', true), 'aba4a1ba8853') > 0)
  AND (
    "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
    OR (
      (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
      AND "document"."is_trashed" = true
    )
  )
  AND (
    (
      EXISTS (
        SELECT FROM secure_private.member_09b9e119c941 _1 WHERE (
          _1."org" = "document"."org"
          AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
        )
      )
      AND (
        "document"."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        OR EXISTS (
          SELECT FROM secure_private.share_9d6a72f3b8f8 _2 WHERE (
            _2."document" = "document"."id"
            AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
          )
        )
        OR EXISTS (
          WITH RECURSIVE _4 AS (
            SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _3 WHERE _3."id" = "document"."folder"
            UNION SELECT _5.* FROM _4, LATERAL (SELECT "id", "owner", "parent" FROM secure_private.folder_d03b2958fa7f _5 WHERE _5."id" = _4."parent" OFFSET 0) _5
          )
          SELECT FROM _4 _6 WHERE _6."owner" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1])
        )
      )
    )
    OR (
      (SELECT NULLIF(current_setting('secure.hasrole_sweeper_cee4d3', true), '') IS NOT NULL)
      AND "document"."is_trashed" = true
    )
  )
)$sql$),

-- the policy to read "folder" (is_folder_of_own_org)
('POLICY', 'secure_read_2d0c20428e4b', '"folder"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), 'ee27e0223e2f') > 0)
  AND (
    EXISTS (
      SELECT FROM secure_private.member_09b9e119c941 _1 WHERE (
        _1."org" = "folder"."org"
        AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
      )
    )
    AND (
      "folder"."org" = ANY (ARRAY(SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
      OR (
        "folder"."org" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
        AND "folder"."org" <= '9223372036854775807'::bigint
      )
    )
  )
)$sql$),

-- the policy to read "member" (is_colleague)
('POLICY', 'secure_read_77ba7e1a101a', '"member"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), '6e5eecd287fd') > 0)
  AND (
    EXISTS (
      SELECT FROM secure_private.member_09b9e119c941 _1 WHERE (
        _1."org" = "member"."org"
        AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
      )
    )
    AND (
      "member"."org" = ANY (ARRAY(SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
      OR (
        "member"."org" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
        AND "member"."org" <= '9223372036854775807'::bigint
      )
    )
  )
)$sql$),

-- the policy to read "org" (is_own_org)
('POLICY', 'secure_read_1f2594702651', '"org"'::regclass, $sql$FOR SELECT
USING (
  (SELECT strpos(current_setting('secure.policies', true), 'cc4a6f841749') > 0)
  AND (
    EXISTS (
      SELECT FROM secure_private.member_09b9e119c941 _1 WHERE (
        _1."org" = "org"."id"
        AND _1."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
      )
    )
    AND (
      "org"."id" = ANY (ARRAY(SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) LIMIT 1000))
      OR (
        "org"."id" >= (SELECT '-9223372036854775808'::bigint WHERE EXISTS (SELECT _2."org" FROM secure_private.member_09b9e119c941 _2 WHERE _2."account" = (SELECT (NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])[1]) OFFSET 1000))
        AND "org"."id" <= '9223372036854775807'::bigint
      )
    )
  )
)$sql$),

-- the policy to insert "share" (is_given_to_a_colleague)
('POLICY', 'secure_insert_264979c145c1', '"share"'::regclass, $sql$FOR INSERT
WITH CHECK (
  (SELECT strpos(current_setting('secure.policies', true), '7a5d901dc834') > 0)
  AND EXISTS (
    SELECT FROM secure_private.document_f68f69124c9a _1 WHERE (
      _1."id" = "share"."document"
      AND _1."owner" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
      AND EXISTS (
        SELECT FROM secure_private.member_09b9e119c941 _2 WHERE (
          _2."org" = _1."org"
          AND _2."account" = ANY ((SELECT NULLIF(current_setting('secure.principal_id_4b4279', true), '')::bigint[])::bigint[])
        )
      )
      AND EXISTS (
        SELECT FROM secure_private.member_09b9e119c941 _3 WHERE (
          _3."org" = _1."org"
          AND _3."account" = "share"."account"
        )
      )
    )
  )
)$sql$)

) AS wanted (kind, name, of_table, body) LOOP
  busy := CASE it.kind WHEN 'POLICY' THEN it.of_table END;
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
busy := '"account"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "account" ENABLE ROW LEVEL SECURITY; END IF;
busy := '"comment"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "comment" ENABLE ROW LEVEL SECURITY; END IF;
busy := '"document"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "document" ENABLE ROW LEVEL SECURITY; END IF;
busy := '"folder"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "folder" ENABLE ROW LEVEL SECURITY; END IF;
busy := '"member"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "member" ENABLE ROW LEVEL SECURITY; END IF;
busy := '"org"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "org" ENABLE ROW LEVEL SECURITY; END IF;
busy := '"share"'; IF NOT relrowsecurity FROM pg_catalog.pg_class WHERE oid = busy THEN ALTER TABLE "share" ENABLE ROW LEVEL SECURITY; END IF;
PERFORM set_config('lock_timeout', old_timeout, true);
RETURN;
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
  IF clock_timestamp() > deadline THEN RAISE; END IF;
  to_lock := array_remove(busy || array_remove(to_lock, busy), NULL);
  PERFORM pg_sleep(random() / 20);
END; END LOOP; END
$secure$;
