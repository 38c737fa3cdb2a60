// Places everything once, in world coordinates: the map's pixels at zoom 0, with y downwards.

/** @import {Answer, Community, Family} from "./answer.js" */

/**
 * @typedef {[number, number]} XY
 * @typedef {{x: number, y: number, radius: number, outline: XY[]}} Extent
 *
 * @typedef {object} Layout
 * @property {"earth" | "plane" | "diagram"} kind a diagram is for an answer without locations
 * @property {XY[]} at each node's place; NaN for one without a location
 * @property {Map<Family, Extent>} extents
 * @property {(x: number, y: number) => XY} project from the data's coordinates
 * @property {(x: number, y: number) => XY} unproject
 */

const earthRadius = 6371008.8;
const radians = Math.PI / 180;
const worldSize = 256;

/**
 * @param {Answer} answer
 * @returns {Layout}
 */
export function layOut(answer) {
  /** @type {XY[]} */
  const points = answer.ids.map((_, node) => [answer.about.x?.[node] ?? NaN, answer.about.y?.[node] ?? NaN]);
  const located = points.filter(isPlaced);
  const kind = points.length > 0 && located.length === 0 ? "diagram" : answer.about.plane ? "plane" : "earth";
  const source = kind === "diagram" ? diagramOf(answer) : points;
  const { project, unproject } = kind === "earth" ? mercator(located) : fitted(source.filter(isPlaced));
  const at = source.map((point) => (isPlaced(point) ? project(...point) : point));
  const extents = new Map();
  for (const family of answer.families) {
    const places = family.members.map((node) => at[node]).filter(isPlaced);
    if (places.length > 0) extents.set(family, extentOf(places));
  }
  return { kind, at, extents, project, unproject };
}

/** @param {XY[]} points */
export function boxOf(points) {
  return L.bounds(points.map((point) => L.point(point)));
}

/** @param {XY} point */
export function isPlaced(point) {
  return !Number.isNaN(point[0]);
}

/**
 * Opens the map where the data has a gap, so that a group on the antimeridian stays in one piece.
 * @param {XY[]} points
 * @returns {Pick<Layout, "project" | "unproject">}
 */
function mercator(points) {
  const longitudes = Float64Array.from(points, ([longitude]) => longitude).sort();
  const usualGap = longitudes[0] + 360 - longitudes[longitudes.length - 1];
  let widest = usualGap > 5 ? Math.max(usualGap, 180) : usualGap;
  let west = -180;
  for (let i = 1; i < longitudes.length; i++) {
    if (longitudes[i] - longitudes[i - 1] > widest) {
      widest = longitudes[i] - longitudes[i - 1];
      west = longitudes[i] - widest / 2;
    }
  }
  return {
    project(longitude, latitude) {
      const { x, y } = L.CRS.EPSG3857.latLngToPoint(L.latLng(latitude, longitude < west ? longitude + 360 : longitude), 0);
      return [x, y];
    },
    unproject(x, y) {
      const { lng, lat } = L.CRS.EPSG3857.pointToLatLng(L.point(x, y), 0);
      return [lng, lat];
    },
  };
}

/**
 * Scales plane coordinates of any magnitude to the world's size.
 * @param {XY[]} points
 * @returns {Pick<Layout, "project" | "unproject">}
 */
function fitted(points) {
  const box = boxOf(points.length > 0 ? points : [[0, 0]]);
  const center = box.getCenter();
  const scale = worldSize / (Math.max(box.getSize().x, box.getSize().y) || 1);
  return {
    project: (x, y) => [(x - center.x) * scale, (center.y - y) * scale],
    unproject: (x, y) => [center.x + x / scale, center.y - y / scale],
  };
}

/**
 * Sets the families out in rows, each as a disc of its members.
 * @param {Answer} answer
 */
function diagramOf(answer) {
  /** @type {XY[]} */
  const points = [];
  const sideOf = (/** @type {Family} */ family) => 2 * Math.sqrt(family.members.length) + 3;
  const families = [...answer.families].sort((a, b) => b.members.length - a.members.length);
  const width = Math.sqrt(families.reduce((area, family) => area + sideOf(family) ** 2, 0));
  let [left, top, height] = [0, 0, 0];
  for (const family of families) {
    if (left >= width) [left, top, height] = [0, top + height, 0];
    height ||= sideOf(family);
    for (const [i, node] of family.members.entries()) {
      const [reach, angle] = [Math.sqrt(i + 0.5), i * Math.PI * (3 - Math.sqrt(5))];
      points[node] ??= [left + sideOf(family) / 2 + reach * Math.cos(angle), -top - height / 2 + reach * Math.sin(angle)];
    }
    left += sideOf(family);
  }
  return points;
}

/**
 * @param {XY[]} points
 * @returns {Extent}
 */
function extentOf(points) {
  const { x, y } = boxOf(points).getCenter();
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const outline = [...halfHull(sorted), ...halfHull(sorted.reverse())];
  return { x, y, outline, radius: outline.reduce((most, point) => Math.max(most, Math.hypot(point[0] - x, point[1] - y)), 0) };
}

/** @param {XY[]} sorted */
function halfHull(sorted) {
  /** @type {XY[]} */
  const chain = [];
  for (const point of sorted) {
    while (chain.length > 1) {
      const [a, b] = chain.slice(-2);
      if ((b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])) break;
      chain.pop();
    }
    chain.push(point);
  }
  return chain;
}

/**
 * Traces a community's smallest covering circle, which on the map is not quite round.
 * @param {Layout} layout
 * @param {Community} community
 * @returns {XY[]} nothing if it has no location, or if the circle holds a pole
 */
export function rimOf(layout, { circle }) {
  if (!circle) return [];
  const [x, y, diameter] = circle;
  const bearings = Array.from({ length: 96 }, (_, i) => (i * Math.PI) / 48);
  if (layout.kind === "plane") {
    return bearings.map((angle) => layout.project(x + (diameter / 2) * Math.cos(angle), y + (diameter / 2) * Math.sin(angle)));
  }
  const [arc, latitude, [centerX]] = [diameter / 2 / earthRadius, y * radians, layout.project(x, y)];
  if (Math.abs(latitude) + arc >= Math.PI / 2) return [];
  return bearings.map((bearing) => {
    const sine = Math.sin(latitude) * Math.cos(arc) + Math.cos(latitude) * Math.sin(arc) * Math.cos(bearing);
    const east = Math.atan2(Math.sin(bearing) * Math.sin(arc) * Math.cos(latitude), Math.cos(arc) - Math.sin(latitude) * sine);
    return [centerX + (east / (2 * Math.PI)) * worldSize, layout.project(x, Math.asin(sine) / radians)[1]];
  });
}
