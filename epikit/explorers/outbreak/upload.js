// The browser's half of upload.py. It takes over the clicks of the upload button beside it.
const OPEN_FILE = "epikit-open-file";

export default {
  render({ model, el }) {
    el.style.display = "none";
    el.classList.add("epikit-upload");
    const stop = new AbortController();
    const input = Object.assign(document.createElement("input"), { type: "file" });
    let file, turn = 0;
    input.addEventListener("change", () => {
      if (input.files.length) {
        file = input.files[0];
        model.send({ name: file.name, size: file.size, turn: ++turn });
        input.value = "";
      }
    });
    const sendPiece = async (asked) => {
      if (file && asked.turn === turn) {
        const piece = await file.slice(asked.from, asked.to).arrayBuffer().catch(() => null);
        model.send({ turn: asked.turn }, undefined, piece ? [piece] : []);
      }
    };
    const choose = (event) => {
      if (event.target.closest(".widget-upload")?.parentElement === el.parentElement) {
        event.stopPropagation();
        input.click();
      }
    };
    // Only the name is remembered, and only by this tab. A case file may hold patients' data.
    const remember = () => sessionStorage.setItem(OPEN_FILE, model.get("open_file"));
    try {
      const before = sessionStorage.getItem(OPEN_FILE);
      if (before && !model.get("open_file")) model.send({ lost: before });
      model.on("change:open_file", remember);
    } catch {
      // The browser's storage is switched off.
    }
    model.on("msg:custom", sendPiece);
    window.addEventListener("click", choose, { capture: true, signal: stop.signal });
    return () => {
      model.off("msg:custom", sendPiece);
      model.off("change:open_file", remember);
      stop.abort();
    };
  },
};
