// Each figure's Table, PNG and SVG buttons. Users' words go in as text, never as markup.
(() => {
  const make = (tag, text, ...children) => {
    const element = document.createElement(tag);
    element.append(text, ...children);
    return element;
  };

  function showTable(title, [header, ...body]) {
    const row = (cells, tag) =>
      make("tr", "", ...cells.map(([value, rest]) => make(tag, value, rest && make("small", rest))));
    const head = make("thead", "", row(header, "th"));
    const table = make("table", "", head, make("tbody", "", ...body.map((r) => row(r, "td"))));
    const scroll = Object.assign(make("div", "", table), { className: "scroll", tabIndex: 0 });
    const close = Object.assign(make("button", "Close"), { className: "reset" });
    const top = Object.assign(make("div", "", make("h3", title), close), { className: "card-title" });
    const dialog = Object.assign(make("dialog", "", top, scroll), { className: "card" });
    dialog.setAttribute("aria-label", title);
    close.onclick = () => dialog.close();
    dialog.onclose = () => dialog.remove();
    document.body.append(dialog);
    dialog.showModal();
  }

  const wrapped = (text, width) =>
    text.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S+`, "g"))?.map((line) => make("p", line).innerHTML) ?? [];

  // A slide-sized copy that carries its own title and source.
  async function saveImage(card, format, name) {
    const plot = card.querySelector(".js-plotly-plot");
    const { data, layout } = JSON.parse(plot.figure);
    const title = wrapped(card.querySelector("h3").textContent, 90);
    const [note, key] = [".hint", "figcaption"].map((part) => card.querySelector(part).textContent);
    const source = card.dataset.credit ? key : `${key} Source: seirweb.`;
    const notes = [card.dataset.scenario ?? "", note, source].flatMap((text) => wrapped(text, 150));
    const top = 40 + 24 * title.length + 17 * notes.length;
    layout.margin = { ...layout.margin, t: (layout.margin?.t ?? 24) + top };
    const height = Math.max(plot.clientHeight, 460) + top;
    layout.title = {
      text: `<b>${title.join("<br>")}</b>`,
      subtitle: { text: notes.join("<br>"), font: { size: 12, color: "#55626f" } },
      font: { size: 18 }, x: 0.015, xanchor: "left", y: 1 - 30 / height, yref: "container",
    };
    const size = { format, width: 1000, height, scale: format === "png" ? 2 : 1 };
    const link = make("a", "");
    link.href = await window.Plotly.toImage({ data, layout }, size);
    link.download = `seirweb-${name.replace(/[^\w-]+/g, "-")}.${format}`;
    link.click();
  }

  document.addEventListener("click", ({ target }) => {
    const card = target.closest?.("figure.card");
    if (!card) return;
    const { table, png, svg } = target.dataset;
    if (table) showTable(card.querySelector("h3").textContent, JSON.parse(table));
    if (png || svg) saveImage(card, png ? "png" : "svg", png || svg);
  });
})();
