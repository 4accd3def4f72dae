// Mends Sphinx's search, which knows nothing of our figures.
/* global Search */
(() => {
  const root = new URL("..", document.currentScript.src);
  const SPHINX_MARKS_AFTER = 10; // milliseconds from when the page is read

  // "Figure 3", "Fig. 7", "table ii" and "fig03" all name a notebook.
  function shortName(query) {
    const words = query.trim().toLowerCase();
    const [, kind, number] = words.match(/^(fig|table)(?:ure)?\.?\s*(\d+|ii?)$/) ?? [];
    if (!kind) return words.split("_")[0];
    return kind === "fig"
      ? `fig${number.padStart(2, "0")}`
      : `table${number[0] === "i" ? number.length : number}`;
  }

  async function offerNamedResult() {
    const places = await (await fetch(new URL("places.json", root))).json();
    const name = shortName(new URLSearchParams(window.location.search).get("q") ?? "");
    if (!Object.hasOwn(places, name)) return;
    const [place, textContent] = places[name];
    const hit = Object.assign(document.createElement("p"), {
      id: "named-result",
      textContent: "Go straight to ",
    });
    hit.append(Object.assign(document.createElement("a"), { href: new URL(place, root), textContent }));
    document.getElementById("search-results").before(hit);
  }

  // Results quote a page's own words, and not the code and parameters that are folded under its figures.
  function quoteOnlyProse() {
    const toText = Search.htmlToText;
    Search.htmlToText = (source, ...rest) => {
      const page = new DOMParser().parseFromString(source, "text/html");
      for (const folded of page.querySelectorAll(".audit")) folded.remove();
      return toText(page.documentElement.outerHTML, ...rest);
    };
  }

  document.addEventListener("DOMContentLoaded", () => {
    if (typeof Search === "undefined" || !document.getElementById("search-results")) return;
    quoteOnlyProse();
    offerNamedResult().catch(() => null); // a page opened as a file cannot fetch another
  });

  // A hit opens at the first word that Sphinx has marked.
  function showFirstMark() {
    const marked = [...document.querySelectorAll("article .highlighted")].find(
      (word) => word.offsetParent && !word.closest("details"),
    );
    if (!window.location.hash) marked?.scrollIntoView({ block: "center", behavior: "instant" });
  }

  window.addEventListener("load", () => window.setTimeout(showFirstMark, SPHINX_MARKS_AFTER));
})();
