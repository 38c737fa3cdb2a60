/** @import {Answer, Choice} from "./answer.js" */
/** @import {Layout, XY} from "./layout.js" */
/** @import {Target} from "./scene.js" */
import { byId } from "./answer.js";
import { counted, distance, groupNoun } from "./format.js";
import { drawGrid } from "./grid.js";
import { loadLand } from "./land.js";
import { boxOf, isPlaced, rimOf } from "./layout.js";
import { circledIn, mostCircles, Scene } from "./scene.js";

// Closer than this, the coarse coastline would put seaside towns in the sea.
const lastLandZoom = 7;

export class AnswerMap {
  /**
   * @param {Answer} answer
   * @param {Layout} layout
   * @param {(choice: Choice) => void} choose
   */
  constructor(answer, layout, choose) {
    this.answer = answer;
    this.layout = layout;
    /** @type {Choice} */
    this.choice = {};
    /** @type {Scene | undefined} */
    this.scene = undefined;
    /** @type {L.LayerGroup | undefined} */
    this.land = undefined;
    const crs = layout.kind === "earth" ? L.CRS.EPSG3857 : L.CRS.Simple;
    this.map = L.map("map", { crs, zoomSnap: 0.25, minZoom: 0, maxZoom: 22, zoomControl: false }).setView([20, 0], 2);
    this.map.attributionControl.setPrefix("Leaflet");
    L.control.zoom({ position: "topright" }).addTo(this.map);
    // An overlay moves and scales any element with the map, between one drawing and the next.
    this.canvas = document.createElement("canvas");
    this.overlay = L.svgOverlay(/** @type {SVGElement} */ (/** @type {unknown} */ (this.canvas)), this.map.getBounds()).addTo(this.map);
    this.ring = L.circleMarker([0, 0], { color: "#1d2733", weight: 2, fill: false, interactive: false, pane: "markerPane" });
    this.map.on("moveend", () => this.draw());
    this.map.on("mousemove", ({ containerPoint: at }) => this.explain(this.scene?.pick(at.x, at.y), at));
    this.map.on("mouseout movestart", () => this.explain(undefined, L.point(0, 0)));
    this.map.on("click", ({ containerPoint: at }) => {
      const { family, community, node, pile } = this.scene?.pick(at.x, at.y) ?? {};
      if (pile) {
        const zoom = this.map.getZoom();
        this.frame(pile.flatMap((each) => layout.extents.get(each)?.outline ?? []));
        if (this.map.getZoom() <= zoom) choose({ family: pile[0] }); // they share one spot
        return;
      }
      const holder = this.choice.family && node !== undefined ? family?.communities.find((each) => each.members.includes(node)) : undefined;
      choose({ family, community: community ?? holder });
    });
  }

  async addBackground() {
    if (this.layout.kind !== "earth") return;
    L.control.scale({ imperial: false }).addTo(this.map);
    const { basemap } = this.answer.about;
    if (!basemap) {
      this.land = await loadLand();
      return;
    }
    const attribution = basemap.openStreetMap ? '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors' : "";
    this.tiles = L.tileLayer(basemap.url, { attribution, maxNativeZoom: 19, maxZoom: 22, opacity: 0.6 });
  }

  /** @param {Choice} choice */
  show(choice) {
    this.choice = choice;
    this.ring.remove();
    this.explain(undefined, L.point(0, 0));
    const points = this.pointsOf(choice).filter(isPlaced);
    if (points.length > 0) this.frame(points);
    else this.draw();
    this.tiles?.addTo(this.map);
  }

  /** @param {XY[]} points */
  frame(points) {
    const box = boxOf(points);
    const bounds = L.latLngBounds(this.map.unproject(box.getTopLeft(), 0), this.map.unproject(box.getBottomRight(), 0));
    const maxZoom = this.layout.kind === "earth" ? 18 : box.getSize().equals([0, 0]) ? 4 : 22;
    this.map.fitBounds(bounds, { paddingTopLeft: [48, 76], paddingBottomRight: [48, 48], maxZoom, animate: false });
  }

  /**
   * @param {Choice} choice
   * @returns {XY[]} what must be in view
   */
  pointsOf({ family, community }) {
    const { layout } = this;
    if (community) return [...rimOf(layout, community), ...Array.from(community.members, (node) => layout.at[node])];
    if (!family) return [...layout.extents.values()].flatMap((extent) => extent.outline);
    return [...(layout.extents.get(family)?.outline ?? []), ...circledIn(family).flatMap((each) => rimOf(layout, each))];
  }

  draw() {
    const { map, canvas, layout } = this;
    const showsLand = this.land !== undefined && map.getZoom() <= lastLandZoom;
    if (showsLand) this.land?.addTo(map);
    else this.land?.remove();
    byId("map").classList.toggle("world", showsLand);
    const [size, corner] = [map.getSize(), map.getPixelBounds().getTopLeft()];
    const view = { scale: 2 ** map.getZoom(), left: corner.x, top: corner.y, width: size.x, height: size.y };
    canvas.width = size.x * devicePixelRatio;
    canvas.height = size.y * devicePixelRatio;
    this.overlay.setBounds(map.getBounds());
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (layout.kind !== "diagram" && !showsLand && !this.tiles) drawGrid(pen, layout, view);
    this.scene = new Scene(pen, this.answer, layout, view);
    this.scene.draw(this.choice);
    byId("caption").textContent = this.caption(this.scene.thinned);
  }

  /** @param {boolean} thinned */
  caption(thinned) {
    const { family, community } = this.choice;
    const noun = groupNoun(this.answer.about);
    const parts = [];
    if (this.layout.kind === "diagram") parts.push("No member has a location, so this is a diagram and not a map.");
    if (!family) parts.push(`Each colour is a family: one ${noun}, or several that overlap. Click one.`);
    else if (community || this.layout.kind === "diagram")
      parts.push(noun === "cluster" ? "Dots are members." : "Dots are members, and lines are friendships.");
    else if (family.communities.length > mostCircles)
      parts.push(`Circles show ${mostCircles} of ${counted(family.communities.length, noun)}.`);
    else parts.push(`Each circle is the smallest around one ${noun}. Click one.`);
    if (!family && this.scene?.spots.some((spot) => spot.target.pile)) parts.push("Numbers count nearby families.");
    const unplaced = [...(community?.members ?? family?.members ?? this.answer.ids.keys())].filter(
      (node) => !isPlaced(this.layout.at[node]),
    );
    if (unplaced.length > 0) parts.push(`Not shown: ${counted(unplaced.length, "member")} without a location.`);
    if (thinned) parts.push("Not every line or dot is drawn; zoom in for more.");
    return parts.join(" ");
  }

  /**
   * Rings what a row of the list stands for.
   * @param {Target | undefined} target
   */
  mark(target) {
    const { layout } = this;
    const extent = target?.family && layout.extents.get(target.family);
    const points =
      target?.node === undefined ? (target?.community ? this.pointsOf(target) : (extent?.outline ?? [])) : [layout.at[target.node]];
    const placed = points.filter(isPlaced);
    if (placed.length === 0) {
      this.ring.remove();
      return;
    }
    const box = boxOf(placed);
    const radius = (Math.max(box.getSize().x, box.getSize().y) / 2) * 2 ** this.map.getZoom();
    this.ring.setLatLng(this.map.unproject(box.getCenter(), 0));
    this.ring.setRadius(Math.max(radius + (target?.community ? 0 : 12), 10)).addTo(this.map);
  }

  /**
   * @param {Target | undefined} target
   * @param {L.Point} at
   */
  explain(target, at) {
    const { about, ids, holders } = this.answer;
    const { family, community, node, pile } = target ?? {};
    const tip = byId("tip");
    tip.hidden = !target;
    byId("map").classList.toggle("pointing", Boolean(target));
    if (pile) {
      tip.textContent = `${counted(pile.length, "family")}\nClick to zoom in`;
    } else if (node !== undefined) {
      tip.textContent = [
        ids[node],
        `in ${counted(holders[node], groupNoun(about))}`,
        about.keywords?.[node]?.slice(0, 20).join(", ") ?? "",
      ].join("\n");
    } else if (community) {
      tip.textContent = `${community.id}\n${counted(community.members.length, "member")}, ${distance(about, community.circle?.[2])} across`;
    } else if (family) {
      tip.textContent = `Family ${family.number}\n${counted(family.members.length, "member")} in ${counted(family.communities.length, groupNoun(about))}`;
    }
    const size = this.map.getSize();
    tip.style.left = `${Math.min(at.x + 14, size.x - 200)}px`;
    tip.style.top = `${Math.min(at.y + 14, size.y - 70)}px`;
  }
}
