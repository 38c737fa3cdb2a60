// Unpacks what encode.go wrote.

/**
 * @typedef {object} Description
 * @property {string} title
 * @property {string} call
 * @property {[string, string][] | null} question
 * @property {boolean} plane
 * @property {boolean} partial
 * @property {number | null} radius
 * @property {string} hint
 * @property {string[] | null} warnings
 * @property {{url: string, openStreetMap: boolean} | null} basemap
 * @property {string[] | null} ids
 * @property {(number | null)[] | null} x
 * @property {(number | null)[] | null} y
 * @property {(string[] | null)[] | null} keywords
 * @property {{id: string, family: string, edges: number, circle: [number, number, number] | null}[] | null} communities
 *
 * @typedef {object} Community
 * @property {string} id
 * @property {Family} family
 * @property {Int32Array} members ascending
 * @property {number} edges
 * @property {[number, number, number] | null} circle x, y and diameter
 *
 * @typedef {object} Family
 * @property {string} id
 * @property {number} number from 1, in the answer's order
 * @property {string} color
 * @property {Community[]} communities
 * @property {number[]} members in the order of their first community
 *
 * @typedef {object} Answer
 * @property {Description} about
 * @property {string[]} ids
 * @property {Community[]} communities
 * @property {Family[]} families
 * @property {Int32Array[]} friends for each node, those with a higher number
 * @property {Int32Array} holders for each node, how many communities it is in
 *
 * @typedef {object} Choice what is selected; nothing for the whole answer
 * @property {Family} [family]
 * @property {Community} [community]
 */

const palette = ["#2f6fd0", "#e0762a", "#1d9a78", "#cf4468", "#7f5bc9", "#b8901a", "#1c9bb8", "#bd54b0", "#6a9a2a", "#9a6240"];

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id of a script element that holds gzipped data */
export function unpack(id) {
  const text = atob(JSON.parse(byId(id).textContent ?? ""));
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

/**
 * @param {Uint8Array} bytes lengths and gaps, as varints
 * @returns {() => Int32Array} a function that reads the next list
 */
function listReader(bytes) {
  const numbers = new Int32Array(bytes.length);
  let read = 0;
  let written = 0;
  const varint = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = bytes[read++];
      value |= (byte & 127) << shift;
      if (!(byte & 128)) return value;
    }
  };
  return () => {
    const start = written;
    for (let left = varint(), node = 0; left > 0; left--) {
      node += varint();
      numbers[written++] = node;
    }
    return numbers.subarray(start, written);
  };
}

/** @returns {Promise<Answer>} */
export async function loadAnswer() {
  /** @type {Description} */
  const about = await unpack("description").json();
  const nextList = listReader(new Uint8Array(await unpack("lists").arrayBuffer()));
  const ids = about.ids ?? [];
  /** @type {Map<string, Family>} */
  const families = new Map();
  const communities = (about.communities ?? []).map((entry) => {
    const number = families.size + 1;
    const color = palette[families.size % palette.length];
    const family = families.get(entry.family) ?? { id: entry.family, number, color, communities: [], members: [] };
    const community = { ...entry, family, members: nextList() };
    families.set(entry.family, family);
    family.communities.push(community);
    return community;
  });
  const holders = new Int32Array(ids.length);
  const lastFamily = new Int32Array(ids.length);
  for (const family of families.values()) {
    for (const { members } of family.communities) {
      for (let i = 0; i < members.length; i++) {
        const node = members[i];
        if (lastFamily[node] !== family.number) family.members.push(node);
        lastFamily[node] = family.number;
        holders[node]++;
      }
    }
  }
  return { about, ids, communities, families: [...families.values()], friends: ids.map(nextList), holders };
}
