// The browser's half of bridge.py.

// The number that somebody means by typing this into a slider, or NaN. In a slider of whole numbers
// 1,500 and 1.500 and 1 500 are all fifteen hundred. In any other, 1,5 is one and a half.
function meant(typed, isWhole, most) {
  const text = typed.replace(/\s/g, "").replace("−", "-");
  if (/^-?[1-9]\d{0,2}([,.])\d{3}(\1\d{3})*$/.test(text)) {
    const grouped = Number(text.replace(/[,.]/g, ""));
    if (isWhole || Math.abs(grouped) <= most) return grouped;
  }
  if (/^-?\d{1,3}(,\d{3})+\.\d*$/.test(text)) return Number(text.replaceAll(",", ""));
  if (/^-?\d{1,3}(\.\d{3})+,\d*$/.test(text)) return Number(text.replaceAll(".", "").replace(",", "."));
  return text ? Number(text.replace(",", ".")) : NaN;
}

// ipywidgets reads up to the first comma, so the text is put in its terms just before it looks.
function readTypedNumbers(box, listen) {
  let shown;
  const isReadout = (element) => element.matches(".widget-readout[contenteditable=true]");
  listen(box, "beforeinput", ({ target }) => isReadout(target) && (shown ??= target.textContent));
  listen(box, "keydown", (event) => {
    const readout = event.target;
    if (!isReadout(readout) || event.key !== "Enter") return;
    if (shown === undefined) {
      // Nothing was typed, and ipywidgets would misread its own 1,200.
      event.preventDefault();
      return event.stopPropagation();
    }
    const isWhole = !shown.includes(".");
    const most = readout.parentElement.querySelector("[role=slider]").getAttribute("aria-valuemax");
    const isPercent = readout.getAttribute("aria-label")?.includes("%");
    const typed = isPercent ? readout.textContent.replace("%", "") : readout.textContent;
    const number = meant(typed, isWhole, Number(most));
    readout.textContent = isWhole ? Math.round(number) : number; // With NaN, the old value comes back.
    shown = undefined;
  });
  // It ignores a number that is typed and left, which would then stand beside another's picture.
  listen(box, "focusout", ({ target }) => {
    if (isReadout(target) && shown !== undefined) {
      target.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", keyCode: 13, bubbles: true, cancelable: true }));
    }
  });
}

function serve(box, model, signal) {
  const set = (element, name, value) =>
    element && value && element.getAttribute(name) !== value && element.setAttribute(name, value);
  const name = () => {
    set(box.querySelector(":scope > .epikit-picture > img"), "alt", model.get("alt"));
    for (const row of box.querySelectorAll(".epikit-named")) {
      const words = row.firstElementChild?.textContent.trim();
      for (const control of row.querySelectorAll("[role=slider], select, .widget-readout")) {
        set(control, "aria-label", words);
      }
      for (const readout of row.querySelectorAll(".widget-readout[contenteditable=true]")) {
        set(readout, "role", "textbox");
        // A logarithmic slider would otherwise speak its exponent.
        set(row.querySelector("[role=slider]"), "aria-valuetext", readout.textContent);
      }
    }
    for (const words of box.querySelectorAll(".epikit-words")) {
      set(words, "aria-live", held ? "off" : "polite");
    }
  };

  let held = false;
  const hold = (now) => {
    if (now !== held) {
      held = now;
      model.send({ held });
      name();
    }
  };
  const listen = (target, type, act) => target.addEventListener(type, act, { capture: true, signal });
  listen(box, "pointerdown", (event) => hold(!!event.target.closest(".noUi-target")));
  listen(box, "keydown", (event) => hold(event.repeat && event.target.matches("[role=slider]")));
  for (const type of ["pointerup", "pointercancel", "keyup"]) listen(window, type, () => hold(false));
  readTypedNumbers(box, listen);
  window.addEventListener("blur", () => hold(false), { signal });

  const watcher = new MutationObserver(name);
  watcher.observe(box, { childList: true, subtree: true });
  signal.addEventListener("abort", () => watcher.disconnect());
  model.on("change:alt", name);
  model.send({ held }); // An earlier view may have been closed in mid-drag.
  name();
}

export default {
  render({ model, el }) {
    const stop = new AbortController();
    el.classList.add("epikit-bridge");
    const wait = setInterval(() => {
      if (el.parentElement) {
        clearInterval(wait);
        serve(el.parentElement, model, stop.signal);
      }
    }, 20);
    return () => (clearInterval(wait), stop.abort());
  },
};
