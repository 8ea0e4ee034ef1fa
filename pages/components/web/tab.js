// Holds the secret under which the server keeps this tab's work, and hands the last one to a new session.

export default function ({ data: { secret, awaited }, setTriggerValue }) {
  if (window.ltmrSecret === secret) return;
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  const isReturn = Boolean(window.ltmrSecret) || arrival?.type !== "navigate";
  if (window.ltmrSecret && window.ltmrBar) Object.assign(window.ltmrBar, { wentAt: 0, place: null });
  window.ltmrSecret = secret;
  let earlier = null;
  try {
    earlier = sessionStorage.getItem("ltmr-secret");
    sessionStorage.setItem("ltmr-secret", secret);
  } catch {
    // Storage is forbidden, so a reload will say that the work is gone.
  }
  if (earlier || awaited) setTriggerValue("earlier", { secret: earlier, query: location.search, isReturn });
}
