/** @import {Family} from "./answer.js" */

/** @typedef {{families: Family[], x: number, y: number, radius: number}} Marker */

// Markers closer than this many pixels would hide each other.
const apart = 24;

/** Gathers the families that are too small to draw into markers, each at the place of its first family. */
export class Markers {
  constructor() {
    /** @type {Map<number, Marker>} at most one in each square of a grid */
    this.cells = new Map();
  }

  /**
   * @param {Family} family
   * @param {number} x
   * @param {number} y
   */
  add(family, x, y) {
    const side = apart / Math.SQRT2;
    /** @type {(dx: number, dy: number) => number} */
    const cell = (dx, dy) => (Math.floor(x / side) + dx) * 65536 + Math.floor(y / side) + dy;
    for (const dx of [0, -1, 1]) {
      for (const dy of [0, -1, 1]) {
        const near = this.cells.get(cell(dx, dy));
        if (near && Math.hypot(near.x - x, near.y - y) <= apart) {
          near.radius = 8 + 1.5 * String(near.families.push(family)).length;
          return;
        }
      }
    }
    this.cells.set(cell(0, 0), { families: [family], x, y, radius: Math.min(11, 4 + family.members.length ** 0.3) });
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {boolean} faded
   */
  draw(pen, faded) {
    for (const { families, x, y, radius } of this.cells.values()) {
      const fillStyle = faded ? "#b4bbc4" : families.length > 1 ? "#33465f" : families[0].color;
      Object.assign(pen, { fillStyle, strokeStyle: "#fff", lineWidth: 1.5, globalAlpha: 0.92 });
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
      Object.assign(pen, { fillStyle: "#fff", font: "600 10px system-ui, sans-serif", textAlign: "center", globalAlpha: 1 });
      if (families.length > 1) pen.fillText(String(families.length), x, y + 3.5);
    }
  }
}
