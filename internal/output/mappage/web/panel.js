/** @import {Answer, Choice, Community} from "./answer.js" */
/** @import {Range} from "./histogram.js" */
/** @import {Column, SortableList} from "./list.js" */
import { byId } from "./answer.js";
import { button, capital, distance, element, groupNoun, plural, whole } from "./format.js";
import { drawHistogram } from "./histogram.js";

/** @param {Community} community */
function density({ members: { length }, edges }) {
  return length < 2 ? 0 : (2 * edges) / (length * (length - 1));
}

/** @param {Community} community */
function densityText(community) {
  return `${Math.round(100 * density(community))}%`;
}

/** The side panel: where the reader is, figures, the histogram and the list. */
export class Panel {
  /**
   * @param {Answer} answer
   * @param {SortableList} list
   * @param {(choice: Choice) => void} choose
   */
  constructor(answer, list, choose) {
    this.answer = answer;
    this.list = list;
    this.choose = choose;
    this.noun = groupNoun(answer.about);
    /** @type {Choice} */
    this.choice = {};
    /** @type {Range | undefined} */
    this.sizes = undefined;
    this.tab = "family";
    this.find = /** @type {HTMLInputElement} */ (byId("find"));
    this.find.addEventListener("input", () => {
      if (this.tab === "family") this.tab = this.noun;
      this.showList();
    });
  }

  /** @param {Choice} choice */
  show(choice) {
    this.choice = choice;
    this.sizes = undefined;
    this.find.value = "";
    this.tab = this.tabs()[0];
    this.showTrail();
    const figures = this.figures().map(([name, value]) => element("div", element("dt", name), element("dd", value)));
    byId("figures").replaceChildren(...figures);
    this.showList();
  }

  tabs() {
    return this.choice.community ? ["member"] : this.choice.family ? [this.noun, "member"] : ["family", this.noun];
  }

  showTrail() {
    const { family, community } = this.choice;
    const trail = byId("trail");
    trail.replaceChildren(family ? button(() => this.choose({}), "All") : "The whole answer");
    if (family)
      trail.append(community ? button(() => this.choose({ family }), `Family ${family.number}`) : `Family ${family.number} · ${family.id}`);
    if (community) trail.append(community.id);
  }

  /** @returns {[string, string][]} */
  figures() {
    const { about, ids, families, communities } = this.answer;
    const { family, community } = this.choice;
    /** @type {(count: number, noun: string) => [string, string]} */
    const tally = (count, noun) => [plural(count, noun), whole(count)];
    if (community) {
      /** @type {[string, string][]} */
      const ties = this.noun === "cluster" ? [] : [tally(community.edges, "friendship"), ["density", densityText(community)]];
      return [tally(community.members.length, "member"), ...ties, ["diameter", distance(about, community.circle?.[2])]];
    }
    const groups = family?.communities ?? communities;
    const largest = groups.reduce((most, each) => Math.max(most, each.members.length), 0);
    return [
      tally(groups.length, this.noun),
      ...(family ? [] : [tally(families.length, "family")]),
      tally((family?.members ?? ids).length, "member"),
      about.radius === null ? ["in the largest", whole(largest)] : ["radius", distance(about, about.radius)],
    ];
  }

  showList() {
    const { family, community } = this.choice;
    const tabs = this.tabs().map((tab) => {
      const made = button(() => this.narrow(tab, undefined), capital(plural(2, tab)));
      made.setAttribute("aria-pressed", String(tab === this.tab));
      return made;
    });
    byId("tabs").replaceChildren(...tabs);
    const groups = family?.communities ?? this.answer.communities;
    byId("histogram").hidden = Boolean(community) || groups.length < 2;
    byId("histogram-title").textContent = `${capital(plural(2, this.noun))} by number of members`;
    const sizes = groups.map((each) => each.members.length);
    drawHistogram(sizes, this.noun, this.sizes, (range) => this.narrow(this.noun, range));
    if (this.tab === "family") this.listFamilies();
    else if (this.tab === "member") this.listMembers([...(community?.members ?? family?.members ?? [])]);
    else this.listCommunities(groups);
  }

  /**
   * @param {string} tab
   * @param {Range | undefined} sizes
   */
  narrow(tab, sizes) {
    this.tab = tab;
    this.sizes = sizes;
    if (tab === "family") this.find.value = "";
    this.showList();
  }

  listFamilies() {
    /** @type {Column[]} */
    const columns = [
      { title: "Family", value: (row) => row.family.number, text: (row) => `Family ${row.family.number}` },
      { title: "Members", value: (row) => row.family.members.length },
      { title: capital(plural(2, this.noun)), value: (row) => row.family.communities.length },
    ];
    const rows = this.answer.families.map((family) => ({ family }));
    this.list.show(columns, rows);
  }

  /** @param {Community[]} communities */
  listCommunities(communities) {
    const { about, ids } = this.answer;
    /** @type {Column[]} */
    const columns = [
      { title: capital(this.noun), value: (row) => row.community.id, text: (row) => `${row.community.id.slice(0, 9)}…` },
      { title: "Size", value: (row) => row.community.members.length },
      { title: "Density", value: (row) => density(row.community), text: (row) => densityText(row.community) },
      { title: "Diameter", value: (row) => row.community.circle?.[2] ?? -1, text: (row) => distance(about, row.community.circle?.[2]) },
    ];
    if (this.noun === "cluster") columns.splice(2, 1);
    const query = this.find.value.trim();
    // An id typed whole finds that member alone: 7 should not bring 17.
    const exact = ids.indexOf(query);
    const wanted = ids.map((id, node) => (exact < 0 ? id.includes(query) : node === exact));
    const { from, to } = this.sizes ?? { from: 0, to: Infinity };
    const rows = communities
      .filter(({ members }) => members.length >= from && members.length <= to)
      .filter(
        ({ id, family, members }) => (exact < 0 && (id.startsWith(query) || family.id === query)) || members.some((node) => wanted[node]),
      )
      .map((community) => ({ family: community.family, community }));
    this.list.show(columns, rows);
  }

  /** @param {number[]} members */
  listMembers(members) {
    const { about, ids, holders } = this.answer;
    /** @type {Column[]} */
    const columns = [
      { title: "Member", value: (row) => ids[row.node] },
      { title: capital(plural(2, this.noun)), value: (row) => holders[row.node] },
    ];
    if (about.keywords) columns.push({ title: "Keywords", value: (row) => about.keywords?.[row.node]?.join(", ") ?? "" });
    const rows = members.filter((node) => ids[node].includes(this.find.value.trim())).map((node) => ({ ...this.choice, node }));
    this.list.show(columns, rows);
  }
}
