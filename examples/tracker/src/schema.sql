CREATE TABLE user (id BLOB PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, token TEXT NOT NULL UNIQUE);
CREATE TABLE member (org BLOB NOT NULL, user BLOB NOT NULL, rank TEXT NOT NULL, PRIMARY KEY (user, org));
CREATE TABLE teammate (team BLOB NOT NULL, user BLOB NOT NULL, PRIMARY KEY (user, team));
CREATE TABLE issue (id BLOB PRIMARY KEY, org BLOB NOT NULL, team BLOB, author BLOB, title TEXT NOT NULL, is_open BOOLEAN NOT NULL);
CREATE INDEX issue_in_order ON issue (org, title, id);
CREATE TABLE assignment (issue BLOB NOT NULL, user BLOB NOT NULL, PRIMARY KEY (user, issue));
