// Only a page that has a moving figure loads the code for it.
(() => {
  const address = new URL("../live/panel.js", document.currentScript.src);
  document.addEventListener("DOMContentLoaded", async () => {
    if (window.location.protocol === "file:") return; // browsers refuse modules there; the still figure stays
    for (const place of document.querySelectorAll(".moving")) (await import(address)).addPanel(place);
  });
})();
