// Shows what a term, an equation number or a citation refers to, while it is pointed at or has the focus.
(() => {
  const pages = new Map();
  const tip = Object.assign(document.createElement("div"), { id: "preview", role: "tooltip", hidden: true });
  let current = null;
  let leaving = 0;

  async function pageOf(link) {
    if (link.pathname === window.location.pathname) return document;
    if (!pages.has(link.pathname)) {
      const text = await (await fetch(link.pathname)).text();
      pages.set(link.pathname, new DOMParser().parseFromString(text, "text/html"));
    }
    return pages.get(link.pathname);
  }

  function hide() {
    current?.removeAttribute("aria-describedby");
    [current, tip.hidden] = [null, true];
  }

  async function show(link) {
    hide();
    current = link;
    const page = await pageOf(link).catch(() => null); // a page opened as a file cannot fetch another
    const target = page?.getElementById(decodeURIComponent(link.hash.slice(1)));
    if (current !== link || !target?.matches(".glossary dt, div.math, .citation")) return;
    const parts = target.matches("dt") ? [target, target.nextElementSibling] : [target];
    tip.replaceChildren(...parts.map((part) => part.cloneNode(true)));
    for (const extra of tip.querySelectorAll(".headerlink, .backrefs, .eqno")) extra.remove();
    for (const named of tip.querySelectorAll("[id]")) named.removeAttribute("id");
    for (const inner of tip.querySelectorAll("a[href^='#']")) inner.href = link.pathname + inner.hash;
    const glyphs = page !== document && page.getElementById("glyphs");
    if (glyphs) tip.append(glyphs.cloneNode(true));
    document.body.append(tip);
    tip.hidden = false;
    link.setAttribute("aria-describedby", tip.id);
    const { left, top, bottom } = link.getBoundingClientRect();
    const below = bottom + tip.offsetHeight + 8 < window.innerHeight;
    tip.style.left = `${Math.max(8, Math.min(left, document.documentElement.clientWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${window.scrollY + (below ? bottom + 4 : top - tip.offsetHeight - 4)}px`;
  }

  function follow({ target }) {
    const link = target.closest?.("article a.reference.internal[href*='#']");
    window.clearTimeout(leaving);
    if (link && link !== current) show(link);
    else if (!link && !tip.contains(target)) leaving = window.setTimeout(hide, 200);
  }

  document.addEventListener("mouseover", follow);
  document.addEventListener("focusin", follow);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && hide());
})();
