// Only a page that has a moving figure loads the code for it.
(() => {
  const address = new URL("../live/panel.js", document.currentScript.src);
  document.addEventListener("DOMContentLoaded", async () => {
    for (const place of document.querySelectorAll(".moving")) {
      try {
        await (await import(address)).addPanel(place);
      } catch {
        const isAFile = window.location.protocol === "file:"; // where browsers refuse modules
        const cure = isAFile
          ? "The page was opened as a file; `make serve` shows it whole."
          : "Reload the page to try again.";
        place.textContent = `This figure's controls could not be loaded. ${cure}`;
      }
    }
  });
})();
