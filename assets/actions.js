// What each button with a `data-action` does. Any other action goes to the server.
(() => {
  const app = window.dash_clientside = window.dash_clientside || {};
  const LARGEST_FILE = 2 ** 20 + 1; // enough for the server to see that a file is too large

  function openFile() {
    const picker = Object.assign(document.createElement("input"), { type: "file", accept: ".json,.txt" });
    picker.onchange = () => {
      const reader = new FileReader();
      reader.onload = () => app.view.act("open_file", reader.result.split(",")[1] || "");
      reader.onerror = () => app.view.notify(["The file could not be read. Choose it again."]);
      reader.readAsDataURL(picker.files[0].slice(0, LARGEST_FILE));
    };
    picker.click();
  }

  async function copyLink() {
    try {
      await navigator.clipboard.writeText(app.view.address());
      app.view.notify(["The link is copied. It opens this view."]);
    } catch {
      app.view.notify(["Copy this link, which opens this view:", app.view.address()]);
    }
  }

  const LOCAL = {
    choose: (subject) => app.view.choose(...subject.split("=")),
    cancel: () => app.gate.cancel(),
    retry: () => app.gate.retry(),
    dismiss: () => app.view.notify([]),
    theme: () => app.theme.toggle("theme"),
    present: () => app.theme.toggle("present"),
    reset_view: (chart) => app.charts.reset(chart),
    download: (chart) => app.downloads.offer(chart),
    report: () => app.report.download().catch((error) => app.view.notify([`No report was made: ${error}`])),
    open_file: openFile,
    copy_link: copyLink,
  };

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      if (menu === except) continue;
      if (menu.contains(document.activeElement)) menu.firstChild.focus();
      menu.open = false;
    }
  }

  addEventListener("click", ({ target }) => {
    const { action, subject } = target.closest?.("[data-action]")?.dataset || {};
    closeMenus(action ? null : target.closest?.(".menu"));
    if (LOCAL[action]) LOCAL[action](subject);
    else if (action) app.view.act(action, subject);
  });
  addEventListener("keydown", ({ key }) => { if (key === "Escape") closeMenus(null); });
})();
