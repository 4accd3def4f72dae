// The controls under a still figure. The first touch fetches the data, and lays a live picture over the still one.
// A figure's script exports `controls(panel, parameters)`, and `start(panel, data)`, which returns its `draw`.

import { download } from "./download.js";

export const stillness = window.matchMedia("(prefers-reduced-motion: reduce)");
const LONGEST_FRAME = 0.1; // seconds; after a longer wait the figure goes on from where it was
const LEAST_DRAG = 10; // pixels sideways; a finger that has moved less may be about to scroll

export function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class Panel {
  constructor(place, hint, load) {
    Object.assign(this, {
      load,
      still: place.previousElementSibling,
      values: {},
      inputs: {},
      playing: false,
    });
    this.place = place;
    this.row = element(place, "div", { className: "controls" });
    this.target = this.row; // where the next control goes
    // After the controls, so that Tab goes on to any that the picture has. The stylesheet puts it over the still.
    this.stage = element(place, "div", { className: "stage", hidden: true });
    if (hint) element(place, "p", { className: "hint", textContent: hint });
    this.status = element(place, "p", { role: "status", hidden: true });
    this.extras = element(place, "div", { hidden: true });
    const back = element(this.extras, "button", {
      type: "button",
      className: "back",
      textContent: "Back to the still figure",
    });
    back.onclick = () => {
      this.setPlaying(false);
      for (const input of Object.values(this.inputs)) input.reset();
      this.setLive(false);
      this.onBack?.();
      this.row.querySelector("input, button").focus({ preventScroll: true });
    };
    new ResizeObserver(() => requestAnimationFrame(() => this.redraw())).observe(this.row);
    new MutationObserver(() => this.redraw()).observe(document.documentElement, {
      attributeFilter: ["data-theme"],
    });
    new window.IntersectionObserver((seen) => {
      this.onScreen = seen.at(-1).isIntersecting;
      this.wake?.();
    }).observe(place.parentElement);
    document.addEventListener("visibilitychange", () => this.wake?.());
    stillness.addEventListener("change", () => stillness.matches && this.setPlaying(false));
  }

  get live() {
    return !this.stage.hidden;
  }

  // The still keeps its room, so nothing moves under the finger. Its caption gives way to the status line.
  setLive(live) {
    this.stage.hidden = this.extras.hidden = this.status.hidden = !live;
    this.place.parentElement.classList.toggle("is-live", live);
  }

  fit() {
    if (this.place.parentElement.matches("figure")) this.stage.style.height = `${this.still.offsetHeight}px`;
  }

  redraw() {
    if (!this.live) return;
    this.fit();
    this.draw();
  }

  async whenSeen() {
    while (!this.onScreen || document.hidden) await new Promise((wake) => (this.wake = wake));
  }

  say(text) {
    if (this.status.textContent !== text) this.status.textContent = text;
  }

  async touch(action) {
    if (!this.draw) {
      this.status.hidden = false;
      this.say("Loading…");
    }
    try {
      this.draw = await (this.loading ??= this.load(this));
    } catch (error) {
      this.loading = null;
      this.say(`The moving figure could not be loaded: ${error.message}. Touch a control to try again.`);
      return;
    }
    this.setLive(true);
    this.fit();
    action?.();
    this.onTouch?.();
    this.redraw();
  }

  // `show(value)` puts a value into the control, and `first` is the still's.
  register(name, input, first, show, read) {
    const moveTo = (value) => {
      show(value);
      this.values[name] = read();
    };
    input.autocomplete = "off"; // or Back would restore what the figure has forgotten
    moveTo(first);
    this.inputs[name] = { moveTo, reset: () => moveTo(first) };
    return this.inputs[name];
  }

  // It stands at the choice that is nearest to a value.
  slider(name, choices, first, describe, title = "") {
    const label = element(this.target, "label", { title });
    const text = element(label, "span");
    const input = element(label, "input", { type: "range", name, min: 0, max: choices.length - 1 });
    const show = (wanted) => {
      const misses = choices.map((choice) => (choice === wanted ? 0 : Math.abs(choice - wanted) || Infinity));
      input.value = misses.indexOf(Math.min(...misses));
      text.textContent = input.ariaValueText = describe(choices[input.value]);
    };
    const control = this.register(name, input, first, show, () => choices[input.value]);
    input.oninput = () => {
      control.moveTo(choices[input.value]);
      this.touch();
    };
    return control;
  }

  toggle(name, first, text) {
    const label = element(this.target, "label", { className: "toggle" });
    const input = element(label, "input", { type: "checkbox", role: "switch", name });
    label.append(text);
    const control = this.register(
      name,
      input,
      first,
      (value) => (input.checked = value),
      () => input.checked,
    );
    input.oninput = () => {
      control.moveTo(input.checked);
      this.touch();
    };
  }

  box(name, text, first, accepts, rule) {
    const label = element(this.target, "label", { className: "typed", textContent: text });
    const input = element(label, "input", { type: "text", name });
    const control = this.register(
      name,
      input,
      first,
      (value) => (input.value = value),
      () => input.value,
    );
    input.onchange = () => {
      input.setCustomValidity(accepts(input.value) ? "" : rule);
      if (!input.reportValidity()) return;
      control.moveTo(input.value);
      this.touch();
    };
    return control;
  }

  // The controls that follow go behind a line that opens.
  fold(textContent) {
    const details = element(this.row, "details");
    element(details, "summary", { textContent });
    this.target = element(details, "div", { className: "folded" });
  }

  button(textContent, action) {
    const button = element(this.target, "button", { type: "button", textContent });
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

  // Dragging across the picture, still or live, moves a slider. `start` must set `valueAt(x)`.
  drag(name) {
    let from = null;
    const follow = (event) => {
      if (
        from === null ||
        !event.buttons ||
        (event.pointerType === "touch" && Math.abs(event.clientX - from) < LEAST_DRAG)
      )
        return;
      if (event.pointerType === "touch") from = -Infinity; // it is a drag from now on
      this.touch(() =>
        this.inputs[name].moveTo(this.valueAt(event.clientX - this.stage.getBoundingClientRect().left)),
      );
    };
    for (const surface of [this.still, this.stage]) {
      surface.classList.add("draggable");
      surface.ondragstart = () => false;
      surface.onpointerdown = (event) => {
        from = event.clientX;
        follow(event);
      };
      surface.onpointermove = follow;
      surface.onpointerup = surface.onpointercancel = () => (from = null);
    }
  }

  add(tag, ariaLabel) {
    return element(this.stage, tag, { role: "img", ariaLabel });
  }
}

export async function start(place) {
  const { name, key, parameters, hint, plays } = JSON.parse(place.dataset.about);
  const figure = await import(`./figure-${name}.js`);
  const data = async (file = "widget.json") => (await download(`../results/${key}/${file}`)).json();
  const panel = new Panel(place, hint, (each) => figure.start(each, data));
  figure.controls(panel, parameters);
  if (plays && !stillness.matches) panel.touch(() => panel.setPlaying(true));
}
