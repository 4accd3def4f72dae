// Fetching the site's own files, by their paths from this folder. A failure names the file, and is not remembered.

const failure = (file) => new Error(`${file.split("/").at(-1)} could not be downloaded`);
const added = new Map();

export async function download(file) {
  // The browser asks whether its copy is current, so that data of two builds are never mixed.
  const response = await fetch(new URL(file, import.meta.url), { cache: "no-cache" }).catch(() => null);
  if (!response?.ok) throw failure(file);
  return response;
}

// A classic script or a stylesheet, once.
export function addToPage(file) {
  const address = new URL(file, import.meta.url);
  const [tag, properties] = file.endsWith(".css")
    ? ["link", { rel: "stylesheet", href: address }]
    : ["script", { src: address }];
  const add = (onload, reject) => {
    const onerror = () => {
      added.delete(file);
      reject(failure(file));
    };
    document.head.append(Object.assign(document.createElement(tag), properties, { onload, onerror }));
  };
  if (!added.has(file)) added.set(file, new Promise(add));
  return added.get(file);
}
