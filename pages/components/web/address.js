// Writes the query into the address bar. It waits for a pause, as browsers limit how often that is done.
// A change to one of the parameters in `steps` adds to the history, and Back and Forward are reported.

function isStep(query, steps) {
  const [before, after] = [new URLSearchParams(location.search), new URLSearchParams(query)];
  return before.size > 0 && steps.some((name) => before.get(name) !== after.get(name));
}

export default function ({ data: { query, steps = [] }, setTriggerValue }) {
  const path = location.pathname;
  const write = () => {
    if (location.pathname !== path) return;
    const method = window.ltmrWritten && isStep(query, steps) ? "pushState" : "replaceState";
    history[method](history.state, "", query ? `${path}?${query}` : path);
    window.ltmrWritten = true;
  };
  clearTimeout(window.ltmrAddress);
  window.ltmrAddress = setTimeout(write, isStep(query, steps) ? 0 : 200);
  window.onpopstate = () => {
    clearTimeout(window.ltmrAddress);
    if (steps.length && location.pathname === path) setTriggerValue("went", location.search);
  };
}
