// Search results quote a page's own words, and not the code and parameters that are folded under its figures.
document.addEventListener("DOMContentLoaded", () => {
  /* global Search */
  if (typeof Search === "undefined") return;
  const toText = Search.htmlToText;
  Search.htmlToText = (source, ...rest) => {
    const page = new DOMParser().parseFromString(source, "text/html");
    for (const folded of page.querySelectorAll(".audit")) folded.remove();
    return toText(page.documentElement.outerHTML, ...rest);
  };
});
