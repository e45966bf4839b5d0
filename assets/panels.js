// Applies the server's panels: the properties to set on each component, as JSON text.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.panels = (() => {
  const app = window.dash_clientside;
  const painted = {}; // panel name -> its JSON as last painted
  const current = {}; // "id.property" -> its JSON as last set
  // Controls start enabled and without notes, so the first reply need not say so.
  const AT_FIRST = { children: '""', className: '"field"', disabled: "false" };

  function reveal(id) {
    const field = document.getElementById(id);
    field.closest("details")?.setAttribute("open", "");
    setTimeout(() => field.scrollIntoView({ block: "nearest" }), 50);
  }

  function set(id, props) {
    const changed = Object.entries(props).filter(([name, value]) => {
      const before = current[`${id}.${name}`] ?? AT_FIRST[name];
      current[`${id}.${name}`] = JSON.stringify(value);
      return before !== current[`${id}.${name}`];
    });
    if (changed.some(([, value]) => value === "field invalid")) reveal(id);
    if (app.plain.holds(document.getElementById(id))) return app.plain.set(id, changed);
    // Each `set_props` makes Dash look at every component, so plain text and hiding go straight
    // to the page. An element must therefore always get text, or always get a list.
    const { children, hidden, ...others } = Object.fromEntries(changed);
    if (hidden !== undefined) document.getElementById(id).hidden = hidden;
    if (typeof children === "string") document.getElementById(id).textContent = children;
    else if (children) others.children = children;
    if (Object.keys(others).length) app.set_props(id, others);
  }

  function paint(name, text) {
    if (painted[name] === text) return;
    painted[name] = text;
    for (const [id, props] of Object.entries(JSON.parse(text))) {
      if (props.figure) app.charts.show(id, props.figure);
      else set(id, props);
    }
  }

  return { paint, isPainted: (name, text) => painted[name] === text };
})();
