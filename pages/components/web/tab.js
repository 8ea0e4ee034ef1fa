// Holds the secret under which the server keeps this tab's work, and hands in the last one after a reload.

export default function ({ data: { secret, awaited }, setTriggerValue }) {
  if (window.ltmrSecret === secret) return;
  window.ltmrSecret = secret;
  let earlier = null;
  try {
    earlier = sessionStorage.getItem("ltmr-secret");
    sessionStorage.setItem("ltmr-secret", secret);
  } catch {
    // Storage is forbidden, so a reload will say that the work is gone.
  }
  if (earlier || awaited) setTriggerValue("earlier", { secret: earlier });
}
