// The last element of every page. It tells the sliders which move the page now shows, and fetches the
// files that were asked for.

function watch() {
  /** @type {HTMLElement} */
  const app = document.querySelector("[data-testid=stApp]");
  const page = { fetched: new Set(), report: undefined, ask: () => page.report("asked", Date.now()) };
  // A restarted server knows nothing of this page, and would lose an upload, until it has drawn it.
  new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && page.ask()).observe(app, {
    attributeFilter: ["data-test-connection-state"],
  });
  return page;
}

export default function ({ data: { at, files }, setStateValue }) {
  const page = (window.ltmrPage ??= watch());
  page.report = setStateValue;
  for (const [href, download] of Object.entries(JSON.parse(files))) {
    if (!page.fetched.has(href)) Object.assign(document.createElement("a"), { href, download }).click();
    page.fetched.add(href);
  }
  window.dispatchEvent(new CustomEvent("ltmr-finished", { detail: at }));
}
