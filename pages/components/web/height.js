// Reports the window's height whenever it differs from what the server believes.

const QUIET_MS = 150;
const SLACK_PX = 12;

export default function ({ parentElement, data, setTriggerValue }) {
  const watcher = (parentElement.watcher ??= {});
  const stop = () => {
    clearTimeout(watcher.timer);
    removeEventListener("resize", watcher.schedule);
  };
  stop();
  watcher.schedule = () => {
    clearTimeout(watcher.timer);
    watcher.timer = setTimeout(() => {
      if (Math.abs(innerHeight - data) > SLACK_PX) setTriggerValue("resized", innerHeight);
    }, QUIET_MS);
  };
  addEventListener("resize", watcher.schedule);
  watcher.schedule();
  return stop;
}
