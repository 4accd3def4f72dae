// The four pictures of the live chapter.

import { HISTORY } from "./experiment.js";
import { ORANGE, SKY, brick, circle, prepare, rgb, shade } from "./pen.js";

export const TO_SCALE_UP_TO = 1; // at larger d the disks would be too small to see

export function drawChannel(canvas, { gamma, positions, sites }, { n, d }) {
  const { pen, width, height } = prepare(canvas);
  const toScale = d <= TO_SCALE_UP_TO;
  const across = Math.min(width / n / (toScale ? 1 + d : 1), height - 12);
  const top = (height - across) / 2;
  const x = (j) => width * (toScale ? positions[j].x : (j + 0.5) / n);
  for (const j of sites) pen.fillRect(x(j) - across / 2, top + across + 3, across, 3);
  pen.strokeRect(0, top - 1, width, across + 2);
  pen.beginPath();
  pen.rect(0, top, width, across);
  pen.clip();
  gamma.forEach((share, j) => {
    for (const image of toScale ? [-1, 0, 1] : [0]) {
      const y = top + across * (image + (toScale ? positions[j].y : 0.5));
      circle(pen, [x(j), y], across / 2, { fillStyle: rgb(shade(share)) });
    }
  });
}

// The canvas holds one pixel for each disk and collision; the stylesheet enlarges it.
export function drawMap(canvas, { history, steps }, { n }) {
  [canvas.width, canvas.height] = [n, HISTORY];
  const image = new ImageData(n, HISTORY);
  for (let age = 0; age < HISTORY; age++) {
    const row = (steps - 1 - age) % HISTORY;
    for (let j = 0; j < n; j++) image.data.set([...shade(history[row * n + j]), 255], 4 * (age * n + j));
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
}

export function drawPile(canvas, { heights, bricks }, { n }) {
  const layers = 24;
  const { pen, width, height } = prepare(canvas);
  const highest = Math.max(...heights);
  const [cell, layer] = [width / n, height / layers];
  pen.translate(0, Math.max(0, layers - highest) * layer); // a low pile stands on the floor
  pen.globalAlpha = 0.12;
  heights.forEach((top, j) => pen.fillRect(j * cell, (highest - top) * layer, cell, height));
  pen.globalAlpha = 1;
  for (const { site, top } of bricks) {
    pen.fillStyle = top === highest ? ORANGE : SKY;
    brick(pen, site, n, (highest - top) * layer, cell, layer);
  }
}

export function drawRates(canvas, { rates }, { n }, curve) {
  const { pen, width, height } = prepare(canvas);
  const [left, bottom, longest] = [46, height - 36, Math.max(n, curve?.n ?? 0) / 2];
  const x = (h) => left + 10 + ((width - left - 24) * Math.log(h)) / Math.log(longest);
  const y = (rate) => 12 - ((bottom - 12) * Math.log10(rate)) / 3.3;
  pen.fillRect(left, 0, 1, bottom);
  pen.fillRect(left, bottom, width, 1);
  pen.textAlign = "right";
  for (const rate of [1, 0.1, 0.01, 0.001]) pen.fillText(rate, left - 5, y(rate) + 4);
  pen.textAlign = "center";
  for (const h of [1, 2, 5, 10, 20, 50]) if (h <= longest) pen.fillText(h, x(h), bottom + 16);
  pen.fillText("hop distance |h|", (left + width) / 2, height - 4);
  pen.beginPath();
  curve?.rates.forEach((rate, i) => rate > 0 && pen.lineTo(x(i + 1), y(rate)));
  pen.stroke();
  rates?.forEach((rate, h) => {
    if (h > 0 && y(rate) <= bottom) circle(pen, [x(h), y(rate)], 3.5, { strokeStyle: ORANGE, lineWidth: 2 });
  });
}
