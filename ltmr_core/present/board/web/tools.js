// Small things that every panel uses: memory, elements, words and colours.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export const areSame = (these, those) => these?.length === those.length && these.every((one, at) => one === those[at]);

/** `compute`, which gives its last result again while its arguments stay the same. */
export function memo(compute) {
  let last, result;
  return (...inputs) => {
    if (!areSame(last, inputs)) [last, result] = [inputs, compute(...inputs)];
    return result;
  };
}

export function add(parent, tag, properties = {}) {
  return Object.assign(parent.appendChild(document.createElement(tag)), properties);
}

export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export const number = (value) => Math.round(value).toLocaleString("en").replace("-", "−");

/** To two significant digits, or whole if it is large. */
export const roughly = (value) =>
  Math.abs(value) >= 100 ? number(value) : String(Number(value.toPrecision(2))).replace("-", "−");

export const countOf = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;

export const bitName = (bit) => `e${(bit >> 1) + 1}${"⁺⁻"[bit & 1]}`;

export const deltaText = (delta) => (Number(delta.toFixed(2)) === delta ? delta.toFixed(2) : String(delta));

// A colour is [red, green, blue, strength]. What lies under it shows through a strength below 1.

export function rgb(hex, strength = 1) {
  return [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), strength];
}

export const weakened = (colour, strength) => colour.with(3, strength);

export const css = (colour) => `rgba(${colour})`;

export const GREY = rgb("#858b97");
export const FAINT = weakened(GREY, 0.28);
export const SIGNS = [rgb("#e0502f"), rgb("#2f7fe0")]; // of positive and negative values
