/** @import {Description} from "./answer.js" */

const wholeNumbers = new Intl.NumberFormat("en");
const roundNumbers = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** @param {number} value */
export function whole(value) {
  return wholeNumbers.format(value);
}

/**
 * @param {number} count
 * @param {string} noun in the singular
 */
export function plural(count, noun) {
  return count === 1 ? noun : `${noun.replace(/y$/, "ie")}s`;
}

/**
 * @param {number} count
 * @param {string} noun in the singular
 */
export function counted(count, noun) {
  return `${whole(count)} ${plural(count, noun)}`;
}

/** @param {string} text */
export function capital(text) {
  return text[0].toUpperCase() + text.slice(1);
}

/** @param {Description} about */
export function groupNoun(about) {
  return about.call === "clusters" ? "cluster" : "community";
}

/**
 * @param {Description} about
 * @param {number | undefined} value
 */
export function distance(about, value) {
  if (value === undefined) return "–";
  if (about.plane) return roundNumbers.format(value);
  return value < 999.5 ? `${Math.round(value)} m` : `${roundNumbers.format(value / 1000)} km`;
}

/**
 * Makes an element. Strings become text nodes, so that no id is ever read as markup.
 * @param {string} tag
 * @param {...(string | Node)} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {() => void} action
 * @param {...(string | Node)} children
 */
export function button(action, ...children) {
  const made = element("button", ...children);
  made.addEventListener("click", action);
  return made;
}
