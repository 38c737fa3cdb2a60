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
  WITH samples AS MATERIALIZED (
    SELECT i, j, here, there
    FROM generate_series(0, 6) i, generate_series(0, 6) j,
         ST_Point(least(west + (east - west) * i / 6, east), least(south + (north - south) * j / 6, north), 4326) here, ST_Transform(here, srid) there
  ), steps AS (
    SELECT there, ST_DWithin(here::geography, ST_Transform(there, 4326)::geography, 1, false) AS faithful,
           greatest(ST_Distance(there, lag(there, 7) OVER grid), CASE WHEN j > 0 THEN ST_Distance(there, lag(there) OVER grid) END) AS step
    FROM samples WINDOW grid AS (ORDER BY i, j)
  )
  SELECT ST_SetSRID(ST_Expand(ST_Extent(there), max(step))::geometry, srid) FROM steps HAVING bool_and(faithful) AND max(step) < 1e30);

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
