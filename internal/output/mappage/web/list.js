/** @import {Target} from "./scene.js" */
import { byId } from "./answer.js";
import { button, element, whole } from "./format.js";

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Required<Target>) => number | string} value what it sorts by
 * @property {(row: Required<Target>) => string} [text] what it shows, if that is not the value
 */

// Rows are added a page at a time, since there can be a million.
const pageSize = 100;

export class SortableList {
  /**
   * @param {(row: Target) => void} open
   * @param {(row: Target | undefined) => void} point
   */
  constructor(open, point) {
    this.open = open;
    this.point = point;
    /** @type {Column[]} */
    this.columns = [];
    /** @type {Required<Target>[]} */
    this.rows = [];
    byId("more").addEventListener("click", () => this.addPage());
    new IntersectionObserver((entries) => entries.at(-1)?.isIntersecting && this.addPage()).observe(byId("more"));
  }

  /**
   * @param {Column[]} columns
   * @param {Target[]} rows each with what the columns read
   */
  show(columns, rows) {
    this.columns = columns;
    this.rows = /** @type {Required<Target>[]} */ (rows);
    const headers = columns.map((column, i) => {
      const header = element("th");
      header.append(button(() => this.sort(column, header, i === 0), column.title));
      return header;
    });
    byId("columns").replaceChildren(...headers);
    this.restart();
  }

  /**
   * @param {Column} column
   * @param {HTMLElement} header
   * @param {boolean} ascendingFirst
   */
  sort(column, header, ascendingFirst) {
    const before = header.getAttribute("aria-sort");
    const sign = (before ? before === "descending" : ascendingFirst) ? 1 : -1;
    for (const other of byId("columns").children) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    this.rows.sort((a, b) => sign * (Number(column.value(a) > column.value(b)) - Number(column.value(a) < column.value(b))));
    this.restart();
  }

  restart() {
    byId("rows").replaceChildren();
    byId("list").scrollTop = 0;
    this.addPage();
  }

  addPage() {
    const body = byId("rows");
    body.append(...this.rows.slice(body.childElementCount, body.childElementCount + pageSize).map((row) => this.render(row)));
    const left = this.rows.length - body.childElementCount;
    const more = byId("more");
    more.hidden = left === 0 && this.rows.length > 0;
    more.textContent = left > 0 ? `${whole(left)} more` : "Nothing matches.";
    more.toggleAttribute("disabled", left === 0);
  }

  /** @param {Required<Target>} row */
  render(row) {
    const cells = this.columns.map((column) => {
      const value = column.text?.(row) ?? column.value(row);
      const cell = element("td", typeof value === "number" ? whole(value) : value);
      cell.title = cell.textContent ?? "";
      return cell;
    });
    const swatch = element("i");
    swatch.style.background = row.family.color;
    cells[0].prepend(swatch);
    const line = element("tr", ...cells);
    line.tabIndex = 0;
    line.addEventListener("click", () => this.open(row));
    line.addEventListener("keydown", (event) => event.key === "Enter" && this.open(row));
    for (const type of ["mouseenter", "focus"]) line.addEventListener(type, () => this.point(row));
    for (const type of ["mouseleave", "blur"]) line.addEventListener(type, () => this.point(undefined));
    return line;
  }
}
