-- The tables that the manual's examples speak of: 12 neighbourhoods of 20 people around Denver.
CREATE SCHEMA app;
CREATE TABLE app.users (
  user_id bigint PRIMARY KEY, name text, home geometry(Point, 4326), tags text[], score float8, community text, family text);
CREATE TABLE app.friendships (a bigint, b bigint);

INSERT INTO app.users (user_id, name, home, tags, score)
SELECT n, 'user ' || n,
       ST_Point(-105.05 + n / 20 % 4 * 0.04 + cos(n) * (1 + n % 20) * 0.0002, 39.70 + n / 80 * 0.03 + sin(n) * (1 + n % 20) * 0.00015, 4326),
       ARRAY[('{healer,tank,scout}'::text[])[1 + n % 3], 'jazz'], n % 10
FROM generate_series(0, 239) n;

INSERT INTO app.friendships
SELECT a, b FROM generate_series(0, 239) a, generate_series(0, 239) b
WHERE a / 20 = b / 20 AND b - a BETWEEN 1 AND 6 OR b = (a * 7 + 31) % 240;

SELECT kith.define_graph('friends', nodes => 'app.users', id => 'user_id', location => 'home',
                         edges => 'app.friendships', source => 'a', target => 'b', keywords => 'tags');
