// A JupyterLab extension that `make lab` brings along. It runs explorer.ipynb as soon as that is open,
// scrolls any notebook to its last output, or its first error, after Run All, and opens chapters as pages.
// JupyterLab lets a browser keep this file for a year, so each change needs a new name.
(() => {
  const started = new WeakSet();

  async function start(app) {
    const panel = app.shell.currentWidget;
    if (
      !panel?.context?.path.endsWith("notebooks/explorer.ipynb") ||
      !panel.sessionContext ||
      started.has(panel)
    )
      return;
    started.add(panel);
    app.shell.collapseLeft(); // the pictures need the room
    await panel.context.ready;
    await panel.sessionContext.ready;
    await panel.sessionContext.session.kernel.info;
    // Output alone is no change, or autosave would put the widgets into a tracked file.
    const sources = () => JSON.stringify([...panel.model.cells].map((cell) => cell.sharedModel.getSource()));
    const opened = sources();
    panel.model.dirty = false; // the kernel has just written its version into the metadata
    Object.defineProperty(panel.model, "dirty", { get: () => sources() !== opened, set() {} });
    const save = panel.context.save.bind(panel.context);
    panel.context.save = async () => panel.model.dirty && save();

    const runAll = () => app.shell.currentWidget === panel && app.commands.execute("notebook:run-all-cells");
    let wasRestarted = false; // which leaves the old controls dead
    panel.sessionContext.statusChanged.connect((_, status) => {
      if (status.endsWith("restarting")) wasRestarted = true;
      else if (status === "idle" && wasRestarted) wasRestarted = !runAll();
    });
    if (!runAll()) started.delete(panel);
  }

  async function showTheEnd(panel, finished) {
    await finished;
    // Lab scrolls before the outputs are there, and a picture has no height until it is decoded.
    const cells = panel.content.widgets;
    const failed = cells.findIndex((cell) =>
      cell.model.outputs?.toJSON().some((output) => output.output_type === "error"),
    );
    const place = failed < 0 ? cells.length - 1 : failed;
    await panel.content.scrollToItem(place, "end");
    await Promise.allSettled([...panel.node.querySelectorAll("img")].map((image) => image.decode()));
    cells[place].node.scrollIntoView({ block: "end" });
  }

  // `make lab` serves the built site among the static files. A chapter's source would show no results.
  async function openChapter(app, event) {
    const link = event.target.closest?.(".jp-RenderedMarkdown a");
    const [, name] = link?.href.match(/\/book\/([^?#]+)\.md/) ?? [];
    if (!name) return;
    event.preventDefault();
    event.stopPropagation();
    const page = `${app.serviceManager.serverSettings.baseUrl}static/${name}.html`;
    if ((await fetch(page, { method: "HEAD" })).ok) window.open(page);
    else
      window.alert(
        "The chapters are not built yet. Run `make paper` for the paper's, or `make book` for all.",
      );
  }

  const plugin = {
    id: "hopping-explorer:start",
    autoStart: true,
    activate(app) {
      app.commands.commandExecuted.connect((_, { id, result }) => {
        const panel = app.shell.currentWidget;
        if (/^notebook:(restart-)?run-all(-cells)?$/.test(id) && !started.has(panel))
          showTheEnd(panel, result);
      });
      document.addEventListener("click", (event) => openChapter(app, event), true);
      app.shell.currentChanged?.connect(() => start(app));
      app.restored.then(() => start(app)); // not awaited, since restoring waits for every activation
    },
  };

  // This is all that JupyterLab asks of a prebuilt extension.
  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB["hopping-explorer"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
