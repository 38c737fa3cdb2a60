/** @import {XY} from "./layout.js" */

export const mostLabels = 120;

/**
 * Writes text with a halo, so that it can be read over lines.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {XY} at
 * @param {{font: string, textAlign: string, fillStyle: string}} style
 */
export function writeLabel(pen, text, at, style) {
  Object.assign(pen, style, { strokeStyle: "#ffffffd0", lineWidth: 3, lineJoin: "round", globalAlpha: 1 });
  pen.strokeText(text, ...at);
  pen.fillText(text, ...at);
}

/**
 * Names each dot on its right or its left, if there is room on either side.
 * @param {CanvasRenderingContext2D} pen
 * @param {XY[]} dots
 * @param {string[]} names
 */
export function labelDots(pen, dots, names) {
  const style = { font: "11px system-ui, sans-serif", textAlign: "left", fillStyle: "#1d2733" };
  Object.assign(pen, style);
  const taken = dots.map(([x, y]) => L.bounds([x - 3, y - 3], [x + 3, y + 3]));
  for (const [i, [x, y]] of dots.entries()) {
    const text = names[i].replace(/^(.{20}).+/su, "$1…");
    const width = pen.measureText(text).width;
    const boxes = [x + 8, x - 8 - width].map((left) => L.bounds([left, y - 6], [left + width, y + 6]));
    const free = boxes.find((box) => !taken.some((other) => other.intersects(box)));
    if (!free) continue;
    taken.push(free);
    writeLabel(pen, text, [free.getTopLeft().x, y + 4], style);
  }
}
