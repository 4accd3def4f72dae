// Only a page that has a live figure loads the code for it: the module that its place names, and its `start`.
(() => {
  const root = new URL("..", document.currentScript.src);

  async function load(place) {
    const folder = document.querySelector("meta[name=live-scripts]").content;
    try {
      const { start } = await import(new URL(`${folder}/${place.dataset.script}`, root));
      await start?.(place);
    } catch {
      const isAFile = window.location.protocol === "file:"; // where browsers refuse modules
      const cure = isAFile
        ? "The page was opened as a file; `make serve` shows it whole."
        : "Reload the page to try again.";
      place.textContent = `The controls could not be loaded. ${cure}`;
    }
  }

  document.addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll("[data-script]").forEach(load),
  );
})();
