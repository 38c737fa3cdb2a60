import { unpack } from "./answer.js";

/** @returns {Promise<L.LayerGroup>} the countries, repeated to the east and west */
export async function loadLand() {
  const atlas = await unpack("land").json();
  const countries = /** @type {GeoJSON.FeatureCollection<GeoJSON.Polygon | GeoJSON.MultiPolygon>} */ (
    /** @type {unknown} */ (topojson.feature(atlas, atlas.objects.countries))
  );
  const rings = countries.features.flatMap(({ geometry }) =>
    geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.map((polygon) => polygon[0]),
  );
  const style = {
    renderer: L.canvas({ pane: "tilePane", padding: 0.3 }),
    interactive: false,
    color: "#c3cbd2",
    weight: 0.7,
    fillColor: "#f8f7f3",
    fillOpacity: 1,
  };
  const shapes = [-360, 0, 360].flatMap((shift) => rings.map((ring) => L.polygon(unwrapped(ring, shift), style)));
  return L.layerGroup(shapes, { attribution: "Made with Natural Earth" });
}

/**
 * The atlas's rings jump by 360° where they cross the antimeridian, and Antarctica's goes round the globe.
 * @param {number[][]} ring
 * @param {number} shift
 */
function unwrapped(ring, shift) {
  let previous = ring[0][0] + shift;
  const corners = ring.map(([longitude, latitude]) => {
    previous = longitude + 360 * Math.round((previous - longitude) / 360);
    return L.latLng(latitude, previous);
  });
  if (Math.abs(previous - corners[0].lng) > 180) corners.push(L.latLng(-90, previous), L.latLng(-90, corners[0].lng));
  return corners;
}
