// A line's counts, and its frames as they pass.

import { get, path } from "../api.js";
import { button, fill, h, say, select, table } from "../dom.js";
import { number } from "../format.js";
import { loadBar, troubleList } from "../widgets.js";

const COUNTS = ["", "Requests", "No reply", "Damaged", "Foreign frames", "Cycle"];
const CLOCK = new Intl.DateTimeFormat([], {
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
  hourCycle: "h23",
});

/** @param {{name: string, statistics: Statistics}} row */
function countCells({
  name,
  statistics: { requests, timeouts, checksum_errors, foreign_frames, cycle_time },
}) {
  const faults = [timeouts, checksum_errors, foreign_frames].map((count) =>
    h("span", count ? "live fault" : "live", number(count)),
  );
  const cycle = h("span", "live", `${number(1000 * cycle_time, 0)} ms`);
  return [h("strong", {}, name), h("span", "live", number(requests)), ...faults, cycle];
}

/** @param {Frame} frame */
function frameCells({ time, sent, valid, meaning, data }) {
  const text = h("span", valid ? "" : "fault", `${sent ? "→" : "←"} ${meaning}`);
  return [CLOCK.format(new Date(time)), text, h("code", {}, data)];
}

export function linesTab() {
  const [chooser, about, load, troubles] = [h("div"), h("small"), loadBar(), troubleList()];
  const counts = table(COUNTS, countCells, "");
  const frames = table(
    ["Time", "Meaning", "Bytes"],
    frameCells,
    "Nothing has been sent yet.",
    "frames",
  );
  let [wanted, offered, isPaused] = ["", "", false];
  const pause = button("Pause", () => {
    isPaused = !isPaused;
    say(pause, isPaused ? "Go on" : "Pause");
  });

  /** @param {string[]} keys */
  function offer(keys) {
    const chosen = keys.includes(wanted) ? wanted : keys[0];
    if (offered !== String(keys)) {
      const menu = select(keys.map((key) => [key, key]));
      menu.ariaLabel = "Line";
      menu.onchange = () =>
        location.assign(`#/diagnosis/lines?${new URLSearchParams({ line: menu.value })}`);
      fill(chooser, keys.length > 1 ? menu : h("h3", {}, chosen), about);
      offered = String(keys);
    }
    for (const menu of chooser.querySelectorAll("select")) menu.value = chosen;
    return chosen;
  }

  const parts = [
    h("div", "card stack", chooser, load.node, troubles.node),
    counts.node,
    h("div", "head", h("h2", {}, "Latest frames"), pause),
    frames.node,
  ];
  const none = h("p", { className: "muted", hidden: true }, "This gateway has no line of its own.");
  return {
    node: h("div", "stack", none, ...parts),
    /** @param {URLSearchParams} query */
    follow(query) {
      wanted = query.get("line") ?? "";
    },
    async refresh() {
      /** @type {Line[]} */
      const lines = await get(path("lines"));
      none.hidden = lines.length > 0;
      for (const part of parts) part.hidden = !lines.length;
      if (!lines.length) return;
      /** @type {LineInDetail} */
      const line = await get(path("lines", offer(lines.map((one) => one.key))));
      say(about, `${line.url} · ${line.format}`);
      load.update(line);
      troubles.update(line.troubles);
      counts.update([{ name: "Whole line", statistics: line.statistics }, ...line.devices]);
      if (!isPaused) frames.update(line.frames.toReversed());
    },
  };
}
