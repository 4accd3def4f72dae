// The controls under a still figure. The first touch fetches the data and swaps the picture for a live one.
// A figure's script exports `controls(panel, parameters)`, and `start(panel, data)`, which returns its `draw`.

export const stillness = window.matchMedia("(prefers-reduced-motion: reduce)");
const LONGEST_FRAME = 0.1; // seconds; after a longer wait the figure goes on from where it was

export function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class Panel {
  constructor(place, hint, load) {
    Object.assign(this, { load, still: place.previousElementSibling, values: {}, inputs: {}, playing: false });
    this.caption = place.nextElementSibling;
    this.stage = element(place, "div", { className: "stage", hidden: true });
    this.row = element(place, "div", { className: "controls" });
    element(place, "p", { className: "hint", textContent: hint });
    this.status = element(place, "p", { role: "status", hidden: true });
    this.back = element(place, "button", { type: "button", className: "back", textContent: "Back to the still figure", hidden: true });
    this.back.onclick = () => {
      this.setPlaying(false);
      this.setLive(false);
      this.row.querySelector("input, button").focus();
    };
    new ResizeObserver(() => requestAnimationFrame(() => this.redraw())).observe(this.row);
    new MutationObserver(() => this.redraw()).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    new window.IntersectionObserver((seen) => (this.onScreen = seen.at(-1).isIntersecting)).observe(place);
    stillness.addEventListener("change", () => stillness.matches && this.setPlaying(false));
  }

  get live() {
    return !this.stage.hidden;
  }

  // The caption describes the still, so it goes with it, and the status line takes its place.
  setLive(live) {
    // The live picture takes the still one's height, so that the control does not move under the finger.
    if (live && !this.live) this.stage.style.height = `${Math.max(this.still.offsetHeight, 180)}px`;
    this.stage.hidden = this.back.hidden = this.status.hidden = !live;
    this.still.hidden = this.caption.hidden = live;
  }

  redraw() {
    if (this.live) this.draw();
  }

  say(text) {
    if (this.status.textContent !== text) this.status.textContent = text;
  }

  async touch(action) {
    try {
      this.draw = await (this.loading ??= this.load(this));
    } catch {
      this.loading = null;
      this.status.hidden = false;
      this.say("The moving figure could not be loaded. Touch a control to try again.");
      return;
    }
    this.setLive(true);
    action?.();
    this.draw();
  }

  // It starts at the choice that is nearest to `first`, which is the still's value.
  slider(name, choices, first, describe) {
    const label = element(this.row, "label");
    const text = element(label, "span");
    const input = element(label, "input", { type: "range", name, min: 0, max: choices.length - 1 });
    const read = () => {
      this.values[name] = choices[input.value];
      text.textContent = input.ariaValueText = describe(choices[input.value]);
    };
    const moveTo = (wanted) => {
      const misses = choices.map((choice) => Math.abs(choice - wanted));
      input.value = misses.indexOf(Math.min(...misses));
      read();
    };
    moveTo(first);
    input.oninput = () => {
      read();
      this.touch();
    };
    this.inputs[name] = { moveTo };
  }

  toggle(name, first, text) {
    const label = element(this.row, "label", { className: "toggle" });
    const input = element(label, "input", { type: "checkbox", role: "switch", name, checked: first });
    label.append(text);
    this.values[name] = first;
    input.oninput = () => {
      this.values[name] = input.checked;
      this.touch();
    };
  }

  button(textContent, action) {
    const button = element(this.row, "button", { type: "button", textContent });
    button.onclick = () => this.touch(action);
    return button;
  }

  playButton() {
    this.player = this.button("Play", () => this.setPlaying(!this.playing));
  }

  setPlaying(playing) {
    this.playing = playing;
    this.status.ariaLive = playing ? "off" : "polite";
    if (this.player) this.player.textContent = playing ? "Pause" : "Play";
  }

  // Calls `tick(seconds)` at every frame while the figure can be seen, and draws if that returns true.
  animate(tick) {
    let last = performance.now();
    const frame = (now) => {
      const seconds = Math.min(Math.max(now - last, 0) / 1000, LONGEST_FRAME);
      last = now;
      if (this.live && this.onScreen && tick(seconds)) this.draw();
      requestAnimationFrame(frame);
    };
    requestAnimationFrame(frame);
  }

  // Dragging across the picture moves a slider, to `valueAt(x)`.
  drag(canvas, name, valueAt) {
    canvas.classList.add("draggable");
    canvas.onpointerdown = canvas.onpointermove = (event) => {
      if (!event.buttons) return;
      this.inputs[name].moveTo(valueAt(event.clientX - canvas.getBoundingClientRect().left));
      this.draw();
    };
  }

  add(tag, ariaLabel) {
    return element(this.stage, tag, { role: "img", ariaLabel });
  }
}

export async function addPanel(place) {
  const { name, key, parameters, hint, plays } = JSON.parse(place.dataset.about);
  const figure = await import(`./figure-${name}.js`);
  const data = async () => (await fetch(new URL(`../results/${key}/widget.json`, import.meta.url))).json();
  const panel = new Panel(place, hint, (each) => figure.start(each, data));
  figure.controls(panel, parameters);
  if (plays && !stillness.matches) panel.touch(() => panel.setPlaying(true));
}
