// Writes a lesson's state into the address without adding to the history, and reports the window's
// height so that the charts can fill it.

const QUIET_MS = 150; // browsers refuse very frequent changes of address
const SLACK_PX = 12;

export default function ({ parentElement, data, setTriggerValue }) {
  const watcher = (parentElement.watcher ??= {});
  const update = () => {
    const address = new URL(location.href);
    if (address.searchParams.get("lesson") === data.link.lesson) {
      address.search = new URLSearchParams(data.link);
      history.replaceState(history.state, "", address);
    }
    if (Math.abs(innerHeight - data.height) > SLACK_PX) setTriggerValue("resized", innerHeight);
  };
  removeEventListener("resize", watcher.schedule);
  watcher.schedule = () => {
    clearTimeout(watcher.timer);
    watcher.timer = setTimeout(update, QUIET_MS);
  };
  addEventListener("resize", watcher.schedule);
  watcher.schedule();
  return () => {
    clearTimeout(watcher.timer);
    removeEventListener("resize", watcher.schedule);
  };
}
