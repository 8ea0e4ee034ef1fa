// A small graph with a number on each point, and edges to switch. The numbers come from the server.

import { diverging, fit } from "./drawing.js";
import { addNetwork, readPairs, writePairs } from "./network.js";

export default function (host) {
  const draw = addNetwork(host, {
    toggle(pair) {
      const edges = readPairs(host.values.edges);
      if (!edges.delete(pair)) edges.add(pair);
      host.edit({ edges: writePairs(edges) });
    },
  });

  return () => {
    const { spec, rem } = host;
    const edges = readPairs(host.values.edges);
    const peak = Math.max(...spec.values.map(Math.abs));
    draw({
      at: spec.places.map(fit(spec.bounds, host.width, host.height, 1.6 * rem)),
      radius: 1.25 * rem,
      nodes: spec.values.map((value, row) => ({ fill: diverging(value / peak), text: spec.texts[row], isRinged: spec.rings.includes(row) })),
      pairs: spec.pairs,
      dotted: spec.pairs.filter((pair) => !edges.has(pair)),
      weights: new Map([...edges].map((pair) => [pair, 1])),
    });
  };
}
