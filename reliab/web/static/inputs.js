// The sliders and fields. Users' text enters the page as text, never as HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function showControls(described, numbers, changed) {
  const groups = new Map();
  for (const [index, control] of described.controls.entries()) {
    if (!groups.has(control.group)) {
      const [box, heading] = control.folded ? ["details", "summary"] : ["fieldset", "legend"];
      groups.set(control.group, element(box, {}, element(heading, {}, control.group)));
    }
    groups.get(control.group).append(row(control, `control-${index}`, numbers[control.id] ?? control.value, changed));
  }
  const more = described.left_out ? [element("p", {}, `${described.left_out} more numbers can be changed in the file.`)] : [];
  byId("controls").replaceChildren(...groups.values(), ...more);
  byId("correlate").hidden = described.variables.length < 2;
  for (const [index, id] of ["first", "second"].entries()) {
    byId(id).replaceChildren(...described.variables.map((name) => new Option(name, name)));
    byId(id).selectedIndex = index;
  }
}

function row(control, id, value, changed) {
  const { min, max, step } = control;
  const slider = element("input", { type: "range", min, max, step, id });
  const field = element("input", { type: "text", inputMode: "decimal", value });
  slider.value = value;
  slider.dataset.number = field.dataset.number = control.id;
  slider.ariaLabel = `${control.group}, ${control.label}`;
  field.ariaLabel = `${slider.ariaLabel}, as a number`;
  slider.oninput = () => {
    field.value = slider.value;
    field.ariaInvalid = false;
    changed(control.id, slider.valueAsNumber);
  };
  field.oninput = () => {
    const number = field.value.trim() === "" ? NaN : Number(field.value.replace(",", ".").replace("−", "-"));
    field.ariaInvalid = !Number.isFinite(number);
    if (Number.isFinite(number)) slider.value = number;
    changed(control.id, number);
  };
  const label = element("label", { htmlFor: id }, control.unit ? `${control.label} (${control.unit})` : control.label);
  return element("div", { className: "control" }, label, slider, field);
}
