// The channel, a map of γ and the pile, each within a frame {x, y, width, height} of a canvas.

import { GREY, ORANGE, SKY, brick, circle, line, shade } from "./pen.js";

function within(pen, { x, y, width, height }, paint) {
  pen.save();
  pen.translate(x, y);
  pen.beginPath();
  pen.rect(0, 0, width, height);
  pen.clip();
  paint();
  pen.restore();
}

// From the ways between neighbours, each disk's place in radii. The gaps are divided by `shortening`.
export function placed(disks, width, shortening = 1) {
  let [x, y] = [1.2, width / 2];
  const places = disks.map((disk) => {
    const here = { ...disk, x, y };
    x += Math.min(disk.dx, 2) + Math.max(disk.dx - 2, 0) / shortening;
    y = (((y + disk.dy) % width) + width) % width;
    return here;
  });
  return { disks: places, length: x - 1.2, width };
}

// A disk may have a `fill`, and a velocity. The box is drawn as large as the frame allows.
export function drawChannel(pen, frame, { disks, length, width }, { fill = SKY, arrows } = {}) {
  const unit = Math.min((frame.width - 2) / length, frame.height / width);
  const box = {
    x: frame.x + 1,
    y: frame.y + (frame.height - unit * width) / 2,
    width: unit * length,
    height: unit * width,
  };
  within(pen, box, () => {
    for (const disk of disks) {
      for (const across of [-length, 0, length]) {
        for (const up of [-width, 0, width])
          circle(pen, [unit * (disk.x + across), unit * (width - disk.y + up)], unit, {
            fillStyle: disk.fill ?? fill,
          });
      }
    }
  });
  pen.strokeRect(box.x, box.y, box.width, box.height);
  for (const { x, y, vx, vy } of arrows ? disks : []) {
    const at = (time) => [box.x + unit * ((x % length) + time * vx), box.y + unit * (width - y - time * vy)];
    line(pen, [at(0), at(0.6)], { strokeStyle: arrows, lineWidth: 2 });
    circle(pen, at(0), 2, { fillStyle: arrows });
  }
}

// gamma[collision][disk], with time to the right. Disks above the threshold have an orange edge.
export function drawMap(pen, frame, gamma, { threshold = 1, isGrey = false } = {}) {
  const [steps, n] = [gamma.length, gamma[0].length];
  const image = new ImageData(steps, n);
  const colour = isGrey ? (share) => Array(3).fill(95 + 260 * Math.min(share, 0.5)) : shade;
  gamma.forEach((row, step) =>
    row.forEach((share, j) => image.data.set([...colour(share), 255], 4 * ((n - 1 - j) * steps + step))),
  );
  const pixels = Object.assign(document.createElement("canvas"), { width: steps, height: n });
  pixels.getContext("2d").putImageData(image, 0, 0);
  const [across, up] = [frame.width / steps, frame.height / n];
  within(pen, frame, () => {
    pen.imageSmoothingEnabled = false;
    pen.drawImage(pixels, 0, 0, frame.width, frame.height);
    pen.fillStyle = ORANGE;
    gamma.forEach((row, step) =>
      row.forEach((share, j) => {
        if (share <= threshold) return;
        if (!(row[j + 1] > threshold)) pen.fillRect(step * across, (n - 1 - j) * up, across, 1);
        if (!(row[j - 1] > threshold)) pen.fillRect(step * across, (n - j) * up - 1, across, 1);
      }),
    );
  });
}

// The levels from `floor` to `roof` are in view. Without bricks, the heights are drawn as columns.
// `outline` is another pile's heights, in grey.
export function drawPile(pen, frame, { heights, bricks, outline = [] }, floor, roof) {
  const [n, highest] = [heights.length, Math.max(...heights)];
  const [cell, layer] = [frame.width / n, frame.height / (roof - floor)];
  const level = (top) => (roof - top) * layer;
  const fill = (top) => (top === highest ? ORANGE : SKY);
  within(pen, frame, () => {
    pen.globalAlpha = bricks ? 0.12 : 1;
    heights.forEach((top, j) => {
      if (!bricks) pen.fillStyle = fill(top);
      pen.fillRect(j * cell, level(top), cell - (bricks ? 0 : 1), frame.height);
    });
    pen.globalAlpha = 1;
    for (const { site, top } of bricks ?? []) {
      pen.fillStyle = fill(top);
      brick(pen, site, n, level(top), cell, layer);
    }
    const step = frame.width / outline.length;
    line(
      pen,
      outline.flatMap((top, j) => [
        [j * step, level(top)],
        [(j + 1) * step, level(top)],
      ]),
      { strokeStyle: GREY, lineWidth: 3 },
    );
  });
}
