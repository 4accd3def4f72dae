// Mends Sphinx's search, which knows nothing of our figures.
/* global Scorer, Search */
(() => {
  const root = new URL("..", document.currentScript.src);
  const query = new URLSearchParams(window.location.search).get("q")?.trim() ?? "";
  const SHORTEST_WORD = 3; // Sphinx would mark a shorter one inside every other
  const FIRST_PLACE = 100; // more than any score of Sphinx's
  const SPHINX_MARKS_AFTER = 10; // milliseconds from when the page is read

  // "Figure 3", "Fig. 7", "table ii" and "fig03" all name a notebook.
  function shortName(text) {
    const words = text.toLowerCase();
    const [, kind, number] = words.match(/^(fig|table)(?:ure)?\.?\s*(\d+|ii?)$/) ?? [];
    if (!kind) return words.split("_")[0];
    return kind === "fig"
      ? `fig${number.padStart(2, "0")}`
      : `table${number[0] === "i" ? number.length : number}`;
  }

  async function offerNamedResult() {
    const places = await (await fetch(new URL("places.json", root), { cache: "no-cache" })).json();
    const name = shortName(query);
    if (!Object.hasOwn(places, name)) return;
    const [place, textContent] = places[name];
    const hit = Object.assign(document.createElement("p"), {
      id: "named-result",
      textContent: "Go straight to ",
    });
    hit.append(Object.assign(document.createElement("a"), { href: new URL(place, root), textContent }));
    document.getElementById("search-results").before(hit);
  }

  // A page whose title starts with the name of the result that is sought comes first.
  function rankNamedResult() {
    const startOf = (title) => title.match(/^(Figure|Table) \w+/)?.[0] ?? "";
    Scorer.score = ([, title, , , score]) =>
      score + (shortName(startOf(title)) === shortName(query) ? FIRST_PLACE : 0);
  }

  function leaveOutShortWords() {
    const split = window.splitQuery;
    window.splitQuery = (text) => {
      const long = split(text).filter((word) => word.length >= SHORTEST_WORD);
      return long.length ? long : split(text);
    };
  }

  // "Pazo" finds Pazó.
  function ignoreAccents() {
    const search = Search.performTermsSearch;
    Search.performTermsSearch = (...words) => {
      const { terms } = Search._index;
      for (const [term, pages] of Object.entries(terms)) {
        const bare = term.normalize("NFD").replace(/\p{Mark}/gu, "");
        if (bare !== term) terms[bare] = [...new Set([terms[bare] ?? [], pages].flat())];
      }
      return search(...words);
    };
  }

  // Without its layout a formula needs signs for its powers, indices and fractions.
  function writeOutFormulas(page) {
    const SIGNS = {
      msup: "^",
      msub: "_",
      msubsup: "_^",
      munder: "_",
      munderover: "_^",
      mfrac: "/",
      msqrt: "",
    };
    const grouped = ({ textContent }) => ([...textContent].length > 1 ? `(${textContent})` : textContent);
    for (const part of [...page.querySelectorAll(Object.keys(SIGNS).join())].reverse()) {
      const [first, ...others] = part.children;
      const base = part.localName === "mfrac" ? grouped(first) : first.textContent;
      const rest = others.map((other, k) => SIGNS[part.localName][k] + grouped(other)).join("");
      part.textContent = part.localName === "msqrt" ? `√${grouped(part)}` : base + rest;
    }
  }

  // Results quote a page's own words, and not the code and parameters that are folded under its figures.
  function quoteOnlyProse() {
    const toText = Search.htmlToText;
    Search.htmlToText = (source, ...rest) => {
      const page = new DOMParser().parseFromString(source, "text/html");
      for (const folded of page.querySelectorAll(".audit")) folded.remove();
      writeOutFormulas(page);
      return toText(page.documentElement.outerHTML, ...rest);
    };
  }

  // Sphinx starts its search once the page is read, and this listener was there first.
  document.addEventListener("DOMContentLoaded", () => {
    if (typeof Search === "undefined" || !document.getElementById("search-results")) return;
    for (const mend of [leaveOutShortWords, rankNamedResult, ignoreAccents, quoteOnlyProse]) mend();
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
