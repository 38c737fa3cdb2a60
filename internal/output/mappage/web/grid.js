/** @import {Layout} from "./layout.js" */

/**
 * @typedef {object} View a point in world coordinates is drawn at x * scale - left, y * scale - top
 * @property {number} scale
 * @property {number} left
 * @property {number} top
 * @property {number} width
 * @property {number} height
 */

/**
 * @param {number} from
 * @param {number} to
 * @param {number} most
 * @returns {number[]} round values between the two
 */
function ticks(from, to, most) {
  const rough = (to - from) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const all = Array.from({ length: Math.ceil(most) + 1 }, (_, i) => (Math.ceil(from / step) + i) * step);
  return all.filter((value) => value <= to);
}

/**
 * Draws labelled lines of longitude and latitude, or of x and y.
 * @param {CanvasRenderingContext2D} pen
 * @param {Layout} layout
 * @param {View} view
 */
export function drawGrid(pen, layout, { scale, left, top, width, height }) {
  const [west, north] = layout.unproject(left / scale, top / scale);
  const [east, south] = layout.unproject((left + width) / scale, (top + height) / scale);
  /** @type {(value: number, signs: string) => string} */
  const label = (value, signs) => {
    if (layout.kind === "plane") return String(Number(value.toPrecision(12)));
    const degrees = Number(L.Util.wrapNum(value, [-180, 180], true).toFixed(8));
    return `${Math.abs(degrees)}° ${signs[degrees < 0 ? 1 : 0]}`;
  };
  Object.assign(pen, { font: "10px system-ui, sans-serif", textAlign: "left", globalAlpha: 1 });
  /** @type {(text: string, x: number, y: number, line: [number, number, number, number]) => void} */
  const rule = (text, x, y, line) => {
    pen.fillStyle = "#1d273310";
    pen.fillRect(...line);
    pen.fillStyle = "#7b8591";
    pen.fillText(text, x, y);
  };
  for (const value of ticks(west, east, width / 110)) {
    const x = Math.round(((value - west) / (east - west)) * width);
    rule(label(value, "EW"), x + 4, height - 30, [x, 0, 1, height]);
  }
  for (const value of ticks(south, north, height / 110)) {
    const y = Math.round(layout.project(west, value)[1] * scale - top);
    rule(y > 64 && y < height - 44 ? label(value, "NS") : "", 6, y - 4, [0, y, width, 1]);
  }
}
