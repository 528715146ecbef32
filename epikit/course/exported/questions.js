// Shows the reply to a letter, or the next hint. questions.py has put them all in the page.
// The letters are kept in the browser's storage, under a key for each exercise.
{
  const VERSION = 1;
  const key = (box) => `epikit-answers/${box.dataset.exercise}`;
  const withOptions = () => [...document.querySelectorAll(".question:has([aria-pressed])")];
  const repliesTo = (box, value) =>
    [...box.querySelectorAll("template")].filter((each) => each.dataset.for === value);

  const kept = (box) => {
    try {
      return JSON.parse(localStorage.getItem(key(box)));
    } catch {
      return null;
    }
  };

  const keep = (box, answer) => {
    try {
      if (kept(box)?.version > VERSION) return false;
      const status = box.dataset.status;
      localStorage.setItem(key(box), JSON.stringify({ version: VERSION, answer, status }));
      return true;
    } catch {
      return false; // The storage is full, or switched off.
    }
  };

  const show = (box, letter) => {
    const [reply] = letter === "hint" ? [] : repliesTo(box, letter);
    box.querySelector(".reply").innerHTML = reply?.innerHTML ?? "";
    box.dataset.status = reply?.dataset.status ?? "";
    for (const button of box.querySelectorAll("[aria-pressed]")) {
      button.setAttribute("aria-pressed", button.value === letter);
    }
    const all = withOptions();
    const right = all.filter((each) => each.dataset.status === "right");
    const count = document.querySelector(".score [data-tally]");
    count.textContent = count.dataset.tally
      .replace("{right}", right.length)
      .replace("{checked}", all.length);
  };

  const showKept = (box) => {
    const last = kept(box);
    show(box, last?.version === VERSION ? last.answer : null);
  };

  const choose = (box, letter) => {
    show(box, letter);
    if (!keep(box, letter)) {
      box.querySelector(".reply").append(document.querySelector(".score template").content.cloneNode(true));
      document.querySelector(".score .kept").hidden = true;
    }
  };

  const giveHint = (box, button) => {
    const hints = repliesTo(box, "hint");
    const turn = +(button.dataset.turn ?? 0);
    button.dataset.turn = (turn + 1) % hints.length;
    box.querySelector(".hint").innerHTML = hints[turn].innerHTML;
  };

  const forget = (box) => {
    if (kept(box)) localStorage.removeItem(key(box));
    show(box, null);
  };

  addEventListener("click", ({ target }) => {
    if (target.matches(".score button")) {
      if (confirm(target.dataset.question)) withOptions().forEach(forget);
    } else if (target.matches(".question button")) {
      const box = target.closest(".question");
      if (target.value === "hint") giveHint(box, target);
      else choose(box, target.value);
    }
  });
  // Another tab may be open on the same sheet.
  addEventListener("storage", (event) =>
    withOptions().filter((box) => key(box) === event.key).forEach(showKept),
  );
  withOptions().forEach(showKept);
}
