// The app's host for a lesson's sketch.

import { Sketch } from "ltmr_core/present/lessons/web/sketch.js";
import { sliderOf } from "./bridge.js";

export default function ({ parentElement, data, setStateValue }) {
  const sketch = (parentElement.sketch ??= new Sketch(parentElement));
  sketch.slider ??= data.slider && sliderOf(data.slider, () => sketch.draw(), sketch.signal);
  sketch.slider?.update(data.slider);
  sketch.update(data, (edit) => setStateValue("edited", edit));
  return () => {
    sketch.remove();
    delete parentElement.sketch;
  };
}
