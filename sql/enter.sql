DO $$ BEGIN
  -- Whoever upgrades, the schema's owner owns what is made.
  PERFORM pg_catalog.set_config('role', pg_catalog.pg_get_userbyid(nspowner), true) FROM pg_catalog.pg_namespace WHERE nspname = 'kith';
  PERFORM pg_catalog.set_config('search_path', extnamespace::regnamespace::text, true) FROM pg_catalog.pg_extension WHERE extname = 'postgis';
END $$;
