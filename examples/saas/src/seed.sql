-- All are made up. Ana and Ben are of Acme, Gus is of Globex, and Cleo is of both.
INSERT INTO account (id, name) VALUES (1, 'ana'), (2, 'ben'), (3, 'cleo'), (4, 'gus');
INSERT INTO org VALUES (1, 'Acme'), (2, 'Globex');
INSERT INTO member VALUES (1, 1), (2, 1), (3, 1), (3, 2), (4, 2);
INSERT INTO folder VALUES (1, 1, NULL, 1, 'Plans'), (2, 1, 1, 2, 'Drafts'), (3, 2, NULL, 4, 'Deals');
INSERT INTO document VALUES
  (1, 1, NULL, 1, 'Roadmap', 'A plan for the year', false),
  (2, 1, 2, 2, 'Launch', 'A plan for May', false),
  (3, 1, NULL, 2, 'Diary', 'A secret plan to resign', false),
  (4, 2, 3, 4, 'Takeover', 'A secret plan to buy Acme', false),
  (5, 1, NULL, 3, 'Prices', 'What Acme charges', false),
  (6, 2, NULL, 4, 'Old memo', 'A secret no more', true);
INSERT INTO share VALUES (2, 1, false), (3, 1, true);
INSERT INTO comment VALUES (1, 1, 2, 'Looks good'), (2, 4, 4, 'Keep this secret');
