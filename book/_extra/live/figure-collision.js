// A disk and its ghost, which sets out at a slightly different angle. All is seen from the disk that they hit.

import { BLUE, GREY, ORANGE, circle, label, line, prepare, range } from "./pen.js";

const DEGREE = Math.PI / 180;
const ONWARDS = 4.5; // radii drawn after the bounce

// The disk's centre touches the circle of radius 2 after `flight`, at `slant` to the normal. Its ghost has a `turn`.
export function bounce(flight, slant, turn) {
  const origin = [-2 * Math.cos(slant) - flight, 2 * Math.sin(slant)];
  const way = [Math.cos(turn), Math.sin(turn)];
  const along = origin[0] * way[0] + origin[1] * way[1];
  const time = -along - Math.sqrt(along ** 2 - (origin[0] ** 2 + origin[1] ** 2 - 4));
  const contact = origin.map((x, axis) => x + time * way[axis]);
  const impact = (contact[0] * way[0] + contact[1] * way[1]) / 2;
  const out = way.map((v, axis) => v - impact * contact[axis]);
  return {
    start: origin,
    contact,
    angle: Math.atan2(out[1], out[0]),
    end: contact.map((x, axis) => x + ONWARDS * out[axis]),
  };
}

export function controls(panel, { flight, longest }) {
  panel.slider(
    "flight",
    range(1, longest, 0.25),
    flight,
    (length) => `Flight: ${length} ${length === 1 ? "radius" : "radii"}`,
  );
  panel.drag("flight");
}

export async function start(panel, data) {
  const {
    slant,
    error,
    frame: [left, right, bottom, top],
  } = await data();
  const canvas = panel.add(
    "canvas",
    "A disk and its ghost fly almost together, hit another disk, and leave it at different angles.",
  );
  const scale = () => Math.min(canvas.clientWidth / (right - left), canvas.clientHeight / (top - bottom));
  panel.valueAt = (x) => -2 * Math.cos(slant * DEGREE) - (left + x / scale());
  return () => {
    const { pen, height, ink } = prepare(canvas);
    const place = ([x, y]) => [(x - left) * scale(), height - (y - bottom) * scale()];
    const [disk, ghost] = [0, error].map((turn) =>
      bounce(panel.values.flight, slant * DEGREE, turn * DEGREE),
    );
    circle(pen, place([0, 0]), scale(), { fillStyle: GREY });
    for (const [path, colour, dash] of [
      [disk, BLUE, []],
      [ghost, ORANGE, [5, 3]],
    ]) {
      const style = { strokeStyle: colour, lineWidth: 1.5, dash };
      line(pen, [path.start, path.contact, path.end].map(place), style);
      for (const centre of [path.start, path.contact, path.end]) circle(pen, place(centre), scale(), style);
    }
    const parted = Math.abs(ghost.angle - disk.angle) / DEGREE;
    label(pen, `${error}° apart`, place([disk.start[0], -0.9]), { fillStyle: ink });
    label(pen, `${parted.toFixed(0)}° apart`, place([ghost.end[0] + 1.3, ghost.end[1]]), {
      fillStyle: ink,
      textAlign: "left",
    });
    panel.say(
      `The disk is blue, and its ghost orange. This flight and one collision make the perturbation ${(parted / error).toFixed(1)} times as large.`,
    );
  };
}
