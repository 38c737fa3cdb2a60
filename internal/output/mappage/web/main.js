/** @import {Choice, Description} from "./answer.js" */
import { byId, loadAnswer } from "./answer.js";
import { element, groupNoun, plural } from "./format.js";
import { layOut } from "./layout.js";
import { SortableList } from "./list.js";
import { AnswerMap } from "./map.js";
import { Panel } from "./panel.js";

/** @param {string} text */
function notify(text) {
  const notice = element("p", text);
  notice.className = "notice";
  byId("notices").append(notice);
}

/** @param {Description} about */
function showHeader(about) {
  document.title = about.title ? `${about.title} · kith` : "kith";
  byId("title").textContent = about.title;
  const chips = (about.question ?? []).map(([name, value]) => element("li", `${name} `, element("b", value)));
  byId("question").append(element("li", element("b", about.call)), ...chips);
  if (about.partial) notify("Partial answer: a limit cut this run short.");
  for (const warning of about.warnings ?? []) notify(warning);
}

async function start() {
  const answer = await loadAnswer();
  showHeader(answer.about);
  const map = new AnswerMap(answer, layOut(answer), choose);
  const panel = new Panel(answer, new SortableList(choose, (row) => map.mark(row)), choose);
  await map.addBackground();

  /** @param {Choice} choice */
  function choose({ family, community }) {
    if (family === map.choice.family && community === map.choice.community) return;
    panel.show({ family, community });
    map.show({ family, community });
  }

  if (answer.communities.length === 0) {
    document.body.classList.add("empty");
    byId("empty").hidden = false;
    byId("empty-title").textContent = `No ${plural(0, groupNoun(answer.about))}`;
    byId("hint").textContent = answer.about.hint;
    map.show({});
    return;
  }
  const [first] = answer.communities;
  const opening = answer.communities.length === 1 ? { family: first.family, community: first } : {};
  panel.show(opening);
  map.show(opening);
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && target !== byId("find")) choose(map.choice.community ? { family: map.choice.family } : {});
  });
}

try {
  await start();
  document.body.dataset.state = "ready";
} catch (error) {
  document.body.dataset.state = "failed";
  notify(`This page could not be shown (${error}). It needs a browser from 2023 or later.`);
}
