-- A capture as format version 1 holds it. Every later release must open it, so this file never changes.
PRAGMA application_id = 1413566540;
PRAGMA user_version = 1;
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE exchanges (
  id INTEGER PRIMARY KEY, deleted INTEGER, pinned INTEGER, state TEXT NOT NULL,
  started_us INTEGER NOT NULL, duration_us INTEGER, size INTEGER NOT NULL, status INTEGER,
  method TEXT NOT NULL, host TEXT NOT NULL, url TEXT NOT NULL, path TEXT NOT NULL, type TEXT NOT NULL,
  client TEXT NOT NULL, protocol TEXT NOT NULL, scheme TEXT NOT NULL, kind TEXT NOT NULL, source TEXT NOT NULL,
  mime TEXT, request_size INTEGER NOT NULL, dns_us INTEGER, connect_us INTEGER, tls_us INTEGER, wait_us INTEGER,
  client_connection INTEGER, origin_connection INTEGER, reused INTEGER, mocked INTEGER, changed INTEGER,
  error TEXT, operation TEXT, color TEXT, comment TEXT
);
CREATE TABLE details (
  id INTEGER PRIMARY KEY, timings TEXT NOT NULL, user_agent TEXT, encoding TEXT, json TEXT NOT NULL
);
CREATE TABLE connections (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE bodies (exchange INTEGER NOT NULL, part TEXT NOT NULL, start INTEGER NOT NULL, data BLOB NOT NULL);
CREATE UNIQUE INDEX bodies_in_order ON bodies (exchange, part, start);
CREATE TABLE messages (exchange INTEGER NOT NULL, seq INTEGER NOT NULL, json TEXT NOT NULL, data BLOB NOT NULL);
CREATE UNIQUE INDEX messages_in_order ON messages (exchange, seq);

INSERT INTO exchanges VALUES (
  1, NULL, 1, 'done', 1700000000000500, 12500, 5, 200, 'GET', 'api.test', 'https://api.test/me', '/me', 'websocket',
  '127.0.0.1', 'HTTP/1.1', 'https', 'websocket', 'proxy', NULL, 0, NULL, NULL, NULL, 10000, NULL, 2, NULL, NULL, NULL,
  NULL, NULL, NULL, NULL
);
INSERT INTO details VALUES (1, '[6,500,10000]', NULL, NULL, '{"id":1,"kind":"websocket","source":"proxy","state":"done","startedAt":1700000000000.5,"duration":12.5,"timings":{"wait":[0.5,10]},"url":"https://api.test/me","client":"127.0.0.1","request":{"method":"GET","scheme":"https","authority":"api.test","target":"/me","version":"HTTP/1.1","raw":"GET /me HTTP/1.1\r\nHost: api.test\r\n\r\n"},"response":{"status":200,"reason":"OK","version":"HTTP/1.1","headers":[["a","b"]]},"bodies":{"response":{"size":5,"stored":5}},"originConnectionId":2,"messageCount":1}');
INSERT INTO connections VALUES (2, '{"id":2,"side":"origin","openedAt":1700000000000,"timings":{}}');
INSERT INTO bodies VALUES (1, 'response', 0, x'68656c'), (1, 'response', 3, x'6c6f');
INSERT INTO messages VALUES (1, 0, '{"from":"client","at":1700000000005,"type":"text","size":2}', x'6869');
