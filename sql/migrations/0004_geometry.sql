-- The little geometry that is done in the database.

-- A geometry as the text of an option. A projected shape is cut into short sides first, since they bend.
CREATE FUNCTION kith._geometry_text(shape geometry) RETURNS text IMMUTABLE STRICT
RETURN CASE
  -- ST_MakeEnvelope(179, s, -179, n) keeps its corners in that order, and means a box across the antimeridian.
  WHEN ST_SRID(shape) = 4326 AND GeometryType(shape) = 'POLYGON' AND ST_NPoints(shape) = 5 AND ST_XMax(shape) - ST_XMin(shape) > 180
       AND ST_OrderingEquals(shape, ST_MakeEnvelope(ST_XMax(shape), ST_YMin(shape), ST_XMin(shape), ST_YMax(shape), ST_SRID(shape)))
    THEN ST_XMax(shape)::text || ',' || ST_YMin(shape)::text || ',' || ST_XMin(shape)::text || ',' || ST_YMax(shape)::text
  WHEN ST_SRID(shape) IN (0, 4326) THEN ST_AsEWKT(ST_Force2D(shape), 20)
  WHEN ST_Perimeter(shape) = 0 THEN ST_AsEWKT(ST_Transform(ST_Force2D(shape), 4326), 20)
  ELSE ST_AsEWKT(ST_Transform(ST_Segmentize(ST_Force2D(shape), ST_Perimeter(shape) / 512), 4326), 20)
END;

-- A box in another SRID that holds a box of longitudes and latitudes. It is the extent of a grid of samples,
-- widened by the longest step between neighbours, which covers what bends or tears between them. It is null
-- where the projection does not bring the samples back.
CREATE FUNCTION kith._sampled_box(west float8, south float8, east float8, north float8, srid integer) RETURNS geometry IMMUTABLE
RETURN (
  WITH grid AS (
    SELECT ST_Collect(ST_Point(west + (east - west) * i / 8, south + (north - south) * j / 8, 4326) ORDER BY i, j) AS points
    FROM generate_series(0, 8) i, generate_series(0, 8) j
  ), moved AS MATERIALIZED (
    SELECT points, there, ST_Transform(there, 4326) AS back FROM grid, ST_Transform(points, srid) there
  )
  SELECT ST_Expand(ST_Envelope(there), step)
  FROM moved, LATERAL (
    SELECT max(greatest(ST_Distance(ST_GeometryN(there, n), ST_GeometryN(there, n + 9)),
                        CASE WHEN n % 9 > 0 THEN ST_Distance(ST_GeometryN(there, n), ST_GeometryN(there, n + 1)) END)) AS step,
           bool_and(ST_DWithin(ST_GeometryN(points, n)::geography, ST_GeometryN(back, n)::geography, 0.1, false)) AS faithful
    FROM generate_series(1, 81) n) AS samples
  WHERE faithful AND step < 1e30);

CREATE FUNCTION kith._everywhere(srid integer) RETURNS geometry IMMUTABLE
RETURN ST_MakeEnvelope(-1e31, -1e31, 1e31, 1e31, srid);

CREATE FUNCTION kith._projected_box(west float8, south float8, east float8, north float8, srid integer) RETURNS geometry
LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  RETURN coalesce(kith._sampled_box(west, south, east, north, srid), kith._everywhere(srid));
EXCEPTION WHEN internal_error OR data_exception THEN -- the box leaves the projection's domain
  RETURN kith._everywhere(srid);
END $$;

-- Stands where a coordinate would, for a row whose geometry is unlike the rest of its column.
CREATE FUNCTION kith._odd_location(id text, shape text, srid integer, expected integer) RETURNS float8
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  RAISE invalid_parameter_value USING MESSAGE = format('node %s is a %s in SRID %s; every location must be a POINT in one SRID, here %s',
                                                       to_json(id), shape, srid, expected);
END $$;

SELECT kith._allow(role, '_geometry_text', '_sampled_box', '_everywhere', '_projected_box', '_odd_location')
FROM unnest('{kith_definer,kith_caller}'::name[]) role;
