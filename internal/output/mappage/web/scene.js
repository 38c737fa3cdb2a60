// Draws a view of the answer on a canvas, and remembers what can be pointed at.

/** @import {Answer, Choice, Community, Family} from "./answer.js" */
/** @import {View} from "./grid.js" */
/** @import {Layout, XY} from "./layout.js" */
import { labelDots, mostLabels, writeLabel } from "./labels.js";
import { isPlaced, rimOf } from "./layout.js";
import { Markers } from "./markers.js";

/**
 * @typedef {Choice & {node?: number, pile?: Family[]}} Target a pile is several families under one marker
 * @typedef {{target: Target, x: number, y: number, radius: number, path?: Path2D}} Spot
 */

// More of each would be a smear, and would make the map stutter.
export const mostCircles = 40;
const mostFriendships = 4000;
const mostDots = 12000;
// A family smaller than this many pixels is one marker.
const smallestShape = 14;

/**
 * @param {Family} family
 * @returns {Community[]} an even sample, since neighbours in the order are near-copies
 */
export function circledIn({ communities }) {
  const count = Math.min(communities.length, mostCircles);
  return Array.from({ length: count }, (_, i) => communities[Math.floor((i * communities.length) / count)]);
}

export class Scene {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Answer} answer
   * @param {Layout} layout
   * @param {View} view
   */
  constructor(pen, answer, layout, view) {
    this.pen = pen;
    this.answer = answer;
    this.layout = layout;
    this.view = view;
    /** @type {Spot[]} topmost last */
    this.spots = [];
    this.thinned = false;
  }

  /** @param {Choice} choice */
  draw({ family, community }) {
    const shapes = this.drawFamilies(family);
    if (!family) {
      const crowd = shapes.reduce((sum, each) => sum + each.members.length, 0);
      for (const each of shapes) this.drawMembers({ family: each }, each.members, each.members.length / crowd);
      for (const each of shapes.slice(0, mostLabels)) this.drawNumber(each);
      return;
    }
    const circles = circledIn(family).filter((each) => each !== community);
    for (const each of circles)
      this.drawCircle(each, community ? 0 : 0.16 / (circles.length + 1), community ? 0.15 : 0.2 + 1 / (circles.length + 1));
    if (community) {
      this.drawDots(this.visible(family.members), family.color, 2.5, 0.25, 1);
      this.drawCircle(community, 0.1, 1);
    }
    const members = community ? [...community.members] : family.members;
    this.drawMembers({ family, community }, members, 1);
    const named = this.visible(members);
    if (named.length > mostLabels) return;
    const dots = named.map((node) => this.pixel(this.layout.at[node]));
    const names = named.map((node) => this.answer.ids[node]);
    labelDots(this.pen, dots, names);
  }

  /**
   * @param {XY} point
   * @returns {XY}
   */
  pixel([x, y]) {
    return [x * this.view.scale - this.view.left, y * this.view.scale - this.view.top];
  }

  /**
   * @param {XY} pixel
   * @param {number} margin
   */
  shows([x, y], margin) {
    return x > -margin && y > -margin && x < this.view.width + margin && y < this.view.height + margin;
  }

  /** @param {number[]} nodes */
  visible(nodes) {
    return nodes.filter((node) => this.shows(this.pixel(this.layout.at[node]), 8));
  }

  /**
   * @param {XY[]} outline
   * @returns {Path2D} the part near the view, since drawing far beyond it is slow
   */
  pathOf(outline) {
    const frame = L.bounds([-50, -50], [this.view.width + 50, this.view.height + 50]);
    const corners = outline.map((point) => L.point(this.pixel(point)));
    const path = new Path2D();
    for (const { x, y } of L.PolyUtil.clipPolygon(corners, frame)) path.lineTo(x, y);
    path.closePath();
    return path;
  }

  /**
   * @param {Family | undefined} chosen
   * @returns {Family[]} those large enough on the screen to show their members
   */
  drawFamilies(chosen) {
    const { pen } = this;
    const shapes = [];
    const markers = new Markers();
    for (const [family, extent] of this.layout.extents) {
      const [x, y] = this.pixel([extent.x, extent.y]);
      const radius = extent.radius * this.view.scale;
      if (family === chosen || !this.shows([x, y], radius + 20)) continue;
      if (radius < smallestShape) {
        markers.add(family, x, y);
        continue;
      }
      const path = this.pathOf(extent.outline);
      // A broad round stroke pads the hull; an opaque tint hides where it overlaps the fill.
      const tint = `color-mix(in srgb, ${chosen ? "#8a94a0" : family.color} ${chosen ? 18 : 16}%, white)`;
      Object.assign(pen, {
        fillStyle: tint,
        strokeStyle: tint,
        lineWidth: 20,
        lineJoin: "round",
        globalAlpha: this.answer.about.basemap ? 0.6 : 1,
      });
      pen.stroke(path);
      pen.fill(path);
      this.spots.push({ target: { family }, x, y, radius: 0, path });
      shapes.push(family);
    }
    markers.draw(pen, Boolean(chosen));
    for (const { families, ...spot } of markers.cells.values()) {
      this.spots.push({ ...spot, target: families.length > 1 ? { pile: families } : { family: families[0] } });
    }
    return shapes;
  }

  /**
   * @param {Community} community
   * @param {number} fill opacity
   * @param {number} stroke opacity
   */
  drawCircle(community, fill, stroke) {
    const rim = rimOf(this.layout, community);
    if (rim.length === 0) return;
    const { pen } = this;
    const { family } = community;
    const path = this.pathOf(rim);
    Object.assign(pen, { fillStyle: family.color, strokeStyle: family.color, lineWidth: stroke === 1 ? 2 : 1.25, globalAlpha: fill });
    if (fill > 0.01) pen.fill(path);
    pen.globalAlpha = stroke;
    pen.stroke(path);
    this.spots.push({ target: { family, community }, x: 0, y: 0, radius: 0, path });
  }

  /**
   * @param {Choice & {family: Family}} choice
   * @param {number[]} members
   * @param {number} share of the limits that these may use
   */
  drawMembers(choice, members, share) {
    const { color } = choice.family;
    const shown = this.visible(members);
    const crowd = shown.length / share;
    const radius = crowd > 3000 ? 1.5 : crowd > 600 ? 2 : crowd > 100 ? 3.4 : 5;
    this.drawFriendships(members, new Set(shown), color, share);
    // Without white rims, small dots need a darker shade to stand out from their friendships.
    this.drawDots(shown, radius > 3 ? color : `color-mix(in srgb, ${color} 60%, black)`, radius, 1, share);
    for (const node of shown) {
      const [x, y] = this.pixel(this.layout.at[node]);
      this.spots.push({ target: { ...choice, node }, x, y, radius: radius + 2 });
    }
  }

  /**
   * @param {number[]} members
   * @param {Set<number>} shown
   * @param {string} color
   * @param {number} share
   */
  drawFriendships(members, shown, color, share) {
    const { pen, layout } = this;
    const inside = new Set(members.filter((node) => isPlaced(layout.at[node])));
    const ends = [];
    for (const node of inside) {
      for (const friend of this.answer.friends[node]) {
        if (inside.has(friend) && (shown.has(node) || shown.has(friend))) ends.push(node, friend);
      }
    }
    const crowd = ends.length / 2 / share;
    const stride = Math.ceil(crowd / mostFriendships);
    this.thinned ||= stride > 1;
    Object.assign(pen, { strokeStyle: color, lineWidth: 1, globalAlpha: crowd > 2500 ? 0.08 : 0.36 });
    for (let i = 0; i < ends.length; i += 2 * stride) {
      pen.beginPath();
      pen.moveTo(...this.pixel(layout.at[ends[i]]));
      pen.lineTo(...this.pixel(layout.at[ends[i + 1]]));
      pen.stroke();
    }
  }

  /**
   * @param {number[]} nodes
   * @param {string} color
   * @param {number} radius
   * @param {number} opacity
   * @param {number} share
   */
  drawDots(nodes, color, radius, opacity, share) {
    const { pen } = this;
    const stride = Math.ceil(nodes.length / share / mostDots);
    this.thinned ||= stride > 1;
    Object.assign(pen, { fillStyle: color, strokeStyle: "#fff", lineWidth: 1, globalAlpha: opacity });
    for (let i = 0; i < nodes.length; i += stride) {
      pen.beginPath();
      pen.arc(...this.pixel(this.layout.at[nodes[i]]), radius, 0, 2 * Math.PI);
      pen.fill();
      if (radius > 3) pen.stroke();
    }
  }

  /** @param {Family} family */
  drawNumber(family) {
    const outline = this.layout.extents.get(family)?.outline ?? [];
    const [x, y] = this.pixel(outline.reduce((top, point) => (point[1] < top[1] ? point : top)));
    writeLabel(this.pen, String(family.number), [x, y - 14], {
      font: "700 12px system-ui, sans-serif",
      textAlign: "center",
      fillStyle: family.color,
    });
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Target | undefined} the topmost thing at a pixel
   */
  pick(x, y) {
    const { pen } = this;
    const inCanvas = pen.getTransform().transformPoint({ x, y });
    /** @param {Spot} spot */
    const isHit = ({ path, ...spot }) =>
      path ? pen.isPointInPath(path, inCanvas.x, inCanvas.y) : Math.hypot(spot.x - x, spot.y - y) <= spot.radius;
    return this.spots.findLast(isHit)?.target;
  }
}
