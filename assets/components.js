// Two components for web/components.py. Dash's own cost a wrapper for each table cell, and redraw
// every graph at once, seen or not.
(() => {
  const { createElement: h, useEffect, useRef } = window.React;
  const OFF_SCREEN_DELAY_MS = 700;

  // Plotly is fetched at once, but run only for the first plot, so that the headline does not wait.
  const prefix = JSON.parse(document.getElementById("_dash-config").text).requests_pathname_prefix;
  const src = prefix + document.querySelector("meta[name=plotly]").content;
  if (["", "states", "experiments", "herd", "projection", "network"].includes(location.pathname.slice(prefix.length))) {
    document.head.append(Object.assign(document.createElement("link"), { rel: "preload", as: "script", href: src }));
  }
  let loading;
  const plotly = () =>
    (loading ??= new Promise((resolve, reject) => {
      if (window.Plotly) return resolve(window.Plotly);
      const script = document.createElement("script");
      Object.assign(script, { src, onerror: reject });
      script.onload = () => resolve(window.Plotly);
      document.head.append(script);
    }));

  // Plots in view are drawn at once; the rest one by one, when the page has been still a while.
  const stale = new Map();
  let timer;
  function schedule(delay) {
    clearTimeout(timer);
    timer = setTimeout(() => drawNext(delay > 0), delay);
  }
  async function drawNext(isIdle) {
    const Plotly = await plotly();
    const waiting = [...stale.keys()].filter((element) => element.checkVisibility?.() ?? true);
    const inView = waiting.filter(isInView);
    const next = inView.length || !isIdle ? inView : waiting.slice(0, 1);
    for (const element of next) {
      const { data = [], layout } = JSON.parse(stale.get(element));
      stale.delete(element);
      Plotly.react(element, data, { ...layout, autosize: true }, { displayModeBar: false });
    }
    if (waiting.length) schedule(next.length ? Number(isIdle) * 50 : OFF_SCREEN_DELAY_MS);
  }
  function isInView(element) {
    const { top, bottom } = element.getBoundingClientRect();
    return bottom > 0 && top < window.innerHeight;
  }

  function Plot({ id, figure, name, seen, setProps }) {
    const ref = useRef(null);
    const content = figure && JSON.stringify(figure);
    useEffect(() => {
      if (!content) return;
      ref.current.figure = content;
      stale.set(ref.current, content);
      schedule(0);
    }, [content, name]);
    useEffect(() => {
      const element = ref.current;
      let width = element.clientWidth;
      const resized = new ResizeObserver(() => {
        if (element.clientWidth === width) return;
        width = element.clientWidth;
        if (element.data && width) window.Plotly.Plots.resize(element);
      });
      const seen = new IntersectionObserver(() => stale.has(element) && schedule(0));
      resized.observe(element);
      seen.observe(element);
      return () => {
        resized.disconnect();
        seen.disconnect();
        stale.delete(element);
        if (element.data) window.Plotly.purge(element);
      };
    }, [name]);
    useEffect(() => {
      if (!id) return;
      const watch = new IntersectionObserver((entries) => {
        const { isIntersecting } = entries.at(-1);
        if (isIntersecting !== Boolean(seen)) setProps({ seen: isIntersecting });
      });
      watch.observe(ref.current);
      return () => watch.disconnect();
    }, [id, seen]);
    return h("div", { id, ref, style: { height: figure?.layout?.height ?? 330 } });
  }

  function Grid({ rows: [header, ...body], label }) {
    const cell = (tag) => ([value, rest], key) => h(tag, { key }, value, rest && h("small", null, rest));
    const row = (cells, key) => h("tr", { key }, cells.map(cell("td")));
    const head = h("thead", null, h("tr", null, header.map(cell("th"))));
    const table = h("table", null, head, h("tbody", null, body.map(row)));
    return h("div", { className: "scroll", tabIndex: 0, role: "group", "aria-label": label }, table);
  }

  window.seirweb = { Plot, Grid };
})();
