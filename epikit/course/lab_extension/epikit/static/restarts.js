// A JupyterLab extension for a tab that outlives its server. Left alone, such a tab looks alive, and
// Run All erases every picture and runs one cell. It imports nothing, so it needs no build step.
{
  const EVERY = 2000; // milliseconds
  const { epikitWords: words } = JSON.parse(document.getElementById("jupyter-config-data").textContent);

  const banner = document.createElement("div");
  banner.setAttribute("role", "alert");
  banner.style.cssText = `position: fixed; inset: auto 15% 40px; z-index: 20000; padding: 0.8em 1em;
    font: 16px/1.45 system-ui, sans-serif; color: #222; background: #fdf0d0; border: 2px solid #e69f00`;
  const say = (text) => {
    const close = Object.assign(document.createElement("button"), { textContent: words.close });
    close.style.cssText = "float: right; margin-left: 1em; font: inherit";
    close.onclick = () => banner.remove();
    banner.replaceChildren(close, text);
    document.body.append(banner);
  };

  // When the server was started, "refused" if it does not know this tab, or "stopped".
  const ask = async ({ baseUrl, token }) => {
    try {
      const headers = token ? { Authorization: `token ${token}` } : {};
      const reply = await fetch(`${baseUrl}api/status`, { headers, cache: "no-store" });
      return reply.status === 403 ? "refused" : (await reply.json()).started;
    } catch {
      return "stopped";
    }
  };

  const giveNewKernels = async (app) => {
    await app.serviceManager.sessions.refreshRunning();
    const notebooks = [...app.shell.widgets("main")].filter((each) => each.content?.model?.cells);
    const sessions = new Set(notebooks.map((each) => each.context.sessionContext));
    await Promise.allSettled([...sessions].map((each) => each.startKernel()));
  };

  const watch = async (app) => {
    let started, before;
    app.commands.commandExecuted.connect((_, { id }) => {
      if (before === started && /run-all/.test(id)) banner.remove();
    });
    for (;;) {
      const now = await ask(app.serviceManager.serverSettings);
      if (now === "stopped" || now === "refused") {
        if (now !== before) say(words[now]);
      } else if (now !== (started ??= now)) {
        started = now;
        await giveNewKernels(app).catch(console.error);
        say(words.restarted);
      } else if (before === "stopped" || before === "refused") {
        banner.remove(); // It was only out of reach.
      }
      before = now;
      await new Promise((wake) => setTimeout(wake, EVERY));
    }
  };

  const plugin = { id: "epikit:restarts", autoStart: true, activate: (app) => void watch(app) };
  // JupyterLab loads an extension through these two functions, as webpack's containers have them.
  (window._JUPYTERLAB ??= {}).epikit = { init() {}, get: async () => () => plugin };
}
