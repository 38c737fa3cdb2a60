import { byId } from "./answer.js";
import { button, counted, element, whole } from "./format.js";

/** @typedef {{from: number, to: number}} Range of sizes, with both ends */

const mostBars = 12;
const barHeight = 54;

/**
 * Divides sizes into ranges of equal width, or of growing width where they span orders of magnitude.
 * @param {number[]} sizes
 * @returns {Range[]}
 */
function rangesOf(sizes) {
  const least = sizes.reduce((a, b) => Math.min(a, b));
  const end = sizes.reduce((a, b) => Math.max(a, b)) + 1;
  const ranges = [];
  for (let from = least; from < end; ) {
    const grown = Math.ceil(from * (end / from) ** (1 / (mostBars - ranges.length)));
    const next = Math.min(end, end > 20 * least ? grown : from + Math.ceil((end - least) / mostBars));
    ranges.push({ from, to: next - 1 });
    from = next;
  }
  return ranges;
}

/**
 * @param {number[]} sizes
 * @param {string} noun what has these sizes
 * @param {Range | undefined} chosen
 * @param {(range: Range | undefined) => void} choose
 */
export function drawHistogram(sizes, noun, chosen, choose) {
  const ranges = rangesOf(sizes);
  const counts = ranges.map(({ from, to }) => sizes.filter((size) => size >= from && size <= to).length);
  const bars = ranges.map((range, i) => {
    const pressed = chosen?.from === range.from;
    const fill = element("i");
    fill.style.height = `${counts[i] && Math.max(2, (barHeight * counts[i]) / Math.max(...counts))}px`;
    const bar = button(() => choose(pressed ? undefined : range), fill, element("span", String(range.from)));
    bar.title = `${counted(counts[i], noun)} of ${range.to > range.from ? `${whole(range.from)} to ` : ""}${counted(range.to, "member")}`;
    bar.setAttribute("aria-label", bar.title);
    bar.setAttribute("aria-pressed", String(pressed));
    return bar;
  });
  byId("bars").replaceChildren(...bars);
}
