// The colours and strokes that every canvas shares. A thing keeps its colour from page to page.

export const [BLUE, ORANGE, GREEN, SKY, GREY] = ["#2f8fd0", "#d55e00", "#009e73", "#56b4e9", "#8a8f98"];
export const COLOURS = [BLUE, ORANGE, GREEN, "#cc79a7"]; // of series, as in the stills
const RAMP = [
  [0, 46, 106],
  [124, 123, 120],
  [254, 232, 56],
]; // the figures' blue, grey and yellow

// The red, green and blue of a disk with this share of the error.
export function shade(gamma) {
  const position = Math.min(gamma / 0.5, 0.999) * 2;
  const i = Math.floor(position);
  return RAMP[i].map((low, channel) => low + (RAMP[i + 1][channel] - low) * (position - i));
}

export const rgb = (channels) => `rgb(${channels.join(" ")})`;
export const range = (first, last, step = 1) =>
  Array.from({ length: Math.round((last - first) / step) + 1 }, (_, k) =>
    Number((first + k * step).toFixed(6)),
  );

// Clears the canvas. `ink` is the colour of the page's text, in either theme.
export function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(window.devicePixelRatio, 2);
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const pen = canvas.getContext("2d");
  const ink = getComputedStyle(canvas).color;
  pen.scale(ratio, ratio);
  pen.font = "13px sans-serif";
  pen.fillStyle = pen.strokeStyle = ink;
  return { pen, width, height, ink };
}

// Any of the canvas's own settings may be in `style`, and `dash`.
function styled(pen, { dash = [], ...style }, paint) {
  pen.save();
  Object.assign(pen, style);
  pen.setLineDash(dash);
  pen.beginPath();
  paint();
  pen.restore();
}

export function line(pen, points, style = {}) {
  styled(pen, { lineJoin: "round", ...style }, () => {
    for (const [x, y] of points) pen.lineTo(x, y);
    pen.stroke();
  });
}

// It is filled if the style has a `fillStyle`, and outlined if it has a `strokeStyle`.
export function circle(pen, [x, y], radius, style) {
  styled(pen, style, () => {
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    if (style.fillStyle) pen.fill();
    if (style.strokeStyle) pen.stroke();
  });
}

export function label(pen, text, [x, y], style = {}) {
  const half = pen.measureText(text).width / 2;
  const inside = style.textAlign ? x : Math.min(Math.max(x, half), pen.canvas.clientWidth - half);
  styled(pen, { textAlign: "center", ...style }, () => pen.fillText(text, inside, y));
}

// An arrow that rises by `lift` on its way, for a jump.
export function leap(pen, [x0, y0], [x1, y1], lift, style) {
  const via = [(x0 + x1) / 2, Math.min(y0, y1) - 2 * lift];
  const back = Math.atan2(via[1] - y1, via[0] - x1);
  styled(pen, { lineWidth: 2, ...style }, () => {
    pen.moveTo(x0, y0);
    pen.quadraticCurveTo(...via, x1, y1);
    for (const turn of [-0.45, 0.45]) {
      pen.moveTo(x1, y1);
      pen.lineTo(x1 + 9 * Math.cos(back + turn), y1 + 9 * Math.sin(back + turn));
    }
    pen.stroke();
  });
}

// A brick on two sites of a ring of n, each `cell` wide; in two halves across the seam.
export function brick(pen, site, n, y, cell, layer) {
  const mortar = Math.min(1, layer / 5, cell / 3); // thin enough to leave a small brick its colour
  for (const left of site === n - 1 ? [site, -1] : [site]) {
    pen.fillRect(left * cell + mortar / 2, y + mortar / 2, 2 * cell - mortar, layer - mortar);
  }
}
