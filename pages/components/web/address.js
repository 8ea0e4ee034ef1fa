// Writes the query into the address bar. It waits for a pause, as browsers limit how often that is done.

export default function ({ data }) {
  const path = location.pathname;
  clearTimeout(window.ltmrAddress);
  window.ltmrAddress = setTimeout(() => {
    if (location.pathname === path) history.replaceState(history.state, "", data ? `${path}?${data}` : path);
  }, 200);
}
