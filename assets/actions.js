// What each button with a `data-action` does. Any other action goes to the server.
(() => {
  const app = window.dash_clientside = window.dash_clientside || {};
  const LARGEST_SCENARIO = 2 ** 20;

  async function copyLink() {
    try {
      await navigator.clipboard.writeText(app.address.current());
      app.view.notify(["The link is copied. It opens this view."]);
    } catch {
      app.view.notify(["Copy this link, which opens this view:", app.address.current()]);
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
    save_table: (_, button) => app.downloads.saveTable(button),
    report: () => app.report.offer(),
    enlarge: (chart) => app.teaching.enlarge(chart),
    play: (slider) => app.teaching.play(slider),
    open_file: () => app.uploads.pick(".json,.txt", LARGEST_SCENARIO, (_, data) => app.view.act("open_file", data)),
    pick_curve: (curve) => app.uploads.pickTable((_, data) => app.curve.open(curve, data)),
    remove_curve: (curve) => app.curve.remove(curve),
    start_blank: () => app.yourBond.startBlank(),
    show_example: () => app.yourBond.showExample(),
    focus: (control) => app.yourBond.focus(control),
    upload: (slot) => app.uploads.upload(slot),
    forget: (slot) => app.uploads.forget(slot),
    use: (changes) => app.view.visit({ ...JSON.parse(changes), page: "compare" }),
    cancel_portfolio: () => app.portfolio.cancel(),
    retry_portfolio: () => app.portfolio.price(),
    save_portfolio: (format) => app.portfolio.save(format),
    group_portfolio: (group) => app.portfolio.groupBy(group),
    show_reading: () => app.portfolio.showReading(),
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
    const button = target.closest?.("[data-action]");
    const { action, subject } = button?.dataset || {};
    closeMenus(action ? null : target.closest?.(".menu"));
    if (LOCAL[action]) LOCAL[action](subject, button);
    else if (action) app.view.act(action, subject);
  });
  addEventListener("keydown", ({ key }) => { if (key === "Escape") closeMenus(null); });
})();
