// Each growing vector of a channel in space and time.

import { prepare, range, rgb } from "./pen.js";

const [RED, WHITE, BLUE] = [
  [178, 24, 43],
  [247, 247, 247],
  [33, 102, 172],
];

// `value` is in hundredths of the vector's largest.
function colour(value) {
  return WHITE.map((pale, k) =>
    Math.round(pale + ((value > 0 ? RED : BLUE)[k] - pale) * Math.abs(value / 99)),
  );
}

export function controls(panel, { channel_disks: disks }) {
  const count = 2 * disks - 3;
  panel.slider("index", range(1, count), 1, (k) => `Vector ${k} of ${count}`);
  panel.toggle("size", false, "Colour by size, and not by sideways shift");
}

export async function start(panel, data) {
  const pictures = await data();
  const canvas = panel.add(
    "canvas",
    "The chosen vector, with time running to the right and the disks upwards.",
  );
  return () => {
    const { index, size } = panel.values;
    const { pen, width, height } = prepare(canvas);
    const samples = pictures[size ? "size" : "sideways"][index - 1];
    const [across, up] = [(width - 22) / samples.length, (height - 22) / samples[0].length];
    pen.textAlign = "center";
    pen.fillText("time →", width / 2, height - 5);
    pen.rotate(-Math.PI / 2);
    pen.fillText("disk →", -height / 2, 14);
    pen.rotate(Math.PI / 2);
    samples.forEach((sample, t) =>
      sample.forEach((value, j) => {
        pen.fillStyle = rgb(colour(value));
        pen.fillRect(22 + t * across, height - 22 - (j + 1) * up, across + 0.5, up + 0.5);
      }),
    );
    const key = size
      ? "Red is where the vector is largest, and white where it is nothing."
      : "Red and blue are sideways shifts of opposite sign, and white is none.";
    panel.say(
      `${key} In this stretch, vector ${index} is about ${Math.round(pictures.widths[index - 1])} disks wide, of ${samples[0].length}.`,
    );
  };
}
