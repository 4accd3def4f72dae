// The best chains through a short history of collisions, and the reader's own.

import { element } from "./panel.js";
import { BLUE, GREEN, GREY, ORANGE, circle, label, line, prepare, range } from "./pen.js";

const COLOURS = [ORANGE, BLUE, GREEN];

// The k chains that cover most of the `wanted` collisions. `lefts` has the left disk of each collision, in order.
// Returns that count, and the disks that the chains are on: at the start, and after each collision.
export function bestChains(lefts, n, k, wanted = lefts.map(() => true)) {
  let starts = [[]];
  for (let chain = 0; chain < k; chain++) {
    starts = starts.flatMap((disks) =>
      range(0, n - 1)
        .filter((j) => disks.every((i) => i < j))
        .map((j) => [...disks, j]),
    );
  }
  let routes = starts.map((disks) => ({ count: 0, places: [disks] }));
  lefts.forEach((left, time) => {
    const best = new Map(); // the best route to each set of disks
    for (const { count, places } of routes) {
      const disks = places.at(-1);
      const meeting = disks.filter((j) => j === left || j === left + 1);
      const crossed = disks.map((j) => (meeting.includes(j) ? 2 * left + 1 - j : j));
      const total = count + (meeting.length > 0 && wanted[time] ? 1 : 0);
      for (const next of meeting.length === 1 ? [disks, crossed] : [disks]) {
        const rival = best.get(next.join());
        if (!rival || total > rival.count) best.set(next.join(), { count: total, places: [...places, next] });
      }
    }
    routes = [...best.values()];
  });
  return routes.reduce((best, route) => (route.count > best.count ? route : best));
}

const chainsInWords = (k) => ["One chain", "Two chains", "Three chains"][k - 1];

export function controls(panel) {
  panel.slider("k", [1, 2, 3], 1, chainsInWords);
  panel.toggle("own", false, "Let me try");
}

export async function start(panel, data) {
  const { lefts, n } = await data();
  const canvas = panel.add(
    "canvas",
    "Disks as upright lines and their collisions as rungs, with time running upwards. Coloured chains climb through them.",
  );
  const covers = (chosen) =>
    bestChains(lefts, n, panel.values.k, chosen).count === chosen.filter(Boolean).length;
  const across = (j) => (j + 1) / (n + 0.5); // as shares of the picture
  const down = (time) => 0.93 - (0.93 * (time + 1)) / (lefts.length + 1);
  let chosen = lefts.map(() => false);
  let refusal = "";

  const rungs = lefts.map((left, time) => {
    const ariaLabel = `Collision ${time + 1}, of disks ${left + 1} and ${left + 2}`;
    const button = element(panel.stage, "button", { type: "button", className: "spot", ariaLabel });
    Object.assign(button.style, { left: `${100 * across(left + 0.5)}%`, top: `${100 * down(time)}%` });
    button.onclick = () => {
      const trial = chosen.map((each, other) => (other === time ? !each : each));
      if (covers(trial)) chosen = trial;
      else refusal = "That one is out of reach, unless you give up another. ";
      panel.draw();
      refusal = "";
    };
    return button;
  });

  return () => {
    const { k, own } = panel.values;
    if (!covers(chosen)) chosen = lefts.map(() => false); // there are fewer chains than before
    const best = bestChains(lefts, n, k);
    const shown = own ? bestChains(lefts, n, k, chosen) : best;
    const { pen, width, height, ink } = prepare(canvas);
    const place = (j, time) => [width * across(j), height * down(time)];
    for (let j = 0; j < n; j++) line(pen, [place(j, -1), place(j, lefts.length)], { strokeStyle: GREY });
    label(pen, "disks →", [width / 2, height - 3], { fillStyle: ink });
    pen.rotate(-Math.PI / 2);
    label(pen, "time →", [-height / 2, 14], { fillStyle: ink, textAlign: "center" });
    pen.rotate(Math.PI / 2);

    lefts.forEach((left, time) =>
      line(pen, [place(left, time), place(left + 1, time)], { strokeStyle: GREY }),
    );
    for (let chain = 0; chain < k && shown.count; chain++) {
      const path = shown.places.flatMap((disks, step) => [
        place(disks[chain], step - 1),
        place(disks[chain], step),
      ]);
      line(pen, path, { strokeStyle: COLOURS[chain], lineWidth: 4 });
    }
    lefts.forEach((left, time) => {
      const counts = own ? chosen[time] : shown.places[time].some((j) => j === left || j === left + 1);
      circle(pen, place(left + 0.5, time), 5, counts ? { fillStyle: ink } : { strokeStyle: ink });
      Object.assign(rungs[time], { hidden: !own, ariaPressed: chosen[time] });
    });
    const verdict = shown.count === best.count ? "That is the best there is." : `The best is ${best.count}.`;
    const result = `Lines are disks, and rungs their collisions. ${chainsInWords(k)} can cover ${best.count} of the ${lefts.length} collisions, shown filled.`;
    panel.say(
      own ? `${refusal}Pick collisions, and the chains follow. You have ${shown.count}. ${verdict}` : result,
    );
  };
}
