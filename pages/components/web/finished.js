// The last element of every page. It tells the sliders which move the page now shows, and sees to it
// that no download and no upload goes to a server that is behind the page.

const DOWNLOAD = "[data-testid=stDownloadButton] button";

function watch(page) {
  /** @type {HTMLElement} */
  const app = document.querySelector("[data-testid=stApp]");
  const ask = (page.ask = () => page.report("asked", (page.ticket = Date.now())));

  // A file is made from the page last drawn. So while a change is under way, the click waits.
  const hold = (event) => {
    const button = event.target.closest?.(DOWNLOAD);
    const isBusy = app.dataset.testScriptState !== "notRunning" || document.querySelector("[aria-busy=true]");
    if (!button || !event.isTrusted || !isBusy) return;
    event.stopPropagation();
    page.held.push({ button, label: button.textContent });
    ask();
  };
  document.addEventListener("click", hold, true);

  // A restarted server knows nothing of this page until it has drawn it.
  new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && ask()).observe(app, {
    attributeFilter: ["data-test-connection-state"],
  });
  return page;
}

function release(page) {
  for (const { button, label } of page.held.splice(0)) {
    const twin = [...document.querySelectorAll(DOWNLOAD)].find((other) => other.textContent === label);
    (button.isConnected ? button : twin)?.click();
  }
}

export default function ({ data: { at, answered }, setStateValue }) {
  const page = (window.ltmrPage ??= watch({ held: [] }));
  page.report = setStateValue;
  if (page.held.length && answered === page.ticket) setTimeout(release, 50, page);
  window.dispatchEvent(new CustomEvent("ltmr-finished", { detail: at }));
}
