// The paper's results that show one stretch of a gas or a pile. They are as in paper-averages.js,
// but a scene has `paint`, which is given the canvas's pen, its size and the colour of the text.

import { GREY, ORANGE, label, line } from "./pen.js";
import { jackknife, plain, total } from "./statistics.js";
import { drawChannel, drawMap, drawPile, placed } from "./views.js";

const TITLE = 20; // pixels above a panel
const exactly = (value) => ({ value, error: 0 });
const title = ({ pen, ink }, text, x, y, fillStyle = ink) =>
  label(pen, text, [x, y + TITLE - 6], { fillStyle, textAlign: "left" });

// Two frames, of which the book's takes `share` of the height.
function stacked(canvas, share, names = ["the book's", "yours"]) {
  const { width, height } = canvas;
  const heights = [share * height, (1 - share) * height];
  return heights.map((each, k) => {
    title(canvas, names[k], 0, k * heights[0], k ? canvas.ink : GREY);
    return { x: 0, y: k * heights[0] + TITLE, width, height: each - TITLE - 2 };
  });
}

// The book keeps only the shares that can be seen, and the last entry for its size.
function gammaOf({ collision, disk, gamma }) {
  const rows = Array.from({ length: collision.at(-1) + 1 }, () => new Array(disk.at(-1)).fill(0));
  gamma.forEach((share, k) => (rows[collision[k]][disk[k] - 1] = share));
  return rows;
}

function paintMaps(canvas, book, gamma, threshold) {
  const [above, below] = stacked(canvas, 0.35, ["the book's", "yours: collisions →, disks ↑"]);
  drawMap(canvas.pen, above, gammaOf(book.gamma), { isGrey: true });
  if (gamma) drawMap(canvas.pen, below, gamma, { threshold });
  return below;
}

export const fig01 = {
  runs: (values) => [{ ...values, task: "channel" }],
  scene([disks], { n, d, width }, book, built) {
    const [LONGEST, MOST_DISKS] = [80, 10]; // as in the notebook
    const fitted = (all, across) => {
      const lengthOf = (some) => total(some.map(({ dx }) => dx));
      const shown = lengthOf(all) > LONGEST ? all.slice(0, MOST_DISKS) : all;
      const shortening =
        lengthOf(shown) > LONGEST ? total(shown.map(({ dx }) => Math.max(dx - 2, 0))) / shown.length : 1;
      return { ...placed(shown, across, shortening), shortening };
    };
    const { x, y, vx, vy } = book.disks;
    const length = built.n * built.width * (1 + built.d);
    const step = (values, j) => values[(j + 1) % values.length] - values[j];
    const ofTheBook = fitted(
      x.map((_, j) => ({ vx: vx[j], vy: vy[j], dx: (step(x, j) + length) % length, dy: step(y, j) })),
      built.width,
    );
    const yours = fitted(disks ?? [], width);
    const remarks = [
      disks && yours.disks.length < n && `Only the first ${yours.disks.length} disks are drawn.`,
      yours.shortening > 1 && `The gaps are really ${plain(yours.shortening)} times as long.`,
    ];
    return {
      paint(canvas) {
        const [above, below] = stacked(canvas, 0.42);
        drawChannel(canvas.pen, above, ofTheBook, { fill: `${GREY}77`, arrows: GREY });
        if (disks) drawChannel(canvas.pen, below, yours, { arrows: ORANGE });
      },
      numbers: [["density ρ", exactly(Math.PI / (1 + d) / width ** 2)]],
      remark: remarks.filter(Boolean).join(" "),
    };
  },
};

export const fig02 = {
  runs: (values) => [
    { ...values, task: "stretch" },
    { ...values, task: "pairShare", length: 1e6 },
  ],
  scene: ([gamma, average], { threshold }, book) => ({
    paint: (canvas) => paintMaps(canvas, book, gamma, threshold),
    numbers: [
      [
        "share on the largest pair",
        average && jackknife(average.replicas, ({ share, steps }) => [share / steps])[0],
      ],
    ],
    remark: "The surface is only in the still.",
  }),
};

export const fig04 = {
  runs: (values) => [{ ...values, task: "pile" }],
  scene: ([pile], { drops }, book, built) => ({
    paint(canvas) {
      const outline = new Array(built.n).fill(0);
      book.bricks.left_site.forEach(
        (site, k) => (outline[site - 1] = outline[site % built.n] = book.bricks.height[k]),
      );
      title(canvas, "grey: the outline of the book's pile", 0, 0, GREY);
      const frame = { x: 0, y: TITLE, width: canvas.width, height: canvas.height - TITLE };
      if (pile)
        drawPile(canvas.pen, frame, { ...pile, outline }, 0, Math.max(...pile.heights, ...outline) + 0.5);
    },
    numbers: pile
      ? [
          ["greatest height", exactly(Math.max(...pile.heights))],
          ["ΣK per brick", exactly(total(pile.heights) / drops)],
        ]
      : [],
    remark: "It starts flat, with no warm-up.",
  }),
};

export const fig08 = {
  refusal: ({ n, h }) =>
    n < h + 4 ? `n must be at least h + 4 = ${h + 4}, to hold two tops and a valley; or lower h.` : "",
  runs: (values) => [{ ...values, task: "valley" }],
  scene([heights], _, book) {
    const steps = heights
      ?.slice(1, -1)
      .map((height, k) => heights[k] - height)
      .join(", ")
      .replaceAll("-", "−");
    return {
      paint(canvas) {
        const outline = book.profile.height;
        title(canvas, "grey: the outline of the book's valley", 0, 0, GREY);
        const frame = { x: 0, y: TITLE, width: canvas.width, height: canvas.height - TITLE };
        if (heights?.length)
          drawPile(canvas.pen, frame, { heights, outline }, Math.min(...heights, ...outline) - 1.5, 0.3);
      },
      numbers: heights?.length ? [["depth", exactly(-Math.min(...heights))]] : [],
      remark: `${steps ? `Its steps k are ${steps}.` : "No such valley turned up; try a smaller h."} The polynomials below stay the book's, since they need sympy.`,
    };
  },
};

export const fig11 = {
  runs: (values) => [{ ...values, task: "gradualHop", tries: 500 }],
  scene: ([found], { threshold }, book) => ({
    paint(canvas) {
      const { y, width } = paintMaps(canvas, book, found?.gamma, threshold);
      for (const [moment, name] of found?.events ?? [])
        label(canvas.pen, name, [(moment * width) / found.gamma.length, y + 14], { fillStyle: "#fff" });
    },
    numbers: [],
    remark: found?.events
      ? `Its hops are ${found.hops.slice(0, 3).join(", ").replaceAll("-", "−")}. The surface is only in the still.`
      : `No window like the paper's has come in ${plain(found?.searched ?? 0)} collisions. This is an ordinary one.`,
  }),
};

export const fig12 = {
  runs: (values) => [
    { ...values, task: "examples" },
    { ...values, task: "disks", length: values.collisions },
  ],
  scene([examples, average], { threshold }, book) {
    const percents =
      average &&
      jackknife(average.replicas, ({ cases }) => cases.map((count) => (100 * count) / total(cases)));
    return {
      paint(canvas) {
        const [across, down] = [canvas.width / 2, canvas.height / 4];
        (examples ?? []).forEach(({ name, gamma, hop }, k) => {
          const [x, y] = [(k % 2) * across, (k >> 1) * down];
          const frame = (from, share) => ({
            x: x + from * across,
            y: y + TITLE,
            width: share * across,
            height: down - TITLE - 6,
          });
          title(canvas, `(${name})`, x, y);
          title(canvas, gamma ? `yours: h = ${hop}` : "no example", frame(0.36, 0).x, y);
          if (book[name]) drawMap(canvas.pen, frame(0, 0.34), gammaOf(book[name]), { isGrey: true });
          if (!gamma) return;
          const yours = frame(0.36, 0.58);
          drawMap(canvas.pen, yours, gamma, { threshold });
          const middle = yours.x + yours.width / 2; // the collision in question
          line(
            canvas.pen,
            [
              [middle, yours.y],
              [middle, yours.y + yours.height],
            ],
            { strokeStyle: "#fff", dash: [2, 3] },
          );
        });
        title(canvas, "grey: the book's", across, 3 * down, GREY);
      },
      numbers: (percents ?? [null]).map((percent, k) => [
        `${k ? "" : "Per cent of transitions: "}${average?.cases[k]}`,
        percent,
        { isRough: k > 0, precision: 1e-4 },
      ]),
    };
  },
};
