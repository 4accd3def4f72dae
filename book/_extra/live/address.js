// A figure's setting is kept in the page's address, so that a reload, Back or a link brings it again.

// The text that the address gives for a name, or null.
export const readAddress = (name) => new URLSearchParams(window.location.search).get(name);

// This page's address with these values. A value of null takes its name out.
export function addressWith(values, place) {
  const address = new URL(window.location);
  for (const [name, value] of Object.entries(values)) {
    if (value === null) address.searchParams.delete(name);
    else address.searchParams.set(name, value);
  }
  if (place) address.hash = place;
  return address.href.replaceAll("%2C", ",");
}

export const writeAddress = (values, place) =>
  window.history.replaceState(null, "", addressWith(values, place));

export function aboutBadLink(names) {
  return names.length ? `The link had no usable ${names.join(" or ")}, so the book's stands in.` : "";
}
