// The service worker. The build puts BUILD, its version and its files, in front of this text.
// Pages come from the network when there is one, so a reload takes an update. A new worker takes over only
// when the last old tab has closed, so until then old tabs still find the parts that they load late.
/* global BUILD */
const PREFIX = `kwire:${self.registration.scope}:`;
const CACHE = PREFIX + BUILD.version;
const PAGE_TIMEOUT_MS = 4000;

self.addEventListener("install", (event) => {
  const requests = BUILD.files.map((file) => new Request(file, { cache: "no-cache" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)));
});

self.addEventListener("activate", (event) => {
  const isOld = (name) => name.startsWith(PREFIX) && name !== CACHE;
  // Not awaited: Firefox waits for every worker to answer, which a sleeping kernel thread never does,
  // and it would hold all requests until then.
  void self.clients.claim();
  event.waitUntil(
    caches.keys().then((names) => Promise.all(names.filter(isOld).map((name) => caches.delete(name)))),
  );
});

/** ONNX Runtime is large and seldom needed, so it is kept only once it has been used. */
async function fetchAndKeep(request) {
  const response = await fetch(request);
  if (response.ok && request.url.startsWith(`${self.registration.scope}onnx/`))
    await (await caches.open(CACHE)).put(request, response.clone()).catch(() => {});
  return response;
}

async function respond(request) {
  // The frame of a cell's sandbox belongs to the version of the page, like any other part that is loaded late.
  if (request.mode !== "navigate" || request.url.endsWith("/sandbox.html"))
    return (await caches.match(request, { ignoreVary: true })) ?? fetchAndKeep(request);
  const fresh = fetch(request);
  const late = new Promise((resolve) => setTimeout(resolve, PAGE_TIMEOUT_MS));
  return (
    (await Promise.race([fresh.catch(() => {}), late])) ??
    (await caches.match("./", { cacheName: CACHE })) ??
    fresh
  );
}

/** A static host sends no isolation headers, and without them the kernels have no threads. */
function isolated(response) {
  if (response.status === 0 || response.redirected || response.headers.has("Cross-Origin-Embedder-Policy"))
    return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method === "GET" && request.url.startsWith(self.registration.scope))
    event.respondWith(respond(request).then(isolated));
});
