// Writes the query into the address bar. It waits for a pause, as browsers limit how often that is done.

export default function ({ data: { query } }) {
  const path = location.pathname;
  clearTimeout(window.ltmrAddress);
  window.ltmrAddress = setTimeout(() => {
    if (location.pathname === path) history.replaceState(history.state, "", query ? `${path}?${query}` : path);
  }, 200);
}
