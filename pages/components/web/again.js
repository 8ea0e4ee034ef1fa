// Asks for another run as soon as this one is on screen, so that long work goes on in steps.

export default function ({ parentElement, data: { step }, setTriggerValue }) {
  if (parentElement.step === step) return;
  parentElement.step = step;
  setTimeout(() => setTriggerValue("shown", step), 30);
}
