// Asks for another run once this one is on screen, so that long work goes on in steps.

// Streamlit sends all that happens in one moment as one message, and with a fragment's timer in it,
// runs only that fragment. So the timer keeps clear of gestures, and one that meets it gets a whole run.
function watchVisitor() {
  const visitor = { actedAt: 0, isPressing: false };
  for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel", "keydown"]) {
    document.addEventListener(
      type,
      (/** @type {PointerEvent} */ { buttons }) => {
        visitor.isPressing = buttons > 0;
        if (type !== "pointermove") visitor.actedAt = performance.now();
      },
      true,
    );
  }
  return visitor;
}

export default function ({ parentElement, data: { step, pause = 30 }, setTriggerValue }) {
  if (parentElement.step === step) return;
  parentElement.step = step;
  const visitor = (window.ltmrVisitor ??= watchVisitor());
  const ask = () => {
    if (!parentElement.isConnected) return;
    const isActing = visitor.isPressing || performance.now() - visitor.actedAt < pause;
    if (isActing || document.querySelector("[data-test-script-state=running]")) {
      parentElement.timer = setTimeout(ask, 30);
      return;
    }
    const askedAt = performance.now();
    setTriggerValue("shown", step);
    setTimeout(() => visitor.actedAt > askedAt && window.ltmrPage?.ask(), 20);
  };
  clearTimeout(parentElement.timer);
  parentElement.timer = setTimeout(ask, pause);
}
