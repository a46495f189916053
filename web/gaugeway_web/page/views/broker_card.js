// The connection to a broker, and what has passed over it.

import { fill, h, say } from "../dom.js";
import { number } from "../format.js";
import { badge, troubleList } from "../widgets.js";

const SHORTEST_BACKLOG = 5;

/**
 * @param {Broker} first
 * @returns {Part<Broker>}
 */
export function brokerCard(first) {
  const group = first.key.replace(/^sites:/, "");
  const title = h("h3", {}, first.key === "mqtt" ? "Publishing" : `Sites of ${group}`);
  const [url, state, counts] = [h("small"), h("span", "live"), h("p", "muted live")];
  const troubles = troubleList();
  const head = h("div", "head", h("div", {}, title, url), state);
  return {
    node: h("article", "card device", head, counts, troubles.node),
    update(broker) {
      const refused = Object.values(broker.refused).reduce((sum, count) => sum + count, 0);
      const figures = { sent: broker.sent, received: broker.received, refused, gaps: broker.gaps };
      const parts = Object.entries(figures).map(([what, count]) => `${number(count)} ${what}`);
      const label = broker.connected ? "Connected" : "Not connected";
      if (state.textContent !== label) fill(state, badge(label, broker.connected ? "good" : "bad"));
      say(url, broker.url);
      say(counts, parts.join(" · "));
      const minutes = Math.ceil(broker.backlog / 60);
      const behind =
        broker.backlog > SHORTEST_BACKLOG
          ? `up to ${minutes} min of history are being made up for`
          : "";
      troubles.update([broker.problem ?? "", behind].filter(Boolean));
    },
  };
}
