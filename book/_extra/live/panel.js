// The controls under a still figure. The first touch fetches the data and swaps the picture for a live one.
// A figure's script exports `controls(panel, parameters)`, and `start(panel, data)`, which returns its `draw`.

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class Panel {
  constructor(place, load) {
    Object.assign(this, { load, still: place.previousElementSibling, values: {} });
    this.stage = element(place, "div", { className: "stage", hidden: true });
    this.row = element(place, "div", { className: "controls" });
    this.status = element(place, "p", { role: "status", textContent: "Touch a control to bring this figure to life." });
    this.back = element(place, "button", { type: "button", textContent: "Back to the still figure", hidden: true });
    this.back.onclick = () => {
      this.setLive(false);
      this.status.textContent = "";
      this.row.querySelector("input, button").focus();
    };
    new ResizeObserver(() => requestAnimationFrame(() => this.redraw())).observe(this.row);
    new MutationObserver(() => this.redraw()).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  }

  get live() {
    return !this.stage.hidden;
  }

  setLive(live) {
    // The live picture takes the still one's height, so that the control does not move under the finger.
    if (live && !this.live) this.stage.style.height = `${Math.max(this.still.offsetHeight, 200)}px`;
    this.stage.hidden = this.back.hidden = !live;
    this.still.hidden = live;
  }

  redraw() {
    if (this.live) this.draw();
  }

  async touch(action) {
    try {
      this.draw = await (this.loading ??= this.load(this));
    } catch {
      this.loading = null;
      this.status.textContent = "The moving figure could not be loaded. Touch a control to try again.";
      return;
    }
    this.setLive(true);
    action?.();
    this.draw();
  }

  slider(name, choices, first, describe) {
    const label = element(this.row, "label");
    const text = element(label, "span");
    const input = element(label, "input", { type: "range", name, min: 0, max: choices.length - 1, value: first });
    const read = () => {
      this.values[name] = choices[input.value];
      text.textContent = input.ariaValueText = describe(choices[input.value]);
    };
    read();
    input.oninput = () => {
      read();
      this.touch();
    };
  }

  button(textContent, action) {
    const button = element(this.row, "button", { type: "button", textContent });
    button.onclick = () => this.touch(action);
    return button;
  }

  add(tag, ariaLabel) {
    return element(this.stage, tag, { role: "img", ariaLabel });
  }
}

export async function addPanel(place) {
  const { name, key, parameters } = JSON.parse(place.dataset.about);
  const figure = await import(`./figure-${name}.js`);
  const data = async () => (await fetch(new URL(`../results/${key}/widget.json`, import.meta.url))).json();
  figure.controls(new Panel(place, (panel) => figure.start(panel, data)), parameters);
}
